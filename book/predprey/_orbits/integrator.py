"""Integrate one orbit of a flow, stopping exactly at corners and extinctions."""

import contextlib
import functools
import math
import threading
import warnings
from collections.abc import Callable, Iterator
from enum import Enum, auto
from operator import sub
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from .._model import flipped
from .._support import tolerances as tol
from .._support.arrays import Array
from .chart import Chart
from .explicit import Explicit
from .velocity import Carried, Rates, Velocity

LOG_HUGE = math.log(tol.HUGE)
CHECK_EVERY = 500  # steps, for an orbit that has ceased to advance
CAUTIOUS_STEPS = 12  # are kept short after a trial step has left the equations' domain
LONG_CLIMB = 5  # e-folds in one step, after which its end is checked
RATION = 16  # evaluations in one step, besides a Jacobian; LSODA fails after some twenty

_solver = threading.RLock()


@contextlib.contextmanager
def solving() -> Iterator[None]:
    """Hold this round each orbit. Before SciPy 1.17 LSODA serves one orbit at a time."""
    with _solver, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")  # it fails as well, and we report that
        yield


class Stop(Enum):
    """Why an orbit ended early."""

    STEPS = auto()
    DIVERGED = auto()
    UNDEFINED = auto()


class Orbit:
    """An orbit in progress. Iterate over `steps()`; `t` and `u` then hold the latest point.

    It runs in *segments*, each on one smooth piece, with a *clock* that starts at zero. The solver
    is LSODA. A planar orbit in `long_steps` has an explicit method for as long as that will do.
    A `rough` one does not stop at corners.
    """

    def __init__(
        self,
        chart: Chart,
        u: Array,
        until: float,
        *,
        tolerance: float,
        start: float = 0.0,
        p: Array | None = None,
        max_step: float = math.inf,
        carried: Carried | None = None,
        long_steps: bool = False,
        rough: bool = False,
    ) -> None:
        self.long_steps = long_steps
        self.chart, self.field, self.n = chart, chart.field, len(chart.scale)
        self.p: list[float] = (self.field.p if p is None else p).tolist()
        self.t = self._start = start
        self.until, self._direction = until, math.copysign(1, until - start)
        self.tolerance, self.max_step = tolerance, max_step
        self.absent = np.isneginf(u[: self.n])
        self.u = np.where(np.isneginf(u), 0.0, u)
        self.extinctions: dict[int, tuple[float, Array]] = {}  # the time, and the state just before
        self.stop: Stop | None = None
        state, p = chart.to_state(u[: self.n]), np.array([*self.p[:-1], start])
        self.sides = () if rough else self.field.sides(state, p)
        self._rates = Rates(chart, self.p, carried or Carried(), start)
        self._linear = np.flatnonzero(self.field.populations & ~chart.log).tolist()
        self._smallest = tol.LEAST_LINEAR_POPULATION
        self._clock, self._caution = 0.0, math.inf
        self._collapsed, self._evaluations = False, 0

    def velocity(self) -> Velocity:
        """du/dt on the current smooth piece."""
        return self._rates.on_piece(tuple(self.absent.tolist()), self.sides)

    # ---- The latest step

    def current(self) -> Array:
        return self.to_states(self.u)

    def to_states(self, u: Array) -> Array:
        states = np.where(self.absent, 0, self.chart.to_state(u[..., : self.n]))
        return np.where(self.field.populations, np.maximum(states, 0), states)

    def locate(
        self, function: Callable[[float, Array], float], end: float | None = None
    ) -> tuple[float, Array]:
        """The clock and the point in the latest step at which `function` changes sign."""
        dense, start = self._solver.dense_output(), self._solver.t_old
        end = self._clock if end is None else end

        def value(clock: float) -> float:
            return function(clock, dense(clock))

        if value(start) * value(end) > 0:
            clock = min((start, end), key=lambda clock: abs(value(clock)))
        else:
            clock = brentq(value, start, end, xtol=tol.ROUNDING * abs(end - start) + tol.TINY)
        return clock, dense(clock)

    def rewind(self, clock: float, u: Array) -> None:
        """Cut the latest step short at a point that `locate` returned."""
        self._clock, self.t, self.u = clock, self._rates.epoch + clock, u

    def within_step(self, count: int) -> Array:
        """Evenly timed points of the latest step, as rows, its start left out."""
        clocks = np.linspace(self._solver.t_old, self._clock, count + 1)[1:]
        return self._solver.dense_output()(clocks).T

    def states_at(self, times: Array) -> Array:
        """The states at some times within the latest step, as rows."""
        return self.states_along(times, self._solver.dense_output()(times - self._rates.epoch).T)

    def states_along(self, times: Array, u: Array) -> Array:
        """The states at points that the orbit has passed, some perhaps before an extinction."""
        states = self.to_states(u)
        for i, (end, _) in self.extinctions.items():
            states[times < end, i] = self.chart.to_state(u[times < end, : self.n])[:, i].clip(0)
        return states

    # ---- Stepping

    def steps(self, most: int) -> Iterator[None]:
        """Advance step by step, while `solving`. If the orbit ends early, `stop` says why."""
        taken, checkpoint = 0, (self.t, self.u)
        for end in self._moments():
            while (end - self.t) * self._direction > 0:
                for _ in self._segment(end):
                    yield
                    if (taken := taken + 1) >= most:
                        self.stop = Stop.STEPS
                    elif not taken % CHECK_EVERY:
                        stuck, checkpoint = self._is_stuck(*checkpoint), (self.t, self.u)
                        if stuck:
                            break
                    if self.stop:
                        return
                if self.stop:
                    return

    def _moments(self) -> Iterator[float]:
        """The times at which to stop and look again."""
        field = self.field
        if not field.forced:
            yield self.until
            return
        timetable, longest = field.timetable(self.p), self.max_step
        for end in timetable.moments(self.t, self.until):
            self.max_step = min(longest, timetable.shortest_period(self.t) / 8)
            times = self.t + (end - self.t) * np.array([tol.MOMENT, 0.5])
            states = np.repeat(self.current()[:, None], 2, axis=1)
            soon, midway = (field.switch_values(states, [*self.p[:-1], times]) > 0).reshape(-1, 2).T
            self.sides = tuple(np.where(field.timed_switches, midway, soon).tolist())
            yield end

    def _is_stuck(self, t: float, u: Array) -> bool:
        """Has time all but stood still? Then ask for fewer digits, or give up."""
        progress = abs(self.t - t) / (abs(self.t - self._start) + tol.TINY)
        if self._linear and self._smallest < 1 and progress < tol.SLOW_PROGRESS:
            self._smallest /= tol.DIGITS_GIVEN_UP  # rounding in the equations exceeds what we asked
            return True
        if progress < tol.NO_PROGRESS and np.abs(self.u - u)[: self.n].max() < tol.SLOW_PROGRESS:
            self.stop = Stop.UNDEFINED
        return False

    def _begin(self, velocity: Velocity, end: float) -> bool:
        self._rates.epoch, self._rates.fault = self.t, None
        self._clock, self._evaluations = 0.0, 0
        sizes = np.where(self.chart.log, 1, np.abs(self.u[: self.n]) + 1)
        speed = float(np.abs(velocity(0, self.u)[: self.n] / sizes).max())
        cornered = self._caution < math.inf and self._caution * speed <= tol.LEAST_MOVE
        if self._rates.fault is not None or (cornered and (speed or self._caution < tol.TINY)):
            self.stop = Stop.UNDEFINED
            return False
        if self.long_steps:
            self._solver: Any = Explicit(velocity, self.u, end - self.t, self.tolerance)
            return True
        absolute = np.full(len(self.u), self.tolerance)
        absolute[self._linear] *= self._smallest
        longest = min(self.max_step, self._caution)
        # LSODA's own choice of a first step overflows where the field is very steep.
        steep = speed * abs(end - self.t) > tol.HUGE
        self._solver = LSODA(
            velocity,
            0,
            self.u,
            end - self.t,
            rtol=self.tolerance,
            atol=absolute,
            max_step=longest,
            first_step=min(self.tolerance / speed, longest) if steep else None,
        )
        return True

    def _segment(self, end: float) -> Iterator[None]:
        """Steps up to `end`, or to whatever calls for a fresh start of the solver."""
        velocity = self.velocity()
        if not self._begin(self._rationed(velocity) if self._collapsed else velocity, end):
            return
        solver, watch = self._solver, self._watcher() if self.sides else None
        before = watch(0, self.u) if watch else []
        count, restart = 0, False
        while solver.status == "running" and not restart:
            self._evaluations = 0
            solver.step()
            point = solver.y.tolist()
            if (
                self._rates.fault is not None
                or solver.status == "failed"
                or not math.isfinite(sum(point))
                or self._has_overshot(velocity, point)
            ):
                self._back_off(end)
                return
            self.rewind(solver.t, solver.y)
            if watch:
                after = watch(solver.t, self.u)
                restart, before = self._cross_corner(watch, before, after), after
            if self._linear and min(point[: self.n]) < 0:
                restart |= self._reach_axis(velocity)
            if abs(solver.t - solver.t_old) <= tol.COLLAPSED_STEP * abs(solver.t):
                self._collapse(velocity)
                self._collapsed, self.long_steps, restart = True, False, True
            if max(point) > LOG_HUGE or min(point) < -tol.HUGE:
                self._check_size()
            if solver.status == "finished" and self._clock == solver.t:
                self.t = end
            if (count := count + 1) == CAUTIOUS_STEPS and self._caution < math.inf:
                self._caution, restart = math.inf, True
            yield

    def _has_overshot(self, velocity: Velocity, point: list[float]) -> bool:
        """LSODA may stride up a rare population's straight logarithm, and on past its ceiling."""
        moves = list(map(sub, point[: self.n], self.u.tolist()))
        if max(moves) < LONG_CLIMB or not self.chart.log[moves.index(max(moves))]:
            return False
        rates = np.array(velocity(self._solver.t, np.array(point))[: self.n])
        misses = rates * (self._solver.t - self._clock) - moves
        return bool(np.abs(misses).max() > 2 * np.abs(moves).max())

    def _rationed(self, velocity: Velocity) -> Velocity:
        """Abandon a step before LSODA does, because before SciPy 1.17 it would print."""

        def rationed(clock: float, u: Array) -> list[float]:
            self._evaluations += 1
            if self._evaluations <= RATION + len(u):
                return velocity(clock, u)
            self._rates.fault = clock
            return [0.0] * len(u)

        return rationed

    def _back_off(self, end: float) -> None:
        """A trial step overflowed or left the domain. That proves nothing: try a shorter one."""
        if self.long_steps:
            self.long_steps = False
            return
        fault = self._rates.fault
        tried = (end - self._rates.epoch if fault is None else fault) - self._clock
        last = self._solver.step_size if fault is None else None
        self._caution = (
            min(self._caution, abs(tried) or math.inf, last or math.inf, abs(end - self.t)) / 8
        )

    def _check_size(self) -> None:
        u = self.u[: self.n]
        if np.where(self.chart.log, u > LOG_HUGE, np.abs(u) > tol.HUGE).any():
            self.stop = Stop.DIVERGED

    # ---- Corners

    def _watcher(self) -> Velocity:
        """The switches, signed to be positive on this piece, then their rates of change."""
        function = self.field.watch(tuple(self.absent.tolist()), self.sides)
        return lambda clock, u: function.of_floats(*self._rates.arguments(clock, u.tolist()))

    def _cross_corner(self, watch: Velocity, before: list[float], after: list[float]) -> bool:
        def watched(k: int, clock: float, u: Array) -> float:
            value = watch(clock, u)[k]
            return 0.0 if math.isnan(value) else value

        count, crossings = len(self.sides), []
        for k in (k for k, timed in enumerate(self.field.timed_switches) if not timed):
            end, value = self._clock, after[k]
            entering, leaving = (self._direction * values[count + k] for values in (before, after))
            # The orbit may dip across the corner and come back within one step.
            if value >= 0 and entering < 0 < leaving:
                end, lowest = self.locate(functools.partial(watched, count + k))
                value = watch(end, lowest)[k]
            if value < 0 and before[k] <= 0 < entering:
                # In and out again in the first step: the root at its start is the old one.
                crossings.append((self._clock, self.u, k))
            elif value < 0:
                crossings.append((*self.locate(functools.partial(watched, k), end), k))
        if crossings:
            clock, u, k = min(crossings, key=lambda crossing: abs(crossing[0]))
            if before[k] <= 0 and clock == self._solver.t_old:
                clock, u = self._clock, self.u  # sliding along the corner must still advance
            self.rewind(clock, u)
            self.sides = flipped(self.sides, k)
        return bool(crossings)

    # ---- Extinction and blow-up

    def _go_extinct(self, i: int) -> None:
        self.extinctions[i] = self.t, self.current()
        self.absent[i] = True
        self.u = np.where(np.arange(len(self.u)) == i, 0, self.u)

    def _reach_axis(self, velocity: Velocity) -> bool:
        """A population that is driven through zero, by a constant harvest say."""
        crossings = [
            (*self.locate(functools.partial(lambda i, _, u: u[i], i)), i)
            for i in self._linear
            if self.u[i] < 0 and velocity(self._clock, self.u)[i] * self._direction < 0
        ]
        if crossings:
            clock, u, i = min(crossings, key=lambda crossing: abs(crossing[0]))
            self.rewind(clock, u)
            self._go_extinct(i)
        return bool(crossings)

    def _collapse(self, velocity: Velocity) -> None:
        """Steps are too short for the clock: an extinction, a blow-up, or merely a quick jump."""
        u = self.u[: self.n]
        rates = np.array(velocity(self._clock, self.u)[: self.n])
        speeds = rates * (self.t - self._start) / np.where(self.chart.log, 1, np.abs(u) + 1)
        i = int(np.abs(speeds).argmax())
        if self.chart.log[i] and speeds[i] < -tol.PLUNGING:
            rarer = self.u - tol.RARER * (np.arange(len(self.u)) == i)
            if abs(velocity(self._clock, rarer)[i]) > 2 * abs(rates[i]):
                self._go_extinct(i)
        elif speeds[i] * (1 if self.chart.log[i] else np.sign(u[i])) > tol.EXPLODING:
            self.stop = Stop.DIVERGED
