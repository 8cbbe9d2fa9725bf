"""Orbits of flows and maps."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _checks
from ._integrate import LOG_CEILING, UNDEFINED, Chart, Orbit, quiet_solver
from ._model import Model, require_model
from ._progress import progress
from ._system import Array
from ._tables import Row, Tabular

MAX_SOLVER_STEPS = 500_000
HUGE = 1e100


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Tabular):
    """An orbit.

    Attributes:
        t: The times: the solver's own steps for a flow, 0, 1, 2, … for a map.
        states: A row for each time, a column for each variable.
        extinctions: The time at which a population reached zero, by name. The orbit of a map
            ends before the step that would take a population below zero, and this is that step.
        diverged: The time at which the orbit blew up and so ended, or None.
    """

    t: Array
    states: Array
    extinctions: Mapping[str, float]
    diverged: float | None
    _model: Model = field(repr=False)

    def _rows(self) -> list[Row]:
        events = [f"{name} extinct at t = {time:.6g}" for name, time in self.extinctions.items()]
        events += ["diverged"] if self.diverged is not None else []
        names = self._model.variables
        rows: list[Row] = [
            {"time": self.t[i], **dict(zip(names, self.states[i], strict=True))} for i in (0, -1)
        ]
        return [rows[0], rows[1] | ({"events": events} if events else {})]


def simulate(model: Model, start: Any, until: float) -> Trajectory:
    """The orbit from `start` up to the time `until`, which counts steps for a map.

    It takes any number of variables. `start` is a sequence, or a dict by name. An orbit that
    blows up ends there, with a warning.

    Example:
        >>> orbit = pp.simulate(pp.models.herding, (0.5, 1), until=10)
        >>> round(orbit.extinctions["x"], 4)
        2.1301
    """
    require_model(model, "simulate", planar=False)
    state = model._start(start)
    if model._discrete:
        orbit = iterate(model, state, _checks.count(until, "until", 0, _checks.MAX_STEPS))
    elif _checks.number(until, "until") <= 0:
        raise ValueError(f"until must be positive, not {until}.")
    else:
        orbit = _flow(model, state, float(until))
    if orbit.diverged is not None:
        message = f"The orbit diverges (blows up) at t = {orbit.diverged:.6g} and ends there."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return orbit


def chart_for(model: Model, state: Array) -> Chart:
    """Working coordinates for one orbit, without the cost of deriving a window."""
    sizes = [
        max(map(abs, model._given_window[name])) if name in model._given_window else value or 1.0
        for name, value in zip(model.variables, state, strict=True)
    ]
    return Chart(model, np.maximum(sizes, 1e-20))


def refuse_failure(orbit: Orbit) -> None:
    where = f"t = {orbit.t:.6g} ({orbit.model._describe(orbit.current())})"
    if orbit.failure == "undefined":
        raise ValueError(f"The equations are undefined or singular at or just after {where}.")
    if orbit.failure == "steps":
        raise ValueError(
            f"The limit of {MAX_SOLVER_STEPS:,} solver steps was reached at {where}. "
            "Use a smaller `until`."
        )


def _flow(model: Model, state: Array, until: float) -> Trajectory:
    chart = chart_for(model, state)
    orbit = Orbit(chart, chart.from_state(state), until, tolerance=1e-11, max_step=until / 400)
    ceiling = np.where(chart.log, LOG_CEILING, HUGE)
    times, states = [0.0], [state]
    with quiet_solver(), progress("simulate") as report:
        for _ in orbit.steps(MAX_SOLVER_STEPS):
            if (np.where(chart.log, orbit.u, np.abs(orbit.u)) > ceiling).any():
                orbit.failure = "diverged"
                break
            if orbit.t == times[-1]:
                del times[-1], states[-1]
            times.append(orbit.t)
            states.append(orbit.current())
            report(orbit.t / until)
    refuse_failure(orbit)
    extinctions = {model.variables[i]: float(time) for i, time in orbit.extinctions.items()}
    diverged = float(orbit.t) if orbit.failure == "diverged" else None
    return Trajectory(np.array(times), np.array(states), extinctions, diverged, model)


def step_map(model: Model, states: Array, p: Any = None) -> Array:
    """One step of a map from each column, taking the limit where the formula is 0/0 on an axis."""
    p = model._p if p is None else p
    images = model._system.value(states, p)
    if np.isnan(images).any():
        limits = model._system.value(np.where(states == 0, 1e-200, states), p)
        images = np.where(np.isnan(images), np.where(np.abs(limits) < 1e-150, 0, limits), images)
    return images


def iterate(model: Model, state: Array, steps: int) -> Trajectory:
    system, p = model._system, model._p.tolist()
    function = system.scalar("value", system.piece)
    states, diverged = [state.tolist()], None
    extinctions: dict[str, float] = {}
    with progress("simulate") as report:
        for step in range(1, steps + 1):
            try:
                image = function(*states[-1], *p)
            except UNDEFINED:
                image = step_map(model, np.array(states[-1])).tolist()
            if not all(0 < value < HUGE for value in image):
                if any(map(math.isnan, image)):
                    where = model._describe(states[-1])
                    raise ValueError(f"The equations are undefined at step {step} ({where}).")
                rows = zip(model.variables, states[-1], image, model._populations, strict=True)
                # A population that underflows has merely got tiny.
                ended = {
                    n: new
                    for n, old, new, alive in rows
                    if alive and (new < 0 or new == 0 < old - 1e-100)
                }
                extinctions |= {name: step for name in ended if name not in extinctions}
                if any(value < 0 for value in ended.values()):
                    break
                if max(map(abs, image)) >= HUGE:
                    diverged = step
                    break
            states.append(image)
            if not step % 10_000:
                report(step / steps)
    return Trajectory(
        np.arange(len(states)), np.array(states, dtype=float), extinctions, diverged, model
    )
