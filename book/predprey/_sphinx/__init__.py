"""The Sphinx extension that builds the book. Written-out books refer to it by this name."""

import gc
from typing import Any

from sphinx.application import Sphinx

from . import assets, execution, prose


def setup(app: Sphinx) -> dict[str, Any]:
    gc.set_threshold(50_000)  # a build keeps most of what it makes, so collecting is mostly waste
    for part in (execution, prose, assets):
        part.connect(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
