"""Attractors, and the small regions round them from which no orbit escapes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import solve_continuous_lyapunov, solve_discrete_lyapunov
from scipy.spatial import KDTree

from ._equilibria import Equilibrium
from ._model import Model
from ._simulate import step_map
from ._system import Array
from ._tables import Row, Tabular

# Given states as columns, says which of them lie in the region.
Region = Callable[[Array], Array]


@dataclass(frozen=True, repr=False, eq=False)
class Attractor(Tabular):
    """Where a set of orbits ends up.

    Attributes:
        kind: "equilibrium", "cycle", "invariant curve", "chaotic", "extinction" (a population
            reaches zero in finite time, or a map's orbit leaves the quadrant) or "divergence".
        states: A row for each point of it; no rows for extinction and divergence.
        extinct: The names of the populations that are lost there.
        period: The period of a cycle; otherwise None.
    """

    kind: str
    states: Array
    extinct: tuple[str, ...]
    period: float | None
    _model: Model = field(repr=False)

    def _label(self) -> str:
        if self.kind == "equilibrium":
            return f"equilibrium ({', '.join(f'{x:.3g}' for x in self.states[0])})"
        if self.kind == "cycle":
            return f"cycle of period {self.period:.3g}"
        return f"extinction of {self.extinct[0]}" if self.kind == "extinction" else self.kind

    def _rows(self) -> list[Row]:
        return [{"attractor": self._label(), "lost": self.extinct or None}]


def attractor(model: Model, kind: str, states: Array, period: float | None = None) -> Attractor:
    absent = (np.abs(states) < 1e-9 * model._scale).all(axis=0) & np.array(model._populations)
    return Attractor(kind, states, tuple(np.array(model.variables)[absent].tolist()), period, model)


def exit_attractor(model: Model, variable: int | None) -> Attractor:
    """The extinction of a variable, or with None, divergence."""
    nowhere = np.zeros((0, len(model.variables)))
    if variable is None:
        return Attractor("divergence", nowhere, (), None, model)
    return Attractor("extinction", nowhere, (model.variables[variable],), None, model)


def near(model: Model, states: Array, radius: float) -> Region:
    tree = KDTree(states / model._scale)
    return lambda x: np.isfinite(
        tree.query(np.nan_to_num(x.T / model._scale, nan=1e9), distance_upper_bound=radius)[0]
    )


def trap(model: Model, equilibrium: Equilibrium) -> Region:
    """An ellipse in which the Lyapunov function of the linearisation keeps falling."""
    centre, scale, n = equilibrium.state[:, None], model._scale[:, None], len(equilibrium.state)
    if equilibrium.kind == "corner":
        return near(model, centre.T, 1e-6)
    matrix = (equilibrium.jacobians[0] * scale.T / scale).T
    if model._discrete:
        form = solve_discrete_lyapunov(matrix, np.eye(n))
    else:
        form = solve_continuous_lyapunov(matrix, -np.eye(n))
    form /= np.linalg.eigvalsh(form).min()

    def level(x: Array) -> Array:
        offset = (x - centre) / scale
        return (offset * (form @ offset)).sum(axis=0)

    angles = np.linspace(0, 2 * np.pi, 720)
    ring = np.linalg.solve(
        np.linalg.cholesky(form).T, np.array([np.cos(angles), np.sin(angles)])[:n]
    )
    offsets = np.concatenate([ring * size for size in np.geomspace(0.01, 1, 24)], axis=1)
    populations, radius = np.array(model._populations), 0.2
    while radius > 1e-9:
        x = centre + radius * offsets * scale
        x = x[:, (x[populations] > 0).all(axis=0)]
        if model._discrete:
            image = step_map(model, x)
            falling = (level(image) < level(x)) & (image[populations] >= 0).all(axis=0)
        else:
            falling = (
                (x - centre) / scale * (form @ (model._system.value(x, model._p) / scale))
            ).sum(axis=0) < 0
        if falling.all():
            break
        radius /= 2
    return lambda x: level(x) < (0.7 * radius) ** 2
