"""Models: equations, parameter values and a window."""

import functools
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np
import sympy as sp
from sympy.printing.latex import LatexPrinter

from . import _checks
from ._parse import parse
from ._system import Array, Mask, system_of

Window = Mapping[str, tuple[float, float]]


class Model:
    """What flows and maps share."""

    _discrete: ClassVar[bool]

    def __init__(
        self,
        equations: Mapping[Any, Any],
        params: Mapping[Any, float] | None = None,
        window: Mapping[Any, tuple[float, float]] | None = None,
    ) -> None:
        for what, given in (("equations", equations), ("params", params), ("window", window)):
            if given is not None and not isinstance(given, Mapping):
                raise ValueError(f"{what} must be a dict keyed by name, not {given!r}.")
        if not equations:
            raise ValueError("A model needs at least one equation.")
        variables = tuple(map(str, equations))
        values = {str(name): value for name, value in (params or {}).items()}
        names = [*variables, *values]
        for name in names:
            if not _checks.spelling(name).isidentifier():
                raise ValueError(f"{name!r} is not a valid name: use letters, digits and _.")
            if names.count(name) > 1:
                raise ValueError(f"{name!r} is both a variable and a parameter.")
        parsed = {str(v): parse(equation, names, str(v)) for v, equation in equations.items()}
        self._variables = variables
        self._equations = parsed
        self._params = {n: _checks.number(v, f"Parameter {n}") for n, v in values.items()}
        self._given_window = self._read_window(window or {})
        self._system = system_of(tuple(parsed.values()), variables, tuple(values))
        self._refuse_jumps()

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of every state."""
        return self._variables

    @property
    def equations(self) -> Mapping[str, sp.Expr]:
        """The right-hand sides by variable, as SymPy expressions in plain symbols."""
        return MappingProxyType(self._equations)

    @property
    def params(self) -> Mapping[str, float]:
        """The parameter values by name."""
        return MappingProxyType(self._params)

    @property
    def window(self) -> Window:
        """Where to search and draw: (low, high) by variable, derived where it was left out."""
        return MappingProxyType(
            dict(zip(self.variables, map(tuple, self._box.tolist()), strict=True))
        )

    def with_params(self, /, **values: float) -> Self:
        """A new model with some parameters changed. Write ``λ`` or ``lambda_`` for ``lambda``."""
        changed = {
            self._parameter(n): _checks.number(v, f"Parameter {n}") for n, v in values.items()
        }
        return self._copy(self._params | changed, self._given_window)

    def _with_window(self, window: Window | None) -> Self:
        if window is None:
            return self
        return self._copy(self._params, self._given_window | self._read_window(window))

    def _copy(self, params: dict[str, float], window: dict[str, tuple[float, float]]) -> Self:
        other = object.__new__(type(self))
        other._variables, other._equations = self._variables, self._equations
        other._system, other._params, other._given_window = self._system, params, window
        other._refuse_jumps()
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._equations, self._params, self._given_window)

    def _read_window(self, window: Mapping[Any, Any]) -> dict[str, tuple[float, float]]:
        if not isinstance(window, Mapping):
            raise ValueError(f"window must be a dict keyed by name, not {window!r}.")
        return {
            _checks.resolve(name, self.variables, "variable"): _checks.interval(
                bounds, f"The window of {name}"
            )
            for name, bounds in window.items()
        }

    def _parameter(self, name: object) -> str:
        return _checks.resolve(name, self._params, "parameter")

    def _range(self, name: object, bounds: Any) -> tuple[float, float]:
        return _checks.interval(bounds, f"The range of {self._parameter(name)}")

    def _start(self, start: Any) -> Array:
        if isinstance(start, Mapping):
            named = {_checks.resolve(n, self.variables, "variable"): v for n, v in start.items()}
            start = [named[name] for name in self.variables if name in named]
        values = list(start) if np.iterable(start) and not isinstance(start, str) else [start]
        if len(values) != len(self.variables):
            raise ValueError(
                f"The start has length {len(values)}, but the model needs "
                f"{len(self.variables)} values: {', '.join(self.variables)}."
            )
        for name, value, population in zip(self.variables, values, self._populations, strict=True):
            if _checks.number(value, f"The start of {name}") < 0 and population:
                raise ValueError(
                    f"The start of {name} is negative ({value}), but {name} is a population. "
                    "Give it a window that reaches below zero if it is not."
                )
        return np.array(values, dtype=float)

    def _describe(self, state: Any) -> str:
        return ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.variables, state, strict=True))

    @functools.cached_property
    def _p(self) -> Array:
        return np.array(list(self._params.values()), dtype=float)

    @functools.cached_property
    def _populations(self) -> Mask:
        return tuple(self._given_window.get(name, (0, 1))[0] >= 0 for name in self.variables)

    @functools.cached_property
    def _box(self) -> Array:
        """The window as an array with a row (low, high) for each variable."""
        if len(self._given_window) == len(self.variables):
            return np.array([self._given_window[name] for name in self.variables])
        from ._roots import derive_box  # the one analysis that a model needs

        return derive_box(self)

    @functools.cached_property
    def _scale(self) -> Array:
        """A typical size of each variable. Tolerances are relative to it, so units drop out."""
        return np.abs(self._box).max(axis=1)

    def _samples(self, count: int) -> Array:
        """Fixed pseudo-random states: across the window, or across many magnitudes without one."""
        rows = np.random.default_rng(0).random((len(self.variables), count))
        for row, name in zip(rows, self.variables, strict=True):
            low, high = self._given_window.get(name, (0, None))
            row[:] = 10 ** (18 * row - 8) if high is None else low + (high - low) * row
        return rows

    @functools.cached_property
    def _invariant(self) -> Mask:
        """For each variable: is it a population that stays at zero once it is there?"""
        found = []
        for i, population in enumerate(self._populations):
            states = self._samples(24)
            states[i] = 0
            on_axis = self._system.value(states, self._p)[i]
            states[i] = 1e-100
            beside = np.abs(self._system.value(states, self._p)[i]) < 1e-25
            vanishes = population and bool(np.where(np.isnan(on_axis), beside, on_axis == 0).all())
            found.append(vanishes and not self._has_case_on_axis(i))
        return tuple(found)

    def _has_case_on_axis(self, i: int) -> bool:
        """Might a case that no sample met, a short pulse of stocking say, act where x_i is zero?"""
        system = self._system
        if not system.switches:
            return False
        rate = system.field[i].xreplace({system.x[i]: sp.S.Zero})
        if not rate.has(sp.Piecewise):
            return False
        known = {
            x: sp.Dummy(positive=True)
            for x, yes in zip(system.x, self._populations, strict=True)
            if yes
        }
        return bool(
            rate.xreplace(known | dict(zip(system.p, map(sp.Float, self._p), strict=True))).has(
                sp.Piecewise
            )
        )

    def _refuse_jumps(self) -> None:
        system, p = self._system, self._p
        if self._discrete or not system.may_jump:
            return
        states = self._samples(400)
        for k, switch in enumerate(system.switches):
            above = system.switch_values(states, p)[k] > 0
            pairs = min(above.sum(), (~above).sum())
            ends = [states[:, above][:, :pairs], states[:, ~above][:, :pairs]]
            size = np.minimum(*(np.abs(system.value(end, p)) for end in ends))
            for _ in range(120 if pairs else 0):
                middle = (ends[0] + ends[1]) / 2
                side = system.switch_values(middle, p)[k] > 0
                ends = [np.where(side, middle, ends[0]), np.where(side, ends[1], middle)]
            one, other = (system.value(end, p) for end in ends)
            nearby = np.abs(system.value(ends[0] * 1.01, p)) + np.abs(
                system.value(ends[0] * 0.99, p)
            )
            if (np.abs(one - other) > 1e-6 * (size + nearby)).any():
                names = map(sp.Symbol, [*self.variables, *self._params])
                line = switch.xreplace(dict(zip([*system.x, *system.p], names, strict=True)))
                raise ValueError(
                    f"The field jumps across {line} = 0. Corners are fine, but the equations of "
                    "a flow must be continuous: replace the discontinuous step by a steep ramp."
                )

    def __repr__(self) -> str:
        equations = {name: str(e) for name, e in self._equations.items()}
        window = f", window={self._given_window}" if self._given_window else ""
        return f"{type(self).__name__}({equations}, params={self._params}{window})"

    def _repr_latex_(self) -> str:
        left = r"{}_{{\text{{next}}}}" if self._discrete else r"\frac{{d{}}}{{dt}}"
        printer = _Printer({"ln_notation": True})
        rows = [
            f"{left.format('{' + latex(name) + '}')} &= {printer.doprint(e)}"
            for name, e in self._equations.items()
        ]
        if self._params:
            rows.append("&" + r",\ ".join(f"{latex(n)} = {v:g}" for n, v in self._params.items()))
        return r"$\displaystyle\begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$"


class Flow(Model):
    """A system of differential equations, dx/dt = f(x).

    Args:
        equations: The right-hand side of each variable, as a string or a SymPy expression.
            It may have corners, from ``min``, ``max``, ``abs`` or ``Piecewise``, but no jumps.
        params: The value of each parameter.
        window: The (low, high) of each variable: where to search and draw. If left out, it is
            derived from the equilibria. A variable is a population unless its low is negative.

    Example:
        >>> model = pp.Flow({"N": "r*N*(1 − N/K)"}, params={"r": 1, "K": 50})
        >>> model.with_params(K=80).params["K"]
        80.0
    """

    _discrete = False


class Map(Model):
    """A system of difference equations, x(t + 1) = f(x(t)). The arguments are those of `Flow`.

    Example:
        >>> pp.Map({"x": "r*x*(1 - x)"}, params={"r": 3.2}, window={"x": (0, 1)}).variables
        ('x',)
    """

    _discrete = True


class _Printer(LatexPrinter):
    """Writes gains before losses, as an ecologist would."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


def latex(name: str) -> str:
    return sp.latex(sp.Symbol(name))


def require_model(model: object, call: str, *, planar: bool = True) -> None:
    if not isinstance(model, Model):
        raise ValueError(f"{call} needs a Flow or a Map, not {type(model).__name__}.")
    if planar and len(model.variables) > 2:
        raise ValueError(
            f"{call} takes one or two variables, and this model has {len(model.variables)}. "
            "Only simulate takes more."
        )
