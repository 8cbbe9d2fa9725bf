"""Integrate one orbit of a flow with LSODA, stopping exactly at corners and extinctions.

A population with an invariant axis is integrated as its logarithm, so it cannot turn negative and
keeps its digits when it is tiny.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import LSODA
from scipy.optimize import brentq

from ._model import Model
from ._system import Array, Sides, System, derivative

# Integrands carried along the orbit: a name, and a function of the system and of its rates.
Extras = tuple[str, Callable[[System, list[sp.Expr], Sides | None], list[sp.Expr]]]
LOG_FLOOR = -300.0
LOG_CEILING = 230.0
UNDEFINED = (ArithmeticError, ValueError)


class Chart:
    """Working coordinates u: log(x/scale) where the axis is invariant, x/scale elsewhere."""

    def __init__(self, model: Model, scale: Array | None = None) -> None:
        self.model = model
        self.scale = model._scale if scale is None else scale
        self.log = np.array(model._invariant)

    def to_state(self, u: Array) -> Array:
        """States from working coordinates; the last index is the variable."""
        with np.errstate(over="ignore"):
            return self.scale * np.where(self.log, np.exp(u), u)

    def from_state(self, x: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.log, np.log(x / self.scale), x / self.scale)


class Orbit:
    """An orbit in progress. Iterate over `steps()`; `t` and `u` then hold the latest point.

    `combine(values, u)` turns the values of the rates and extras into du/dt, for callers that
    carry extra components. All extras but the first get `slack` times the tolerance.
    """

    def __init__(
        self,
        chart: Chart,
        u: Array,
        until: float,
        *,
        tolerance: float,
        p: Array | None = None,
        max_step: float = np.inf,
        slack: float = 1.0,
        extras: Extras = ("", lambda *_: []),
        combine: Callable[[list[float], list[float]], list[float]] | None = None,
    ) -> None:
        self.chart, self.model, self.system = chart, chart.model, chart.model._system
        self.p = (self.model._p if p is None else p).tolist()
        self.n = len(chart.scale)
        self.until, self.tolerance, self.max_step = until, tolerance, max_step
        self.extras, self.combine, self.slack = extras, combine, slack
        self.zero = np.isneginf(u[: self.n])
        self.u = np.where(np.isneginf(u), 0.0, u)
        self.t = self._epoch = self._clock = 0.0
        self.extinctions: dict[int, float] = {}
        self.failure = ""
        self._smallest = (
            1e-30  # the size down to which populations that are not logs keep their digits
        )
        self._axes = list(
            zip(chart.scale.tolist(), chart.log.tolist(), self.model._populations, strict=True)
        )
        self._scales, self._all_log = chart.scale.tolist(), bool(chart.log.all())
        self._linear = [
            i for i, (_, log, population) in enumerate(self._axes) if population and not log
        ]
        self.sides = self.system.sides(chart.to_state(u[: self.n]), self.p)

    def state(self, u: Sequence[float]) -> list[float]:
        if self._all_log:
            # When all populations are too small for a float, their ratios may still matter.
            lift = max(0.0, LOG_FLOOR / 2 - max(u[: self.n]))
            u = [v + lift for v in u]
        return [
            s * math.exp(v if LOG_FLOOR < v < 300 else math.copysign(300, v))
            if log
            else s * (0.0 if v < 0 and population else v)
            for v, (s, log, population) in zip(u, self._axes, strict=False)
        ]

    def _compile(self, sides: Sides | None) -> Callable[..., list[float]]:
        system, invariant, zero = self.system, self.model._invariant, tuple(self.zero.tolist())

        def build() -> list[sp.Expr]:
            rates = system.rates(invariant, sides, zero)
            rates = [sp.S.Zero if gone else rate for rate, gone in zip(rates, zero, strict=True)]
            return rates + self.extras[1](system, rates, sides)

        return system.scalar(("orbit", invariant, sides, zero, self.extras[0]), build)

    def velocity(self) -> Callable[[float, Array], list[float]]:
        """du/dt on the current smooth piece."""
        piece, state, p, combine = self._compile(self.sides), self.state, self.p, self.combine
        stretch = [(i, 1 / s) for i, (s, log, _) in enumerate(self._axes) if not log]

        def velocity(_: float, u: Array) -> list[float]:
            point = u.tolist()
            try:
                values = piece(*state(point), *p)
            except UNDEFINED:  # a trial step may leave the piece's own domain
                values = self._compile(None)(*state(point), *p)
            for i, factor in stretch:
                values[i] *= factor
            return combine(values, point) if combine else values

        if not (self._all_log and self.n == 2):
            return velocity
        sx, sy = self._scales

        def planar(t: float, u: Array) -> list[float]:
            """The usual case spelt out, because most of a diagram's time is spent here."""
            point = u.tolist()
            if not (LOG_FLOOR < point[0] < 300 and LOG_FLOOR < point[1] < 300):
                return velocity(t, u)
            try:
                values = piece(sx * math.exp(point[0]), sy * math.exp(point[1]), *p)
            except UNDEFINED:
                return velocity(t, u)
            return combine(values, point) if combine else values

        return planar

    def _watcher(self) -> Callable[[Array], list[float]]:
        """The switches, signed to be positive on this piece, then their rates of change."""
        system, sides, zero = self.system, self.sides, tuple(self.zero.tolist())

        def build() -> list[sp.Expr]:
            signed = [s if above else -s for s, above in zip(system.switches, sides, strict=True)]
            moving = [
                (x, f)
                for x, f, gone in zip(system.x, system.piece(sides), zero, strict=True)
                if not gone
            ]
            rates = [sp.Add(*(derivative(s, x) * f for x, f in moving)) for s in signed]
            face = {x: sp.S.Zero for x, gone in zip(system.x, zero, strict=True) if gone}
            return [e.xreplace(face) for e in signed + rates]

        function = system.scalar(("watch", sides, zero), build)

        def watch(u: Array) -> list[float]:
            point = self.state(u.tolist())
            try:
                return function(*point, *self.p)
            except UNDEFINED:
                values = system.switch_values(np.array(point), self.p) * np.where(sides, 1, -1)
                return values.tolist() + [0.0] * len(sides)

        return watch

    def locate(
        self, function: Callable[[Array], float], end: float | None = None
    ) -> tuple[float, Array]:
        """The local time and point in the latest step at which `function` changes sign."""
        dense, start = self._solver.dense_output(), self._solver.t_old
        end = self._clock if end is None else end
        if function(dense(start)) * function(dense(end)) > 0:
            time = min((start, end), key=lambda t: abs(function(dense(t))))
        else:
            time = brentq(
                lambda t: function(dense(t)), start, end, xtol=1e-14 * abs(end - start) + 1e-300
            )
        return time, dense(time)

    def rewind(self, time: float, u: Array) -> None:
        """Cut the latest step short at a point that `locate` returned."""
        self._clock, self.t, self.u = time, self._epoch + time, u

    def within_step(self, count: int) -> Array:
        """Evenly timed points of the latest step, its start left out."""
        times = np.linspace(self._solver.t_old, self._clock, count + 1)[1:]
        return self._solver.dense_output()(times).T

    def steps(self, limit: int) -> Iterator[None]:
        """Advance step by step. If the orbit stops early, `failure` says why."""
        taken = 0
        try:
            while abs(self.t) < abs(self.until) and not self.failure:
                for _ in self._segment():
                    yield
                    taken += 1
                    if taken >= limit:
                        self.failure = "steps"
                        return
        except OverflowError:
            self.failure = "diverged"
        except UNDEFINED:
            self.failure = "undefined"

    def _segment(self) -> Iterator[None]:
        """Steps up to the next corner or extinction, on a clock that starts at zero."""
        self._epoch, velocity = self.t, self.velocity()
        relative = np.full(len(self.u), self.tolerance)
        relative[self.n + 1 :] *= self.slack
        absolute = relative.copy()
        absolute[self._linear] *= self._smallest
        if not all(map(math.isfinite, velocity(0, self.u))):
            raise ValueError
        solver = self._solver = LSODA(
            velocity,
            0,
            self.u,
            self.until - self.t,
            rtol=relative,
            atol=absolute,
            max_step=self.max_step,
        )
        watch = self._watcher() if self.sides else None
        before = watch(self.u) if watch else []
        count, checkpoint = 0, self.t
        while solver.status == "running":
            solver.step()
            if solver.status == "failed" or not math.isfinite(sum(solver.y.tolist())):
                raise ValueError
            self.rewind(solver.t, solver.y)
            restart = False
            if watch:
                after = watch(self.u)
                restart = self._cross_corner(watch, before, after)
                before = after
            if self._linear:
                restart |= self._reach_axis(velocity)
                if not (count := count + 1) % 500 and self._smallest < 1:
                    # Rounding in the equations may be larger than the digits we ask for.
                    if abs(self.t - checkpoint) < 1e-4 * abs(self.t):
                        self._smallest, restart = self._smallest * 1e6, True
                    checkpoint = self.t
            if abs(solver.t - solver.t_old) <= 1e-12 * abs(solver.t):
                restart |= self._collapse(velocity)
            if solver.status == "finished" and self._clock == solver.t:
                self.t = self.until
            yield
            if restart:
                return

    def _cross_corner(
        self, watch: Callable[[Array], list[float]], before: list[float], after: list[float]
    ) -> bool:
        count, crossings = len(self.sides), []
        for k in range(count):
            end, value = self._clock, after[k]
            # The orbit may dip across the corner and come back within one step.
            if value >= 0 and before[count + k] * self.until < 0 < after[count + k] * self.until:
                end, lowest = self.locate(lambda u, k=k: watch(u)[count + k])  # type: ignore[misc]
                value = watch(lowest)[k]
            if value < 0:
                if before[k] <= 0 < before[count + k] * self.until:
                    # In and out again in the first step: the root at its start is the old one.
                    crossings.append((self._clock, self.u, k))
                else:
                    crossings.append((*self.locate(lambda u, k=k: watch(u)[k], end), k))  # type: ignore[misc]
        if crossings:
            time, u, k = min(crossings, key=lambda crossing: abs(crossing[0]))
            if before[k] <= 0 and time == self._solver.t_old:
                time, u = self._clock, self.u  # sliding along the corner must still advance
            self.rewind(time, u)
            self.sides = tuple(side != (i == k) for i, side in enumerate(self.sides))
        return bool(crossings)

    def _go_extinct(self, i: int) -> None:
        self.extinctions[i] = self.t
        self.zero[i] = True
        self.u = self.u.copy()
        self.u[i] = 0

    def _reach_axis(self, velocity: Callable[[float, Array], list[float]]) -> bool:
        """A population that is driven through zero, by a constant harvest say."""
        crossings = [
            (*self.locate(lambda u, i=i: u[i]), i)  # type: ignore[misc]
            for i in self._linear
            if self.u[i] < 0 and velocity(0, self.u)[i] * self.until < 0
        ]
        if crossings:
            time, u, i = min(crossings, key=lambda crossing: abs(crossing[0]))
            self.rewind(time, u)
            self._go_extinct(i)
        return bool(crossings)

    def _collapse(self, velocity: Callable[[float, Array], list[float]]) -> bool:
        """Steps have shrunk to nothing: a logarithm runs to −∞, or a variable blows up."""
        size = np.where(self.chart.log, 1, np.abs(self.u[: self.n]) + 1)
        speed = np.array(velocity(0, self.u)[: self.n]) * self._clock / size
        i = int(np.abs(speed).argmax())
        if abs(speed[i]) < 1e8:
            return False
        if self.chart.log[i] and speed[i] < 0:
            rarer = self.u.copy()
            rarer[i] -= 30
            if abs(velocity(0, rarer)[i]) > 2 * abs(velocity(0, self.u)[i]):
                self._go_extinct(i)
                return True
        elif speed[i] * (1 if self.chart.log[i] else self.u[i]) > 0 and abs(self.u[i]) > 5:
            raise OverflowError
        return False

    def current(self) -> Array:
        state = np.where(self.zero, 0, self.chart.to_state(self.u[: self.n]))
        return np.where(self.model._populations, np.maximum(state, 0), state)


def quiet_solver() -> Any:
    """LSODA warns as well as failing; the failure is reported by the caller."""
    return warnings.catch_warnings(action="ignore", category=UserWarning)
