"""Find every steady state by Newton's method from many starts at once, one face at a time.

Dividing each equation by its own population removes the roots on the axes, so a root that lies
very close to an axis is not mistaken for one on it.
"""

import itertools
from collections.abc import Callable

import numpy as np
import sympy as sp

from ._model import Model
from ._system import Array, Mask, Sides, divide, gradients

Residual = Callable[[Array], tuple[Array, Array]]


class NotIsolatedError(ValueError):
    """The steady states fill a curve or a region."""


def faces(model: Model) -> list[Mask]:
    """Every way to set some populations with invariant axes to zero; the interior comes first."""
    return list(itertools.product(*([False, True] if i else [False] for i in model._invariant)))


def balance(model: Model, zero: Mask, sides: Sides | None = None) -> list[sp.Expr]:
    """For each variable, what vanishes at a steady state; per capita if its axis is invariant."""
    system = model._system
    face = {x: sp.S.Zero for x, is_zero in zip(system.x, zero, strict=True) if is_zero}
    rows = []
    for e, x, invariant in zip(system.piece(sides), system.x, model._invariant, strict=True):
        rate = divide(e, x) if invariant else e
        if model._discrete:
            rate -= 1 if invariant else x
        rows.append(rate.xreplace(face))
    return rows


def balance_key(model: Model, zero: Mask, sides: Sides | None = None) -> tuple[object, ...]:
    return model._discrete, model._invariant, zero, sides


def grid(rows: list[Array]) -> Array:
    return np.array([axis.ravel() for axis in np.meshgrid(*rows)])


def starts(box: Array, count: int) -> Array:
    """Points spread evenly over the box, and ever more closely towards its low edges."""
    fractions = np.concatenate(
        [np.geomspace(1e-7, 0.3 / count, 7), (np.arange(count) + 0.53) / count]
    )
    return grid([low + (high - low) * fractions for low, high in box])


def solve_small(matrix: Array, right: Array) -> Array:
    """Solve many 1×1 or 2×2 systems, by least squares where they are singular."""
    if len(right) == 1:
        return np.where(right == 0, 0, right / matrix[0])
    (a, b), (c, d) = matrix
    det = a * d - b * c
    exact = np.array([d * right[0] - b * right[1], a * right[1] - c * right[0]]) / det
    least = np.einsum("ijk,ik->jk", matrix, right) / ((matrix**2).sum(axis=(0, 1)) + 1e-300)
    return np.where(np.abs(det) > 1e-14 * (np.abs(a * d) + np.abs(b * c)), exact, least)


@np.errstate(all="ignore")
def newton(
    residual: Residual, x: Array, floor: Array, positive: Array, iterations: int = 70
) -> Array:
    """The distinct roots reached from the columns of x. Sizes below `floor` count as small."""
    floor, positive = floor[:, None], positive[:, None]
    found = []
    for iteration in range(1, iterations + 1):
        value, slope = residual(x)
        size = np.abs(x) + floor
        step = solve_small(slope, value)
        moved = (np.abs(step) / size).max(axis=0)
        terms = np.einsum("ijk,jk->ik", np.abs(slope), size)
        solved = (np.abs(value) <= 1e-8 * terms).all(axis=0)
        done = (moved < 1e-11) & solved
        # At a double root rounding keeps the step near 1e-8 for ever.
        if iteration == iterations:
            beside = np.minimum(*(np.abs(residual(x + h * size)[0]) for h in (1e-3, -1e-3)))
            flat = (np.abs(value) <= 1e-4 * beside + 1e-12 * terms).all(axis=0)
            done |= (moved < 1e-6) & flat
            step[:] = 0
        found.append((x - step)[:, done])
        step /= np.maximum(1, moved / 10)
        # Only the population that would go negative is held back, so the others still converge.
        x = np.where(positive, np.maximum(x - step, 0.1 * x), x - step)
        lost = (positive & (x < 1e-7 * floor)).any(axis=0) | (np.abs(x) > 1e40 * floor).any(axis=0)
        x = x[:, ~done & ~lost & (moved >= 1e-11) & np.isfinite(x).all(axis=0)]
        if not x.size:
            break
    return distinct(np.concatenate(found, axis=1).T, floor[:, 0])


def distinct(points: Array, floor: Array) -> Array:
    kept = []
    while len(points):
        kept.append(points[0])
        points = points[
            (np.abs(points - points[0]) > 1e-6 * (np.abs(points[0]) + floor)).any(axis=1)
        ]
    return np.array(kept).reshape(-1, len(floor))


def face_roots(model: Model, zero: Mask, guesses: Array, floor: Array, iterations: int) -> Array:
    """The steady states, as rows, whose only zero populations are those in `zero`."""
    system, free = model._system, np.flatnonzero(~np.array(zero))

    def build() -> list[sp.Expr]:
        rows = [balance(model, zero)[i] for i in free]
        return rows + gradients(rows, [system.x[i] for i in free])

    def embed(x: Array) -> Array:
        full = np.zeros((len(zero), x.shape[1]))
        full[free] = x
        return full

    def residual(x: Array) -> tuple[Array, Array]:
        rows = system.evaluate(("roots", balance_key(model, zero)), build, embed(x), model._p)
        return rows[: free.size], rows[free.size :].reshape(free.size, free.size, -1)

    positive = np.array(model._invariant)[free]
    roots = newton(residual, guesses, floor[free], positive, iterations)
    # Where a per-capita rate vanishes on an axis too, Newton creeps up to the axis.
    roots = roots[~(positive & (roots < 1e-6 * floor[free])).any(axis=1)]
    roots[~positive & (np.abs(roots) < 1e-9 * floor[free])] = 0
    if len(roots) > 1:
        roots = _merge_multiple(model, roots, residual, floor[free], embed)
    return embed(roots.T).T


def _merge_multiple(
    model: Model, roots: Array, residual: Residual, floor: Array, embed: Callable[[Array], Array]
) -> Array:
    """Merge the scatter around a triple root, and refuse roots that fill a curve."""
    size = np.abs(roots) + 1e3 * floor
    slope = np.moveaxis(residual(roots.T)[1], -1, 0) * size[:, None, :]
    around = np.abs(residual((roots + 0.01 * size).T)[0].T) / 0.01
    rows = np.maximum(np.linalg.norm(slope, axis=2), np.nan_to_num(around)) + 1e-300
    singular = np.abs(np.linalg.det(np.nan_to_num(slope / rows[:, :, None]))) < 1e-6
    merged = distinct(roots[singular], 1e6 * floor)
    if len(merged) > 8:
        one, other = (model._describe(x) for x in embed(merged[[0, -1]].T).T)
        raise NotIsolatedError(
            f"The equilibria are not isolated: a line or region of equilibria passes through "
            f"({one}) and ({other}). They cannot be listed; simulate still works."
        )
    return np.concatenate([roots[~singular], merged])


def approaches(state: Array, scale: Array) -> list[Array]:
    """Points that tend to a state on an axis from different directions."""
    sizes = itertools.product([1e-30, 1e-75], repeat=len(state))
    return [np.where(state == 0, np.array(size) * scale, state) for size in sizes]


def _origin_is_steady(model: Model) -> bool:
    origin = np.zeros(len(model.variables))
    if np.isfinite(model._system.value(origin, model._p)).all():
        return True
    nearby = model._system.value(np.array(approaches(origin, origin + 1)).T, model._p)
    return bool((np.abs(nearby) < 1e-10).all())


def _search(
    model: Model, guesses: Callable[[Array], Array], floor: Array, iterations: int = 70
) -> list[tuple[Array, Mask]]:
    found = []
    for zero in faces(model):
        if not all(zero):
            roots = face_roots(model, zero, guesses(~np.array(zero)), floor, iterations)
            found += [(root, zero) for root in roots]
        elif _origin_is_steady(model):
            found.append((np.zeros(len(zero)), zero))
    return found


def steady_states(model: Model, quick: bool = False) -> list[tuple[Array, Mask]]:
    """Every steady state in the window, with its face. A quick search may miss multiple roots."""
    density, iterations = (10, 20) if quick else (24, 70)
    box, scale = model._box, model._scale

    def guesses(free: Array) -> Array:
        return starts(box[free], density if free.sum() == 2 else 8 * density)

    found = _search(model, guesses, 1e-3 * scale, iterations)
    return [(state, zero) for state, zero in found if inside(state, box)]


def inside(state: Array, box: Array) -> bool:
    margin = 1e-9 * np.abs(box).max(axis=1)
    return bool(((box[:, 0] - margin <= state) & (state <= box[:, 1] + margin)).all())


def derive_box(model: Model) -> Array:
    """A window that holds every steady state between 1e-12 and 1e15, with room around them."""
    given = [model._given_window.get(name) for name in model.variables]
    if len(given) > 2:
        raise ValueError("A window can be derived for one or two variables only; give one.")
    rows = [np.linspace(*g, 42)[1:-1] if g else np.geomspace(1.1e-12, 1e15, 82) for g in given]
    floor = np.array([1e-3 * np.abs(g).max() if g else 1e-12 for g in given])
    try:
        found = _search(model, lambda free: grid([rows[i] for i in np.flatnonzero(free)]), floor)
    except NotIsolatedError:
        found = []
    states = np.array([x for x, _ in found if (x[np.array(model._populations)] >= 0).all()])
    states = states.reshape(-1, len(given))
    tops = states.max(axis=0, initial=0)
    # A prey-only state bounds the prey, but cycles swing far above a coexistence state.
    inner = states[(states != 0).all(axis=1)].max(axis=0, initial=0)
    tops = np.maximum(1.25 * tops, 2.5 * inner)
    for i in np.flatnonzero(tops == 0).tolist():
        tops[i] = _turning_size(model, i, tops)
    return np.array([g or (0.0, top) for g, top in zip(given, tops, strict=True)])


def _turning_size(model: Model, i: int, tops: Array) -> float:
    """For a variable that is zero at every steady state: the size at which it reverses a rate."""
    sizes = np.geomspace(1e-12, 1e15, 271)
    states = np.repeat(np.where(tops > 0, 0.4 * tops, 1.0)[:, None], len(sizes), axis=1)
    states[i] = sizes
    change = model._system.value(states, model._p) - model._discrete * states
    turns = np.flatnonzero((np.sign(change[:, 1:]) * np.sign(change[:, :-1]) < 0).any(axis=0))
    return float(2.5 * sizes[turns[0] + 1]) if turns.size else 1.0
