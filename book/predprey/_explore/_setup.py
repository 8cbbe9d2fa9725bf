"""Check the arguments of `explore`, and fill in what was left out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy.printing.pretty.pretty_symbology import pretty_symbol

from .. import _checks
from .._model import Model, Window, require_model
from .._system import Array

MAX_MAP_STEPS = 10_000


@dataclass(frozen=True, eq=False)
class Case:
    """What one picture shows: a model at its parameter values, and the start of an orbit."""

    model: Model
    start: Array


@dataclass(frozen=True, eq=False)
class Setup:
    """An explorer, apart from how it is shown."""

    initial: Case
    until: float
    ranges: Mapping[str, tuple[float, float]]
    presets: Mapping[str, Case]

    def __repr__(self) -> str:
        return f"Sliders for {', '.join(map(label, self.ranges))}"


def label(name: str) -> str:
    """A name as plain text shows it best: h2 as h₂, and delta as δ."""
    return pretty_symbol(name)


def read_setup(
    model: Model,
    start: Any,
    until: float | None,
    presets: Mapping[str, Mapping[str, Any]] | None,
    window: Window | None,
    given_ranges: Mapping[str, Any],
) -> Setup:
    require_model(model, "explore")
    ranges = {model._parameter(n): model._range(n, bounds) for n, bounds in given_ranges.items()}
    if not ranges:
        raise ValueError(
            "explore needs the range of at least one parameter, as name=(low, high). "
            f"The model's parameters are: {', '.join(model.params) or 'none'}."
        )
    if len(ranges) < len(given_ranges):
        raise ValueError(f"A parameter is given two ranges among {', '.join(given_ranges)}.")
    values = {name: np.clip(model.params[name], *bounds) for name, bounds in ranges.items()}
    model = model.with_params(**values)._with_window(window)
    # A derived window would shift with every move of a slider.
    model = model._with_window(model.window)

    if start is None:
        fractions = zip(model.window.values(), (0.6, 0.3), strict=False)
        start = [low + fraction * (high - low) for (low, high), fraction in fractions]
    initial = Case(model, model._start(start))

    if presets is not None and not isinstance(presets, Mapping):
        raise ValueError(f"presets must be a dict of dicts, keyed by name, not {presets!r}.")
    cases = {
        str(n): _read_preset(n, preset, initial, ranges) for n, preset in (presets or {}).items()
    }
    return Setup(initial, _read_until(model, until), ranges, cases)


def _read_preset(
    title: object, preset: Any, initial: Case, ranges: Mapping[str, tuple[float, float]]
) -> Case:
    if not isinstance(preset, Mapping):
        raise ValueError(
            f"The preset {title!r} must be a dict of parameter values, not {preset!r}."
        )
    model, values = initial.model, {}
    for key in (key for key in preset if key != "start"):
        name = model._parameter(key)
        if name not in ranges:
            raise ValueError(
                f"The preset {title!r} sets {name}, which has no slider. Give it a range."
            )
        low, high = ranges[name]
        values[name] = _checks.number(preset[key], f"In the preset {title!r}, {name}")
        if not low <= values[name] <= high:
            raise ValueError(
                f"The preset {title!r} sets {name} to {values[name]:g}, "
                f"outside its range ({low:g}, {high:g})."
            )
    return Case(model.with_params(**values), model._start(preset.get("start", initial.start)))


def _read_until(model: Model, until: float | None) -> float:
    if model._discrete:
        return _checks.count(100 if until is None else until, "until", 1, MAX_MAP_STEPS)
    if until is None:
        return _few_cycles(model)
    if _checks.number(until, "until") <= 0:
        raise ValueError(f"until must be positive, not {until}.")
    return float(until)


def _few_cycles(model: Model) -> float:
    """A round time, from the typical size of the Jacobian's eigenvalues across the window."""
    jacobians = np.moveaxis(model._system.jacobian(model._samples(101), model._p), -1, 0)
    defined = jacobians[np.isfinite(jacobians).all(axis=(1, 2))]
    rates = np.abs(np.linalg.det(defined)) ** (1 / len(model.variables))
    return float(f"{30 / np.median(rates[rates > 0]):.0e}") if rates.any() else 100.0
