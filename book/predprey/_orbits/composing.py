"""Several steps of a map, with their derivatives."""

import numpy as np

from .._model import Field
from .._support.arrays import Array


@np.errstate(all="ignore")
def compose(
    field: Field, state: Array, p: Array, steps: int, varied: tuple[int, ...] = ()
) -> tuple[Array, Array]:
    """The orbit, and the derivatives of its last point by the start and the varied parameters."""
    if state.shape[1:] == (1,):  # floats are far quicker than arrays of one
        points, slopes = compose(field, state[:, 0], p, steps, varied)
        return points[..., None], slopes[..., None]
    n, orbit = len(state), [state]
    slopes = np.zeros((n, n + len(varied), *state.shape[1:]))
    slopes[range(n), range(n)] = 1
    for _ in range(steps):
        local = field.jacobian_inside(orbit[-1], p, None, varied)
        slopes = np.einsum("ij...,jk...->ik...", local[:, :n], slopes)
        slopes[:, n:] += local[:, n:]
        orbit.append(field.value(orbit[-1], p))
    return np.array(orbit), slopes
