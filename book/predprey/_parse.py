"""Read an equation as people type it. The text is parsed and never run as Python."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import sympy as sp

from ._checks import lookup, suggestion

MAX_LENGTH = 5_000
MAX_NESTING = 30
MAX_EXPONENT = 200

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(sp, name)
        for name in [
            "exp",
            "log",
            "sqrt",
            "sin",
            "cos",
            "tan",
            "atan",
            "sinh",
            "cosh",
            "tanh",
            "Abs",
            "sign",
            "Heaviside",
        ]
    },
    "ln": sp.log,
    "log10": lambda value: sp.log(value, 10),
    "arctan": sp.atan,
    "abs": sp.Abs,
}
_EXTREMES = {"min": sp.Min, "Min": sp.Min, "max": sp.Max, "Max": sp.Max}
_CALLS = [*_FUNCTIONS, *_EXTREMES, "Piecewise"]
_COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_BRACKETS = {"(": ")", "[": "]"}
_PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("·⋅∙•×∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | {"≤": "<=", "≥": ">=", "\u200b": " ", "\ufeff": " "}
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_TOKEN = re.compile(
    r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\*\*|[<>]=?|\S",
)


def parse(equation: object, names: Iterable[str], variable: str) -> sp.Expr:
    """The equation for `variable`, a string or SymPy, in plain symbols with the given names."""
    reader = _Reader(list(names), variable)
    if isinstance(equation, str):
        expression = reader.read(equation)
    elif isinstance(equation, sp.Expr | int | float):
        expression = reader.adopt(sp.sympify(equation, strict=True))
    else:
        reader.fail(f"expected a string or a SymPy expression, not {type(equation).__name__}.")
    if expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        reader.fail("it holds a NaN, a division by zero or a number that is not real.")
    return expression


class _Reader:
    """A recursive-descent parser: each method reads one level of precedence."""

    def __init__(self, names: list[str], variable: str) -> None:
        self.names, self.variable = names, variable
        self.tokens: list[str] = []
        self.position = self.depth = 0

    def fail(self, cause: str) -> NoReturn:
        raise ValueError(f"In the equation for {self.variable}: {cause}")

    def adopt(self, expression: sp.Expr) -> sp.Expr:
        for call in expression.atoms(sp.Function, sp.Derivative, sp.Integral, sp.Sum):
            if type(call).__name__ not in _CALLS:
                self.fail(f"the function {type(call).__name__!r} is not supported.")
        for power in expression.atoms(sp.Pow):
            self.check_exponent(power.exp)
        return expression.xreplace({s: self.symbol(s.name) for s in expression.free_symbols})

    def read(self, text: str) -> sp.Expr:
        if len(text) > MAX_LENGTH:
            self.fail(f"it is too long: {len(text):,} characters; the limit is {MAX_LENGTH:,}.")
        lowered = str.maketrans(_RAISED, "0123456789-")
        text = re.sub(f"[{_RAISED}]+", lambda m: f"^({m[0].translate(lowered)})", text)
        self.tokens = _TOKEN.findall(text.translate(_PASTED))
        if not self.tokens:
            self.fail("it is empty.")
        for left, right in _BRACKETS.items():
            opened, closed = self.tokens.count(left), self.tokens.count(right)
            if opened != closed:
                self.fail(f"unbalanced brackets: {opened} {left!r} but {closed} {right!r}.")
        expression = self.sum()
        self.expect("")
        return expression

    def peek(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        token = self.peek()
        self.position += 1
        return token

    def accept(self, *tokens: str) -> str:
        return self.take() if self.peek() in tokens else ""

    def expect(self, token: str) -> None:
        if self.peek() != token:
            self.unexpected()
        self.take()

    def unexpected(self) -> NoReturn:
        token = self.peek()
        before = self.tokens[self.position - 1] if 0 < self.position <= len(self.tokens) else ""
        if not token:
            self.fail(f"it ends too soon, after {before!r}.")
        if re.match(r"[\w(\[√]", token) and re.search(r"[\w)\]]$", before):
            self.fail(f"a '*' is missing: write {before}*{token} for a multiplication.")
        if token == "=":
            self.fail("give the right-hand side alone, with no '='.")
        if token in ")]":
            self.fail(f"unbalanced or empty brackets at {before + token!r}.")
        self.fail(f"unexpected {token!r}" + (f" after {before!r}." if before else "."))

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        factors = [self.factor()]
        while operator := self.accept("*", "/"):
            factors.append(self.factor() if operator == "*" else 1 / self.factor())
        return sp.Mul(*factors)

    def factor(self) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"it is nested too deeply; the nesting limit is {MAX_NESTING} levels.")
        if prefix := self.accept("+", "-", "√"):
            value = self.factor()
            value = sp.sqrt(value) if prefix == "√" else -value if prefix == "-" else value
        else:
            value = self.atom()
            if self.accept("^", "**"):
                value = self.power(value, self.factor())
        self.depth -= 1
        # Checked at every level, so that a tower of constants never gets evaluated.
        if value.is_number and not math.isfinite(abs(complex(value))):
            self.fail("it holds a NaN, a division by zero or a constant that is too large.")
        return value

    def check_exponent(self, exponent: sp.Expr) -> None:
        if exponent.is_number and abs(complex(exponent)) > MAX_EXPONENT:
            self.fail(f"an exponent is too large; the limit is {MAX_EXPONENT}.")

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        self.check_exponent(exponent)
        if base.is_Rational and max(abs(base.p), base.q) > 10**20:
            base = sp.Float(base, 17)  # exact powers of long fractions grow without bound
        value = base**exponent
        for factor in sp.Mul.make_args(value):
            self.check_exponent(factor.as_base_exp()[1])
        return value

    def atom(self) -> sp.Expr:
        token = self.peek()
        if token in _BRACKETS:
            self.take()
            value = self.sum()
            self.expect(_BRACKETS[token])
            return value
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(float(self.take())):
                self.fail(f"the number {token[:20]} is too large.")
            return sp.Rational(repr(float(token)))
        if not re.match(r"[^\W\d]", token):
            self.unexpected()
        self.take()
        declared = lookup(token, self.names)
        if self.peek() == "(" and token in _CALLS:
            return self.call(token)
        if self.peek() == "(" and not declared:
            self.fail(f"unknown function {token!r}.{suggestion(token, _CALLS + self.names)}")
        if not declared and token in ("pi", "π"):
            return sp.pi
        # A bare e is more likely a forgotten parameter than Euler's number.
        if not declared and token == "e" and self.peek() in ("^", "**"):
            return sp.E
        return self.symbol(token)

    def symbol(self, name: str) -> sp.Symbol:
        if declared := lookup(name, self.names):
            return sp.Symbol(declared)
        if name.lower() in ("nan", "inf"):
            self.fail(f"it holds {name}, and NaN and infinity are not allowed.")
        hint = suggestion(name, self.names)
        if name in _CALLS:
            hint = f" Write {name}(...) for the function."
        elif all(lookup(letter, self.names) for letter in name):
            hint = f" Did you mean {'*'.join(name)}?"
        self.fail(f"{name!r} is neither a variable nor a declared parameter.{hint}")

    def call(self, name: str) -> sp.Expr:
        self.expect("(")
        read = self.case if name == "Piecewise" else self.sum
        arguments = [read()]
        while self.accept(","):
            arguments.append(read())
        self.expect(")")
        if name == "Piecewise":
            return sp.Piecewise(*arguments)
        if name in _EXTREMES:
            if len(arguments) < 2:
                self.fail(f"{name} takes two or more arguments.")
            return _EXTREMES[name](*arguments, evaluate=False)
        if len(arguments) != 1:
            self.fail(f"{name} takes one argument, not {len(arguments)}.")
        return _FUNCTIONS[name](*arguments)

    def case(self) -> Any:
        self.expect("(")
        value = self.sum()
        self.expect(",")
        condition = sp.true
        if not self.accept("True"):
            left = self.sum()
            if not (comparison := self.accept(*_COMPARISONS)):
                self.fail("each case of Piecewise needs a condition such as x < 2, or True.")
            condition = _COMPARISONS[comparison](left, self.sum())
        self.expect(")")
        return value, condition
