"""Results that show as readable tables, with only the digits that mean something."""

import html
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

Row = dict[str, Any]


def text(value: Any) -> str:
    if value is None:
        return "—"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if isinstance(value, np.ndarray) and value.size == 2 and value.imag.all():
        return f"{text(value[0].real)} ± {text(abs(value[0].imag))}i"
    if np.iterable(value):
        return ", ".join(map(text, value))
    return f"{value + 0.0:.6g}"


class Tabular:
    """Gives a result its text and HTML forms from `_rows`."""

    def _rows(self) -> list[Row]:
        raise NotImplementedError

    def _cells(self) -> list[list[str]]:
        rows = self._rows()
        header = list(dict.fromkeys(name for row in rows for name in row))
        return [header, *([text(row.get(name)) for name in header] for row in rows)] if rows else []

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
        return "\n".join(lines) or "none found"

    def _repr_html_(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            cells = (f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            return f"<tr>{''.join(cells)}</tr>"

        if not (cells := self._cells()):
            return "<p>none found</p>"
        body = "".join(line(row, "td") for row in cells[1:])
        table = f"<table><thead>{line(cells[0], 'th')}</thead><tbody>{body}</tbody></table>"
        return f'<div class="predprey-table">{table}</div>'


Item = TypeVar("Item", bound=Tabular)


class Table(Tabular, list[Item]):
    """A list of results that shows as one table."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        list.__init__(self, items)

    def _rows(self) -> list[Row]:
        return [row for item in self for row in item._rows()]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))
