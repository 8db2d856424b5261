"""One cell of a file as a date, a time of day or days of the week."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from dateutil import parser as date_parser

from plant.data import DAYS, YEARS
from plant.errors import InputError
from plant.files.parsing.values import HALF_WIDTH, Cell, as_text, quoted
from plant.files.report import Ambiguous

_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+[.,]? )?(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
_YEAR_EITHER_END = re.compile(r"([23]\d)-(0\d|1[0-2])-(?!\1)([0-2]\d|3[01])(?!\d)")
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
_OTHER_MONTH_NAMES = (
    "januar jän janvier janv enero ene gennaio gen",
    "februar février févr febrero febbraio",
    "märz mär mrz mars marzo",
    "avril avr abril abr aprile",
    "mai mayo maggio mag",
    "juni juin junio giugno giu",
    "juli juillet juil julio luglio lug",
    "août agosto ago",
    "septembre septiembre settembre set",
    "oktober okt octobre octubre ottobre ott",
    "novembre noviembre",
    "dezember dez décembre déc diciembre dic dicembre",
)


class _Words(date_parser.parserinfo):
    MONTHS = [
        (*english, *others.split())
        for english, others in zip(date_parser.parserinfo.MONTHS, _OTHER_MONTH_NAMES, strict=True)
    ]
    JUMP = [*date_parser.parserinfo.JUMP, "de", "uhr"]


_PARSER = date_parser.parser(_Words())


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
    match = re.fullmatch(r"(\d{1,2})(?:[:.h]?(\d\d))?(?::00)?\s*(?:([ap])\.?m\.?)?", text)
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
            if _YEAR_EITHER_END.match(cell):
                continue
            if int(match[1]) > 12:
                orders.add("day-first")
            elif int(match[3]) > 12:
                orders.add("month-first")
    return orders


def _day_comes_first(text: str, date_order: str) -> bool:
    match = _NUMERIC_DATE.match(text)
    if not match or int(match[1]) == int(match[3]):
        return False
    date_order = date_order.replace("year-first", "")
    # Only countries that put the day first write dates with points.
    usual = "day-first" if match[2] == "." else ""
    order = next(iter(date_orders_in([text])), date_order or usual)
    if not order:
        raise Ambiguous("date_order", f"What comes first in the date {quoted(text)}?")
    return order == "day-first"


def _spelled_moment(text: str, date_order: str) -> datetime | None:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        in_range = _EXCEL_DAYS[0] < days < _EXCEL_DAYS[1]
        return _EXCEL_DAY_ZERO + timedelta(days=days) if in_range else None
    if date_order == "year-first" and re.match(r"\d\d[./-]\d\d?[./-]\d\d?(?!\d)", text):
        text = f"20{text}"
    if not (_YEAR_FIRST.match(text) or _NUMERIC_DATE.match(text) or re.search(r"[^\W\d]{3}", text)):
        return None
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    day_first = _day_comes_first(text, date_order)
    try:
        # What the text leaves out is taken from the default, so two defaults expose a half date.
        first, second = (
            _PARSER.parse(text, dayfirst=day_first, default=default, tzinfos=_offset)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
        return first if first == second else None
    except (ValueError, ArithmeticError):
        return None


def _offset(name: str | None, seconds: int | None) -> timezone | None:
    """A bare name such as CET says only that the time is the local one."""
    return None if seconds is None else timezone(timedelta(seconds=seconds))


def parse_moment(cell: Cell, date_order: str = "", time_zone: str = "UTC") -> datetime:
    """A date with no time means the start of that day. An offset is converted to `time_zone`."""
    text = re.sub("[年月]", "-", as_text(cell).translate(HALF_WIDTH)).replace("日", " ").strip()
    moment = _spelled_moment(text, date_order) if len(text) < 60 else None
    if moment is None or moment.year not in YEARS:
        raise InputError(f"{quoted(cell)} is not a date. Write it as 2027-01-31 06:00.")
    if moment.tzinfo:
        moment = moment.astimezone(ZoneInfo(time_zone))
    return (moment + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
