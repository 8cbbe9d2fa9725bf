"""`simulate`: orbits of flows and maps."""

import bisect
import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model import Field, Model, check_extinction, field_of, model_of, shown_field
from .._support import checks, names
from .._support import tolerances as tol
from .._support.arrays import Array
from .._support.progress import progress
from .._support.results import Result, Row
from .chart import Chart
from .integrator import Orbit, Stop, solving

MAX_SOLVER_STEPS = 500_000
LEAST_POINTS = 400  # so that a plot of the solver's own steps is smooth


class _NoSuchVariable(KeyError, ValueError):
    __str__ = ValueError.__str__  # KeyError would put the message in quotes


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Result):
    """An orbit. ``orbit["N"]`` is the column of the variable ``N``.

    Attributes:
        t: The times that were asked for; otherwise the solver's own steps, or 0, 1, 2, … for a map.
        states: A row for each time, a column for each variable.
        extinctions: The time at which a population reached zero, by name. The orbit of a map
            ends before the step that would take a population below zero, and this is that step.
        diverged: The time at which the orbit blew up and so ended, or None.
    """

    t: Array
    states: Array
    extinctions: Mapping[str, float]
    diverged: float | None
    _model: Model

    __iter__ = None  # or Python would try orbit[0], orbit[1], …

    def __getitem__(self, name: str) -> Array:
        if name == "t" and not names.lookup(name, self._model.variables):
            return self.t
        try:
            return self.states[:, shown_field(self._model).variable(name)]
        except ValueError as error:
            raise _NoSuchVariable(*error.args) from None

    def _rows(self) -> list[Row]:
        events = [f"{name} extinct at t = {time:.6g}" for name, time in self.extinctions.items()]
        events += ["diverged"] if self.diverged is not None else []
        names = self._model.variables
        rows: list[Row] = [
            {"time": self.t[i], **dict(zip(names, self.states[i], strict=True))} for i in (0, -1)
        ]
        return [rows[0], rows[1] | ({"events": events} if events else {})]


def simulate(
    model: Model, start: Any, until: float | None = None, *, times: Any = None
) -> Trajectory:
    """The orbit from `start`, up to the time `until` or at the given `times`.

    It takes any number of variables, and equations with ``t``. An orbit that blows up ends there,
    with a warning.

    Args:
        model: A flow, or a map, for which time counts steps.
        start: A sequence, or a dict or pandas Series by name.
        until: The time at which to stop, having started at 0.
        times: In place of `until`, the times to report, in order. The start is at the first.

    Example:
        >>> orbit = pp.simulate(pp.models.herding, (0.5, 1), until=10)
        >>> round(orbit.extinctions["x"], 4)
        2.1301
        >>> decay = pp.Flow({"N": "-N/10"})
        >>> pp.simulate(decay, 100, times=[1900, 1910, 1920])["N"].round(1).tolist()
        [100.0, 36.8, 13.5]
    """
    field = field_of(model, "simulate", most=math.inf, timeless=False)
    state = field.start(start)
    if (until is None) == (times is None):
        raise ValueError("simulate needs either `until` or `times`, and not both.")
    if times is not None:
        orbit = _at_times(field, state, _read_times(times, field.discrete))
    elif field.discrete:
        orbit = _steps(field, state, checks.count(until, "until", 0, checks.MAX_STEPS))
    else:
        orbit = _flow(field, state, 0.0, checks.positive(until, "until"))
    if orbit.diverged is not None:
        checks.warn(f"The orbit diverges (blows up) at t = {orbit.diverged:.6g} and ends there.")
    return orbit


def _read_times(given: Any, whole: bool) -> Array:
    times = np.asarray(given[: checks.MAX_STEPS + 1] if isinstance(given, range) else given)
    if times.ndim != 1 or not times.size or times.dtype.kind not in "iuf":
        raise ValueError("times must be a list of numbers, such as np.linspace(0, 20, 41).")
    checks.count(len(times), "The number of times", 1, checks.MAX_STEPS)
    times = times.astype(float)
    if not np.isfinite(times).all():
        raise ValueError(f"times must be finite, not {times[~np.isfinite(times)][0]}.")
    if (falls := np.flatnonzero(np.diff(times) < 0)).size:
        earlier, later = times[falls[0] : falls[0] + 2]
        raise ValueError(f"times must be in increasing order, but {later:g} follows {earlier:g}.")
    if whole and (times % 1).any():
        raise ValueError(f"The times of a map are whole numbers, not {times[times % 1 > 0][0]:g}.")
    if whole:
        checks.count(times[-1] - times[0], "The span of times", 0, checks.MAX_STEPS)
    return times.astype(int) if whole else times


def _at_times(field: Field, state: Array, times: Array) -> Trajectory:
    if not field.discrete:
        return _flow(field, state, float(times[0]), float(times[-1]), times)
    orbit = _steps(field, state, int(times[-1] - times[0]), int(times[0]))
    reached = times[times <= orbit.t[-1]]
    return dataclasses.replace(orbit, t=reached, states=orbit.states[reached - times[0]])


def refuse_failure(orbit: Orbit) -> None:
    where = f"t = {orbit.t:.6g} ({orbit.field.describe(orbit.current())})"
    if orbit.stop is Stop.UNDEFINED:
        raise ValueError(f"The equations are undefined or singular at or just after {where}.")
    if orbit.stop is Stop.STEPS:
        raise ValueError(
            f"The limit of {MAX_SOLVER_STEPS:,} solver steps was reached at {where}. "
            "Use a smaller `until`, or a shorter span of `times`."
        )


def _flow(
    field: Field, state: Array, start: float, end: float, wanted: Array | None = None
) -> Trajectory:
    chart = Chart.around(field, state)
    longest = (end - start) / LEAST_POINTS
    orbit = Orbit(
        chart, chart.from_state(state), end, start=start, tolerance=tol.SIMULATION, max_step=longest
    )
    with solving(), progress("simulate") as report:
        steps = (report((orbit.t - start) / (end - start)) for _ in orbit.steps(MAX_SOLVER_STEPS))
        if wanted is None:
            times, states = _at_every_step(orbit, steps, state)
        else:
            times, states = _at_wanted_times(orbit, steps, state, wanted)
    for i, (time, last) in orbit.extinctions.items():
        check_extinction(field, i, last, time)
    refuse_failure(orbit)
    extinctions = {field.variables[i]: float(time) for i, (time, _) in orbit.extinctions.items()}
    diverged = float(orbit.t) if orbit.stop is Stop.DIVERGED else None
    return Trajectory(times, states, extinctions, diverged, model_of(field))


def _at_every_step(orbit: Orbit, steps: Iterator[None], start: Array) -> tuple[Array, Array]:
    times, points = [orbit.t], [orbit.u.tolist()]
    for _ in steps:
        if orbit.t == times[-1] and len(times) > 1:
            del times[-1], points[-1]
        times.append(orbit.t)
        points.append(orbit.u.tolist())
    states = orbit.states_along(np.array(times), np.array(points))
    states[0] = start  # to the last digit
    return np.array(times), states


def _at_wanted_times(
    orbit: Orbit, steps: Iterator[None], start: Array, wanted: Array
) -> tuple[Array, Array]:
    times = wanted.tolist()
    states = [start] * times.count(orbit.t)
    for _ in steps:
        if (reached := bisect.bisect(times, orbit.t)) > len(states):
            states += list(orbit.states_at(wanted[len(states) : reached]))
    return wanted[: len(states)], np.array(states)


def _steps(field: Field, state: Array, steps: int, start: int = 0) -> Trajectory:
    orbit = iterate(field, state, steps, start)
    check_exit(field, orbit)
    return orbit


def check_exit(field: Field, orbit: Trajectory) -> None:
    """Warn if a map's orbit left the quadrant in a variable that is probably no population."""
    for name, step in orbit.extinctions.items():
        if step > orbit.t[-1]:
            check_extinction(field, field.variable(name), orbit.states[-1], step - 1)


def iterate(field: Field, state: Array, steps: int, start: int = 0) -> Trajectory:
    rule, p = field.rule().of_floats, field.p[:-1].tolist()
    states, diverged = [state.tolist()], None
    extinctions: dict[str, float] = {}
    with progress("simulate") as report:
        for step in range(start + 1, start + steps + 1):
            image = rule(*states[-1], *p, step - 1.0)
            if not (min(image) > 0 and sum(image) < tol.HUGE):  # a NaN spoils the sum
                if any(map(math.isnan, image)):
                    image = field.value(np.array(states[-1]), np.array([*p, step - 1])).tolist()
                if any(map(math.isnan, image)):
                    where = field.describe(states[-1])
                    raise ValueError(f"The equations are undefined at step {step} ({where}).")
                if _note_losses(field, states[-1], image, step, extinctions):
                    break
                if max(map(abs, image)) >= tol.HUGE:
                    diverged = step
                    break
            states.append(image)
            if not step % 10_000:
                report((step - start) / steps)
    times = start + np.arange(len(states))
    return Trajectory(times, np.array(states, dtype=float), extinctions, diverged, model_of(field))


def _note_losses(
    field: Field, state: list[float], image: list[float], step: int, extinctions: dict[str, float]
) -> bool:
    """Record the populations that a step loses, and say whether it leaves the quadrant."""
    leaves = False
    for i, (old, new) in enumerate(zip(state, image, strict=True)):
        # A population that underflows has merely got tiny.
        if field.populations[i] and (new < 0 or (new == 0 and old > 1 / tol.HUGE)):
            extinctions.setdefault(field.variables[i], step)
            leaves |= new < 0
    return leaves
