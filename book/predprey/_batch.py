"""Integrate many orbits of a flow at once, each with its own step size.

The method is Shampine's fourth-order Rosenbrock pair. It is implicit, so the fast prey of a stiff
model does not force short steps, and its 2×2 systems are solved in closed form.
"""

import numpy as np
import sympy as sp

from ._integrate import LOG_FLOOR, Chart
from ._system import Array, derivative

TOLERANCE = 1e-5


class Batch:
    """Orbits as the columns of `u`, in working coordinates."""

    def __init__(self, chart: Chart, states: Array) -> None:
        self.chart, self.model = chart, chart.model
        self.log, self.scale = chart.log[:, None], chart.scale[:, None]
        self.stretch = np.where(self.log, 1, 1 / self.scale)
        self.clamped = np.array(self.model._populations)[:, None] & ~self.log
        self.u = chart.from_state(states.T).T
        self.t = np.zeros(states.shape[1])
        with np.errstate(all="ignore"):
            self.h = 0.01 / (np.abs(self.velocity(self.u)).max(axis=0) + 1e-30)

    def keep(self, wanted: Array) -> None:
        self.u, self.t, self.h = self.u[:, wanted], self.t[wanted], self.h[wanted]

    def states(self, u: Array) -> Array:
        if self.log.all():
            lift = np.maximum(
                0, LOG_FLOOR / 2 - u.max(axis=0)
            )  # keeps the ratio of tiny populations
            return self.scale * np.exp(np.clip(u + lift, LOG_FLOOR, 300))
        grown = np.exp(np.clip(u, LOG_FLOOR, 300))
        return self.scale * np.where(self.log, grown, np.where(self.clamped, np.maximum(u, 0), u))

    def velocity(self, u: Array) -> Array:
        model = self.model
        key, build = ("rates", model._invariant), lambda: model._system.rates(model._invariant)
        return self.stretch * model._system.evaluate(key, build, self.states(u), model._p)

    def _linearise(self) -> tuple[Array, Array]:
        system, invariant, n = self.model._system, self.model._invariant, len(self.u)

        def build() -> list[sp.Expr]:
            rates = system.rates(invariant)
            columns = list(zip(system.x, invariant, strict=True))
            return rates + [
                derivative(r, x) * (x if log else 1) for r in rates for x, log in columns
            ]

        values = system.evaluate(("batch", invariant), build, self.states(self.u), self.model._p)
        factors = (self.stretch / self.stretch.T)[:, :, None]
        return self.stretch * values[:n], factors * values[n:].reshape(n, n, -1)

    @np.errstate(all="ignore")
    def step(self) -> Array:
        """Try one step on every orbit, and return the velocities from which they set off."""
        u, h = self.u, self.h
        velocity, slopes = self._linearise()
        matrix = (2 / h) * np.eye(len(u))[:, :, None] - slopes
        if len(u) == 1:
            inverse = 1 / matrix
        else:
            (a, b), (c, d) = matrix
            inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)

        def solve(right: Array) -> Array:
            return np.einsum("ijk,jk->ik", inverse, right)

        k1 = solve(velocity)
        k2 = solve(self.velocity(u + 2 * k1) - 8 * k1 / h)
        third = self.velocity(u + 48 / 25 * k1 + 6 / 25 * k2)
        k3 = solve(third + (372 / 25 * k1 + 12 / 5 * k2) / h)
        k4 = solve(third - (112 / 125 * k1 + 54 / 125 * k2 + 2 / 5 * k3) / h)
        new = u + 19 / 9 * k1 + k2 / 2 + 25 / 108 * k3 + 125 / 108 * k4
        error = np.abs(17 / 54 * k1 + 7 / 36 * k2 + 125 / 108 * k4) / (1 + 0.01 * np.abs(u))
        error = np.nan_to_num(error.max(axis=0) / TOLERANCE, nan=1e6)

        accepted, factor = error <= 1, np.clip(0.9 * error**-0.25, 0.2, 4)
        if self.model._system.switches:
            share = self._share_before_corner(u, new)
            overshoots = (1 - share) * np.abs(new - u).max(axis=0) > 100 * TOLERANCE
            factor = np.where(
                overshoots, np.minimum(factor, np.maximum(share * 1.002, 0.05)), factor
            )
            accepted &= ~overshoots
        self.u, self.t, self.h = np.where(accepted, new, u), self.t + accepted * h, h * factor
        return velocity

    def _share_before_corner(self, u: Array, new: Array) -> Array:
        """How much of each step lies before its first corner, so that the next try ends there."""
        system, p = self.model._system, self.model._p
        before, after = (system.switch_values(self.states(v), p) for v in (u, new))
        return np.where(before * after < 0, before / (before - after), 1).min(axis=0)
