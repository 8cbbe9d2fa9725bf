"""Bifurcation diagrams in one parameter."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._continuation import Axis, Path
from ._cycle_survey import CycleSurvey
from ._model import Model, require_model
from ._periodic import Periodic, RoughPeriodic
from ._progress import Report, progress
from ._steady import Steady, is_stable
from ._survey import SAMPLES, Finding, Survey, spanning
from ._system import Array
from ._tables import Row, Table, Tabular


@dataclass(frozen=True, repr=False, eq=False)
class Point(Tabular):
    """A bifurcation.

    Attributes:
        kind: "fold", "branch", "hopf", "discontinuous-hopf", "cycle-fold", "homoclinic",
            "heteroclinic", "flip" or "neimark-sacker".
        value: The value of the parameter.
        state: The equilibrium; for a cycle, a point on it; for a loop, a saddle on it.
        coefficient: For a Hopf, flip or Neimark–Sacker point, negative when it is supercritical
            and 0 when it is degenerate; otherwise None. It uses a unit eigenvector q with
            ⟨p, q⟩ = 1, and for a Hopf point the factor 1/2ω. Only its sign is free of the units.
        period: For a map, the period of the orbit that bifurcates; 1 otherwise.
    """

    kind: str
    value: float
    state: Array
    coefficient: float | None
    period: int
    _model: Model = field(repr=False)
    _parameter: str = field(repr=False)

    def _rows(self) -> list[Row]:
        row: Row = {"kind": self.kind, self._parameter: self.value}
        row |= {
            name: f"{x + 0:.4g}" for name, x in zip(self._model.variables, self.state, strict=True)
        }
        if self.coefficient is not None:
            row["coefficient"] = f"{self.coefficient:.4g}"
        return [row | ({"period": self.period} if self._model._discrete else {})]


@dataclass(frozen=True, repr=False, eq=False)
class Branch(Tabular):
    """A curve of equilibria or cycles. Every array has a row for each point along it.

    Attributes:
        kind: "equilibrium" or "cycle".
        values: The values of the parameter.
        states: The equilibrium, or one point of the cycle.
        low: The least value of each variable on the orbit.
        high: The greatest value of each variable on the orbit.
        stable: Whether the orbit is known to be stable. At a bifurcation it may be either.
        periods: The periods of the cycles, or None for equilibria.
    """

    kind: str
    values: Array
    states: Array
    low: Array
    high: Array
    stable: Array
    periods: Array | None
    _orbits: Array | None = field(default=None, repr=False)

    def _rows(self) -> list[Row]:
        stable = "all" if self.stable.all() else "part" if self.stable.any() else "none"
        return [
            {
                "kind": self.kind,
                "from": f"{self.values.min():.4g}",
                "to": f"{self.values.max():.4g}",
                "stable": stable,
            }
        ]


@dataclass(frozen=True, repr=False, eq=False)
class Diagram(Tabular):
    """What `bifurcations` found.

    Attributes:
        parameter: The name of the parameter.
        branches: The branches of equilibria and of cycles.
        points: The bifurcations, each once, in the order of their values.
    """

    parameter: str
    branches: Table[Branch]
    points: Table[Point]
    _model: Model = field(repr=False)
    _axis: Axis = field(repr=False)

    def _rows(self) -> list[Row]:
        return self.points._rows()


def bifurcations(model: Model, parameter: str, bounds: Any) -> Diagram:
    """The equilibria, cycles and bifurcations as `parameter` runs over `bounds`, (low, high).

    No starting guess is needed. For a map the cycles are those born at flips, up to period 8.
    A branch that cannot be followed gives a warning that says where.

    Example:
        >>> diagram = pp.bifurcations(pp.models.type_two, "delta", (0.2, 0.9))
        >>> [(point.kind, round(point.value, 6)) for point in diagram.points]
        [('hopf', 0.333333), ('branch', 0.666667)]
    """
    require_model(model, "bifurcations")
    axis = Axis.of(model, parameter, bounds)
    with progress("bifurcations") as report:
        own = axis.low < model.params[axis.name] < axis.high
        hints = [axis.position(model.params[axis.name])] if own else []
        survey, cycles = explore_axis(
            spanning(model, [axis]), axis, [*SAMPLES[[1, 4, 6, 8, 11, 13, 16]], *hints], report
        )
    branches = [_steady_branch(path, axis) for path in survey.paths if len(path.nodes) > 1]
    branches += [
        _cycle_branch(path, axis, cycles.born) for path in cycles.paths if len(path.nodes) > 1
    ]
    points = [
        Point(
            f.kind,
            _value(f, axis),
            _cleaned(f.node.state, survey.model),
            f.coefficient,
            f.period,
            model,
            axis.name,
        )
        for f in survey.findings
    ]
    points.sort(key=lambda point: (round(axis.position(point.value), 7), point.kind, *point.state))
    return Diagram(axis.name, Table(branches), Table(points), survey.model, axis)


def explore_axis(
    model: Model, axis: Axis, searches: list[float] | None, report: Report, rough: bool = False
) -> tuple[Survey, CycleSurvey]:
    """Survey an axis, searching for cycles at the positions `searches`, or with None not at all."""
    survey = Survey(model, axis)
    with np.errstate(all="ignore"):
        survey.steady_branches(lambda done: report(0.2 * done))
        cycles = CycleSurvey(survey, RoughPeriodic if rough else Periodic)
        if searches is not None and model._discrete:
            survey.doubled_branches()
        elif searches is not None and len(model.variables) == 2:
            cycles.run(searches, lambda done: report(0.4 + 0.6 * done))
    return survey, cycles


def _value(finding: Finding, axis: Axis) -> float:
    value = float(finding.node.p[axis.index])
    return 0.0 if abs(value) < 1e-11 * (axis.high - axis.low) and not axis.logarithmic else value


def _cleaned(state: Array, model: Model) -> Array:
    return np.where(np.abs(state) < 1e-9 * model._scale, 0.0, state)


def _steady_branch(path: Path, axis: Axis) -> Branch:
    problem = path.problem
    assert isinstance(problem, Steady)
    values = np.array([node.p[axis.index] for node in path.nodes])
    orbits = np.array([problem.orbit(node) for node in path.nodes])
    stable = np.array([is_stable(problem.model, node.data) for node in path.nodes])
    kind, periods = (
        ("cycle", np.full(len(values), problem.period))
        if problem.period > 1
        else ("equilibrium", None)
    )
    return Branch(
        kind,
        values,
        orbits[:, 0],
        orbits.min(axis=1),
        orbits.max(axis=1),
        _tidy(path, stable),
        periods,
        orbits,
    )


def _tidy(path: Path, stable: Array) -> Array:
    """Rounding decides stability at a bifurcation; side with a stable neighbour, so lines meet."""
    special = {id(node) for _, node in path.events + path.ends}
    on_point = np.array([id(node) in special for node in path.nodes])
    beside = np.pad(stable & ~on_point, 1)
    return np.where(on_point, beside[:-2] | beside[2:], stable) if not on_point.all() else stable


def _cycle_branch(path: Path, axis: Axis, born: dict[int, Finding]) -> Branch:
    stable = _tidy(
        path, np.array([node.tests["cycle-fold"] < -path.problem.noise for node in path.nodes])
    )
    rows = [
        (
            node.p[axis.index],
            node.state,
            node.data.states.min(axis=0),
            node.data.states.max(axis=0),
            steady,
            node.data.lap.period,
        )
        for node, steady in zip(path.nodes, stable, strict=True)
    ]
    for end, place in ((-1, len(rows)), (0, 0)):
        if hopf := born.get(id(path.nodes[end])):
            state = hopf.node.state
            rows.insert(place, (hopf.node.p[axis.index], state, state, state, *rows[end][4:]))
    values, states, low, high, stable, periods = map(np.array, zip(*rows, strict=True))
    return Branch("cycle", values, states, low, high, stable, periods)
