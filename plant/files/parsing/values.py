"""One cell of a file as a text, number, yes/no or list of steps."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from plant.data import LARGEST_NUMBER
from plant.errors import InputError
from plant.files.report import Ambiguous
from plant.text import tidy

Cell = str | float | int | bool | datetime | date | time | timedelta
# Each row with its line number.
Rows = list[tuple[int, list[Cell]]]

# For str.translate: East Asian full-width digits, letters and signs as their ASCII twins.
HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
YES = {"yes", "y", "true", "x", "ja", "oui", "si", "sí", "wahr", "vrai", "✓"}
NO = {"no", "n", "false", "nein", "non", "falsch", "faux"}

_LONGEST_QUOTED = 40
# A space or an apostrophe between thousands.
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
# 1.250 or 1,250, where the mark may be decimal or stand between thousands.
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A number as English writes it: 1,250.5 or 1.2e3.
_WITH_POINT = re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return str(tidy(cell) if isinstance(cell, float) else cell)


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    if len(text) > _LONGEST_QUOTED:
        return f"'{text[:_LONGEST_QUOTED]}…'"
    return f"'{text}'"


def _bare_number(text: str) -> str:
    return _GROUPING.sub("", text.translate(HALF_WIDTH)).replace("−", "-")


def _marks_that_fit(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    spellings = {"point": text, "comma": text.translate(_SWAP_MARKS)}
    return [mark for mark, spelling in spellings.items() if _WITH_POINT.fullmatch(spelling)]


def decimal_marks_in(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells prove: 2.5 proves a point, and 1.250 proves nothing."""
    fits = (_marks_that_fit(_bare_number(cell)) for cell in cells if isinstance(cell, str))
    return {marks[0] for marks in fits if len(marks) == 1}


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_marks_that_fit(_bare_number(cell)))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def parse_number(cell: Cell, decimal: str = "") -> float:
    """`decimal` is 'point' or 'comma', and decides only what can be read both ways."""
    if not is_number(cell):
        raise InputError(f"{quoted(cell)} is not a number.")
    text = _bare_number(as_text(cell))
    if not isinstance(cell, str):
        decimal = "point"
    elif not _EITHER_MARK.fullmatch(text):
        decimal = _marks_that_fit(text)[0]
    elif not decimal:
        raise Ambiguous("decimal", f"{quoted(cell)} can be read two ways. Which mark is decimal?")
    if decimal == "comma":
        text = text.translate(_SWAP_MARKS)
    number = float(text.replace(",", ""))
    if not math.isfinite(number) or abs(number) > LARGEST_NUMBER:
        raise InputError(f"{quoted(cell)} is too large: the limit is {LARGEST_NUMBER:,}.")
    return number or 0.0  # Never -0.0.


def parse_text(cell: Cell, longest: int) -> str:
    text = as_text(cell)
    if len(text) > longest:
        raise InputError(f"{quoted(cell)} is longer than {longest} characters.")
    return text


def parse_flag(cell: Cell) -> bool:
    word = as_text(cell).casefold()
    if word in YES or word == "1":
        return True
    if word in NO or word == "0":
        return False
    raise InputError(f"{quoted(cell)} is not yes or no.")


def parse_after(cell: Cell) -> str:
    """The steps that a step waits for, as 'none' or numbers with spaces between them."""
    words = [word for word in re.split(r"[\s,;|+&]+", as_text(cell).casefold()) if word]
    if words == ["none"]:
        return "none"
    if not all(re.fullmatch(r"\d{1,10}(\.\d+)?", word) for word in words):
        raise InputError(f"{quoted(cell)} is not a list of step numbers, such as 10 20, or 'none'.")
    return " ".join(str(tidy(step)) for step in sorted({float(word) for word in words}))
