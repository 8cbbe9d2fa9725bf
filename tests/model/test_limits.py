"""Among many states at once, 0/0 on an axis takes its limit."""

import numpy as np
import pytest

import predprey as pp
from predprey._model import shown_field

MODEL = pp.Map({"x": "x*exp(-y)", "y": "x*(1 - exp(-y))/y"})


def test_a_limit_is_taken_beside_states_that_have_none():
    states = np.array([[2, 0], [2, 1], [2, 1e4], [np.inf, 0], [np.nan, 1]]).T
    _, y = shown_field(MODEL).value(states)
    assert y[:3] == pytest.approx([2, 2 * (1 - np.exp(-1)), 2e-4])
    assert not np.isfinite(y[3:]).any()
