"""The curves that bifurcations trace in a plane of two parameters."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._bifurcations import explore_axis
from ._continuation import (
    Axis,
    Node,
    Path,
    Problem,
    correct,
    differences,
    follow,
    holding,
    near_polyline,
    warn_stalled,
)
from ._cycle_search import SMALLEST
from ._equilibria import jacobian_at
from ._model import Model, require_model
from ._normal_forms import coefficient
from ._periodic import Loop, Periodic
from ._progress import progress
from ._steady import BranchPoint, Steady, rotation
from ._survey import SAMPLES, Finding, spanning
from ._system import Array
from ._tables import Row, Table, Tabular


@dataclass(frozen=True, repr=False, eq=False)
class Curve(Tabular):
    """A curve of bifurcations. Every array has a row for each point along it.

    Attributes:
        kind: The kind of bifurcation, as in `bifurcations`.
        parameters: The names of the two parameters.
        values: Their values, in two columns.
        states: The states that bifurcate.
        coefficients: For a Hopf, flip or Neimark–Sacker curve, the coefficients; otherwise None.
        period: For a map, the period of the orbit that bifurcates; 1 otherwise.
    """

    kind: str
    parameters: tuple[str, ...]
    values: Array
    states: Array
    coefficients: Array | None
    period: int
    _axes: Sequence[Axis] = field(repr=False)

    def _rows(self) -> list[Row]:
        ends = self.values[[0, -1]].T
        spans = {
            name: f"{a:.3g} to {b:.3g}" for name, (a, b) in zip(self.parameters, ends, strict=True)
        }
        return [
            {"kind": self.kind + (f" (period {self.period})" if self.period > 1 else ""), **spans}
        ]


class Pinned(Problem):
    """A problem with one of its tests or limits held at zero, as one more equation."""

    def __init__(self, base: Problem, kind: str, test: str) -> None:
        super().__init__(base.model, base.axes, base.box[: -len(base.axes)])
        self.base, self.kind, self.test = base, kind, test
        self.costly = isinstance(base, Periodic)
        self.tolerance = self.step_tolerance = 3e-6 if self.costly else 1e-9
        self.min_step, self.max_step = (5e-4, 0.1) if self.costly else (1e-6, 0.03)
        self.kink_step = 10 * self.min_step
        self._latest: tuple[Array, Array] | None = None

    def _measure(self, z: Array, near: Node | None) -> tuple[Array, Node] | None:
        node = self.base.evaluate(z, near)
        if node is None:
            return None
        self.base.finish(node)
        if self.test.startswith("axis"):
            return np.array([z[int(self.test.split()[1])] - 1e-8]), node
        return np.array([(node.tests | node.limits)[self.test]]), node

    def evaluate(self, z: Array, near: Node | None) -> Node | None:
        if (measured := self._measure(z, near)) is None:
            return None
        value, node = measured
        # Each difference costs a lap, so Newton's method keeps a gradient from close by.
        if not (self.costly and self._latest and np.abs(self._latest[0] - z).max() < 1e-3):
            nudge = 2e-6 if self.costly else 1e-7
            row = differences(lambda w: (self._measure(w, near) or [None])[0], z, value, nudge)
            if row is None:
                return None
            self._latest = z, row
        assert self._latest is not None
        node.residual = np.append(node.residual, value)
        node.jacobian = np.vstack([node.jacobian, self._latest[1]])
        node.tests = {}
        node.limits.pop(self.test, None)
        return node

    def finish(self, node: Node) -> None:
        if self.kind in ("hopf", "neimark-sacker"):
            node.limits["rotation"] = rotation(self.model, node.data)
        elif self.test.startswith("corner") and isinstance(self.base, Steady):
            k = int(self.test.split()[1])
            sides = tuple(side != (i == k) for i, side in enumerate(self.base.sides or ()))
            pair: Any = node.data, jacobian_at(self.model, node.state, node.p, sides)
            shift = np.eye(len(node.state)) * self.model._discrete
            measure = np.trace if self.kind.endswith("hopf") else lambda m: np.linalg.det(m - shift)
            node.limits["crossing"] = -float(measure(pair[0]) * measure(pair[1]))
        elif self.costly:
            node.limits["hopf"] = node.z[0] - 5 * SMALLEST  # smaller folds drown in rounding


def bifurcation_curves(model: Model, /, **ranges: Any) -> Table[Curve]:
    """The curves that the points of `bifurcations` trace as two parameters run over their ranges.

    Curves are found where they meet the edges of the rectangle or a few lines across it. Those of
    cycles are sought on the two lines through the model's own values, and on the edges.

    Example:
        >>> curves = pp.bifurcation_curves(pp.models.type_two, delta=(0.2, 0.9), h=(0.3, 1))
        >>> [curve.kind for curve in curves]
        ['branch', 'hopf']
    """
    require_model(model, "bifurcation_curves")
    axes = [Axis.of(model, name, bounds) for name, bounds in ranges.items()]
    if len(axes) != 2 or axes[0].name == axes[1].name:
        raise ValueError(
            "bifurcation_curves needs the ranges of two parameters, as in K=(1, 6), m=(0, 1)."
        )
    plane = spanning(model, axes)
    traced: list[tuple[Finding, Path]] = []
    own = [min(max(model.params[a.name], a.low), a.high) for a in axes]
    through = [
        min(max(a.position(value), 0.0213), 0.9787) for a, value in zip(axes, own, strict=True)
    ]
    lines = [
        (k, q, searches)
        for k in (0, 1)
        for q, searches in (
            (through[1 - k] + 1.7e-4, [*SAMPLES[[1, 6, 11, 16]], through[k]]),
            (0.0013, []),
            (0.9983, []),
            (0.3371, None),
            (0.6689, None),
        )
    ]
    with progress("bifurcation_curves") as report, np.errstate(all="ignore"):
        for done, (k, q, searches) in enumerate(lines):
            report(done / len(lines))
            line = plane.with_params(**{axes[1 - k].name: axes[1 - k].value(q)})
            survey, _ = explore_axis(line, axes[k], searches, lambda _: None, rough=True)
            for finding in survey.findings:
                if not any(_covers(other, path, finding) for other, path in traced):
                    traced += [(finding, path) for path in _trace(plane, axes, k, finding)]
    curves = [_curve(finding, path) for finding, path in traced if len(path.nodes) > 1]
    return Table(sorted(curves, key=lambda curve: (curve.kind, curve.period)))


def _place(problem: Problem, node: Node, with_state: bool) -> Array:
    return np.append(
        problem.positions(node.p), node.state / problem.model._scale if with_state else []
    )


def _covers(known: Finding, path: Path, finding: Finding) -> bool:
    if (known.kind, known.period) != (finding.kind, finding.period):
        return False
    with_state = isinstance(finding.problem, Steady) and finding.period == 1
    places = np.array([_place(path.problem, node, with_state) for node in path.nodes])
    return bool(near_polyline(places, _place(path.problem, finding.node, with_state), 2e-4))


def _trace(plane: Model, axes: list[Axis], k: int, finding: Finding) -> list[Path]:
    old, node = finding.problem, finding.node
    problem: Problem
    if isinstance(old, Loop):
        problem = copy.copy(old)
        Problem.__init__(problem, plane, axes, [])
        z = np.array(problem.positions(node.p))
    elif isinstance(old, Steady):
        steady = Steady(plane, axes, old.zero, old.sides, old.period)
        z = np.append(node.z[:-1], steady.positions(node.p))
        problem = Pinned(steady, finding.kind, finding.test)
        if finding.test == "branch":
            problem = BranchPoint(steady, z, k)
            z = problem.guess
    else:
        problem = Pinned(Periodic(plane, axes, node.data.anchor), finding.kind, finding.test)
        z = np.append(node.z[:-1], problem.positions(node.p))
    what = f"A curve of {finding.kind} points"
    start = correct(problem, z, holding(z, -1 - k), None, problem.step_tolerance)
    if start is None:
        warn_stalled(what, old, node)
        return []
    path = follow(problem, start)
    for reason, end in path.ends:
        if reason in ("stalled", "imperfect") and not _at_organising_centre(problem, end):
            warn_stalled(what, problem, end)
    return [path]


def _at_organising_centre(problem: Problem, end: Node) -> bool:
    """Curves end where a loop shrinks to a point, or a doubled cycle to its parent."""
    if not isinstance(problem, Loop):
        return end.limits.get("halving", 1) < 5e-3
    return bool(np.abs((end.data[0] - end.state) / problem.model._scale).max() < 0.02)


def _curve(finding: Finding, path: Path) -> Curve:
    axes, model = path.problem.axes, path.problem.model
    columns = [axis.index for axis in axes]
    nodes = (
        path.nodes
        if tuple(path.nodes[0].z[-2:]) < tuple(path.nodes[-1].z[-2:])
        else path.nodes[::-1]
    )
    coefficients = None
    if finding.coefficient is not None and isinstance(finding.problem, Steady):
        sides = finding.problem.sides
        ends = {id(node) for reason, node in path.ends if reason == "rotation"}
        coefficients = np.array(
            [
                np.nan
                if id(n) in ends
                else coefficient(finding.kind, model, n.state, n.p, n.data, sides, finding.period)
                for n in nodes
            ]
        )
    values, states = np.array([n.p[columns] for n in nodes]), np.array([n.state for n in nodes])
    return Curve(
        finding.kind,
        tuple(a.name for a in axes),
        values,
        states,
        coefficients,
        finding.period,
        axes,
    )
