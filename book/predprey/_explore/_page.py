"""The live figure's HTML: a still picture, and the model as _static/dynamics.js reads it."""

import base64
import html
import json
from collections.abc import Sequence
from typing import Any

import sympy as sp
from IPython.display import HTML
from sympy.printing.jscode import JavascriptCodePrinter

from .._roots import balance
from .._system import _stable, gradients
from ._setup import Case, Setup, label
from ._still import still


class _Printer(JavascriptCodePrinter):
    def _print_NaN(self, _: sp.Expr) -> str:
        return "NaN"

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))


def _javascript(expressions: Sequence[sp.Expr]) -> list[str]:
    functions = {"expm1": "Math.expm1", "log1p": "Math.log1p"}
    printer = _Printer({"user_functions": functions, "strict": True})
    try:
        return [" ".join(printer.doprint(_stable(e)).split()) for e in expressions]
    except NotImplementedError as error:
        cause = str(error).splitlines()[0].rpartition(": ")[2]
        raise ValueError(f"A live figure cannot use {cause}: JavaScript lacks it.") from None


def spec(setup: Setup) -> dict[str, Any]:
    """All that the page needs. The formulas are in anonymous symbols, so they hold no name."""
    model = setup.initial.model
    system = model._system

    def settings(case: Case) -> dict[str, Any]:
        return {"values": list(case.model.params.values()), "start": case.start.tolist()}

    return {
        "discrete": model._discrete,
        "variables": list(map(label, model.variables)),
        "window": list(model.window.values()),
        "populations": model._populations,
        "invariant": model._invariant,
        "formulas": {
            "field": _javascript(system.field),
            "balance": _javascript(balance(model, (False,) * len(system.x))),
            "jacobian": _javascript(gradients(system.field, system.x)),
            "switches": _javascript(system.switches),
        },
        **settings(setup.initial),
        "until": setup.until,
        "sliders": [
            {
                "index": list(model.params).index(name),
                "label": label(name),
                "low": low,
                "high": high,
            }
            for name, (low, high) in setup.ranges.items()
        ],
        "presets": [{"name": name, **settings(case)} for name, case in setup.presets.items()],
    }


def live_figure(setup: Setup) -> HTML:
    picture = still(setup.initial, setup)
    source = f"data:image/png;base64,{base64.b64encode(picture.png).decode()}"
    return HTML(
        f'<div class="predprey-explorer" data-spec="{html.escape(json.dumps(spec(setup)))}">'
        f'<img src="{source}" alt="{html.escape(picture.alt)}"></div>'
    )
