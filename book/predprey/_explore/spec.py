"""An explorer as the page's scripts read it. static/types.d.ts describes each entry."""

import math
import re
from typing import Any

import numpy as np

from .._bifurcations.diagrams import bifurcations
from .._model import Field, Model
from .._support.arrays import Array
from .._support.names import plain
from .setup import Case, Setup

_LEFT_SIDE = re.compile(r"[^=<>≤≥]*=")
DIAGRAM_FINENESS = 50


def title(field: Field, name: str) -> str:
    """A name in plain text, after its label if it has one."""
    return f"{field.labels.get(name, '')} {plain(name)}".strip()


def spec(setup: Setup) -> dict[str, Any]:
    """The formulas, which the page compiles, are in anonymous symbols and hold no user's text."""
    field = setup.initial.field

    def settings(case: Case) -> dict[str, Any]:
        return {"values": list(case.field.params.values()), "start": case.start.tolist()}

    sliders = [
        {"index": list(field.params).index(name), "name": name, "low": low, "high": high}
        | {"symbol": plain(name), "title": title(field, name)}
        for name, (low, high) in setup.ranges.items()
    ]
    entries = {
        "discrete": field.discrete,
        "forced": field.forced,
        "symbols": list(map(plain, field.variables)),
        "titles": [title(field, name) for name in field.variables],
        "timeTitle": field.labels.get("t", "step" if field.discrete else "time"),
        "window": field.box.tolist(),
        "populations": field.populations.tolist(),
        "formulas": field.javascript(),
        "until": setup.until,
        **settings(setup.initial),
        "shaded": setup.basins,
        "sliders": sliders,
        "presets": [{"name": name, **settings(case)} for name, case in setup.presets.items()],
    }
    if len(field.variables) <= 2:  # as the sandbox takes
        entries["written"] = written(setup)
    if setup.projection is not None:
        entries |= {"plane": setup.projection.plane, "derived": setup.projection.derived.tolist()}
    if setup.diagram is not None:
        entries["diagram"] = _diagram(setup, *setup.diagram)
    if setup.data is not None:
        times, *columns = [
            [None if math.isnan(value) else value for value in row] for row in setup.data.tolist()
        ]
        entries["data"] = {"t": times, "columns": columns}
    return entries


def _rounded(values: Array, size: Array) -> list[Any]:
    """To what a screen can show, so that the page stays small."""
    digits = [4 - math.floor(math.log10(s)) for s in size]
    return np.column_stack([v.round(d) for v, d in zip(values.T, digits, strict=True)]).tolist()


def _diagram(setup: Setup, model: Model, i: int) -> dict[str, Any]:
    from ..plot._diagrams import _useful_top, marks, strokes  # Matplotlib is slow to load

    name, (low, high) = next(iter(setup.ranges.items()))
    diagram = bifurcations(model, name, (low, high))
    bottom, top = setup.initial.field.box[i].tolist()
    if setup.projection is not None and setup.projection.derived[i]:  # it holds one orbit only
        highest = max([top, *(1.05 * branch.high[:, i].max() for branch in diagram.branches)])
        bottom, top = 0.0, float(_useful_top(diagram, i) or highest)
    size = np.array([high - low, top - bottom])
    return {
        "variable": i,
        "range": [bottom, top],
        "strokes": [
            {"cycle": kind == "cycle", "stable": stable, "points": _rounded(points, size)}
            for kind, stable, points in strokes(diagram, i, DIAGRAM_FINENESS)
        ],
        "marks": [
            {"name": label, "value": point.value, "heights": list(map(float, heights))}
            for point, label, heights in marks(diagram, i)
        ],
        "gaps": [gap.value for gap in diagram.gaps],
    }


def _text(source: Any) -> str:
    """SymPy writes Euler's number as E, which would be taken for a name."""
    if hasattr(source, "xreplace"):
        import sympy as sp

        source = source.xreplace({sp.E: sp.Symbol("exp(1)")})
    return " ".join(str(source).split())


def written(setup: Setup) -> dict[str, Any]:
    """The model in its author's words, with a slider for every parameter, for the sandbox."""
    field = setup.initial.field

    def equation(left: str, source: Any) -> str:
        return text if _LEFT_SIDE.match(text := _text(source)) else f"{left} = {text}"

    def param(name: str, value: float) -> dict[str, Any]:
        low, high = setup.ranges.get(name) or sorted([0, float(f"{2 * value:.2g}") or 1])
        return {"name": name, "value": value, "low": low, "high": high}

    left = "{}(t+1)" if field.discrete else "d{}/dt"
    sources = zip(field.definition.sources.items(), field.box.tolist(), strict=True)
    return {
        "discrete": field.discrete,
        "variables": [
            {"name": name, "equation": equation(left.format(name), text), "low": low, "high": high}
            for (name, text), (low, high) in sources
        ],
        "parts": "\n".join(equation(*part) for part in field.definition.where.items()),
        "params": [param(*pair) for pair in field.params.items()],
        "labels": [list(pair) for pair in field.labels.items()],
        "until": setup.until,
        "starts": [setup.initial.start.tolist()],
        "shaded": setup.basins,
    }
