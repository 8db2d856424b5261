"""A length of time in any unit, and its conversion to minutes."""

import re
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from plant.data import LARGEST_NUMBER
from plant.errors import InputError
from plant.files.options import ReadOptions
from plant.files.parsing.unit_names import FIXED_HOURS, TIME_WORD, UNIT_OF_WORD, Unit, without_days
from plant.files.parsing.values import Cell, as_text, is_number, parse_number
from plant.files.report import Ambiguous

_MINUTES_IN = {
    "minutes": 1.0,
    "hours": 60.0,
    "seconds": 1 / 60,
    "mm:ss": 1.0,
    "hh:mm": 60.0,
    "days": 24 * 60.0,
}
# The minutes in which a rate's pieces are made.
_RATE_MINUTES = {"pieces-an-hour": 60.0, "pieces-a-minute": 1.0}
_UNIT_COLUMNS = {
    "run_minutes": ("run_unit", "standard_format"),
    "setup_minutes": ("setup_unit",),
    "wait_minutes": ("wait_unit",),
}
# These stand for the unit of 1:30, as text and as a spreadsheet's time, until something settles it.
_COLON = "colon"
_SHEET_COLON = "sheet colon"
# 1:30, 1:30:15 or 1:30:15.5.
_WITH_COLONS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?")
# One term of '1 h 30 min'.
_TERM = re.compile(rf"([\d.,]+) ?({TIME_WORD})\b\.? ?")
_LONGEST_IN_TERMS = 39
_BARE_M = re.compile(r"(?<=\d) ?m\b")
# Enough for any real time, and few enough to drop the noise of a conversion.
_DECIMALS_KEPT = 9


class Duration(NamedTuple):
    """A time as one cell gives it. `unit` is blank unless the cell itself tells it."""

    number: float
    unit: str = ""


def sheet_seconds(cell: Cell) -> float | None:
    """The length of a cell that a spreadsheet holds as a time."""
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    return round(cell.total_seconds(), 3) if isinstance(cell, timedelta) else None


def parse_duration(cell: Cell, decimal: str, sheet_times_are_exact: bool) -> Duration:
    """Excel takes a typed 1:30 for an hour and a half, so its times are only trusted with seconds."""
    seconds = sheet_seconds(cell)
    if seconds is not None:
        if sheet_times_are_exact:
            return Duration(seconds, "seconds")
        return Duration(seconds / 3600, _SHEET_COLON)

    text = _BARE_M.sub(" min", as_text(cell).casefold())
    if clock := _WITH_COLONS.fullmatch(text):
        whole, sixtieths, third_field = clock.groups()
        number = int(whole) + int(sixtieths) / 60
        if third_field:
            return Duration(number + float(third_field) / 3600, "hours")
        return Duration(number, _COLON)

    terms = _TERM.findall(text) if len(text) <= _LONGEST_IN_TERMS else []
    if terms and _TERM.sub("", text) == "":
        minutes = sum(
            parse_number(amount, decimal) * _MINUTES_IN[UNIT_OF_WORD[word]]
            for amount, word in terms
        )
        return Duration(minutes, "minutes")
    return Duration(parse_number(cell, decimal))


def parse_days(cell: Cell, decimal: str) -> Duration | None:
    """A time such as '2 days'. None for any other."""
    number = without_days(cell)
    return Duration(parse_number(number, decimal), "days") if number and is_number(number) else None


def _unit_of_colon(duration: Duration, column_unit: str, options: ReadOptions) -> str:
    """Whether 1:30 is in hours or in minutes."""
    settling = ["hh:mm", "hours"]
    # Minutes do not settle a spreadsheet's time: it may have been typed as 1:30, or as 0:01:30.
    if duration.unit == _COLON:
        settling += ["mm:ss", "minutes"]

    if column_unit in settling and ":" in column_unit:
        return column_unit
    if options.duration:
        return options.duration
    if column_unit in settling:
        return column_unit
    if options.time_unit in settling:
        return options.time_unit
    whole, sixtieths = divmod(round(duration.number * 60), 60)
    raise Ambiguous("duration", f"What does a time such as {whole}:{sixtieths:02} mean?")


def _unit_of(duration: Duration, column_unit: str, options: ReadOptions) -> str:
    if duration.unit in (_COLON, _SHEET_COLON):
        return _unit_of_colon(duration, column_unit, options)
    unit = duration.unit or column_unit or options.time_unit
    if not unit:
        raise Ambiguous("time_unit", "The file does not give the unit of its times. Which is it?")
    return unit


def minutes_of(duration: Duration, unit: Unit, pieces: float, options: ReadOptions) -> float:
    """`pieces` is the base quantity that the time is for. A rate has none."""
    if duration.number == 0:
        return 0.0
    name = "hours" if unit.name == FIXED_HOURS else _unit_of(duration, unit.name, options)
    if name == "minutes" and unit.per == 1 and pieces == 1:
        # Not rounded, so that an export comes back exactly.
        return duration.number
    if name in _RATE_MINUTES:
        minutes = _RATE_MINUTES[name] / duration.number
    else:
        minutes = duration.number * _MINUTES_IN[name] / unit.per / pieces
    if minutes > LARGEST_NUMBER:
        raise InputError(f"The time is over the limit of {LARGEST_NUMBER:,} minutes.")
    return round(minutes, _DECIMALS_KEPT)


def _unit_in_row(values: dict[str, Any], name: str, heading_unit: Unit) -> Unit:
    """A unit for just this time wins over the heading's, and that over one for all the row's times."""
    for column in _UNIT_COLUMNS[name]:
        if values.get(column):
            return values[column]
    if heading_unit.name:
        return heading_unit
    return values.get("time_unit") or heading_unit


def convert_time(
    values: dict[str, Any], name: str, heading_unit: Unit, options: ReadOptions
) -> None:
    """Turn a row's setup, and then its run time, into minutes, by the row's units and quantities."""
    duration = values.get(name)
    if duration is None:
        return
    # If the time is refused, the row must not keep a `Duration` where minutes belong.
    values[name] = None
    given = _unit_in_row(values, name, heading_unit)
    if name != "run_minutes":
        values[name] = minutes_of(duration, Unit(given.name), 1, options)
        return

    unit = Unit(given.name, per=max(given.per, heading_unit.per))
    if unit.name == FIXED_HOURS or values.get("fixed_time"):
        # A run time for the whole lot, whatever its size, counts as setup.
        minutes = minutes_of(duration, unit, 1, options)
        values["setup_minutes"] = (values.get("setup_minutes") or 0) + minutes
        values[name] = 0.0
    else:
        pieces = (values.get("base_quantity") or 1) * (values.get("batch_quantity") or 1)
        values[name] = minutes_of(duration, unit, pieces, options)
