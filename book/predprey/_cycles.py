"""Limit cycles of planar flows and periodic orbits of maps."""

import math
from dataclasses import dataclass, field

import numpy as np

from . import _checks
from ._cycle_search import Search, anchors
from ._equilibria import equilibria, spectrum
from ._integrate import Chart
from ._model import Model, require_model
from ._progress import progress
from ._returns import Lap, Ray
from ._roots import distinct, faces, inside, newton, starts
from ._simulate import step_map
from ._steady import compose
from ._system import Array, Mask
from ._tables import Row, Table, Tabular

MAX_PERIOD = 12


@dataclass(frozen=True, repr=False, eq=False)
class Cycle(Tabular):
    """A limit cycle of a flow, or a periodic orbit of a map.

    Attributes:
        period: The time for one turn; for a map, the number of steps.
        states: A row for each point, in the order of time. For a flow the first and last rows
            are where the cycle crosses the ray above the equilibrium inside it.
        multiplier: The factor by which a small displacement grows in one period: the leading
            nontrivial Floquet multiplier. For a map it may be negative or complex.
        stable: Whether the multiplier is smaller than 1 in size; None if it is too close to tell.
    """

    period: float
    states: Array
    multiplier: float | complex
    stable: bool | None
    _model: Model = field(repr=False)

    def _rows(self) -> list[Row]:
        spans = {
            name: f"{low:.4g} to {high:.4g}"
            for name, low, high in zip(
                self._model.variables, self.states.min(0), self.states.max(0), strict=True
            )
        }
        return [
            {
                "period": self.period,
                **spans,
                "multiplier": f"{self.multiplier:.4g}",
                "stable": self.stable,
            }
        ]


def cycles(model: Model, max_period: int = 8) -> Table[Cycle]:
    """Every isolated cycle, unstable ones too, innermost first.

    For a map, the orbits in the window with periods from 2 to `max_period` (at most 12), shortest
    first. The closed orbits round a centre are not isolated, and are not listed.

    Example:
        >>> [(round(c.period, 3), c.stable) for c in pp.cycles(pp.models.laissez_faire)]
        [(8.388, False), (9.467, True)]
    """
    require_model(model, "cycles")
    max_period = _checks.count(max_period, "max_period", 2, MAX_PERIOD)
    if model._discrete:
        found: Table[Cycle] = Table()
        with progress("cycles") as report:
            for period in range(2, max_period + 1):
                found += periodic_orbits(model, period)
                report(period / max_period)
        return found
    return Table(_limit_cycles(model) if len(model.variables) == 2 else [])


def _verdict(log_size: float, doubt: float) -> bool | None:
    return None if abs(log_size) < doubt else bool(log_size < 0)


def _limit_cycles(model: Model) -> list[Cycle]:
    chart, centres = Chart(model), anchors(equilibria(model))
    found: list[Cycle] = []
    with progress("cycles") as report:
        for done, anchor in enumerate(centres):
            ray = Ray(chart, anchor.state, model._p)
            search = Search(ray, 1e-11)
            for bracket in search.brackets(24):
                if lap := search.cycle(*bracket):
                    cycle = _polished(model, ray, lap, touching=bracket[0] is bracket[1])
                    if not any(_same(cycle, other) for other in found):
                        found.append(cycle)
                report((done + 0.5) / len(centres))
    return sorted(found, key=lambda cycle: np.ptp(cycle.states, axis=0).prod())


def _polished(model: Model, ray: Ray, lap: Lap, touching: bool) -> Cycle:
    backward = lap.log_multiplier > 0
    for _ in range(2):
        step = 0 if touching else lap.gain / lap.gain_slope
        lap = ray.lap(lap.start - step, backward, 1e-13, detailed=True) or lap
    multiplier = math.exp(min(lap.log_multiplier, 700))
    stable = None if touching else _verdict(lap.log_multiplier, 1e-8)
    return Cycle(lap.period, ray.chart.to_state(lap.points), multiplier, stable, model)


def _same(a: Cycle, b: Cycle) -> bool:
    gap = np.abs(a.states.max(axis=0) - b.states.max(axis=0))
    return math.isclose(a.period, b.period, rel_tol=1e-5) and bool(
        (gap < 1e-4 * np.ptp(a.states, axis=0)).all()
    )


def periodic_orbits(model: Model, period: int) -> list[Cycle]:
    """The orbits of a map with exactly this period."""
    floor = 1e-3 * model._scale
    found: list[Array] = []
    for zero in faces(model):
        for point in _periodic_points(model, period, zero) if not all(zero) else []:
            orbit = compose(model, point, model._p, period - 1)[0]
            gaps = (np.abs(orbit[1:] - orbit[0]) / (np.abs(orbit[0]) + floor)).max(axis=1)
            new = all(np.abs((other - point) / floor).max(axis=1).min() > 1e-5 for other in found)
            if new and gaps.min() > 1e-4 and all(inside(x, model._box) for x in orbit):
                found.append(np.roll(orbit, -orbit[:, 0].argmin(), axis=0))
    return [
        map_cycle(model, orbit) for orbit in sorted(found, key=lambda o: np.ptp(o, axis=0).tolist())
    ]


def map_cycle(model: Model, orbit: Array) -> Cycle:
    leading = spectrum(compose(model, orbit[0], model._p, len(orbit))[1], discrete=True)[0]
    multiplier = complex(leading) if leading.imag else float(leading.real)
    return Cycle(len(orbit), orbit, multiplier, _verdict(abs(leading) - 1, 1e-9), model)


def _periodic_points(model: Model, period: int, zero: Mask) -> Array:
    free = np.flatnonzero(~np.array(zero))

    def embed(x: Array) -> Array:
        full = np.zeros((len(zero), x.shape[1]))
        full[free] = x
        return full

    def residual(x: Array) -> tuple[Array, Array]:
        orbit, slopes = compose(model, embed(x), model._p, period)
        return orbit[-1][free] - x, slopes[free][:, free] - np.eye(free.size)[:, :, None]

    guesses = embed(starts(model._box[free], 36 if free.size == 2 else 12 * 2**period))
    # Periodic points crowd where orbits spend their time, so later iterates are guesses too.
    pool = [guesses]
    for step in range(1, 61):
        guesses = step_map(model, guesses)
        if step in (3, 12, 60):
            pool.append(guesses)
    x = np.concatenate(pool, axis=1)[free]
    low, high = model._box[free].T[:, :, None]
    x = x[:, ((low < x) & (x <= high)).all(axis=0)]
    floor, positive = 1e-3 * model._scale[free], np.array(model._invariant)[free]
    roots = newton(residual, x, floor, positive)
    roots = roots[~(positive & (roots < 1e-6 * floor)).any(axis=1)]
    points = embed(distinct(roots, floor).T)
    slopes = compose(model, points, model._p, period)[1][free][:, free]
    multipliers = np.linalg.eigvals(np.nan_to_num(np.moveaxis(slopes, -1, 0)))
    neutral = np.abs(multipliers - 1).min(axis=1, initial=1) < 1e-9
    # Many neutral points make a continuum, whose cycles are not isolated.
    return points.T[~neutral] if neutral.sum() > 4 * period else points.T
