"""Units of time, as headings and cells name them, and a routing row's times in minutes."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from plant.data import LARGEST_NUMBER
from plant.errors import InputError
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, as_text, parse_number, quoted
from plant.files.report import Ambiguous

UNITS = {
    "minutes": "Minutes",
    "hours": "Hours",
    "seconds": "Seconds",
    "pieces-an-hour": "Pieces an hour",
    "pieces-a-minute": "Pieces a minute",
    "mm:ss": "mm:ss",
    "hh:mm": "hh:mm",
}
_MINUTES_IN = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "mm:ss": 1.0, "hh:mm": 60.0}
_RATES = {"pieces-an-hour": 60.0, "pieces-a-minute": 1.0}
_WORDS = {
    "minutes": "min mins minute minutes minuten",
    "hours": "h hr hrs hour hours hur stunde stunden",
    "seconds": "s sec secs sek second seconds sekunden",
}
_UNIT_OF_WORD = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_TIME = "|".join(_UNIT_OF_WORD)
_PIECES = "pcs?|pieces?|parts?|units?|ea|each|qty|stk|stück"
_RATE = re.compile(rf"\b(?:(?:(?:{_PIECES}) ?)?(?:/|per|an?\b) ?({_TIME})|pph|uph)\b")
_CLOCK = re.compile(r"\b(?:(mm?|min):s(?:s|ec)|hh?:mm(?::ss)?)\b")
_PER = re.compile(rf"(?:/|\bper\b|\bpro\b) ?(?:(1[0,. ]*0|\d{{1,6}}) ?(?:{_PIECES})?|{_PIECES})\b")
_PLAIN = re.compile(rf"\b(?:in )?({_TIME})\b")
# How Epicor's StdFormat gives a production standard; HR is hours for the whole lot.
FIXED_HOURS = "fixed hours"
_FORMATS = {
    "hp": "hours",
    "mp": "minutes",
    "ph": "pieces-an-hour",
    "pm": "pieces-a-minute",
    "hr": FIXED_HOURS,
    FIXED_HOURS: FIXED_HOURS,
}
_BASES = {"e": 1.0, "each": 1.0, "c": 100.0, "m": 1000.0, "t": 10_000.0}
# Stand for the unit of 1:30, as text and as a spreadsheet's time, until something settles it.
_COLON, _SHEET_COLON = "colon", "sheet colon"


@dataclass(frozen=True)
class Unit:
    """`name` is a key of `UNITS`, or blank if unknown. A time is for `per` pieces."""

    name: str = ""
    per: float = 1.0


class Duration(NamedTuple):
    """`unit` is blank unless the cell itself tells it."""

    number: float
    unit: str = ""


def split_unit(text: str) -> tuple[str, Unit]:
    """'Run (min/100 pcs)' as 'run' and the unit."""
    rest = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\s]+", " ", text).casefold()
    name, per = "", 1.0
    if found := _CLOCK.search(rest):
        name = "mm:ss" if found[1] else "hh:mm"
    elif (found := _RATE.search(rest)) and _UNIT_OF_WORD.get(found[1]) != "seconds":
        name = "pieces-a-minute" if _UNIT_OF_WORD.get(found[1]) == "minutes" else "pieces-an-hour"
    elif found := _PLAIN.search(rest):
        name = _UNIT_OF_WORD[found[1]]
    if found:
        rest = rest[: found.start()] + rest[found.end() :]
    if found := _PER.search(rest):
        per = float(re.sub(r"\D", "", found[1] or "1")) or 1.0
        rest = rest[: found.start()] + rest[found.end() :]
    return rest, Unit(name, per)


def unit_in(cell: Cell) -> Unit | None:
    """The unit, if the cell holds one and nothing else."""
    text = as_text(cell).casefold()
    # Std is German for hours in a cell of its own, but 'standard' in a heading.
    rest, unit = split_unit("hours" if text.rstrip(".") == "std" else text.replace("-", " "))
    return unit if unit.name and not re.search(r"\w", rest) else None


def parse_unit(cell: Cell, is_standard_format: bool = False) -> Unit:
    if is_standard_format and (name := _FORMATS.get(as_text(cell).casefold())):
        return Unit(name)
    if unit := unit_in(cell):
        return unit
    known = "HP, MP, PH, PM or HR" if is_standard_format else "min, h, s or pcs/h"
    raise InputError(f"{quoted(cell)} is not a unit of time that is known, such as {known}.")


def parse_base(cell: Cell, decimal: str) -> float:
    """How many pieces a time is for: a number, or a letter of Epicor's StdBasis."""
    return _BASES.get(as_text(cell).casefold()) or parse_number(cell, decimal)


def sheet_seconds(cell: Cell) -> float | None:
    """The length of a cell that a spreadsheet holds as a time."""
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    return round(cell.total_seconds(), 3) if isinstance(cell, timedelta) else None


def parse_duration(cell: Cell, decimal: str, sheet_times_are_exact: bool) -> Duration:
    """Excel takes a typed 1:30 for an hour and a half, so its times are only trusted with seconds."""
    if (seconds := sheet_seconds(cell)) is not None:
        if sheet_times_are_exact:
            return Duration(seconds, "seconds")
        return Duration(seconds / 3600, _SHEET_COLON)
    text = re.sub(r"(?<=\d) ?m\b", " min", as_text(cell).casefold())
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,6})?))?", text):
        number = int(clock[1]) + int(clock[2]) / 60
        if clock[3]:
            return Duration(number + float(clock[3]) / 3600, "hours")
        return Duration(number, _COLON)
    terms = re.findall(rf"([\d.,]+) ?({_TIME})\b\.? ?", text) if len(text) < 40 else []
    if terms and not re.sub(rf"[\d.,]+ ?(?:{_TIME})\b\.? ?", "", text):
        each = (parse_number(n, decimal) * _MINUTES_IN[_UNIT_OF_WORD[word]] for n, word in terms)
        return Duration(sum(each), "minutes")
    return Duration(parse_number(cell, decimal))


def _unit_of(duration: Duration, unit: str, options: ReadOptions) -> str:
    if duration.unit not in (_COLON, _SHEET_COLON):
        if not (unit := duration.unit or unit or options.time_unit):
            raise Ambiguous(
                "time_unit", "The file does not give the unit of its times. Which is it?"
            )
        return unit
    # Minutes do not settle a spreadsheet's time: it may have been typed as 1:30, or as 0:01:30.
    telling = ("hh:mm", "hours") + ("mm:ss", "minutes") * (duration.unit == _COLON)
    own, general = (name if name in telling else "" for name in (unit, options.time_unit))
    chosen = [own if ":" in own else "", options.duration, own, general]
    if not any(chosen):
        whole, part = divmod(round(duration.number * 60), 60)
        raise Ambiguous("duration", f"What does a time such as {whole}:{part:02} mean?")
    return next(filter(None, chosen))


def minutes_of(duration: Duration, unit: Unit, pieces: float, options: ReadOptions) -> float:
    """`pieces` is the base quantity that the time is for. A rate has none."""
    if duration.number == 0:
        return 0.0
    name = "hours" if unit.name == FIXED_HOURS else _unit_of(duration, unit.name, options)
    if name in _RATES:
        minutes = _RATES[name] / duration.number
    elif (name, unit.per, pieces) == ("minutes", 1, 1):
        return duration.number
    else:
        minutes = duration.number * _MINUTES_IN[name] / unit.per / pieces
    if minutes > LARGEST_NUMBER:
        raise InputError(f"The time is over the limit of {LARGEST_NUMBER:,} minutes.")
    return round(minutes, 9)


def convert_time(values: dict[str, Any], name: str, own: Unit, options: ReadOptions) -> None:
    """Turn a row's setup, and then its run time, into minutes, by the row's units and quantities."""
    if (duration := values.get(name)) is None:
        return
    is_run = name == "run_minutes"
    given = values.get("run_unit" if is_run else "setup_unit") or (
        is_run and values.get("standard_format")
    )
    given = given or (not own.name and values.get("time_unit")) or own
    unit = Unit(given.name, max(given.per, own.per) if is_run else 1.0)
    for_the_lot = not is_run or unit.name == FIXED_HOURS or values.get("fixed_time")
    pieces = (values.get("base_quantity") or 1) * (values.get("batch_quantity") or 1)
    values[name] = None
    minutes = minutes_of(duration, unit, 1 if for_the_lot else pieces, options)
    if is_run and for_the_lot:
        values["setup_minutes"], minutes = (values.get("setup_minutes") or 0) + minutes, 0.0
    values[name] = minutes
