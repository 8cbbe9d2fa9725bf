"""Several steps of a map, against a closed form."""

import numpy as np
import pytest

import predprey as pp
from predprey._model import shown_field
from predprey._orbits.composing import compose


@pytest.mark.parametrize("starts", [[0.3], [0.3, 0.6]])
def test_the_slope_of_an_iterate_for_one_start_or_several(starts):
    field, angles = shown_field(pp.Map({"x": "4*x*(1 - x)"})), np.array(starts)
    orbit, slopes = compose(field, np.sin(angles)[None] ** 2, field.p, 3)
    assert orbit[-1, 0] == pytest.approx(np.sin(8 * angles) ** 2)
    assert slopes[0, 0] == pytest.approx(8 * np.sin(16 * angles) / np.sin(2 * angles))
