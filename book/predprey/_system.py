"""From SymPy equations to numeric functions, one smooth piece at a time.

A *switch* is an expression whose sign picks a formula, such as x/2 - 1 in Min(x/2, 1). A *piece*
is the smooth field with the side of every switch chosen. A *face* is where some populations are 0.
"""

import functools
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

Array = NDArray[Any]
Sides = tuple[bool, ...]
Mask = tuple[bool, ...]

MAX_SWITCHES = 20
MAX_NESTED_CORNERS = 3  # SymPy's time grows steeply with each level
_EXTRA = {"expm1": np.expm1, "log1p": np.log1p, "pick": np.where}
_expm1, _log1p, _power, _pick = sp.symbols("expm1 log1p power pick", cls=sp.Function)


class System:
    """Equations in the anonymous symbols x0, x1, … and p0, p1, …, so no user's name is compiled."""

    def __init__(
        self, equations: Sequence[sp.Expr], variables: Sequence[str], params: Sequence[str]
    ):
        self.x = sp.symbols(f"x:{len(variables)}", seq=True)
        self.p = tuple(sp.Symbol(f"p{i}") for i in range(len(params)))
        rename = dict(zip(map(sp.Symbol, [*variables, *params]), [*self.x, *self.p], strict=True))
        self.switches: list[sp.Expr] = []
        self.may_jump = any(e.has(sp.Piecewise, sp.sign, sp.Heaviside) for e in equations)
        self._sides: dict[sp.Symbol, sp.Expr] = {}
        self._split = [self._split_corners(e.xreplace(rename)) for e in equations]
        self.field = [self._resolve(e) for e in self._split]
        self._compiled: dict[Hashable, Callable[..., Any]] = {}

    def _resolve(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self._sides)

    def _above(self, difference: sp.Expr) -> Any:
        """The condition difference > 0, stated through the side of a switch."""
        switch = self._resolve(difference)
        if switch.is_number:
            return switch > 0
        if (depth := _case_depth(switch)) >= MAX_NESTED_CORNERS:
            raise ValueError(f"Corners are nested too deeply; the limit is {MAX_NESTED_CORNERS}.")
        for side, known in self._sides.items():
            ratio = switch / known
            # Cancelling expands powers, which is slow for high ones.
            if not depth and all(abs(n.exp) < 5 for n in ratio.atoms(sp.Pow) if n.exp.is_number):
                ratio = sp.cancel(ratio)
            if ratio.is_number:
                return side > 0 if ratio > 0 else side <= 0
        if len(self.switches) == MAX_SWITCHES:
            raise ValueError(f"The equations have too many corners; the limit is {MAX_SWITCHES}.")
        side = sp.Dummy(real=True)
        self._sides[side] = switch
        self.switches.append(switch)
        return side > 0

    def _split_corners(self, node: Any) -> Any:
        if not node.args:
            return node
        if isinstance(node, sp.Piecewise):
            if (
                node.args[-1].cond != sp.true
                and sp.Or(*(c for _, c in node.args)).simplify() != sp.true
            ):
                raise ValueError("A Piecewise must cover every state: end it with (value, True).")
            cases = [[self._split_corners(part) for part in case] for case in node.args[:-1]]
            return sp.Piecewise(*cases, (self._split_corners(node.args[-1].expr), True))
        args = [self._split_corners(arg) for arg in node.args]

        def choose(difference: sp.Expr, above: Any, below: Any) -> sp.Expr:
            return sp.Piecewise((above, self._above(difference)), (below, True))

        def extreme(best: sp.Expr, *rest: sp.Expr) -> sp.Expr:
            """Compare in pairs, since SymPy is very slow with a corner inside a switch."""
            if not rest:
                return best
            cases = extreme(best, *rest[1:]), extreme(*rest)
            return choose(best - rest[0], *(cases if isinstance(node, sp.Max) else cases[::-1]))

        if isinstance(node, sp.Max | sp.Min):
            return extreme(*args)
        if isinstance(node, sp.Abs):
            return choose(args[0], args[0], -args[0])
        if isinstance(node, sp.sign | sp.Heaviside):
            return choose(args[0], 1, -1 if isinstance(node, sp.sign) else 0)
        if isinstance(node, sp.Gt | sp.Ge):
            return self._above(args[0] - args[1])
        if isinstance(node, sp.Lt | sp.Le):
            return sp.Not(self._above(args[0] - args[1]))
        if isinstance(node, sp.Eq | sp.Ne):
            raise ValueError("Conditions in a Piecewise must use <, <=, > or >=.")
        return node.func(*args)

    def piece(self, sides: Sides | None = None) -> list[sp.Expr]:
        """The smooth field on the given sides of the switches; with None, the whole field."""
        if sides is None:
            return self.field
        signs = dict(zip(self._sides, (sp.Integer(2 * bool(s) - 1) for s in sides), strict=True))
        return [e.xreplace(signs) for e in self._split]

    def rates(self, per_capita: Mask, sides: Sides | None = None, zero: Mask = ()) -> list[sp.Expr]:
        """The field, divided by its own variable where `per_capita`, on the face `zero`."""
        face = {x: sp.S.Zero for x, is_zero in zip(self.x, zero, strict=False) if is_zero}
        return [
            (divide(e, x) if divided else e).xreplace(face)
            for e, x, divided in zip(self.piece(sides), self.x, per_capita, strict=True)
        ]

    def scalar(self, key: Hashable, build: Callable[[], Sequence[Any]]) -> Callable[..., Any]:
        """A fast function of floats (x…, p…) that returns a list and raises where undefined."""
        if ("scalar", key) not in self._compiled:
            # Python's ** would return a complex number for a negative base.
            real = [
                _stable(e).replace(
                    lambda n: n.is_Pow and not n.exp.is_Integer and abs(n.exp) != sp.S.Half,
                    lambda n: _power(*n.args),
                )
                for e in build()
            ]
            names = {"power": math.pow, "expm1": math.expm1, "log1p": math.log1p}
            self._compiled["scalar", key] = self._lambdify(real, [names, "math"])
        return self._compiled["scalar", key]

    def vector(self, key: Hashable, build: Callable[[], Sequence[Any]]) -> Callable[..., Any]:
        """A function of arrays (x…, p…) that returns a list, with NaN where undefined."""
        if ("vector", key) not in self._compiled:
            stable = [_stable(e).replace(sp.Piecewise, _nested_choice) for e in build()]
            self._compiled["vector", key] = self._lambdify(stable, [_EXTRA, np])
        return self._compiled["vector", key]

    def _lambdify(self, expressions: list[sp.Expr], modules: list[Any]) -> Callable[..., Any]:
        # Shared subexpressions would be hoisted out of the case that guards them.
        share = not any(e.has(sp.Piecewise) for e in expressions)
        names = sp.numbered_symbols("shared")
        cse = (lambda e: sp.cse(e, names, order="none", list=False)) if share else False
        return sp.lambdify(
            [*self.x, *self.p], expressions, modules, use_imps=False, cse=cse, docstring_limit=0
        )

    def evaluate(self, key: Hashable, build: Callable[[], Sequence[Any]], x: Any, p: Any) -> Array:
        """The expressions at the states `x`, whose first index is the variable."""
        with np.errstate(all="ignore"):
            values = self.vector(key, build)(*np.asarray(x), *map(np.float64, p))
        if np.ndim(x) == 1:
            return np.array(values)
        result = np.empty((len(values), *np.shape(x)[1:]), dtype=np.result_type(x, float))
        for i, value in enumerate(values):
            result[i] = value
        return result

    def value(self, x: Any, p: Any, sides: Sides | None = None) -> Array:
        return self.evaluate(("value", sides), lambda: self.piece(sides), x, p)

    def jacobian(self, x: Any, p: Any, sides: Sides | None = None) -> Array:
        entries = self.evaluate(
            ("jacobian", sides), lambda: gradients(self.piece(sides), self.x), x, p
        )
        return entries.reshape(len(self.x), len(self.x), *entries.shape[1:])

    def switch_values(self, x: Any, p: Any) -> Array:
        return self.evaluate("switches", lambda: self.switches, x, p)

    def sides(self, x: Any, p: Any) -> Sides:
        return tuple((self.switch_values(x, p) > 0).tolist()) if self.switches else ()


@functools.lru_cache(maxsize=256)
def system_of(
    equations: tuple[sp.Expr, ...], variables: tuple[str, ...], params: tuple[str, ...]
) -> System:
    """One System for all models with the same equations, so each function compiles once."""
    return System(equations, variables, params)


def gradients(expressions: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]) -> list[sp.Expr]:
    return [derivative(e, s) for e in expressions for s in symbols]


@functools.lru_cache(maxsize=4096)
def derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    # SymPy writes (x**a)' as a*x**a/x, which is 0/0 on the axis.
    slope = sp.diff(expression, symbol)
    symbolic_power = any(not power.exp.is_number for power in slope.atoms(sp.Pow))
    return sp.powsimp(slope, combine="exp", deep=True) if symbolic_power else slope


def divide(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """expression / x, cancelling term by term so that the result is defined at x = 0."""
    if expression.is_Add:
        return sp.Add(*(divide(term, x) for term in expression.args))
    if isinstance(expression, sp.Piecewise):
        return sp.Piecewise(*((divide(e, x), c) for e, c in expression.args))
    if expression.is_Mul and x not in expression.args:
        for factor in expression.args:
            if (factor.is_Add or factor.is_Piecewise) and factor.xreplace({x: sp.S.Zero}) == 0:
                return expression / factor * divide(factor, x)
    return expression / x


def _case_depth(node: Any) -> int:
    return max(map(_case_depth, node.args), default=0) + isinstance(node, sp.Piecewise)


def _nested_choice(*cases: Any) -> sp.Expr:
    """A Piecewise through numpy.where, which is ten times quicker than SymPy's numpy.select."""
    result = cases[-1][0]
    for value, condition in cases[-2::-1]:
        result = _pick(condition, value, result)
    return result


def _stable(expression: Any) -> sp.Expr:
    """Use expm1 and log1p, so that 1 - exp(-x) keeps its digits when a population is tiny."""

    def pair_up(total: sp.Expr) -> sp.Expr:
        terms = list(total.args)
        for term in total.args:
            for growth in (f for f in sp.Mul.make_args(term) if isinstance(f, sp.exp)):
                if term in terms and -term / growth in terms:
                    terms.remove(-term / growth)
                    terms[terms.index(term)] = term / growth * _expm1(*growth.args)
        return sp.Add(*terms)

    expression = sp.sympify(expression).xreplace({sp.zoo: sp.nan})
    if expression.has(sp.exp):
        expression = expression.replace(lambda n: n.is_Add, pair_up)
    return expression.replace(
        lambda n: isinstance(n, sp.log) and n.args[0].is_Add and 1 in n.args[0].args,
        lambda n: _log1p(n.args[0] - 1),
    )
