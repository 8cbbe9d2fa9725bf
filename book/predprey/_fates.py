"""Follow many orbits until each is caught by an attractor."""

from collections.abc import Callable

import numpy as np

from ._attractors import Attractor, Region, attractor, exit_attractor, near, trap
from ._batch import Batch
from ._cycles import Cycle, cycles, map_cycle
from ._equilibria import Equilibrium, equilibria
from ._integrate import Chart
from ._lyapunov import map_exponents
from ._model import Model
from ._progress import Report
from ._simulate import HUGE, iterate, step_map
from ._system import Array

CHUNK = 5_000  # orbits at a time: small enough to stay in the cache, so time grows linearly
MAX_FLOW_STEPS = 6_000
MAX_MAP_STEPS = 16_000
FAR = 1e12  # times the window


class Catalogue:
    """The attractors found so far. Label i < n is the extinction of variable i; n is divergence."""

    def __init__(self, model: Model) -> None:
        self.model, self.n = model, len(model.variables)
        self.attractors = [exit_attractor(model, i) for i in [*range(self.n), None]]
        self.regions: dict[int, Region] = {}
        self.equilibria = _equilibria_near(model)
        for equilibrium in self.equilibria:
            if equilibrium.stable:
                self.add(
                    attractor(model, "equilibrium", equilibrium.state[None]),
                    trap(model, equilibrium),
                )
        self.traps = len(self.attractors)
        # Linearisation says nothing about these, so an orbit must get very close and stay.
        self.doubtful = {}
        for e in self.equilibria:
            if e.stable is None:
                self.doubtful[len(self.attractors)] = e.state
                self.attractors.append(attractor(model, "equilibrium", e.state[None]))

    def add(self, found: Attractor, region: Region) -> int:
        self.regions[len(self.attractors)] = region
        self.attractors.append(found)
        return len(self.attractors) - 1

    def locate(self, x: Array) -> Array:
        labels = np.full(x.shape[1], -1)
        for label, region in self.regions.items():
            labels[(labels < 0) & region(x)] = label
        return labels

    def creeping(self, before: Array, after: Array) -> Array:
        """Label the orbits that are closing in on a doubtful equilibrium in every variable."""
        labels, scale = np.full(after.shape[1], -1), self.model._scale[:, None]
        for label, state in self.doubtful.items():
            old, new = (np.abs(x - state[:, None]) / scale for x in (before, after))
            closing = (new <= old) | ((new < 1e-12) & (state != 0)[:, None])
            labels[
                (closing & (new < 1e-3)).all(axis=0)
                & ((new < 0.95 * old) | (new < 1e-100)).any(axis=0)
            ] = label
        return labels

    def ordered(self, labels: Array) -> tuple[list[Attractor], Array]:
        """Put extinction and divergence last."""
        shift = self.n + 1
        moved = np.where(labels < 0, -1, (labels - shift) % len(self.attractors))
        return self.attractors[shift:] + self.attractors[:shift], moved


def _equilibria_near(model: Model) -> list[Equilibrium]:
    """The equilibria in the window, and those outside it that orbits from it might reach."""
    found = list(equilibria(model))
    wide = {
        name: (0 if population else -30 * size, 30 * size)
        for name, population, size in zip(
            model.variables, model._populations, model._scale, strict=True
        )
    }
    for other in equilibria(model._with_window(wide)):
        if all(np.abs((other.state - e.state) / model._scale).max() > 1e-5 for e in found):
            found.append(other)
    return found


def _tube(model: Model, cycle: Cycle, others: list[Array]) -> Region:
    """A band round a stable cycle that keeps well clear of every other cycle and equilibrium."""
    points = cycle.states / model._scale
    along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
    even = np.linspace(0, along[-1], 8_000)
    dense = np.column_stack([np.interp(even, along, column) for column in cycle.states.T])
    radius = 4e-3
    while radius > even[1] and any(
        near(model, dense, 3 * radius)(states.T).any() for states in others
    ):
        radius /= 2
    return near(model, dense, radius)


def flow_fates(model: Model, starts: Array, report: Report) -> tuple[list[Attractor], Array]:
    catalogue, found = Catalogue(model), cycles(model)
    for cycle in found:
        if cycle.stable:
            others = [c.states for c in found if c is not cycle] + [
                e.state[None] for e in catalogue.equilibria
            ]
            catalogue.add(
                attractor(model, "cycle", cycle.states, cycle.period), _tube(model, cycle, others)
            )
    return _in_chunks(catalogue, _flow_chunk, starts, report)


def _in_chunks(
    catalogue: Catalogue, fates: Callable[[Catalogue, Array], Array], starts: Array, report: Report
) -> tuple[list[Attractor], Array]:
    labels = np.full(starts.shape[1], -1)
    for first in range(0, len(labels), CHUNK):
        labels[first : first + CHUNK] = fates(catalogue, starts[:, first : first + CHUNK])
        report(min(1, (first + CHUNK) / len(labels)))
    return catalogue.ordered(labels)


def _flow_chunk(catalogue: Catalogue, starts: Array) -> Array:
    model = catalogue.model
    batch = Batch(Chart(model), starts)
    labels, active = np.full(starts.shape[1], -1), np.arange(starts.shape[1])
    suspect, since = np.full(len(active), -1), np.zeros(len(active))
    # An orbit must stay in a cycle's band for a whole period; a trap holds it at once.
    dwell = np.array([a.period or 0 for a in catalogue.attractors] + [np.inf])
    horizon, earlier = 1e11 * np.nanmedian(batch.h), starts
    for step in range(1, MAX_FLOW_STEPS + 1):
        velocity = batch.step()
        if step % 6:
            continue
        x = batch.states(batch.u)
        here = catalogue.locate(x)
        since, suspect = np.where(here == suspect, since, batch.t), here
        fate = np.where(batch.t - since >= dwell[here], here, _exits(batch, velocity))
        spent = (
            (batch.t > horizon)
            | ~np.isfinite(batch.h)
            | (batch.h < 1e-15 * batch.t)
            | (step == MAX_FLOW_STEPS)
        )
        if catalogue.doubtful:
            fate = np.where((fate < 0) & spent, catalogue.creeping(earlier, x), fate)
        labels[active] = fate
        going = (fate < 0) & ~spent
        batch.keep(going)
        active, suspect, since, earlier = active[going], suspect[going], since[going], x[:, going]
        if not active.size:
            break
    return labels


def _exits(batch: Batch, velocity: Array) -> Array:
    """Label the orbits that have reached zero in finite time, or have run far away."""
    u, n = batch.u, len(batch.u)
    labels = np.where((np.where(batch.log, u > np.log(FAR), np.abs(u) > FAR)).any(axis=0), n, -1)
    for i in range(n):
        if batch.clamped[i, 0]:
            labels[(u[i] < 0) & (velocity[i] < 0)] = i
        elif (
            batch.log[i, 0]
            and (falling := np.flatnonzero((velocity[i] * batch.t < -1e4) & (u[i] < -12))).size
        ):
            # The logarithm runs away only if the per-capita loss grows as the population shrinks.
            rarer = u[:, falling]
            rarer[i] -= 30
            labels[falling[batch.velocity(rarer)[i] < 2 * batch.velocity(u[:, falling])[i]]] = i
    return labels


def map_fates(model: Model, starts: Array, report: Report) -> tuple[list[Attractor], Array]:
    return _in_chunks(Catalogue(model), _map_chunk, starts, report)


def _map_chunk(catalogue: Catalogue, x: Array) -> Array:
    model = catalogue.model
    labels, active = np.full(x.shape[1], -1), np.arange(x.shape[1])
    suspect = labels.copy()
    populations, done = np.flatnonzero(model._populations), 0
    while active.size and done < MAX_MAP_STEPS:
        earlier, fate, steps = x, np.full(len(active), -1), min(max(done // 2, 16), 1_000)
        for _ in range(steps):
            x = step_map(model, x)
            for i in populations:
                fate[(fate < 0) & (x[i] < 0)] = i
            fate[(fate < 0) & (np.abs(x) > HUGE).any(axis=0)] = catalogue.n
        done += steps
        here = np.where(fate < 0, catalogue.locate(x), -1)
        if done > 200 and (lost := np.flatnonzero((fate < 0) & (here < 0))).size:
            for k in lost[np.linspace(0, lost.size - 1, min(lost.size, 3), dtype=int)]:
                _discover(catalogue, x[:, k])
        # Only a fixed point's trap is certain at first sight.
        certain = (here < catalogue.traps) | ((here == suspect) & (done > 200))
        fate = np.where((fate < 0) & certain, here, fate)
        if done >= MAX_MAP_STEPS:
            fate = np.where(fate < 0, catalogue.creeping(earlier, x), fate)
        labels[active] = fate
        going = (fate < 0) & np.isfinite(x).all(axis=0)
        active, x, suspect = active[going], x[:, going], here[going]
    return labels


def _discover(catalogue: Catalogue, start: Array) -> None:
    """Follow one orbit for long, and catalogue what it settles on if that is new."""
    model = catalogue.model
    if not np.isfinite(start).all():
        return
    for steps in (2_000, 60_000):
        states = iterate(model, start, steps).states
        tail = states[steps // 2 :]
        if len(states) <= steps or (catalogue.locate(tail[-50:].T) >= 0).mean() > 0.5:
            return
        if np.ptp(tail[-500:] / model._scale, axis=0).max() < 1e-3:
            return  # it is at a fixed point: a saddle, or one that is catalogued
    gaps = np.abs((tail[-2:-1026:-1] - tail[-1]) / model._scale).max(axis=1)
    if (returns := np.flatnonzero(gaps < 1e-9)).size:
        cycle = map_cycle(model, tail[-1 - returns[0] :])
        if cycle.stable:
            catalogue.add(
                attractor(model, "cycle", cycle.states, cycle.period),
                near(model, cycle.states, 1e-5),
            )
        return
    largest, *rest = map_exponents(model, tail)
    # A second exponent of zero would mean one of a family of curves, as round a centre.
    if largest > 2e-3 or (
        abs(largest) <= 2e-3 and rest and rest[0] < -3e-4 and _is_recurrent(model, tail)
    ):
        kind = "chaotic" if largest > 2e-3 else "invariant curve"
        radius = min(5e-3, 0.02 * np.ptp(tail / model._scale, axis=0).max())
        catalogue.add(attractor(model, kind, tail[-5_000:]), near(model, tail, radius))


def _is_recurrent(model: Model, states: Array) -> bool:
    """Does the orbit keep going round one curve, rather than creep towards a cycle?"""
    early, late = (
        np.unique(np.round(part / model._scale, 4), axis=0) for part in np.array_split(states, 2)
    )
    return len(late) > 100 and len(late) > 0.8 * len(early)
