"""Add the branches of limit cycles to a survey of a planar flow."""

import contextlib
import itertools
from collections.abc import Callable

import numpy as np
from matplotlib.path import Path as Polygon
from scipy.optimize import brentq

from ._continuation import Node, Path, correct, follow, holding, near_polyline, warn_stalled
from ._cycle_search import SMALLEST, Search, anchors
from ._equilibria import classify
from ._integrate import Chart
from ._model import Model
from ._periodic import Loop, Periodic, passages
from ._returns import Lap, Ray
from ._roots import NotIsolatedError
from ._survey import Finding, Survey
from ._system import Array


class CycleSurvey:
    """Starts cycle branches at Hopf points, then searches for those that touch none."""

    def __init__(self, survey: Survey, problem: type[Periodic]) -> None:
        self.survey, self.model, self.problem = survey, survey.model, problem
        self.stalls: list[Node] = []
        self.paths: list[Path] = []
        self.births = [f for f in survey.findings if f.kind.endswith("hopf")]
        self.born: dict[int, Finding] = {}  # by the id of the node at which a branch ends there

    def run(self, searches: list[float], report: Callable[[float], None]) -> None:
        for hopf in self.births:
            if hopf.coefficient != 0 and not any(hopf is other for other in self.born.values()):
                self._leave(hopf)
        for done, q in enumerate(searches):
            report(done / len(searches))
            self._search(q)
        for hopf in self.births:
            if hopf.coefficient != 0 and not any(hopf is other for other in self.born.values()):
                warn_stalled("The cycle born at a Hopf point", hopf.problem, hopf.node)

    def _leave(self, hopf: Finding) -> None:
        problem = self.problem(self.model, [self.survey.axis], hopf.node.state)
        z = np.array([3 * SMALLEST, hopf.node.z[-1]])
        if hopf.coefficient is None:
            z[1] = _slant(problem, z)
        node = correct(problem, z, holding(z, 0), None, problem.tolerance)
        if node and abs(node.z[-1] - z[-1]) < 0.05:
            if 0 <= node.z[-1] <= 1:
                self._follow(problem, node)
            else:
                self.born[id(hopf)] = hopf

    def _equilibria(self, q: float) -> tuple[Model, list[Array]]:
        try:
            return self.survey.steady_at(q)
        except NotIsolatedError:
            return self.survey.at(q), []

    def _search(self, q: float) -> None:
        model, states = self._equilibria(q)
        for anchor in anchors([classify(model, state) for state in states]):
            search = Search(Ray(Chart(self.model), anchor.state, model._p), 1e-7)
            for a, b in search.brackets(8):
                if not self._explains(anchor.state, q, a, b) and (lap := search.cycle(a, b)):
                    self._start(anchor.state, lap.start, q, lap.log_multiplier > 0)

    def _explains(self, anchor: Array, q: float, a: Lap, b: Lap) -> bool:
        """Does a known branch pass between these laps?"""
        for path in self.paths:
            for one, other in itertools.pairwise(path.nodes):
                if (one.z[1] - q) * (other.z[1] - q) < 0:
                    share = (q - one.z[1]) / (other.z[1] - one.z[1])
                    height = one.z[0] + share * (other.z[0] - one.z[0])
                    centre = one.data.anchor + share * (other.data.anchor - one.data.anchor)
                    if (
                        a.start <= height <= b.start
                        and (np.abs(centre - anchor) < 0.01 * self.model._scale).all()
                    ):
                        return True
        return False

    def _start(self, anchor: Array, height: float, q: float, backward: bool) -> None:
        problem, z = (
            self.problem(self.model, [self.survey.axis], anchor, backward),
            np.array([height, q]),
        )
        node = correct(problem, z, holding(z, 1), None, problem.tolerance)
        if node and abs(node.tests["cycle-fold"]) > problem.noise and node.limits["far"] > 0:
            self._follow(problem, node)

    def _follow(self, problem: Periodic, start: Node) -> None:
        for path in self.paths:
            if near_polyline(
                np.array([_outline(node) for node in path.nodes]), _outline(start), 2e-4
            ):
                return
        path = follow(problem, start)
        self.paths.append(path)
        # At a centre a whole family of cycles has multiplier 1, and none of them is a fold.
        centres = [hopf.node.z[-1] for hopf in self.births if hopf.coefficient == 0]
        for test, node in path.events:
            if all(abs(node.z[-1] - q) > 10 * problem.step_tolerance for q in centres):
                self.survey.add(Finding(test, problem, node, test))
        for (reason, node), nodes in zip(path.ends, (path.nodes[::-1], path.nodes), strict=False):
            if reason == "edge" and node.z[0] < 2 * SMALLEST:
                self._attach(node)
            elif reason == "stalled" and not (
                self._end_in_loop(nodes) or self._change_anchor(node)
            ):
                self._stall(problem, node)

    def _stall(self, problem: Periodic, end: Node) -> None:
        """In a canard explosion neither direction of time can follow the cycles, but if a stable
        and an unstable branch both end at one parameter value, they meet there in a fold."""
        warn_stalled("A branch of cycles", problem, end)
        folds = [f.node for f in self.survey.findings if f.kind == "cycle-fold"]
        if all(abs(fold.z[-1] - end.z[-1]) > 3e-6 for fold in folds):
            for other in self.stalls:
                opposite = other.tests["cycle-fold"] * end.tests["cycle-fold"] < 0
                if opposite and abs(other.z[-1] - end.z[-1]) < 3e-6:
                    self.survey.add(Finding("cycle-fold", problem, end, "cycle-fold"))
        self.stalls.append(end)

    def _attach(self, node: Node) -> None:
        def distance(hopf: Finding) -> float:
            apart = np.abs((hopf.node.state - node.data.anchor) / self.model._scale).max()
            return abs(hopf.node.z[-1] - node.z[-1]) + apart

        if self.births and distance(nearest := min(self.births, key=distance)) < 0.05:
            self.born[id(node)] = nearest

    def _end_in_loop(self, nodes: list[Node]) -> bool:
        survey, end = self.survey, nodes[-1]
        folds = [
            f for f in survey.findings if f.kind == "fold" and abs(f.node.z[-1] - end.z[-1]) < 1e-4
        ]
        for fold in folds:
            if passages(self.model, nodes, [fold.node.state]):
                survey.add(Finding("homoclinic", fold.problem, fold.node, fold.test))
                return True
        model, states = self._equilibria(end.z[-1])
        saddles = [
            x
            for x in states
            if classify(model, x).kind in ("saddle", "no Jacobian", "non-hyperbolic")
        ]
        if not (passed := passages(self.model, nodes, saddles)):
            return False
        loop = Loop(self.model, [survey.axis], end.data, passed)
        node = correct(loop, end.z[-1:], None, None, loop.tolerance)
        if node is None or abs(node.z[-1] - end.z[-1]) > 1e-3:
            # The branch itself has come within its smallest step of the loop.
            node = Node(
                end.z[-1:], end.residual, end.jacobian, end.p, passed[-1].state, data=loop.states
            )
        survey.add(
            Finding("homoclinic" if len(passed) == 1 else "heteroclinic", loop, node, "loop")
        )
        return True

    def _change_anchor(self, end: Node) -> bool:
        """The anchor may vanish in a fold while the cycle goes on round another equilibrium."""
        model, states = self._equilibria(end.z[-1])
        outline = end.data.states
        for anchor in anchors([classify(model, state) for state in states]):
            x, y = anchor.state
            moved = np.abs((anchor.state - end.data.anchor) / model._scale).max() > 1e-2
            if moved and Polygon(outline).contains_point((x, y)):
                crossing = np.flatnonzero(np.diff(outline[:, 0] > x) & (outline[1:, 1] > y))[0]
                height = Ray(Chart(self.model), anchor.state, model._p).height(outline[crossing, 1])
                known, self.paths = self.paths, []
                self._start(anchor.state, height, end.z[-1], end.data.lap.backward)
                self.paths = known + self.paths
                return len(self.paths) > len(known)
        return False


def _slant(problem: Periodic, z: Array) -> float:
    """Where a small cycle lies beside a discontinuous Hopf point: its branch leaves at a slant."""

    def gain(q: float) -> float:
        node = problem.evaluate(np.array([z[0], q]), None)
        return node.residual[0] if node else np.nan

    at_corner = gain(z[1])
    for offset in np.outer(np.geomspace(1e-5, 0.05, 8), [1, -1]).ravel():
        if gain(z[1] + offset) * at_corner < 0:
            with contextlib.suppress(ValueError):  # a lap in between may be undefined
                return float(brentq(gain, z[1], z[1] + offset, xtol=1e-8))
    return float(z[1])


def _outline(node: Node) -> Array:
    """Where a cycle lies, in terms that do not depend on its anchor."""
    return np.concatenate([node.z[-1:], node.data.lap.points.max(axis=0), node.shape[:2]])
