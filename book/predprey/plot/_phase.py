"""Pictures of the state space: portraits and basins."""

import itertools
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from .. import _cycles
from .._basins import Basins
from .._equilibria import Equilibrium, classify, equilibria
from .._model import Model, Window, require_model
from .._orbits import separatrices as trace_separatrices
from .._orbits import sketch
from .._roots import NotIsolatedError, balance, balance_key
from .._simulate import simulate
from .._system import Array
from . import _style
from ._style import CYCLE, GREY, INK, LOSS_TINTS, SEPARATRIX, TINTS


def phase_portrait(
    model: Model,
    starts: Iterable[Any] = (),
    until: float | None = None,
    *,
    cycles: bool | None = None,
    separatrices: bool = True,
    window: Window | None = None,
    legend: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The direction field, nullclines, equilibria, saddle separatrices, cycles and some orbits.

    A map shows its fixed points and the points of its orbits. One variable gives a phase line.

    Args:
        model: The model.
        starts: The states from which to draw orbits.
        until: How long to follow them; by default, a few turns, or 300 steps of a map.
        cycles: Whether to find and draw cycles; by default, for a flow only.
        separatrices: Whether to draw the orbits that enter and leave the saddles of a flow.
        window: What to show, if not the model's window.
        legend: Whether to put a key under the figure. By default a figure with one panel gets
            one; for several panels, ask on the last, and it serves them all.
        ax: Where to draw.
    """
    require_model(model, "phase_portrait")
    states = [model._start(start) for start in starts]
    found = _cycles.cycles(model) if cycles or (cycles is None and not model._discrete) else []
    view = _view(model, found, window)
    ax = _style.axes(ax)
    steady = _isolated_equilibria(view)
    if len(model.variables) == 1:
        _phase_line(ax, view, steady)
    else:
        if not model._discrete:
            _direction_field(ax, view)
            _nullclines(ax, view)
        if separatrices and not model._discrete:
            _separatrices(ax, view, steady)
        for state in states:
            _orbit(ax, view, state, until)
        for cycle in found:
            _cycle(ax, view, cycle.states, cycle.stable)
        for equilibrium in steady:
            _style.mark(ax, equilibrium)
    _style.frame(ax, view)
    _style.add_legend(ax, legend)
    return ax


def _view(model: Model, found: Iterable[_cycles.Cycle], window: Window | None) -> Model:
    """The window to draw; one that was derived grows to hold the cycles."""
    tops = np.max([model._box[:, 1], *(1.08 * cycle.states.max(axis=0) for cycle in found)], axis=0)
    grown = {name: (0.0, top) for name, top in zip(model.variables, tops, strict=True)}
    view = model._with_window(grown | model._given_window)._with_window(window)
    view._populations = model._populations
    return view


def _isolated_equilibria(model: Model) -> list[Equilibrium]:
    try:
        return equilibria(model)
    except NotIsolatedError as error:
        warnings.warn(str(error), RuntimeWarning, stacklevel=3)
        return []


def _phase_line(ax: Axes, model: Model, steady: list[Equilibrium]) -> None:
    x, name = _style.across(model), _style.math_name(model.variables[0])
    change = model._system.value(x[None], model._p)[0] - model._discrete * x
    ax.axhline(0, color=GREY, lw=0.8)
    ax.plot(x, change, color=_style.PREY)
    for marker, moving in ((">", change > 0), ("<", change < 0)):
        ax.plot(x[20::40][moving[20::40]], 0 * x[20::40][moving[20::40]], marker, color=GREY, ms=5)
    for equilibrium in steady:
        _style.mark(ax, equilibrium, (equilibrium.state[0], 0))
    ax.set_ylabel(f"change in {name} per step" if model._discrete else f"rate of change of {name}")


def _mesh(model: Model, fractions: Array) -> Array:
    return np.array(np.meshgrid(*(low + (high - low) * fractions for low, high in model._box)))


def _direction_field(ax: Axes, model: Model) -> None:
    mesh, spans = _mesh(model, (np.arange(14) + 0.5) / 14), np.diff(model._box)[:, :, None]
    field = model._system.value(mesh, model._p) / spans
    with np.errstate(invalid="ignore"):
        arrows = field / np.hypot(*field) * spans / 24
    ax.quiver(
        *mesh,
        *arrows,
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="mid",
        color="#C4C4C4",
        width=0.004,
        headwidth=4,
    )


def _nullclines(ax: Axes, model: Model) -> None:
    """The zeros of each per-capita rate, and the invariant axes, which a contour would miss."""
    mesh, interior = _mesh(model, np.linspace(1e-7, 1, 300)), (False, False)
    key = ("nullclines", balance_key(model, interior))
    rates = model._system.evaluate(key, lambda: balance(model, interior), mesh, model._p)
    for i, name in enumerate(model.variables):
        curves: Any = contour_generator(mesh[0], mesh[1], np.ma.masked_invalid(rates[i])).lines(0)
        typical = np.nanmedian(np.abs(rates[i]))
        for curve in curves:
            # A sign change through a pole is no nullcline.
            there = model._system.evaluate(
                key, lambda: balance(model, interior), curve.T, model._p
            )[i]
            curve[~(np.abs(there) < typical)] = np.nan
        if model._invariant[i]:
            curves.append(np.where(np.arange(2) == i, 0, model._box.T))
        for curve in curves:
            ax.plot(
                *curve.T,
                color=_style.colour(i),
                lw=1.4,
                label=f"{_style.math_name(name)}-nullcline",
            )


def _separatrices(ax: Axes, model: Model, steady: list[Equilibrium]) -> None:
    for states, incoming in trace_separatrices(model, steady):
        label = "into a saddle" if incoming else "out of a saddle"
        ax.plot(
            *states.T,
            color=SEPARATRIX,
            lw=1.5 if incoming else 0.9,
            ls="--" if incoming else "-",
            label=label,
        )
        _style.arrow(ax, states, model, SEPARATRIX)


def _orbit(ax: Axes, model: Model, start: Array, until: float | None) -> None:
    if model._discrete:
        orbit = simulate(model, start, 300 if until is None else until)
        ax.plot(*orbit.states[:60].T, color=GREY, lw=0.4, alpha=0.6)
        ax.plot(*orbit.states.T, ".", color=_style.PREY, ms=3, label="orbit")
        if orbit.t[-1] + 1 in orbit.extinctions.values():
            ax.plot(
                *orbit.states[-1], "x", color=_style.PREDATOR, mew=2, label="leaves the quadrant"
            )
    else:
        states = sketch(model, start) if until is None else simulate(model, start, until).states
        ax.plot(*states.T, color=INK, lw=0.8, label="orbit")
        _style.arrow(ax, states, model, INK)
    ax.plot(*start, "+", color=INK, ms=7, mew=1.2)


def _cycle(ax: Axes, model: Model, states: Array, stable: bool | None) -> None:
    label = {True: "stable cycle", False: "unstable cycle", None: "neutral cycle"}[stable]
    if model._discrete:
        ax.plot(
            *states.T, "o", ms=5, mec=CYCLE, mfc=CYCLE if stable else "white", label=label, zorder=4
        )
    else:
        ax.plot(*states.T, color=CYCLE, lw=2.4, ls=_style.line(stable), label=label, zorder=4)


def basins(result: Basins, *, legend: bool | None = None, ax: Axes | None = None) -> Axes:
    """The grid of `pp.basins` by attractor: warm where a population is lost, white if undecided."""
    if not isinstance(result, Basins):
        raise ValueError("plot.basins draws the result of pp.basins(model).")
    ax, model = _style.axes(ax), result._model
    planar = len(model.variables) == 2
    kept, lost = itertools.cycle(TINTS), itertools.cycle(LOSS_TINTS)
    shades = [next(lost if a.extinct or not len(a.states) else kept) for a in result.attractors]
    ax.imshow(
        np.atleast_2d(result.labels),
        cmap=ListedColormap(["white", *shades]),
        vmin=-1.5,
        vmax=len(shades) - 0.5,
        extent=tuple(np.append(model._box, [] if planar else [-1, 1])),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    for attractor, shade in zip(result.attractors, shades, strict=True):
        ax.fill([], [], color=shade, label=f"to {attractor._label()}")
        states = (
            attractor.states
            if planar
            else np.column_stack([attractor.states, 0 * attractor.states])
        )
        if attractor.kind == "equilibrium":
            _style.mark(ax, classify(model, attractor.states[0]), states[0])
        elif attractor.kind == "cycle":
            ax.plot(*states.T, "o" if model._discrete else "-", color=CYCLE, lw=2.4, ms=5)
        else:
            ax.plot(*states.T, ".", color=CYCLE, ms=1)
    if (result.labels < 0).any():
        ax.fill([], [], facecolor="white", edgecolor=GREY, label="undecided")
    if not planar:
        ax.set_yticks([])
    _style.frame(ax, model)
    _style.add_legend(ax, legend)
    return ax
