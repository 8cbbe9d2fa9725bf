"""The return map of a planar flow, on the ray that rises from an equilibrium.

Every cycle surrounds an equilibrium that is not a saddle, its *anchor*, and so crosses that ray.
A *height* is the distance up the ray in working coordinates.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ._integrate import UNDEFINED, Chart, Orbit, quiet_solver
from ._system import Array, Sides, System, derivative

ESCAPE = 1e4  # times the window
MAX_STEPS = 30_000


@dataclass(frozen=True)
class Lap:
    """One turn round the anchor. `points` are in working coordinates, in the order of time."""

    start: float
    end: float
    backward: bool
    period: float
    log_multiplier: float  # for forward time, whichever way the lap was run
    slope: float  # d end / d start
    drift: Array  # d end / d parameter, the movement of the anchor included
    points: Array

    @property
    def gain(self) -> float:
        """How far the orbit moves outwards in forward time."""
        return self.start - self.end if self.backward else self.end - self.start

    @property
    def gain_slope(self) -> float:
        return 1 - self.slope if self.backward else self.slope - 1


def _wedge(a: Any, b: Any) -> Any:
    return a[0] * b[1] - a[1] * b[0]


class Ray:
    """The ray above `anchor`, whose derivatives by the `varied` parameters are `movement`."""

    def __init__(
        self,
        chart: Chart,
        anchor: Array,
        p: Array,
        varied: Sequence[int] = (),
        movement: Array | None = None,
    ) -> None:
        self.chart, self.p, self.varied = chart, p, tuple(varied)
        self.anchor = chart.from_state(anchor)
        stretch = np.where(chart.log, anchor, chart.scale)[:, None]
        self.movement = np.zeros((2, 0)) if movement is None else movement / stretch

    def state(self, height: float) -> Array:
        return self.chart.to_state(self.anchor + [0, height])

    def height(self, y: float) -> float:
        return float(self.chart.from_state(np.array([y, y]))[1] - self.anchor[1])

    def _integrands(self, system: System, rates: list[sp.Expr], _: Sides | None) -> list[sp.Expr]:
        factors = [x if log else 1 for x, log in zip(system.x, self.chart.log, strict=True)]
        divergence = sum(
            f * derivative(r, x) for f, r, x in zip(factors, rates, system.x, strict=True)
        )
        return [divergence, *(derivative(rate, system.p[k]) for k in self.varied for rate in rates)]

    def lap(
        self, height: float, backward: bool, tolerance: float, detailed: bool = False
    ) -> Lap | None:
        """Follow the orbit from a height until it has gone once round; None if it never does.

        In the plane the sensitivities need no matrices: w = f ∧ δx obeys
        w′ = (div f) w + f ∧ ∂f/∂p, and the multiplier is exp ∮ div f.
        """
        start = self.anchor + [0, height]
        try:
            first = np.array(
                Orbit(self.chart, start, 0, tolerance=1, p=self.p).velocity()(0, start)
            )
        except UNDEFINED:
            return None
        speed = math.hypot(*first)
        if not 1e-9 * speed < abs(first[0]) < math.inf:
            return None
        # Scaling by the speed and the parameter keeps w, and so its tolerance, free of units.
        units = [(abs(self.p[k]) or 1.0) / speed for k in self.varied]
        sx, sy = np.where(self.chart.log, 1, 1 / self.chart.scale).tolist()

        def combine(values: list[float], u: list[float]) -> list[float]:
            f, g, divergence = result = values[:3]
            for k, unit in enumerate(units):
                source = f * values[4 + 2 * k] * sy - g * values[3 + 2 * k] * sx
                result.append(divergence * u[3 + k] + unit * source)
            return result

        orbit = Orbit(
            self.chart,
            np.concatenate([start, np.zeros(1 + len(units))]),
            (-1e9 if backward else 1e9) * height / speed,
            tolerance=tolerance,
            p=self.p,
            slack=1e-5 / tolerance,
            extras=(f"lap {self.varied}", self._integrands),
            combine=combine if units else None,
        )
        points = self.run(orbit, (first[0] > 0) != backward, height, detailed)
        if points is None:
            return None
        end, stretch = orbit.u[1] - self.anchor[1], float(orbit.u[2])
        if orbit.failure == "captured":
            return Lap(
                height, 0.0, backward, math.inf, -math.inf, 0.0, np.zeros(len(units)), points
            )
        last = orbit.velocity()(0, orbit.u)
        with np.errstate(all="ignore"):
            growth = np.exp(stretch)
            drift = (
                growth * _wedge(first, self.movement)
                + orbit.u[3:] / units
                - _wedge(last, self.movement)
            )
            slope, drift = float(growth * first[0] / last[0]), drift / last[0]
        sign = -1 if backward else 1
        return Lap(
            height, end, backward, abs(orbit.t), sign * stretch, slope, drift, points[::sign]
        )

    def run(
        self, orbit: Orbit, rightwards: bool, height: float = 0.0, detailed: bool = False
    ) -> Array | None:
        """Advance the orbit to its next net crossing of the ray, and give the points on the way."""
        x0, y0 = self.anchor.tolist()
        top = np.where(self.chart.log, math.log(ESCAPE), ESCAPE).tolist()
        bottom = np.where(self.chart.log, -math.inf, -ESCAPE).tolist()
        points = [orbit.u[:2].tolist()]
        right = rightwards if height else points[0][0] > x0
        crossings, reversals, rising = 0, 0, rightwards
        all_log = bool(self.chart.log.all())
        with quiet_solver():
            for _ in orbit.steps(MAX_STEPS):
                x, y = point = orbit.u[:2].tolist()
                if orbit.extinctions or not (bottom[0] < x < top[0] and bottom[1] < y < top[1]):
                    return None
                if all_log and max(x, y) < -60:  # both are dying out
                    return None
                if (x > x0) != right:
                    right = not right
                    if y > y0 or points[-1][1] > y0:
                        time, u = orbit.locate(lambda u: u[0] - x0)
                        crossings += (u[1] > y0) * (1 if right == rightwards else -1)
                        if crossings == 1:
                            orbit.rewind(time, u)
                            point = u[:2].tolist()
                if (x > points[-1][0]) != rising:
                    rising, reversals = not rising, reversals + 1
                jump = max(abs(point[0] - points[-1][0]), abs(point[1] - points[-1][1]))
                if detailed or (jump > 0.3 and max(x, y) < 3 and (min(x, y) > -3 or all_log)):
                    pieces = min(int(jump / 0.1), 50) + (8 if detailed else 1)
                    points += orbit.within_step(pieces)[:-1, :2].tolist()
                points.append(point)
                if crossings == 1:
                    return np.array(points)
                if abs(x - x0) + abs(y - y0) < 1e-6 * height:
                    orbit.failure = "captured"
                    return np.array(points)
                if reversals > 24:  # it is circling something else
                    return None
        return None
