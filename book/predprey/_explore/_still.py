"""One picture of an explorer, with the same in words: every frame in a kernel, and the fallback."""

import io
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from matplotlib.figure import Figure

from .. import plot
from .._equilibria import equilibria
from .._roots import NotIsolatedError
from .._simulate import Trajectory, simulate
from ._setup import Case, Setup, label


@dataclass(frozen=True)
class Still:
    png: bytes
    findings: str
    alt: str


def still(case: Case, setup: Setup) -> Still:
    model = case.model
    settings = ", ".join(f"{label(name)} = {model.params[name]:.4g}" for name in setup.ranges)
    # Not pyplot's, which would show the figure a second time; and a fixed layout is quicker.
    figure = Figure(figsize=(8, 4.2), dpi=100, layout="none", facecolor="white")
    margins = {"left": 0.08, "right": 0.98, "bottom": 0.25, "top": 0.92, "wspace": 0.25}
    left, right = figure.subplots(1, 2, gridspec_kw=margins)
    with warnings.catch_warnings():
        # The findings say both.
        warnings.filterwarnings("ignore", "The orbit diverges|The equilibria are not isolated")
        orbit = simulate(model, case.start, setup.until)
        if model._discrete and len(model.variables) == 1:
            plot.cobweb(model, case.start, int(setup.until), ax=left)
        else:
            plot.phase_portrait(
                model,
                starts=[case.start],
                until=setup.until,
                cycles=False,
                separatrices=False,
                ax=left,
            )
    plot.time_series(orbit, ax=right)
    right.set(xlim=(0, setup.until), title=settings)
    handles, names = zip(*(ax.get_legend_handles_labels() for ax in (left, right)), strict=True)
    key = dict(zip(chain(*names), chain(*handles), strict=True))
    figure.legend(key.values(), key, loc="lower center", ncols=5, frameon=False, fontsize=9.5)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100, metadata={"Software": None})

    findings = _findings(case, orbit)
    variables = " and ".join(map(label, model.variables))
    return Still(
        png.getvalue(), findings, f"States and time series of {variables} at {settings}. {findings}"
    )


def _point(state: Iterable[float]) -> str:
    return f"({', '.join(f'{value + 0.0:.3g}' for value in state)})"


def _findings(case: Case, orbit: Trajectory) -> str:
    try:
        points = "; ".join(f"{e.kind} at {_point(e.state)}" for e in equilibria(case.model))
    except NotIsolatedError:
        points = "not isolated, so none is marked"
    noun = "Fixed points" if case.model._discrete else "Equilibria"
    sentences = [
        f"{noun}: {points or 'none in this window'}.",
        f"The orbit starts at {_point(case.start)}.",
    ]
    sentences += [
        f"{label(name)} dies out at t = {t:.4g}." for name, t in orbit.extinctions.items()
    ]
    if orbit.diverged is not None:
        sentences.append(f"The orbit diverges at t = {orbit.diverged:.4g}.")
    return " ".join(sentences)
