"""How codes are compared and sorted, and how values and lists read in a sentence."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

_DIGITS = re.compile(r"[0-9]+")
_PADDED_WIDTH = 12
_INVISIBLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")
# From each size of sum on, the places to which it is rounded: about four digits are kept.
_ROUNDED_FROM = ((1_000_000, -3), (10_000, -2), (10, 0))


def clean_text(text: str) -> str:
    """Without what cannot be seen. Typed and imported text both pass here, so that they compare."""
    return _INVISIBLE.sub("", text.replace("\u00a0", " ")).strip()


@lru_cache(maxsize=50_000)
def code_key(code: str) -> str:
    """Codes that differ only in case or surrounding spaces are the same."""
    return unicodedata.normalize("NFC", code.strip()).casefold()


def natural_key(code: str) -> str:
    """Sorts M2 before M10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(_PADDED_WIDTH), code_key(code))


def tidy(number: float) -> int | float:
    """10.0 as 10, so that steps and quantities print as they were typed."""
    return int(number) if float(number).is_integer() else number


def amount(number: float, places: int = 2) -> str:
    """1234.5 as 1,234.5: grouped, with no trailing zeros."""
    text = f"{number:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def round_money(value: float | Decimal) -> float:
    places = next((places for size, places in _ROUNDED_FROM if abs(float(value)) >= size), 2)
    return round(float(value), places)


def counted(number: float, noun: str, plural: str = "") -> str:
    """'1 part', '1,200 parts'."""
    if number == 1:
        return f"1 {noun}"
    return f"{amount(number)} {plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """'A, B and C', or 'A, B and 7 more' past `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    all_but_last = ", ".join(words[:-1])
    halves = [all_but_last, *words[-1:]]
    return f" {last} ".join(half for half in halves if half)


def shown(value: Any) -> str:
    """Any value of a record, as people read it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal):
        is_whole_cents = value == round(value, 2)
        return f"{value:,.2f}" if is_whole_cents else f"{value.normalize():,f}"
    if isinstance(value, int | float):
        return amount(value, 4)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, list):
        separator = "; " if value and isinstance(value[0], list) else ", "
        return separator.join(shown(item) for item in value)
    return str(value)


def next_numbered(stem: str, taken: Iterable[str]) -> str:
    """'Family 8', if 'Family 7' is the highest such name taken."""
    pattern = re.compile(re.escape(stem) + r" ([0-9]{1,9})", re.IGNORECASE)
    numbers = (int(match[1]) for name in taken if (match := pattern.fullmatch(name)))
    return f"{stem} {max(numbers, default=0) + 1}"
