"""The long-run orbits of a map for many values of one parameter at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._model import Model
from ._simulate import HUGE, step_map
from ._system import Array


@dataclass(frozen=True)
class Sweep:
    """`states` is indexed by step, variable and parameter value; NaN marks a lost orbit."""

    values: Array
    states: Array
    left: Array
    diverged: Array
    exponents: Array | None


@np.errstate(all="ignore")
def sweep(
    model: Model,
    parameter: str,
    values: Array,
    start: Array,
    steps: int,
    keep: int,
    exponents: bool = False,
    careful: bool = False,
) -> Sweep:
    """Iterate `steps` times and keep the last `keep`; the largest exponent uses the second half."""
    p = [values if name == parameter else np.float64(value) for name, value in model.params.items()]
    system, n = model._system, len(start)
    advance = system.vector(("value", None), system.piece)
    x: Any = list(np.repeat(start[:, None], len(values), axis=1))
    lowest, kept = np.array(x), np.empty((keep, n, len(values)))
    tangent, stretch = np.ones_like(lowest), np.zeros(len(values))
    for step in range(steps):
        if exponents and step >= steps // 4:
            slopes = system.jacobian(np.where(np.equal(x, 0), 1e-100, x), p)
            tangent = np.einsum("ijk,jk->ik", slopes, tangent) + 1e-300
            size = np.abs(tangent).max(axis=0)
            tangent /= size
            stretch += np.log(size) * (step >= steps // 2)
        x = (
            step_map(model, np.array(np.broadcast_arrays(*x, values)[:n]), p)
            if careful
            else advance(*x, *p)
        )
        for row, value in zip(lowest, x, strict=True):
            np.fmin(row, value, out=row)
        if step >= steps - keep:
            for i, value in enumerate(x):
                kept[step - steps + keep, i] = value
    left = (lowest[np.array(model._populations)] < 0).any(axis=0)
    if not careful and (np.isnan(kept).any(axis=(0, 1)) & ~left & (lowest == 0).any(axis=0)).any():
        # The formula was 0/0 on an axis, so start again with the slower step that takes the limit.
        return sweep(model, parameter, values, start, steps, keep, exponents, careful=True)
    diverged = ~left & ~(np.abs(kept) < HUGE).all(axis=(0, 1))
    kept[:, :, left | diverged] = np.nan
    largest = (
        np.where(left | diverged, np.nan, stretch / (steps - steps // 2)) if exponents else None
    )
    return Sweep(values, kept, left, diverged, largest)
