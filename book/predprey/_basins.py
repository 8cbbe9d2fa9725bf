"""Basins of attraction on a grid."""

from dataclasses import dataclass, field

import numpy as np

from . import _checks
from ._attractors import Attractor
from ._fates import flow_fates, map_fates
from ._model import Model, Window, require_model
from ._progress import progress
from ._roots import grid
from ._system import Array
from ._tables import Row, Table, Tabular


@dataclass(frozen=True, repr=False, eq=False)
class Basins(Tabular):
    """What `basins` found.

    Attributes:
        attractors: The attractors that some point of the grid reaches.
        labels: Indices into `attractors`, with −1 for undecided. As in an image, ``labels[j, i]``
            belongs to the start ``(grid[0][i], grid[1][j])``.
        grid: For each variable, the starting values: the centres of equal cells of the window.
    """

    attractors: Table[Attractor]
    labels: Array
    grid: tuple[Array, ...]
    _model: Model = field(repr=False)

    def _rows(self) -> list[Row]:
        rows = [*self.attractors._rows(), {"attractor": "undecided"}]
        shares = [(self.labels == k).mean() for k in [*range(len(self.attractors)), -1]]
        return [
            row | {"share": f"{share:.0%}"}
            for row, share in zip(rows, shares, strict=True)
            if share
        ]


def basins(model: Model, resolution: int = 200, *, window: Window | None = None) -> Basins:
    """Find the attractors, and which of them each start on a grid reaches.

    The grid has `resolution` points a side (at most 2,000) and covers `window`, by default the
    model's. An orbit that lingers near a saddle, or circles a centre, is undecided.

    Example:
        >>> found = pp.basins(pp.models.herding, resolution=20)
        >>> [attractor.kind for attractor in found.attractors]
        ['cycle', 'extinction']
    """
    require_model(model, "basins")
    resolution = _checks.count(resolution, "resolution", 2, _checks.MAX_RESOLUTION)
    view = model._with_window(model.window)._with_window(window)
    if view._populations != model._populations and (view._box[:, 0] < model._box[:, 0]).any():
        raise ValueError("The window reaches below zero, where a population cannot start.")
    # Attractors are sought in the model's window as well, as orbits may leave the grid.
    lows, highs = np.minimum(view._box, model._box)[:, 0], np.maximum(view._box, model._box)[:, 1]
    whole = model._with_window(
        dict(zip(model.variables, zip(lows, highs, strict=True), strict=True))
    )
    axes = [
        low + (high - low) * (np.arange(resolution) + 0.5) / resolution for low, high in view._box
    ]
    with progress("basins") as report, np.errstate(all="ignore"):
        found, labels = (map_fates if model._discrete else flow_fates)(whole, grid(axes), report)
    reached = np.unique(labels[labels >= 0])
    labels = np.where(labels >= 0, np.searchsorted(reached, labels), -1)
    return Basins(
        Table(found[k] for k in reached),
        labels.reshape([resolution] * len(axes)),
        tuple(axes),
        view,
    )
