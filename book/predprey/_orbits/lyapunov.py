"""Lyapunov exponents. In the plane they come from one tangent vector and the growth of area."""

import functools
import math
from typing import Any

import numpy as np

from .._model import Field, Model, Slopes, check_extinction, field_of
from .._support import checks
from .._support import tolerances as tol
from .._support.arrays import Array
from .._support.progress import progress
from .averages import faded_mean, fitted_slope, runs_off
from .chart import Chart
from .integrator import Orbit, Stop, solving
from .spectra import CHUNK, flow_spectrum, map_spectrum
from .trajectories import MAX_SOLVER_STEPS, check_exit, iterate, refuse_failure
from .velocity import Carried

DEFAULT_MAP_STEPS = 50_000
DEFAULT_SOLVER_STEPS = 40_000


def lyapunov_exponents(model: Model, start: Any, until: float | None = None) -> Array:
    """The Lyapunov exponents of the orbit from `start`, largest first.

    There is one for each variable. They are averaged over the last four fifths of the time `until`:
    by default 50,000 steps of a map, or as long as 40,000 solver steps last for a flow. The error
    falls like 1/until on a cycle and like 1/√until in chaos. A population that is absent, or fades
    away, has the rate at which it would grow among the others. An orbit that dies out in finite
    time or diverges has none, and raises a ValueError. The equations may hold ``t``, which starts
    at 0.

    Example:
        >>> logistic = pp.Map({"x": "r*x*(1 - x)"}, params={"r": 2.5})
        >>> pp.lyapunov_exponents(logistic, 0.3).round(4).tolist()
        [-0.6931]
    """
    field = field_of(model, "lyapunov_exponents", timeless=False)
    state = field.start(start)
    if not field.discrete:
        return _flow_exponents(
            field, state, None if until is None else checks.positive(until, "until")
        )
    steps = checks.count(
        DEFAULT_MAP_STEPS if until is None else until, "until", 10, checks.MAX_STEPS
    )
    orbit = iterate(field, state, steps)
    check_exit(field, orbit)
    if len(orbit.t) <= steps:
        fate = "diverges" if orbit.diverged else "leaves the quadrant"
        raise ValueError(
            f"The orbit {fate} at step {len(orbit.t)}, so it has no Lyapunov exponents."
        )
    _refuse_underflow(field, orbit.states)
    return map_exponents(field, orbit.states[steps // 5 :], steps // 5)


def _slopes_along(field: Field, states: Array, first: int) -> Array:
    return field.jacobian_inside(states.T, [*field.p[:-1], first + np.arange(len(states))])


@np.errstate(divide="ignore")
def _refuse_underflow(field: Field, states: Array) -> None:
    """A population that rounds to zero stays there, though the true one may come back."""
    for i in np.flatnonzero(field.invariant & (states[0] > 0) & (states[-1] == 0)):
        lost = int((states[:, i] == 0).argmax())
        starts = range(lost, len(states), CHUNK)
        slopes = (_slopes_along(field, states[k : k + CHUNK], k)[i, i] for k in starts)
        if sum(np.log(np.abs(part)).sum() for part in slopes) > -math.log(tol.TINY):
            raise ValueError(
                f"At step {lost}, {field.variables[i]} becomes zero or too small for a float, "
                "although it could recover, so the orbit has no Lyapunov exponents that mean "
                "anything. Try another start, or write the map for its logarithm."
            )


@np.errstate(divide="ignore")
def map_exponents(field: Field, states: Array, first: int = 0) -> Array:
    if states.shape[1] > 2:
        return map_spectrum(field, states, first)
    slopes = _slopes_along(field, states, first)
    if len(slopes) == 1:
        return np.array([faded_mean(np.log(np.abs(slopes[0, 0])))])
    v, w, sizes = 0.6, 0.8, []
    for a, b, c, d in slopes.reshape(4, -1).T.tolist():
        v, w = a * v + b * w, c * v + d * w
        if not (size := math.hypot(v, w)):
            return np.full(2, -np.inf)
        v, w = v / size, w / size
        sizes.append(size)
    skip = min(200, len(states) // 5)  # while the vector lines up
    largest = faded_mean(np.log(sizes[skip:]))
    area = faded_mean(np.linalg.slogdet(np.moveaxis(slopes, -1, 0))[1][skip:])
    return np.sort([largest, area - largest])[::-1]


def _tangent_orbit(field: Field, state: Array, until: float | None) -> Orbit:
    """Carries the integral of each diagonal slope and, in the plane, a vector's length and angle.

    All are in working coordinates. In plain ones a rare population's share of the vector is lost
    to rounding, and the error grows with the population, which looks like chaos. Above the plane
    nothing is carried, and the tangents are worked out afterwards.
    """
    chart, n = Chart.around(field, state), len(state)
    # The slopes are of the plain rates, and by the plain variable, where it is no logarithm.
    units = np.where(chart.log, 1, chart.scale)
    ratio = float(units[-1] / units[0])

    def combine(values: list[float], u: list[float]) -> list[float]:
        f, g, a, b, c, d = values
        cos, sin = math.cos(u[5]), math.sin(u[5])
        along, aside = a * cos + b * ratio * sin, c / ratio * cos + d * sin
        return [f, g, a, d, cos * along + sin * aside, cos * aside - sin * along]

    rate = np.abs(np.linalg.eigvals(np.nan_to_num(field.jacobian(state), posinf=0, neginf=0))).max()
    end = until or tol.LONG_TIME / (rate or 1.0)
    u = np.append(chart.from_state(state), {1: [0.0], 2: [0.0, 0.0, 0.0, 0.9]}.get(n, []))
    carried = Carried(Slopes.JACOBIAN, combine=combine if n == 2 else None) if n <= 2 else None
    return Orbit(chart, u, end, tolerance=tol.EXPONENTS, max_step=end / 100, carried=carried)


def _flow_exponents(field: Field, state: Array, until: float | None) -> Array:
    orbit = _tangent_orbit(field, state, until)
    record = [np.append(0, orbit.u)]
    with solving(), progress("lyapunov_exponents") as report:
        for _ in orbit.steps(MAX_SOLVER_STEPS if until else DEFAULT_SOLVER_STEPS):
            record.append(np.append(orbit.t, orbit.u))
            report(orbit.t / until if until else len(record) / DEFAULT_SOLVER_STEPS)
            if orbit.extinctions:
                break
    for i, (time, last) in orbit.extinctions.items():
        check_extinction(field, i, last, time)
    if orbit.extinctions or orbit.stop is Stop.DIVERGED:
        fate = "dies out" if orbit.extinctions else "diverges"
        raise ValueError(f"The orbit {fate} at t = {orbit.t:.6g}, so it has no Lyapunov exponents.")
    if until or orbit.stop is not Stop.STEPS:
        refuse_failure(orbit)
    rates = _growth_rates if orbit.n <= 2 else flow_spectrum
    return np.sort(rates(orbit, np.array(record)))[::-1]


def _growth_rates(orbit: Orbit, record: Array) -> Array:
    n, times = orbit.n, np.linspace(orbit.t / 5, orbit.t, 20_000)
    sums = np.array([np.interp(times, record[:, 0], column) for column in record.T[1:]])

    slope = functools.partial(fitted_slope, times)
    # A logarithm that runs off adds its own rate to the exponent in plain coordinates.
    drifts = np.array(
        [
            slope(u) if log and runs_off(u) else 0.0
            for u, log in zip(sums, orbit.chart.log, strict=False)
        ]
    )
    diagonal = np.array([slope(values) for values in sums[n : 2 * n]])
    if n == 1 or orbit.absent.any() or np.ptp(drifts) * orbit.t > 1:
        return diagonal + drifts  # the rarer population no longer acts on the other
    speeds = None if orbit.field.forced else _speeds_round_cycle(record, times)
    largest = slope(sums[2 * n] if speeds is None else np.log(speeds))
    return np.array([largest, diagonal.sum() - largest]) + drifts.mean()


def _speeds_round_cycle(record: Array, times: Array) -> Array | None:
    """The velocity is an exact tangent vector, and keeps its digits even along a canard."""
    steps = np.diff(record[record[:, 0] >= times[0], :3], axis=0)
    steps = steps[steps[:, 0] > 0]
    lengths = np.hypot(steps[:, 1], steps[:, 2])
    if len(steps) < 100 or np.quantile(lengths[-100:], 0.5) < tol.STILL_CIRCLING:
        return None
    if (np.diff(np.sign(steps[:, 1])) != 0).sum() < 6 or not lengths.all():
        return None
    return np.exp(np.interp(times, times[0] + steps[:, 0].cumsum(), np.log(lengths / steps[:, 0])))
