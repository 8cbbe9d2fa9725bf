"""A flow's right-hand side in working coordinates, as a solver calls it."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import exp
from typing import Any

import numpy as np

from .._model import UNDEFINED, Slopes
from .._model.limits import limit
from .._support import tolerances as tol
from .._support.arrays import Array
from .chart import Chart

Velocity = Callable[[float, Any], list[float]]


@dataclass(frozen=True)
class Carried:
    """Integrals that an orbit carries along, as further components of u.

    `combine(values, u)` turns the rates and slopes into du/dt; without it they are du/dt.
    """

    slopes: Slopes = Slopes.NONE
    combine: Callable[[list[float], list[float]], list[float]] | None = None


class Rates:
    """The equations at one setting of the parameters, on a clock that starts at `epoch`."""

    def __init__(self, chart: Chart, p: list[float], carried: Carried, epoch: float) -> None:
        self.field, self.n, self.p = chart.field, len(chart.scale), p
        self.carried, self.epoch = carried, epoch
        self.fault: float | None = None  # the clock at which the equations had no value
        self._axes = list(
            zip(chart.scale.tolist(), chart.log.tolist(), self.field.populations, strict=True)
        )
        self._all_log = bool(chart.log.all())

    def _state(self, u: Sequence[float]) -> list[float]:
        """With logarithms held within the range of a float."""
        if self._all_log:
            # When all populations are too small for a float, their ratios may still matter.
            lift = max(0.0, -tol.LOG_RANGE / 2 - max(u[: self.n]))
            u = [v + lift for v in u]
        return [
            s * math.exp(min(max(v, -tol.LOG_RANGE), tol.LOG_RANGE))
            if log
            else s * (0.0 if v < 0 and population else v)
            for v, (s, log, population) in zip(u, self._axes, strict=False)
        ]

    def arguments(self, clock: float, u: list[float]) -> list[float]:
        return [*self._state(u), *self.p[:-1], self.epoch + clock]

    def on_piece(self, face: tuple[bool, ...], sides: tuple[bool, ...]) -> Velocity:
        """du/dt without the populations that `face` marks, on these sides of the corners."""
        field, carried = self.field, self.carried
        piece, combine = field.rates(face, sides or None, carried.slopes), carried.combine
        stretch = [(i, 1 / s) for i, (s, log, _) in enumerate(self._axes) if not log]

        def careful(arguments: list[float], u: list[float]) -> list[float]:
            """A trial step may leave the piece's own domain, and a population may underflow."""
            logs = [
                v + math.log(s) if log else math.log(x) if x > 0 else math.nan
                for v, x, (s, log, _) in zip(u, arguments, self._axes, strict=False)
            ]
            x, p = np.split(np.array(arguments), [self.n])
            for chosen in (sides or None, None):
                function = field.rates(face, chosen, carried.slopes)
                values = field.given_logarithms(function).of_floats(*arguments, *logs)
                if not math.isfinite(sum(values)):
                    values = limit(functools.partial(function, p=p), x).tolist()
                if math.isfinite(sum(values)):
                    break
            return values

        def anywhere(clock: float, point: list[float]) -> list[float]:
            arguments = self.arguments(clock, point)
            try:
                deep = min(point[: self.n]) < -tol.LOG_RANGE / 2
                values = careful(arguments, point) if deep else piece.fast(*arguments)
            except UNDEFINED:
                values = careful(arguments, point)
            if not math.isfinite(sum(values) + sum(point)):
                self.fault = clock  # raising here would make Fortran's LSODA print
                return [0.0] * len(point)
            for i, factor in stretch:
                values[i] *= factor
            return combine(values, point) if combine else values

        fast, forced = piece.fast, field.forced
        axes = [
            (i, s, exp, -tol.LOG_RANGE / 2, tol.LOG_RANGE / 2)
            if log
            else (i, s, float, 0 if population else -tol.HUGE, tol.HUGE)
            for i, (s, log, population) in enumerate(self._axes)
        ]
        given = [0.0] * self.n + self.p

        def usual(clock: float, u: Array | list[float]) -> list[float]:
            """Well inside the range of a float, where nearly all the time is spent."""
            point = u if isinstance(u, list) else u.tolist()
            for i, s, form, low, high in axes:
                if not low < (v := point[i]) < high:
                    return anywhere(clock, point)
                given[i] = s * form(v)
            if forced:
                given[-1] = self.epoch + clock
            try:
                values = fast(*given)
            except UNDEFINED:
                return anywhere(clock, point)
            for i, factor in stretch:
                values[i] *= factor
            return combine(values, point) if combine else values

        return usual
