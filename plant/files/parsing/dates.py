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

# 31.12.2027, 12/31/27 or Fri 31-12-27.
_YEAR_LAST = re.compile(
    r"(?:[^\W\d]+[.,]? )?"
    r"(?P<first>\d{1,2})(?P<mark>[./-]) ?(?P<second>\d{1,2})(?P=mark) ?(\d{4}|\d{2})(?!\d)"
)
# 27-03-25, which is in 2027 or in 2025.
_YEAR_EITHER_END = re.compile(r"([23]\d)-(0\d|1[0-2])-(?!\1)([0-2]\d|3[01])(?!\d)")
# 2027-12-31 or 20271231.
_YEAR_FIRST = re.compile(r"\d{4}([./-]\d{1,2}[./-]\d{1,2}|\d{4}(?!\d))")
_SHORT_YEAR_FIRST = re.compile(r"\d\d[./-]\d\d?[./-]\d\d?(?!\d)")
_MONTH_IN_WORDS = re.compile(r"[^\W\d]{3}")
_LONGEST_DATE = 59
# GMT+1 or (UTC-05:00). People mean east of Greenwich by a plus, where dateutil takes it for west.
_NAMED_OFFSET = re.compile(r"\(?(?:GMT|UTC) ?([+−-]) ?(\d\d?)(?::?(\d\d))?\)?", re.IGNORECASE)

# Excel stores a date as a count of days. Only counts from about 1955 to 2119 are taken for dates.
_EXCEL_DAY_COUNT = re.compile(r"\d{5}([.,]\d+)?")
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_EARLIEST_EXCEL_DAY = 20_000
_LATEST_EXCEL_DAY = 80_000

# In German, French, Spanish and Italian.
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


_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_WORDS = {
    "daily": "mon-sun",
    "every day": "mon-sun",
    "weekdays": "mon-fri",
    "weekend": "sat-sun",
}
_MINUTES_IN_DAY = 24 * 60
# 6, 06:30, 6.30, 6h30, 0630 or 06:30:00, each also with am or pm.
_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d))?(?::00)?\s*(?:(?P<half>[ap])\.? ?(?:m\.?)?)?"
)
_TIME_WORDS = {"noon": "12", "12 noon": "12", "midday": "12", "midnight": "0", "12 midnight": "0"}


class _DateWords(date_parser.parserinfo):
    MONTHS = [
        (*english, *others.split())
        for english, others in zip(date_parser.parserinfo.MONTHS, _OTHER_MONTH_NAMES, strict=True)
    ]
    JUMP = [*date_parser.parserinfo.JUMP, "de", "uhr"]


_PARSER = date_parser.parser(_DateWords())


def _order_proved_by(text: str) -> str:
    """31/01 proves day first. Blank for a date such as 03/04, which proves nothing."""
    match = _YEAR_LAST.match(text)
    if not match or _YEAR_EITHER_END.match(text):
        return ""
    if int(match["first"]) > 12:
        return "day-first"
    if int(match["second"]) > 12:
        return "month-first"
    return ""


def date_orders_in(cells: Iterable[Cell]) -> set[str]:
    """The orders of day and month that these cells prove."""
    orders = {_order_proved_by(cell) for cell in cells if isinstance(cell, str)}
    return orders - {""}


def _day_comes_first(text: str, date_order: str) -> bool:
    match = _YEAR_LAST.match(text)
    if not match or int(match["first"]) == int(match["second"]):
        return False
    if proved := _order_proved_by(text):
        return proved == "day-first"
    if date_order not in ("", "year-first"):
        return date_order == "day-first"
    if match["mark"] == ".":
        # Only countries that put the day first write dates with points.
        return True
    raise Ambiguous("date_order", f"What comes first in the date {quoted(text)}?")


def _offset(name: str | None, seconds: int | None) -> timezone | None:
    """A bare name such as CET says only that the time is the local one."""
    return None if seconds is None else timezone(timedelta(seconds=seconds))


def _plain_offset(named: re.Match[str]) -> str:
    sign, hours, minutes = named.groups(default="00")
    return f" {'+' if sign == '+' else '-'}{hours:0>2}:{minutes}"


def _from_excel_days(text: str) -> datetime | None:
    days = float(text.replace(",", "."))
    if _EARLIEST_EXCEL_DAY < days < _LATEST_EXCEL_DAY:
        return _EXCEL_DAY_ZERO + timedelta(days=days)
    return None


def _whole_date(text: str, day_first: bool) -> datetime | None:
    """None unless the text gives a day, a month and a year."""
    try:
        # What the text leaves out is taken from the default, so two defaults expose a half date.
        first, second = (
            _PARSER.parse(text, dayfirst=day_first, default=default, tzinfos=_offset)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        )
        return first if first == second else None
    except (ValueError, ArithmeticError):
        return None


def _moment_in(text: str, date_order: str) -> datetime | None:
    if len(text) > _LONGEST_DATE:
        return None
    if _EXCEL_DAY_COUNT.fullmatch(text):
        return _from_excel_days(text)
    if date_order == "year-first" and _SHORT_YEAR_FIRST.match(text):
        text = f"20{text}"
    if not (_YEAR_FIRST.match(text) or _YEAR_LAST.match(text) or _MONTH_IN_WORDS.search(text)):
        return None
    if named := _NAMED_OFFSET.search(text):
        # An offset straight after a date would be taken for a time of day.
        before = text[: named.start()].strip()
        midnight = "" if re.search(r"\d[:h]\d|\d ?[ap]\.?m", before, re.IGNORECASE) else " 00:00"
        text = before + midnight + _plain_offset(named) + text[named.end() :]
        return _whole_date(text, _day_comes_first(text, date_order))
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    return _whole_date(text, _day_comes_first(text, date_order))


def parse_moment(cell: Cell, date_order: str = "", time_zone: str = "UTC") -> datetime:
    """A date with no time means the start of that day. An offset is converted to `time_zone`."""
    text = as_text(cell).translate(HALF_WIDTH)
    # Chinese and Japanese dates have a sign after the year, the month and the day.
    text = re.sub("[年月]", "-", text).replace("日", " ").strip()
    moment = _moment_in(text, date_order)
    if moment is None or moment.year not in YEARS:
        raise InputError(f"{quoted(cell)} is not a date. Write it as 2027-01-31 06:00.")
    if moment.tzinfo:
        moment = moment.astimezone(ZoneInfo(time_zone))
    to_nearest_second = (moment + timedelta(seconds=0.5)).replace(microsecond=0)
    return to_nearest_second.replace(tzinfo=None)


def _day_number(word: str) -> int | None:
    """Monday is 0. None unless the word begins the name of exactly one day."""
    beginning = word.strip(".")
    matches = [number for number, name in enumerate(_DAY_NAMES) if name.startswith(beginning)]
    return matches[0] if len(matches) == 1 else None


def _days_of_span(span: str) -> list[int] | None:
    """The days of 'sat' or of 'fri-mon'. None if it is neither a day nor a span."""
    words = span.split("-")
    first = _day_number(words[0])
    last = _day_number(words[-1])
    if len(words) > 2 or first is None or last is None:
        return None
    length = (last - first) % 7 + 1
    return [(first + offset) % 7 for offset in range(length)]


def _spelled_days(days: set[int]) -> str:
    spans = []
    for first in sorted(days):
        if first - 1 in days:
            continue
        last = first
        while last + 1 in days:
            last += 1
        spans.append(DAYS[first] if first == last else f"{DAYS[first]}-{DAYS[last]}")
    return " ".join(spans)


def parse_days(cell: Cell) -> str:
    """Days of the week in one spelling: 'Mon-Fri', 'Mon Wed Sat-Sun'. A span may pass Sunday."""
    text = re.sub(r"\s*(-|–|\bto\b)\s*", "-", as_text(cell).casefold())
    text = _DAY_WORDS.get(text, text)
    days: set[int] = set()
    for span in re.findall(r"[^\s,;+&/]+", text):
        days_of_span = _days_of_span(span)
        if days_of_span is None:
            raise InputError(f"{quoted(cell)} is not days of the week, such as Mon-Fri or Sat.")
        days.update(days_of_span)
    if not days:
        raise InputError("There are no days.")
    return _spelled_days(days)


def _time_in(text: str) -> time | None:
    match = _TIME_OF_DAY.fullmatch(_TIME_WORDS.get(text.casefold(), text.casefold()))
    if not match:
        return None
    hour = int(match["hour"])
    minute = int(match["minute"] or 0)
    if match["half"]:
        if hour > 12:
            return None
        hour %= 12
        if match["half"] == "p":
            hour += 12
    if minute > 59 or hour * 60 + minute > _MINUTES_IN_DAY:
        return None
    return time(hour % 24, minute)


def parse_time_of_day(cell: Cell) -> time:
    """24:00 is midnight. A spreadsheet may hold a time as a fraction of a day."""
    if isinstance(cell, timedelta):
        cell = cell / timedelta(days=1) % 1
    if isinstance(cell, float) and 0 <= cell < 1:
        return (datetime.min + timedelta(minutes=round(cell * _MINUTES_IN_DAY))).time()
    parsed = _time_in(as_text(cell.time() if isinstance(cell, datetime) else cell))
    if parsed is None:
        raise InputError(f"{quoted(cell)} is not a time of day, such as 06:00.")
    return parsed
