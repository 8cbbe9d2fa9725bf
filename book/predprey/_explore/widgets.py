"""The explorer in a kernel: ipywidgets for sliders, linked in the browser to the site's figure."""

import base64
import html
import math
import zlib
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from .scripts import bundle, style_sheet
from .setup import Setup
from .spec import spec
from .still import still

_SCRIPT = bundle("widget.js")


def _value(default: float = 0.0) -> traitlets.CFloat:
    """The kernel hears of a move only once the slider rests, so its echo could undo a later one."""
    return traitlets.CFloat(default).tag(sync=True, echo_update=False)


class Slider(widgets.FloatSlider):
    value = _value()


class LiveFigure(anywidget.AnyWidget):
    """It has a trait value_0, value_1, … for each slider."""

    # All the figures of a page share one copy, which the browser then optimises only once.
    _esm = f"export default (globalThis.predprey{zlib.crc32(_SCRIPT.encode())} ??= {_SCRIPT});"
    _css = style_sheet()
    spec = traitlets.Dict().tag(sync=True)
    steps = traitlets.List(traitlets.Float()).tag(sync=True)
    linked = traitlets.List(traitlets.Unicode()).tag(sync=True)  # its own id, and its sliders'


class Explorer(widgets.VBox):
    """No move of a slider waits for the kernel."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._still = setup, still(setup)
        self.figure, self.sliders = LiveFigure(spec=spec(setup)), {}
        for k, entry in enumerate(self.figure.spec["sliders"]):
            value = self.figure.spec["values"][entry["index"]]
            self.sliders[entry["name"]] = slider = _slider(entry, value)
            self.figure.add_traits(**{f"value_{k}": _value(value)})
            widgets.jslink((slider, "value"), (self.figure, f"value_{k}"))
        self.figure.steps = [slider.step for slider in self.sliders.values()]
        self.figure.linked = [self.figure.model_id, *(s.model_id for s in self.sliders.values())]
        row = widgets.Box(list(self.sliders.values()), layout={"flex_flow": "row wrap"})
        super().__init__([row, self.figure], layout={"max_width": "700px"})  # as on the site
        self.add_class("predprey-widget")

    def __repr__(self) -> str:
        return repr(self._setup)

    # ipywidgets 7 shows itself through this hook, which would leave out the picture.
    _ipython_display_ = None

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # The picture is what a stored notebook shows before it is run.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        shown = {"text/plain": repr(self), "application/vnd.jupyter.widget-view+json": view}
        shown["image/png"] = base64.b64encode(self._still.png).decode()
        return shown, {"image/png": {"alt": self._still.alt}}


def _slider(entry: dict[str, Any], value: float) -> Slider:
    words, low, high = entry["title"], entry["low"], entry["high"]
    return Slider(
        value,
        min=low,
        max=high,
        step=10 ** math.floor(math.log10((high - low) / 100)),
        # ipywidgets 7 takes a description as HTML.
        description=html.escape(words) if widgets.__version__.startswith("7.") else words,
        style={"description_width": "initial"},
        readout_format=".4g",
        layout={"width": "390px", "max_width": "100%"},
    )
