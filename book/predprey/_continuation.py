"""Pseudo-arclength continuation: the one routine that follows every kind of curve.

A `Problem` has one more unknown than equations, all scaled to be of order one. It supplies the
equations, *tests* whose zeros are bifurcations, and *limits* that are positive while it is valid.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ._model import Model
from ._system import Array

MAX_NODES = 2_000
MAX_TURN = 0.2  # radians between the tangents of neighbouring nodes


@dataclass(frozen=True)
class Axis:
    """A parameter's range, mapped onto [0, 1]: by logarithms if it spans many magnitudes."""

    name: str
    index: int
    low: float
    high: float

    @classmethod
    def of(cls, model: Model, name: object, bounds: Any) -> "Axis":
        known = model._parameter(name)
        return cls(known, list(model.params).index(known), *model._range(known, bounds))

    @property
    def logarithmic(self) -> bool:
        return 0 < 200 * self.low < self.high

    def value(self, q: float) -> float:
        if self.logarithmic:
            return self.low * (self.high / self.low) ** min(max(q, -1), 2)
        return (1 - q) * self.low + q * self.high

    def slope(self, q: float) -> float:
        if self.logarithmic:
            return self.value(q) * math.log(self.high / self.low)
        return self.high - self.low

    def position(self, value: float) -> float:
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


@dataclass
class Node:
    """A problem evaluated at z. `shape` is what a plot shows; steps keep its changes small."""

    z: Array
    residual: Array
    jacobian: Array
    p: Array
    state: Array
    tests: dict[str, float] = field(default_factory=dict)
    limits: dict[str, float] = field(default_factory=dict)
    shape: Array = field(default_factory=lambda: np.zeros(1))
    tangent: Array = field(default_factory=lambda: np.zeros(0))
    data: Any = None


class Problem:
    """Equations in z, whose last components are the positions on the parameter axes."""

    max_step = 0.05
    min_step = 1e-10
    kink_step = 1e-6
    max_reshaping = 0.06
    tolerance = 1e-11  # of located points
    step_tolerance = 1e-10  # of the other nodes
    aim = 0.0  # the tolerance of the correction in progress; evaluations need be no better
    noise = 1e-10  # a test this small has no sign

    def __init__(self, model: Model, axes: Sequence[Axis], box: Any) -> None:
        self.model, self.axes = model, axes
        self.box = np.array([*box, *[(0.0, 1.0)] * len(axes)], dtype=float)

    def parameters(self, z: Array) -> Array:
        p = self.model._p.copy()
        for axis, q in zip(self.axes, z[-len(self.axes) :].tolist(), strict=True):
            p[axis.index] = axis.value(q)
        return p

    def slopes(self, z: Array) -> Array:
        return np.array([a.slope(q) for a, q in zip(self.axes, z[-len(self.axes) :], strict=True)])

    def positions(self, p: Array) -> list[float]:
        return [axis.position(p[axis.index]) for axis in self.axes]

    def evaluate(self, z: Array, near: Node | None) -> Node | None:
        """The problem at z, or None where it is undefined. `near` is a neighbour on the curve."""
        raise NotImplementedError

    def first_step(self, start: Node) -> float:
        return self.max_step / 4

    def finish(self, node: Node) -> None:
        """Add whatever is needed only once a node has converged and has its tangent."""

    def where(self, node: Node) -> str:
        values = ", ".join(f"{a.name} = {node.p[a.index]:.6g}" for a in self.axes)
        return f"{values} ({self.model._describe(node.state)})"


@dataclass
class Path:
    """A followed curve. Each end is "edge", "closed", "stalled" or the name of a limit."""

    problem: Problem
    nodes: list[Node]
    events: list[tuple[str, Node]]
    ends: list[tuple[str, Node]]


def correct(
    problem: Problem, guess: Array, normal: Array | None, near: Node | None, tolerance: float
) -> Node | None:
    """Newton's method from `guess`, within the plane through it that has the given normal."""
    z, previous, problem.aim = guess, 1.0, tolerance
    for _ in range(12):
        node = problem.evaluate(z, near)
        if node is None or not (
            np.isfinite(node.jacobian).all() and np.isfinite(node.residual).all()
        ):
            return None
        matrix, right = node.jacobian, node.residual
        if normal is not None:
            matrix, right = np.vstack([matrix, normal]), np.append(right, normal @ (z - guess))
        try:
            update = np.linalg.solve(matrix, right) if right.any() else right
        except np.linalg.LinAlgError:
            return None
        size = np.abs(update).max()
        if size < tolerance:
            # Rows may differ in their units, so they are levelled before finding the null vector.
            rows = np.abs(node.jacobian).max(axis=1, keepdims=True) + 1e-300
            node.tangent = np.linalg.svd(node.jacobian / rows)[2][-1]
            if near is not None and near.tangent.size and node.tangent @ near.tangent < 0:
                node.tangent = -node.tangent
            problem.finish(node)
            return node
        if size > previous:
            return None
        z, previous = z - update, size
    return None


def holding(z: Array, index: int) -> Array:
    """The normal that keeps one component fixed."""
    return np.eye(len(z))[index]


def between(problem: Problem, a: Node, b: Node, fraction: float) -> Node | None:
    """The point of the curve part of the way from one node to the next."""
    chord, f = b.z - a.z, fraction
    length = np.linalg.norm(chord)
    bow = (1 - f) * (length * a.tangent - chord) - f * (length * b.tangent - chord)
    guess = a.z + f * chord + f * (1 - f) * bow
    return correct(problem, guess, chord / length, a, problem.tolerance)


def _locate(problem: Problem, a: Node, b: Node, measure: Callable[[Node], float]) -> Node:
    seen = {0.0: a, 1.0: b}

    def value(fraction: float) -> float:
        node = seen.get(fraction) or between(problem, a, b, fraction)
        if node is None or not math.isfinite(measure(node)):
            return 0.0  # at a singular point: the best node so far is as near as we can get
        seen[fraction] = node
        return measure(node)

    brentq(value, 0, 1, xtol=problem.tolerance, disp=False)
    return min(seen.values(), key=lambda node: abs(measure(node)))


def _step(problem: Problem, node: Node, bend: Array, step: float) -> tuple[Node | None, bool]:
    """Try one step, landing on the edge of the box rather than crossing it."""
    guess, normal = node.z + step * node.tangent + step**2 / 2 * bend, node.tangent
    edge = np.clip(guess, *problem.box.T)
    outside = edge != guess
    if outside.any():
        reach = np.where(
            outside, (edge - node.z) / np.where(outside, guess - node.z + 1e-300, 1), np.inf
        )
        index = int(reach.argmin())
        guess, normal = node.z + reach[index] * (guess - node.z), holding(guess, index)
        guess[index] = edge[index]
    tolerance = max(problem.tolerance, min(problem.step_tolerance, 1e-3 * step))
    new = correct(problem, guess, normal, node, tolerance)
    # A curve has a kink where its equilibrium crosses a corner, so a short step may turn sharply.
    turn = 1.5 if problem.model._system.switches and step < problem.kink_step else MAX_TURN
    if new is None or np.linalg.norm(new.z - guess) > math.tan(turn) * step + 10 * tolerance:
        return None, False
    if (
        new.tangent @ node.tangent < math.cos(turn)
        or np.abs(np.clip(new.z, *problem.box.T) - new.z).max() > 1e-12
    ):
        return None, False
    # The orientation reverses only at a branch point, or after a jump to a neighbouring curve.
    if step > 2e-4 and not outside.any() and _orientation(new) * _orientation(node) < 0:
        return None, False
    return new, bool(outside.any())


def _orientation(node: Node) -> float:
    return float(np.linalg.slogdet(np.vstack([node.jacobian, node.tangent]))[0])


def _next_step(problem: Problem, old: Node, new: Node, step: float) -> float:
    turn = math.acos(min(1.0, float(old.tangent @ new.tangent)))
    wanted = step * (min(2.0, 0.6 * MAX_TURN / (turn + 1e-12)) if turn < MAX_TURN else 1)
    careful = step * problem.max_reshaping / (np.abs(new.shape - old.shape).max() + 1e-12)
    # Creep up on the zeros of tests, so that two close ones are not stepped over together.
    for name, value in new.tests.items():
        before = old.tests[name]
        if value * before > 0 and problem.noise < abs(value) < abs(before):
            careful = min(careful, 1.3 * step * value / (before - value))
    return min(wanted, problem.max_step, max(careful, problem.max_step / 40))


def _follow_one_way(problem: Problem, start: Node) -> Path:
    path, node = Path(problem, [start], [], []), start
    step, bend, wary, end = problem.first_step(start), np.zeros(len(start.z)), 0, ""
    while not end:
        room = np.where(node.tangent > 0, problem.box[:, 1] - node.z, node.z - problem.box[:, 0])
        heading = np.abs(node.tangent) > 1e-6
        if (heading & (room <= 1e-13)).any():
            end = "edge"
        elif step < problem.min_step or len(path.nodes) > MAX_NODES:
            # Equations are often undefined on the very edge, at a parameter value of 0 say.
            end = "edge" if (heading & (room < 1e-5 + 100 * problem.min_step)).any() else "stalled"
        if end:
            break
        new, landed = _step(problem, node, bend, step)
        if new is None:
            step, wary = step / 2, 2
            continue
        if len(path.nodes) > 4 and _passes(node, new, start):
            new, end = start, "closed"
        for name in [name for name, value in new.limits.items() if value < 0]:
            if node.limits[name] <= 0:
                new, end = node, name
            elif new.limits[name] < 0:
                new, end = _locate(problem, node, new, lambda n, name=name: n.limits[name]), name  # type: ignore[misc]
        length = float(np.linalg.norm(new.z - node.z))
        if length < 1e-13:
            end = end or "edge"
            break
        _record_events(path, node, new)
        path.nodes.append(new)
        bend = (
            (new.tangent - node.tangent)
            / length
            * (new.tangent @ node.tangent > math.cos(MAX_TURN))
        )
        step = min(_next_step(problem, node, new, length), step if wary else np.inf)
        node, wary, end = new, max(wary - 1, 0), end or ("edge" if landed else "")
    path.ends.append((end, path.nodes[-1]))
    return path


def _passes(a: Node, b: Node, start: Node) -> bool:
    chord = b.z - a.z
    along = (start.z - a.z) @ chord / (chord @ chord + 1e-300)
    aside = np.linalg.norm(a.z + along * chord - start.z)
    return bool(
        0 < along <= 1 and aside < 0.05 * np.linalg.norm(chord) and a.tangent @ start.tangent > 0.9
    )


def _record_events(path: Path, a: Node, b: Node) -> None:
    found, noise = [], path.problem.noise
    for name, value in b.tests.items():
        if abs(value) <= noise:
            continue
        if abs(a.tests[name]) > noise and value * a.tests[name] < 0:
            found.append((name, _locate(path.problem, a, b, lambda n, name=name: n.tests[name])))  # type: ignore[misc]
        elif abs(a.tests[name]) <= noise and len(path.nodes) > 1:
            # One node on a zero is a crossing; a run of them is a degenerate stretch.
            earlier = path.nodes[-2].tests[name]
            found += [(name, a)] if abs(earlier) > noise and value * earlier < 0 else []
    found.sort(key=lambda event: float(np.linalg.norm(event[1].z - a.z)))
    path.events += found
    for _, node in found:
        if min(np.abs(node.z - other.z).max() for other in (path.nodes[-1], b)) > 0:
            path.nodes.append(node)


def follow(problem: Problem, start: Node) -> Path:
    """The whole curve through a converged node, in both directions."""
    ahead = _follow_one_way(problem, start)
    if ahead.ends[0][0] == "closed":
        return ahead
    turned = Node(**{**vars(start), "tangent": -start.tangent, "tests": dict(start.tests)})
    problem.finish(turned)
    behind = _follow_one_way(problem, turned)
    for node in behind.nodes:
        node.tangent = -node.tangent
    nodes = behind.nodes[:0:-1] + ahead.nodes
    return Path(problem, nodes, behind.events[::-1] + ahead.events, behind.ends + ahead.ends)


def near_polyline(points: Array, point: Array, slack: float) -> list[tuple[int, float]]:
    """The segments that a curve through `points` could follow past `point`, and how far along."""
    chords = np.diff(points, axis=0) if len(points) > 1 else 0 * points
    starts = points[: len(chords)]
    lengths = np.linalg.norm(chords, axis=1)
    along = np.clip(((point - starts) * chords).sum(axis=1) / (lengths**2 + 1e-300), 0, 1)
    aside = np.linalg.norm(starts + along[:, None] * chords - point, axis=1)
    return [(int(i), float(along[i])) for i in np.flatnonzero(aside <= 0.1 * lengths + slack)]


def lies_on(path: Path, z: Array) -> bool:
    for i, fraction in near_polyline(np.array([node.z for node in path.nodes]), z, 1e-7):
        a, b = path.nodes[i], path.nodes[min(i + 1, len(path.nodes) - 1)]
        if min(np.abs(a.z - z).max(), np.abs(b.z - z).max()) < 1e-7:
            return True
        node = between(path.problem, a, b, fraction)
        if node is not None:
            offset = z - node.z
            along = offset @ node.tangent
            if np.linalg.norm(offset - along * node.tangent) < 1e-6 + 0.01 * abs(along):
                return True
    return False


def warn_stalled(what: str, problem: Problem, node: Node) -> None:
    message = f"{what} could not be followed beyond {problem.where(node)}."
    warnings.warn(message, RuntimeWarning, stacklevel=4)


def differences(
    function: Callable[[Array], Array | None], z: Array, at: Array, step: float
) -> Array | None:
    """The Jacobian by one-sided differences, taken towards the inside of the unit box."""
    columns = []
    for nudge in np.diag(np.where(z > 0.5, -step, step)):
        value = function(z + nudge)
        if value is None:
            return None
        columns.append((value - at) / nudge.sum())
    return np.array(columns).T
