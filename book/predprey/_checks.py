"""Checks on what users type, each raising a ValueError that names the cause."""

import difflib
import math
import numbers
import unicodedata
from collections.abc import Iterable
from typing import Any

MAX_STEPS = 5_000_000
MAX_RESOLUTION = 2_000


def spelling(name: str) -> str:
    """The form in which names are compared, so that κ is kappa and h₂ is h_2."""
    letters = []
    for letter in unicodedata.normalize("NFKC", name):
        words = unicodedata.name(letter, "").split()
        if words[:1] == ["GREEK"]:
            greek = words[-1].lower().replace("lamda", "lambda")
            letter = greek.capitalize() if "CAPITAL" in words else greek
        letters.append(letter)
    return "".join(letters).replace("_", "")


def lookup(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` spells, if there is exactly one."""
    known = list(known)
    if name in known:
        return name
    matches = [other for other in known if spelling(other) == spelling(name)]
    return matches[0] if len(matches) == 1 else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    folded = {spelling(other).lower(): other for other in known}
    close = difflib.get_close_matches(spelling(name).lower(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def resolve(name: object, known: Iterable[str], what: str) -> str:
    known = list(known)
    found = lookup(str(name), known)
    if found is None:
        raise ValueError(
            f"The model has no {what} {str(name)!r}.{suggestion(str(name), known)} "
            f"Its {what}s are: {', '.join(known) or 'none'}."
        )
    return found


def number(value: Any, what: str) -> float:
    try:
        if isinstance(value, str | bytes | bool | complex):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} must be a real number, not {value!r}.") from None
    if not math.isfinite(result):
        raise ValueError(f"{what} must be finite, not {'NaN' if math.isnan(result) else result}.")
    return result


def interval(bounds: Any, what: str) -> tuple[float, float]:
    try:
        low, high = bounds
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be a pair (low, high), not {bounds!r}.") from None
    low, high = number(low, what), number(high, what)
    if low >= high:
        fault = "empty" if low == high else "reversed"
        raise ValueError(f"{what} is {fault}: ({low:g}, {high:g}). Give (low, high).")
    return low, high


def count(value: Any, what: str, least: int, most: int) -> int:
    if not isinstance(value, numbers.Real) or number(value, what) % 1:
        raise ValueError(f"{what} must be a whole number, not {value!r}.")
    if not least <= float(value) <= most:
        raise ValueError(f"{what} is {value}, outside the limit of {least:,} to {most:,}.")
    return int(float(value))
