"""Put the book's sources into the wheel, where `python -m predprey` finds them."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BookSources(BuildHookInterface):
    """A static `force-include` of book/ would pack the package twice, and checkpoints too."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        for path in [root / "_config.yml", root / "_toc.yml", *(root / "book").rglob("*")]:
            name = path.relative_to(root)
            hidden = any(part.startswith(".") for part in name.parts)
            if path.is_file() and not hidden and not name.is_relative_to("book/predprey"):
                build_data["force_include"][str(path)] = f"predprey/_book/{name.as_posix()}"
