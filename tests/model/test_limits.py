"""Many states at once: 0/0 on an axis takes its limit, and a map is iterated as for one."""

import numpy as np
import pytest

import predprey as pp
from predprey._model import shown_field
from predprey._orbits.composing import compose

MODEL = pp.Map({"x": "x*exp(-y)", "y": "x*(1 - exp(-y))/y"})


def test_a_limit_is_taken_beside_states_that_have_none():
    states = np.array([[2, 0], [2, 1], [2, 1e4], [np.inf, 0], [np.nan, 1]]).T
    _, y = shown_field(MODEL).value(states)
    assert y[:3] == pytest.approx([2, 2 * (1 - np.exp(-1)), 2e-4])
    assert not np.isfinite(y[3:]).any()


@pytest.mark.parametrize("starts", [[0.3], [0.3, 0.6]])
def test_the_slope_of_an_iterate_for_one_start_or_several(starts):
    field, angles = shown_field(pp.Map({"x": "4*x*(1 - x)"})), np.array(starts)
    orbit, slopes = compose(field, np.sin(angles)[None] ** 2, field.p, 3)
    assert orbit[-1, 0] == pytest.approx(np.sin(8 * angles) ** 2)
    assert slopes[0, 0] == pytest.approx(8 * np.sin(16 * angles) / np.sin(2 * angles))
