"""The one limit of a formula that is 0/0 on an axis: it is taken just inside the quadrant."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from .._support import tolerances as tol
from .._support.arrays import Array
from . import formula as f
from .formula import Formula


def beside_axes(x: Array, size: float = tol.NEARER_ZERO) -> Array:
    return np.where(x == 0, size, x)


def on_an_axis(x: Array, chosen: Array | np.bool_) -> bool:
    """Is a chosen state finite and on an axis? No limit mends a NaN elsewhere."""
    return bool((chosen & (x == 0).any(axis=0) & np.isfinite(x).all(axis=0)).any())


def approaches(state: Array) -> Array:
    """As columns, points that tend to a state on an axis from different directions."""
    sizes = itertools.product([tol.NEAR_ZERO, tol.NEARER_ZERO], repeat=len(state))
    return np.where(state[:, None] == 0, np.array(list(sizes)).T, state[:, None])


def limit(function: Callable[[Array], Array], x: Array) -> Array:
    """The function's values, with its limit in place of each NaN."""
    values = function(x)
    if not (undefined := np.isnan(values)).any() or not on_an_axis(x, undefined.any(axis=0)):
        return values
    near, nearer = function(beside_axes(x, tol.NEAR_ZERO)), function(beside_axes(x))
    vanishing = np.abs(nearer) < tol.VANISHING * np.abs(near)
    return np.where(undefined, np.where(vanishing, 0, nearer), values)


def limits_on_face(formulas: Sequence[Formula], absent: Sequence[Formula]) -> list[Formula]:
    """The formulas with some variables at zero, or beside it in those that would be 0/0."""
    exact, beside = (
        f.substitute(formulas, dict.fromkeys(absent, f.number(size)))
        for size in (0, tol.NEARER_ZERO)
    )
    return [b if f.NAN in f.walk([e]) else e for e, b in zip(exact, beside, strict=True)]
