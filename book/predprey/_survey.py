"""Survey one parameter: find the branches of steady states, follow them, and name their points."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ._continuation import (
    Axis,
    Node,
    Path,
    Problem,
    correct,
    follow,
    holding,
    lies_on,
    warn_stalled,
)
from ._cycles import periodic_orbits
from ._equilibria import jacobian_at
from ._model import Model
from ._normal_forms import coefficient
from ._roots import NotIsolatedError, steady_states
from ._steady import BranchPoint, Steady, face_of, is_stable, rotation
from ._system import Array, Sides

MAX_DOUBLED_PERIOD = 8
# Round fractions of a range are just where bifurcations tend to be, so samples avoid them.
SAMPLES = np.concatenate([[1.1e-4, 0.0113], (np.arange(14) + 0.5377) / 14, [0.9891, 1 - 1.3e-4]])


@dataclass
class Finding:
    """A bifurcation, with the problem and the test that define it."""

    kind: str
    problem: Problem
    node: Node
    test: str
    coefficient: float | None = None
    period: int = 1


def spanning(model: Model, axes: Sequence[Axis]) -> Model:
    """The model at unremarkable values on the axes, with a window that serves all of them."""

    def at(q: float) -> Model:
        return model.with_params(**{axis.name: axis.value(q) for axis in axes})

    typical = at(0.4817)
    if len(model._given_window) == len(model.variables):
        return typical
    boxes = np.array([at(q)._box for q in SAMPLES[1::2]])
    bounds = zip(boxes[:, :, 0].min(axis=0), boxes[:, :, 1].max(axis=0), strict=True)
    return typical._with_window(dict(zip(model.variables, bounds, strict=True)))


class Survey:
    """The branches and bifurcations along one axis, for a model that `spanning` prepared."""

    def __init__(self, model: Model, axis: Axis) -> None:
        self.model, self.axis = model, axis
        self.paths: list[Path] = []
        self.findings: list[Finding] = []
        self._steady: dict[float, tuple[Model, list[Array]]] = {}

    def at(self, q: float) -> Model:
        model = self.model.with_params(**{self.axis.name: self.axis.value(q)})
        model._invariant = self.model._invariant
        return model

    def steady_at(self, q: float) -> tuple[Model, list[Array]]:
        if q not in self._steady:
            model = self.at(q)
            self._steady[q] = model, [state for state, _ in steady_states(model, quick=True)]
        return self._steady[q]

    def add(self, finding: Finding) -> None:
        """Keep each bifurcation once. A branch that turns as it crosses another has no fold."""
        for i, other in enumerate(self.findings):
            kinds = {finding.kind, other.kind}
            crossing = kinds == {"fold", "branch"}
            if (len(kinds) == 1 or crossing) and other.period == finding.period:
                apart = np.abs((other.node.state - finding.node.state) / self.model._scale).max()
                gap = abs(self.position(other.node) - self.position(finding.node))
                if gap < 1e-6 and (
                    apart < (1e-3 if "branch" in kinds else 1e-5) or finding.period > 1
                ):
                    if finding.kind == "branch" and (
                        crossing or finding.test.startswith("invasion")
                    ):
                        self.findings[i] = finding
                    return
        self.findings.append(finding)

    def position(self, node: Node) -> float:
        return self.axis.position(node.p[self.axis.index])

    def steady_branches(self, report: Callable[[float], None]) -> None:
        refusals = []
        for done, q in enumerate(SAMPLES):
            try:
                self._seed_at(q)
            except NotIsolatedError as error:
                refusals.append(error)
            report(done / len(SAMPLES))
        if len(refusals) > len(SAMPLES) / 2:
            raise refusals[0]
        # A short branch may lie wholly between two samples, but it starts at a branch point.
        for finding in self.findings:
            q = self.position(finding.node)
            for beside in (q - 3e-4, q + 3e-4) if finding.kind == "branch" else ():
                if 0 < beside < 1 and not refusals:
                    self._seed_at(beside)

    def _seed_at(self, q: float) -> None:
        model, states = self.steady_at(q)
        for state in states:
            self._start(state, model._p, model._system.sides(state, model._p))

    def _start(
        self,
        state: Array,
        p: Array,
        sides: Sides | None,
        period: int = 1,
        normal: Array | None = None,
    ) -> None:
        problem = Steady(self.model, [self.axis], face_of(self.model, state), sides, period)
        z = problem.pack(state, p)
        orbit = problem.orbit(Node(z, z, z, p, state))
        for path in self.paths:
            other = path.problem
            assert isinstance(other, Steady)
            alike = (other.zero, other.sides, other.period) == (problem.zero, sides, period)
            if alike and any(lies_on(path, problem.pack(point, p)) for point in orbit):
                return
        normal = holding(z, -1) if normal is None else normal
        if node := correct(problem, z, normal, None, problem.step_tolerance):
            path = follow(problem, node)
            self.paths.append(path)
            for test, event in path.events:
                self._name_event(problem, test, event)
            for reason, end in path.ends:
                self._name_end(problem, reason, end)

    def _name_event(self, problem: Steady, test: str, node: Node) -> None:
        kind, value = "branch" if test.startswith("invasion") else test, None
        if kind in ("hopf", "neimark-sacker") and not rotation(self.model, node.data) > 0:
            return
        if (
            kind == "hopf"
            and (node.state / self.model._scale)[np.array(self.model._invariant)].min(initial=1)
            < 1e-9
        ):
            return  # the trace vanishes with a population, at the end of the branch
        if abs(node.tests[test]) > 1e-4 and test != "branch":
            return  # the test changed sign through a pole or a corner
        if kind in ("hopf", "neimark-sacker", "flip"):
            value = coefficient(
                kind, self.model, node.state, node.p, node.data, problem.sides, problem.period
            )
        if test == "branch":
            crossing = BranchPoint(problem, node.z, 0)
            refined = correct(crossing, crossing.guess, None, None, crossing.tolerance)
            if refined and np.abs(refined.z - crossing.guess)[crossing.count :].max() < 0.02:
                node = Node(
                    **{
                        **vars(node),
                        "z": refined.z[crossing.count + 1 :],
                        "p": refined.p,
                        "state": refined.state,
                    }
                )
        self.add(Finding(kind, problem, node, test, value, problem.period))

    def _name_end(self, problem: Steady, reason: str, node: Node) -> None:
        if reason == "stalled":
            warn_stalled(
                "A branch of " + ("equilibria" if problem.period == 1 else "cycles"), problem, node
            )
        elif reason.startswith("corner"):
            self._cross_corner(problem, reason, node)
        elif reason == "edge" and 1e-4 < node.z[-1] < 1 - 1e-4:
            for k, i in enumerate(problem.free):
                if self.model._invariant[i] and node.z[k] < 2e-5 and problem.box[k, 0] == 0:
                    state = np.where(np.arange(len(node.state)) == i, 0, node.state)
                    on_axis = Node(**{**vars(node), "state": state})
                    self.add(Finding("branch", problem, on_axis, f"axis {k}", None, problem.period))

    def _cross_corner(self, problem: Steady, corner: str, node: Node) -> None:
        model, k = self.model, int(corner.split()[1])
        sides = tuple(side != (i == k) for i, side in enumerate(problem.sides or ()))
        here, there = node.data, jacobian_at(model, node.state, node.p, sides)
        if here is not None and there is not None:
            shift = np.eye(len(here)) * model._discrete
            dets = np.linalg.det(here - shift), np.linalg.det(there - shift)
            if dets[0] * dets[1] < 0:
                self.add(Finding("fold", problem, node, corner))
            elif not model._discrete and min(dets) > 0 and here.trace() * there.trace() < 0:
                self.add(Finding("discontinuous-hopf", problem, node, corner))
            elif model._discrete and is_stable(model, here) != is_stable(model, there):
                message = f"The border collision at {problem.where(node)} changes a stability."
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        self._start(node.state, node.p, sides)

    def doubled_branches(self) -> None:
        """For a map: the cycles born at flips, and stable ones born outside the range."""
        self._leave_flips(0)
        seen = len(self.findings)
        for q in SAMPLES[[0, -1]]:
            model = self.at(q)
            for period in (2, 4, MAX_DOUBLED_PERIOD):
                for cycle in (
                    periodic_orbits(model, period) if _may_settle_on(model, period) else []
                ):
                    if cycle.stable:
                        self._start(cycle.states[0], model._p, None, period)
        self._leave_flips(seen)

    def _leave_flips(self, first: int) -> None:
        while first < len(self.findings):
            finding, first = self.findings[first], first + 1
            if finding.kind != "flip" or 2 * finding.period > MAX_DOUBLED_PERIOD:
                continue
            node, scale = finding.node, self.model._scale
            values, vectors = np.linalg.eig(node.data * scale / scale[:, None])
            direction = vectors[:, np.abs(values + 1).argmin()].real
            absent = np.array(self.model._populations) & (node.state == 0)
            if (np.abs(direction[absent]) > 1e-9).any():
                continue  # every other point of this cycle would be negative
            problem = Steady(
                self.model, [self.axis], face_of(self.model, node.state), None, 2 * finding.period
            )
            normal = np.append(direction[problem.free], 0)
            start = correct(
                problem, problem.pack(node.state, node.p) + 3e-4 * normal, normal, None, 1e-9
            )
            if start is None:
                warn_stalled("The doubled cycle", problem, node)
            elif 0 < start.z[-1] < 1:
                self._start(start.state, start.p, None, problem.period, normal)


def _may_settle_on(model: Model, period: int) -> bool:
    """A cheap look at where orbits go, before the full search for a stable cycle."""
    x = model._samples(200)
    for _ in range(400):
        x = model._system.value(x, model._p)
    orbit = [x]
    for _ in range(period):
        orbit.append(model._system.value(orbit[-1], model._p))
    with np.errstate(all="ignore"):
        whole, half = (
            np.abs((orbit[k] - x).T / model._scale).max(axis=1) for k in (period, period // 2)
        )
        return bool(((whole < 0.1 * half) & (half > 1e-5) & (half < math.inf)).any())
