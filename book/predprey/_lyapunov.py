"""Lyapunov exponents, from one tangent vector and the growth of area."""

import math
from typing import Any

import numpy as np
import sympy as sp

from . import _checks
from ._integrate import LOG_CEILING, Orbit, quiet_solver
from ._model import Model, require_model
from ._progress import progress
from ._simulate import HUGE, MAX_SOLVER_STEPS, chart_for, iterate, refuse_failure
from ._system import Array, Sides, System, gradients


def lyapunov_exponents(model: Model, start: Any, until: float | None = None) -> Array:
    """The Lyapunov exponents of the orbit from `start`, largest first.

    They are averaged over the last four fifths of the time `until`: by default 50,000 steps of a
    map, or as long as 40,000 solver steps last for a flow. The error falls like 1/until on a cycle
    and like 1/√until in chaos. An orbit that dies out in finite time or diverges has none, and
    raises a ValueError.

    Example:
        >>> logistic = pp.Map({"x": "r*x*(1 - x)"}, params={"r": 2.5})
        >>> pp.lyapunov_exponents(logistic, 0.3).round(4).tolist()
        [-0.6931]
    """
    require_model(model, "lyapunov_exponents")
    state = model._start(start)
    if not model._discrete:
        if until is not None and _checks.number(until, "until") <= 0:
            raise ValueError(f"until must be positive, not {until}.")
        return _flow_exponents(model, state, until)
    steps = _checks.count(50_000 if until is None else until, "until", 10, _checks.MAX_STEPS)
    orbit = iterate(model, state, steps)
    if len(orbit.t) <= steps:
        fate = "diverges" if orbit.diverged else "leaves the quadrant"
        raise ValueError(
            f"The orbit {fate} at step {len(orbit.t)}, so it has no Lyapunov exponents."
        )
    return map_exponents(model, orbit.states[steps // 5 :])


@np.errstate(divide="ignore")
def map_exponents(model: Model, states: Array) -> Array:
    slopes = model._system.jacobian(np.where(states == 0, 1e-100, states).T, model._p)
    if len(slopes) == 1:
        return np.log(np.abs(slopes[0])).mean(axis=1)
    v, w, total = 0.6, 0.8, 0.0
    skip = min(200, len(states) // 5)  # while the vector lines up
    for i, (a, b, c, d) in enumerate(slopes.reshape(4, -1).T.tolist()):
        v, w = a * v + b * w, c * v + d * w
        if not (size := math.hypot(v, w)):
            return np.full(2, -np.inf)
        v, w, total = v / size, w / size, total + math.log(size) * (i >= skip)
    first = total / (len(states) - skip)
    area = np.log(np.abs(slopes[0, 0] * slopes[1, 1] - slopes[0, 1] * slopes[1, 0]))[skip:].mean()
    return np.sort([first, area - first])[::-1]


def _flow_exponents(model: Model, state: Array, until: float | None) -> Array:
    chart, n = chart_for(model, state), len(state)
    ratio = float(chart.scale[-1] / chart.scale[0])

    def slopes(system: System, _: list[sp.Expr], sides: Sides | None) -> list[sp.Expr]:
        return gradients(system.piece(sides), system.x)

    def combine(values: list[float], u: list[float]) -> list[float]:
        """Append the rates of the log area, of the vector's log length, and of its angle."""
        if n == 1:
            return values
        f, g, a, b, c, d = values
        cos, sin = math.cos(u[4]), math.sin(u[4])
        along, across = a * cos + b * ratio * sin, c / ratio * cos + d * sin
        return [f, g, a + d, cos * along + sin * across, cos * across - sin * along]

    rate = (
        np.abs(np.linalg.eigvals(np.nan_to_num(model._system.jacobian(state, model._p)))).max()
        or 1.0
    )
    extra = [0.0] if n == 1 else [0.0, 0.0, 0.9]
    u, end = np.append(chart.from_state(state), extra), until or 1e6 / rate
    orbit = Orbit(
        chart,
        u,
        end,
        tolerance=1e-9,
        max_step=end / 100,
        extras=("slopes", slopes),
        combine=combine,
    )
    record = [np.append(0, u)]
    with quiet_solver(), progress("lyapunov_exponents") as report:
        for _ in orbit.steps(MAX_SOLVER_STEPS if until else 40_000):
            record.append(np.append(orbit.t, orbit.u))
            report(orbit.t / end if until else len(record) / 40_000)
            escaped = (
                np.where(chart.log, orbit.u[:n] / LOG_CEILING, np.abs(orbit.u[:n]) / HUGE) > 1
            ).any()
            if escaped or orbit.extinctions:
                break
    if orbit.extinctions or orbit.failure == "diverged" or (len(record) > 1 and escaped):
        fate = "dies out" if orbit.extinctions else "diverges"
        raise ValueError(f"The orbit {fate} at t = {orbit.t:.6g}, so it has no Lyapunov exponents.")
    if until or orbit.failure != "steps":
        refuse_failure(orbit)
    # A fitted slope is far less disturbed than a difference by where on a cycle the orbit stops.
    rows = np.array(record)
    times = np.linspace(orbit.t / 5, orbit.t, 20_000)
    area, *length = (
        np.polyfit(times, np.interp(times, rows[:, 0], sums), 1)[0]
        for sums in rows.T[n + 1 : n + 3]
    )
    return np.sort([length[0], area - length[0]] if length else [area])[::-1]
