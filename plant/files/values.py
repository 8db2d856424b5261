"""One cell of a file as a text, number, yes/no, list of steps or date."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from dateutil import parser as date_parser

from plant.data import DAYS, LARGEST_NUMBER
from plant.errors import InputError
from plant.files.report import Ambiguous
from plant.text import tidy

Cell = str | float | int | bool | datetime | date | time | timedelta

MINUTES_PER_UNIT = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}
YES = {"yes", "y", "true", "x", "ja", "oui", "si", "sí", "wahr", "vrai", "✓"}
NO = {"no", "n", "false", "nein", "non", "falsch", "faux"}

_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_POINT = re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_SWAP_MARKS = str.maketrans(".,", ",.")
_NUMERIC_DATE = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
_YEAR_FIRST = re.compile(r"\d{4}([./-]\d{1,2}[./-]\d{1,2}|\d{4}(?!\d))")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_WORDS = {
    "daily": "mon-sun",
    "every day": "mon-sun",
    "weekdays": "mon-fri",
    "weekend": "sat-sun",
}
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_EXCEL_DAYS = (20_000, 80_000)


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return str(tidy(cell) if isinstance(cell, float) else cell)


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def _bare_number(text: str) -> str:
    return _GROUPING.sub("", text).replace("−", "-")


def _marks_that_fit(text: str) -> list[str]:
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
    number = float((text.translate(_SWAP_MARKS) if decimal == "comma" else text).replace(",", ""))
    if not math.isfinite(number) or abs(number) > LARGEST_NUMBER:
        raise InputError(f"{quoted(cell)} is too large: the limit is {LARGEST_NUMBER:,}.")
    return number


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


def parse_days(cell: Cell) -> str:
    """Days of the week in one spelling: 'Mon-Fri', 'Mon Wed Sat-Sun'. A span may pass Sunday."""
    text = re.sub(r"\s*(-|–|\bto\b)\s*", "-", as_text(cell).casefold())
    days: set[int] = set()
    for span in filter(None, re.split(r"[\s,;+&/]+", _DAY_WORDS.get(text, text))):
        ends = [
            [n for n, day in enumerate(_DAY_NAMES) if day.startswith(word.strip("."))]
            for word in span.split("-")
        ]
        if len(ends) > 2 or any(len(matches) != 1 for matches in ends):
            raise InputError(f"{quoted(cell)} is not days of the week, such as Mon-Fri or Sat.")
        days |= {(ends[0][0] + offset) % 7 for offset in range((ends[-1][0] - ends[0][0]) % 7 + 1)}
    if not days:
        raise InputError("There are no days.")
    runs = re.finditer("x+", "".join("x" if day in days else " " for day in range(7)))
    return " ".join(
        "-".join(dict.fromkeys([DAYS[run.start()], DAYS[run.end() - 1]])) for run in runs
    )


def parse_time_of_day(cell: Cell) -> time:
    """24:00 is midnight. A spreadsheet may hold a time as a fraction of a day."""
    if isinstance(cell, timedelta):
        cell = cell / timedelta(days=1) % 1
    if isinstance(cell, float) and 0 <= cell < 1:
        return (datetime.min + timedelta(minutes=round(cell * 1440))).time()
    text = as_text(cell.time() if isinstance(cell, datetime) else cell).casefold()
    match = re.fullmatch(r"(\d{1,2})(?:[:.h](\d\d))?(?::00)?\s*(?:([ap])\.?m\.?)?", text)
    hour, minute = (int(match[1]), int(match[2] or 0)) if match else (99, 0)
    if match and match[3]:
        hour = hour % 12 + 12 * (match[3] == "p") if hour <= 12 else 99
    if minute > 59 or hour * 60 + minute > 1440:
        raise InputError(f"{quoted(cell)} is not a time of day, such as 06:00.")
    return time(hour % 24, minute)


def date_orders_in(cells: Iterable[Cell]) -> set[str]:
    """The orders that these cells prove: 31/01 proves day first, and 03/04 proves nothing."""
    orders = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMERIC_DATE.match(cell)):
            if int(match[1]) > 12:
                orders.add("day-first")
            elif int(match[3]) > 12:
                orders.add("month-first")
    return orders


def _day_comes_first(text: str, date_order: str) -> bool:
    match = _NUMERIC_DATE.match(text)
    if not match or int(match[1]) == int(match[3]):
        return False
    # Only countries that put the day first write dates with points.
    usual = "day-first" if match[2] == "." else ""
    order = next(iter(date_orders_in([text])), date_order or usual)
    if not order:
        raise Ambiguous("date_order", f"Does the day or the month come first in {quoted(text)}?")
    return order == "day-first"


def parse_moment(cell: Cell, date_order: str = "") -> datetime:
    """A date with no time means the start of that day."""
    text = as_text(cell)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        if _EXCEL_DAYS[0] < days < _EXCEL_DAYS[1]:
            return _EXCEL_DAY_ZERO + timedelta(seconds=round(days * 86_400))
    day_first = _day_comes_first(text, date_order)
    try:
        # What the text leaves out is taken from the default, so two defaults expose a half date.
        first, second = (
            date_parser.parse(text, dayfirst=day_first, default=default, ignoretz=True)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
    except (ValueError, ArithmeticError):
        first, second = datetime.min, datetime.max
    spelled = (
        _YEAR_FIRST.match(text) or _NUMERIC_DATE.match(text) or re.search(r"[a-zA-Z]{3}", text)
    )
    if first != second or not spelled or not 1900 < first.year < 2200:
        raise InputError(f"{quoted(cell)} is not a date. Write it as 2027-01-31 06:00.")
    return first.replace(microsecond=0)
