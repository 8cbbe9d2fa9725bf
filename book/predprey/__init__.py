"""Predator–prey models: write the equations once, then analyse, draw and explore them."""

from . import models, plot
from ._basins import basins
from ._bifurcations import bifurcations
from ._cycles import cycles
from ._equilibria import equilibria
from ._explore import explore
from ._lyapunov import lyapunov_exponents
from ._model import Flow, Map
from ._simulate import simulate
from ._two_parameters import bifurcation_curves

__all__ = [
    "Flow",
    "Map",
    "basins",
    "bifurcation_curves",
    "bifurcations",
    "cycles",
    "equilibria",
    "explore",
    "lyapunov_exponents",
    "models",
    "plot",
    "simulate",
]
