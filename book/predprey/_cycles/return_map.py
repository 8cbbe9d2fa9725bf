"""The return map of a planar flow, on the ray that rises from an equilibrium.

Every cycle surrounds an equilibrium that is not a saddle, its *anchor*, and so crosses that ray.
A *height* is the distance up the ray: as a logarithm, or in units of a window that was given.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from .._model import Field, Slopes
from .._orbits.chart import Chart
from .._orbits.integrator import Orbit, solving
from .._orbits.velocity import Carried
from .._support import tolerances as tol
from .._support.arrays import Array

MAX_STEPS = 30_000
MAX_REVERSALS = 24  # of the first variable; with more, the orbit is circling something else


class Arrival(Enum):
    RETURNED = auto()
    CAPTURED = auto()  # by the anchor
    LOST = auto()


@dataclass(frozen=True)
class Lap:
    """One turn round the anchor. `points` are in working coordinates, in the order of time."""

    start: float
    end: float
    backward: bool
    period: float
    log_multiplier: float  # for forward time, whichever way the lap was run
    slope: float  # d end / d start
    rows: Array | None = None  # of the two coordinates and the time

    @property
    def points(self) -> Array:
        assert self.rows is not None
        return self.rows[:, :2]

    @property
    def times(self) -> Array:
        assert self.rows is not None
        return self.rows[:, 2]

    @property
    def gain(self) -> float:
        """How far the orbit moves outwards in forward time."""
        return self.start - self.end if self.backward else self.end - self.start

    @property
    def gain_slope(self) -> float:
        return 1 - self.slope if self.backward else self.slope - 1


class Ray:
    """The ray above `anchor`."""

    def __init__(self, field: Field, anchor: Array, p: Array) -> None:
        self.field, self.p = field, p
        self.chart = chart = Chart.around(field, anchor)
        self.anchor = chart.from_state(anchor)
        # With no window, a height is a logarithm even where the working coordinate is none.
        self._base = 0.0 if chart.log[1] or field.given[1] else float(self.anchor[1])
        far = np.where(
            field.given, tol.ESCAPE, tol.ESCAPE**2 * np.maximum(1, field.box[:, 1] / chart.scale)
        )
        self._top = np.where(chart.log, np.log(far), far).tolist()
        self._bottom = np.where(chart.log, -math.inf, -far).tolist()

    def point(self, height: float) -> Array:
        rise = self._base * math.expm1(min(height, tol.LOG_RANGE)) if self._base else height
        return self.anchor + [0, rise]

    def state(self, height: float) -> Array:
        return self.chart.to_state(self.point(height))

    def _height_of(self, u: float) -> float:
        if self._base:
            return math.log(max(u / self._base, tol.TINY))
        return float(u - self.anchor[1])

    def height(self, y: float) -> float:
        return self._height_of(self.chart.from_state(np.array([y, y]))[1])

    def height_of(self, outline: Array) -> float:
        """Where a closed curve of states crosses the ray, or NaN."""
        x, y = outline.T - self.chart.to_state(self.anchor)[:, None]
        k = np.flatnonzero((x[1:] > 0) != (x[:-1] > 0))
        rise = (y[k] + x[k] / (x[k] - x[k + 1]) * (y[k + 1] - y[k])).max(initial=0)
        return self.height(outline[0, 1] - y[0] + rise) if rise else math.nan

    def lap(self, height: float, backward: bool, tolerance: float, detail: int = 0) -> Lap | None:
        """Follow the orbit from a height until it has gone once round; None if it never does.

        With `detail`, each of the solver's steps gives at least so many points, and a long one
        more. In the plane the slope needs no matrices: the multiplier is exp ∮ div f.
        """
        start = self.point(height)
        first = np.array(Orbit(self.chart, start, 1, tolerance=1, p=self.p).velocity()(0, start))
        speed = math.hypot(*first)
        if not (tol.TRANSVERSAL * speed < abs(first[0]) < math.inf and start[1] < self._top[1]):
            return None
        orbit = Orbit(
            self.chart,
            np.append(start, 0),
            (sign := -1 if backward else 1) * tol.LONGEST_LAP * height / speed,
            tolerance=tolerance,
            p=self.p,
            carried=Carried(Slopes.DIVERGENCE),
            long_steps=True,
        )
        arrival, rows = self.run(orbit, (first[0] > 0) != backward, height, detail)
        if arrival is Arrival.LOST:
            return None
        if arrival is Arrival.CAPTURED:
            return Lap(height, 0.0, backward, math.inf, -math.inf, 0.0, rows[::sign])
        _, top, stretch = orbit.u.tolist()
        with np.errstate(all="ignore"):
            slope = float(np.exp(stretch) * first[0] / orbit.velocity()(0, orbit.u)[0])
        lap = Lap(height, 0.0, backward, abs(orbit.t), sign * stretch, slope, rows[::sign])
        return self.ended(lap, top)

    def ended(self, lap: Lap, top: float) -> Lap:
        """With its end, and its slope in heights, from the working coordinate at which it ends."""
        ratio = self.point(lap.start)[1] / top if self._base else 1
        return replace(lap, end=self._height_of(top), slope=float(lap.slope * ratio))

    def run(
        self, orbit: Orbit, rightwards: bool, height: float = 0.0, detail: int = 0
    ) -> tuple[Arrival, Array]:
        """Advance the orbit to its next net crossing of the ray, with rows (x, y, t) on the way."""
        (x0, y0), top, bottom = self.anchor.tolist(), self._top, self._bottom
        points, arrival = [[*orbit.u[:2].tolist(), orbit.t]], Arrival.LOST
        right = rightwards if height else points[0][0] > x0
        crossings, reversals, rising = 0, 0, rightwards
        all_log = bool(self.chart.log.all())
        with solving():
            for _ in orbit.steps(MAX_STEPS):
                x, y = orbit.u[:2].tolist()
                if orbit.extinctions or not (bottom[0] < x < top[0] and bottom[1] < y < top[1]):
                    break
                if all_log and max(x, y) < -tol.BOTH_RARE and _is_dying_out(orbit):
                    break
                if (x > x0) != right:
                    right = not right
                    if y > y0 or points[-1][1] > y0:
                        time, u = orbit.locate(lambda _, u: u[0] - x0)
                        crossings += (u[1] > y0) * (1 if right == rightwards else -1)
                        if crossings == 1:
                            orbit.rewind(time, u)
                if (points[-1][0] - x) * (1 if rising else -1) > 100 * orbit.tolerance:
                    rising, reversals = not rising, reversals + 1
                points += _rows_of_step(orbit, points[-1], detail)
                if crossings == 1 or abs(x - x0) + abs(y - y0) < tol.CAPTURED * height:
                    arrival = Arrival.RETURNED if crossings == 1 else Arrival.CAPTURED
                    break
                if reversals > MAX_REVERSALS:
                    break
        return arrival, np.array(points)


def _rows_of_step(orbit: Orbit, last: list[float], detail: int) -> list[list[float]]:
    x, y = orbit.u[:2].tolist()
    if not detail:
        return [[x, y, orbit.t]]
    jump = max(abs(x - last[0]), abs(y - last[1]))
    count = min(int(jump / 0.1), 50) + detail * (4 if orbit.long_steps else 1)
    inner = orbit.within_step(count)[:-1, :2].tolist() if count > 1 else []
    pace = (orbit.t - last[2]) / count
    return [*([*point, last[2] + k * pace] for k, point in enumerate(inner, 1)), [x, y, orbit.t]]


def _is_dying_out(orbit: Orbit) -> bool:
    """Both are rare. Do both fall, and will they still once their ratio has run its course?"""
    velocity, u, sense = orbit.velocity(), orbit.u.copy(), math.copysign(1, orbit.until)
    rates = sense * np.array(velocity(0, u)[:2])
    if (rates >= 0).any():
        return False
    u[:2] += rates * tol.LOG_RANGE / max(np.ptp(rates), tol.FLOOR * np.abs(rates).max())
    return bool((sense * np.array(velocity(0, u)[:2]) < 0).all())
