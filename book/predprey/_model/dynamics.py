"""A model's field at given parameter values, before any window is known."""

import copy
import dataclasses
import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._support import tolerances as tol
from .._support.arrays import Array, Mask
from . import formula as f
from .corners import Sides
from .equations import Equations, Function, Slopes
from .formula import Formula, Op
from .limits import beside_axes, limit, on_an_axis
from .reading import Reading
from .timetable import Timetable

Window = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Definition:
    """All that the user gave, checked."""

    sources: dict[str, Any]
    where: dict[str, Any]
    params: dict[str, float]
    window: dict[str, tuple[float, float]]
    labels: dict[str, str]
    reading: Reading
    equations: Equations


class Dynamics:
    """In the methods, states are columns, and `p` stands in for the model's own values.

    Attributes:
        p: The parameter values, and last the time, which matters only if the model is `forced`.
        given: For each variable, whether the user gave it a window.
        populations: For each variable, whether it cannot be negative.
    """

    def __init__(self, definition: Definition) -> None:
        self.definition, self._equations = definition, definition.equations
        self.variables = tuple(definition.sources)
        self.params: Mapping[str, float] = definition.params
        self.labels: Mapping[str, str] = definition.labels
        self.discrete, self.forced = self._equations.discrete, self._equations.forced
        self.corners = len(self._equations.corners.switches)
        self.p = np.array([*definition.params.values(), 0.0])
        self.bounds = [definition.window.get(name) for name in self.variables]
        self.given = np.array([bounds is not None for bounds in self.bounds])
        self.populations = np.array([not bounds or bounds[0] >= 0 for bounds in self.bounds])

    def changed(self, **changes: Any) -> Self:
        """With other `params` or another `window`, and all that follows from them found anew."""
        return type(self)(dataclasses.replace(self.definition, **changes))

    def at(self, p: Array) -> Self:
        """At other parameter values, with the same invariant axes."""
        other = self.changed(params=dict(zip(self.params, p.tolist(), strict=False)))
        other.invariant = self.invariant
        return other

    def with_signs_free(self, free: Array) -> Self:
        """As if these variables were no populations."""
        other = copy.copy(self)
        other.populations = self.populations & ~free
        return other

    def describe(self, state: Any) -> str:
        return ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.variables, state, strict=True))

    # ---- Values and derivatives

    def _p(self, p: Any) -> Any:
        return self.p if p is None else p

    def value(self, x: Array, p: Any = None, sides: Sides | None = None) -> Array:
        """The rate of change, or a map's next state; its limit where it is 0/0 on an axis."""
        function = self._equations.value(sides)
        return limit(lambda y: function(y, self._p(p)), x)

    def change(self, x: Array) -> Array:
        return self.value(x) - x if self.discrete else self.value(x)

    def jacobian(
        self, x: Array, p: Any = None, sides: Sides | None = None, varied: tuple[int, ...] = ()
    ) -> Array:
        """With a column for each varied parameter too, and NaN or infinity where it is singular."""
        entries = self._equations.slopes(sides, varied)(x, self._p(p))
        return entries.reshape(len(x), len(x) + len(varied), *entries.shape[1:])

    def jacobian_inside(
        self, x: Array, p: Any = None, sides: Sides | None = None, varied: tuple[int, ...] = ()
    ) -> Array:
        """Where it is singular on an axis, taken just inside the quadrant."""
        matrix = self.jacobian(x, p, sides, varied)
        finite = np.isfinite(matrix)
        if finite.all() or not on_an_axis(x, ~finite.all(axis=(0, 1))):
            return matrix
        return np.where(finite, matrix, self.jacobian(beside_axes(x), p, sides, varied))

    def switch_values(self, x: Array, p: Any = None) -> Array:
        return self._equations.switches()(x, self._p(p))

    def sides(self, x: Array, p: Any = None) -> Sides:
        return tuple((self.switch_values(x, p) > 0).tolist()) if self.corners else ()

    def balance(self, x: Array, face: Mask, p: Any = None) -> Array:
        """What vanishes at a steady state, for each variable that is free on the face.

        It is per capita where the axis is invariant, which removes the roots on that axis.
        """
        return self._equations.balance(self._logs, face)(x, self._p(p))

    def balance_terms(self, x: Array, face: Mask, p: Any = None) -> tuple[Array, Array]:
        """The total size of the terms of `balance`, and that of its least term that is not zero."""
        rows = [sizes(x, self._p(p)) for sizes in self._equations.balance_terms(self._logs, face)]
        least = [np.where(row > 0, row, np.inf).min(axis=0) for row in rows]
        return np.array([row.sum(axis=0) for row in rows]), np.array(least)

    def linear_balance(
        self,
        x: Array,
        face: Mask,
        p: Any = None,
        sides: Sides | None = None,
        varied: tuple[int, ...] = (),
    ) -> tuple[Array, Array]:
        """The `balance`, and its slopes by each free variable and varied parameter."""
        function = self._equations.balance_and_slopes(self._logs, face, sides, varied)
        values, free = function(x, self._p(p)), face.count(False)
        return values[:free], values[free:].reshape(free, free + len(varied), *values.shape[1:])

    # ---- Functions for inner loops, which take the variables and then `p`, one by one

    def rule(self) -> Function:
        """`value`, without the limit."""
        return self._equations.value(None)

    def rates(
        self,
        face: Mask,
        sides: Sides | None = None,
        extra: Slopes = Slopes.NONE,
        varied: tuple[int, ...] = (),
    ) -> Function:
        """Per capita where the axis is invariant, and then the extra slopes."""
        return self._equations.rates(self._logs, face, sides, extra, varied)

    def rates_and_jacobian(self) -> Function:
        return self._equations.rates_and_jacobian(self._logs)

    def given_logarithms(self, function: Function) -> Function:
        return self._equations.given_logarithms(function)

    def watch(self, face: Mask, sides: Sides) -> Function:
        return self._equations.watch(face, sides)

    def javascript(self) -> dict[str, str]:
        return self._equations.javascript()

    # ---- Time

    def timetable(self, p: list[float]) -> Timetable:
        return Timetable(self._equations, p)

    @functools.cached_property
    def timed_switches(self) -> Mask:
        """For each switch: does it depend on time, and on no variable?"""
        e = self._equations
        return tuple(e.t in s.symbols and s.symbols.isdisjoint(e.x) for s in e.corners.switches)

    # ---- Axes and faces

    @functools.cached_property
    def invariant(self) -> Array:
        """For each variable: is it a population that stays at zero once it is there?"""
        states, found = self.probes(24), []
        for i, population in enumerate(self.populations):
            on_axis = np.where((np.arange(len(states)) == i)[:, None], 0, states)
            vanishes = population and not self.value(on_axis)[i].any()
            found.append(bool(vanishes) and not self._may_stir_on_axis(i))
        return np.array(found)

    @functools.cached_property
    def _logs(self) -> Mask:
        return tuple(self.invariant.tolist())

    @property
    def interior(self) -> Mask:
        return (False,) * len(self.variables)

    def faces(self) -> list[Mask]:
        """Every way to set populations with invariant axes to zero; the interior comes first."""
        return list(itertools.product(*([False, True] if log else [False] for log in self._logs)))

    def face_of(self, state: Array) -> Mask:
        return tuple((self.invariant & (state == 0)).tolist())

    def on_face(self, face: Mask) -> Self:
        """The model that is left when some populations are absent."""
        d, kept = (
            self.definition,
            [n for n, gone in zip(self.variables, face, strict=True) if not gone],
        )
        other = self.changed(
            sources={name: d.sources[name] for name in kept},
            window={name: d.window[name] for name in kept if name in d.window},
            equations=self._equations.restricted(face),
        )
        other.invariant = self.invariant[~np.array(face)]
        return other

    def _on_axis(self, i: int) -> Formula:
        """The equation of a variable where it is zero, with the parameters' values put in."""
        e = self._equations
        values = dict(zip(e.p, map(f.number, self.p.tolist()), strict=False)) | {e.x[i]: f.ZERO}
        positive = {x for x, population in zip(e.x, self.populations, strict=True) if population}

        def rule(part: Formula, args: list[Formula]) -> Formula:
            if part.op is Op.PICK and (sign := _sign(args[0], positive)):
                return args[1] if sign > 0 else args[2]
            return values.get(part) or f.rebuilt(part, args)

        return f.rewrite([e.formulas[i]], rule)[0]

    def _may_stir_on_axis(self, i: int) -> bool:
        """Might a case or a moment that no probe met, a pulse of stocking say, act on the axis?"""
        if not (self.corners or self.forced):
            return False
        return any(p.op is Op.PICK or p is self._equations.t for p in f.walk([self._on_axis(i)]))

    def probes(self, count: int) -> Array:
        """Fixed pseudo-random states: across the given window, or across many magnitudes."""
        rows = _uniform(len(self.variables), count).copy()
        for row, bounds in zip(rows, self.bounds, strict=True):
            low, high = bounds or np.log10(tol.PROBED_SIZES)
            row[:] = low + (high - low) * row if bounds else 10 ** (low + (high - low) * row)
        return rows


@functools.cache
def _uniform(rows: int, columns: int) -> Array:
    return np.random.default_rng(0).random((rows, columns))


def _sign(formula: Formula, positive: set[Formula]) -> int:
    """1 or −1 if that is plain from the formula's form, and otherwise 0."""
    signs = [_sign(arg, positive) for arg in formula.args]
    match formula.op:
        case Op.NUMBER:
            return (formula.atom > 0) - (formula.atom < 0)
        case Op.SUM:
            return signs[0] if len(set(signs)) == 1 else 0
        case Op.PRODUCT:
            return int(np.prod(signs))
        case Op.POWER:
            return max(signs[0], 0)
    return int(formula in positive or (formula.op is Op.CALL and formula.atom == "exp"))
