"""The sandbox as HTML: a place for its script to fill, and the book's models to choose from."""

import html
import json
from collections.abc import Mapping

from .._model import Flow, Model
from .setup import read_setup
from .spec import written

FIRST = Flow(
    {"N": "dN/dt = r N (1 - N/K) - N P/(1 + N)", "P": "dP/dt = N P/(1 + N) - m P"},
    {"r": 1, "K": 3, "m": 0.4},
    {"N": (0, 6), "P": (0, 6)},
)


def sandbox(models: Mapping[str, tuple[Model, str]]) -> str:
    """`models` holds each model and a line about it, by name."""
    examples = []
    for name, (model, about) in {"a first example": (FIRST, ""), **models}.items():
        parameter, value = next(iter(model.params.items()))
        setup = read_setup(model, {parameter: sorted([0, 2 * value or 1])})
        examples.append({"name": name, "about": about, "written": written(setup)})
    return (
        f'<div class="predprey-sandbox" data-examples="{html.escape(json.dumps(examples))}">'
        "<p>The sandbox runs on the book's site, in a browser with JavaScript.</p></div>"
    )
