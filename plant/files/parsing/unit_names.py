"""Units of time, as headings and cells name them."""

import re
from dataclasses import dataclass

from plant.errors import InputError
from plant.files.parsing.values import Cell, as_text, parse_number, quoted

UNITS = {
    "minutes": "Minutes",
    "hours": "Hours",
    "seconds": "Seconds",
    "pieces-an-hour": "Pieces an hour",
    "pieces-a-minute": "Pieces a minute",
    "mm:ss": "mm:ss",
    "hh:mm": "hh:mm",
    "days": "Days",
}
# How the name of every unit begins that is a pace, such as pieces an hour.
PACE = "pieces-"
_WORDS = {
    "minutes": "min mins minute minutes minuten minuto minutos minuti minuty 分钟",
    "hours": "h hr hrs hour hours hur stunde stunden heure heures hora horas 小时",
    "seconds": "s sec secs sek second seconds sekunde sekunden seconde secondes seg segundos 秒",
}
UNIT_OF_WORD = {word: unit for unit, words in _WORDS.items() for word in words.split()}
# Patterns for any word that names a unit of time, and for any that means pieces.
TIME_WORD = "|".join(UNIT_OF_WORD)
_PIECES = "pcs?|pieces?|parts?|units?|ea|each|qty|stk|stück"

# 'pcs/h', 'per minute' or 'pph'.
_RATE = re.compile(rf"\b(?:(?:(?:{_PIECES}) ?)?(?:/|per|an?\b) ?({TIME_WORD})|pph|uph)\b")
# 'mm:ss' or 'hh:mm'. The group matches where minutes come first.
_CLOCK = re.compile(r"\b(?:(mm?|min):s(?:s|ec)|hh?:mm(?::ss)?)\b")
# '/100 pcs' or 'per piece'.
_PER = re.compile(rf"(?:/|\bper\b|\bpro\b) ?(?:(1[0,. ]*0|\d{{1,6}}) ?(?:{_PIECES})?|{_PIECES})\b")
# 'min' or 'in hours'.
_PLAIN = re.compile(rf"\b(?:in )?({TIME_WORD})\b")
# Only a wait is read in days. In any other heading, days are a lead time or a demand's period.
_DAYS = re.compile(r"(?:\bin )?(?<![^\W\d])(?:d|days?|tage?n?|jours?|días?)\b\.?")
# Std is German for hours after a German word for a time, and otherwise means 'standard'.
_GERMAN_HOURS = re.compile(r"(?:(?<=zeit)|(?<=dauer))( ?[(\[]?(?: ?in )?) ?std\b")
_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|[_\s]+")

# How Epicor's StdFormat gives a production standard; HR is hours for the whole lot.
FIXED_HOURS = "fixed hours"
_STANDARD_FORMATS = {
    "hp": "hours",
    "mp": "minutes",
    "ph": "pieces-an-hour",
    "pm": "pieces-a-minute",
    "hr": FIXED_HOURS,
    FIXED_HOURS: FIXED_HOURS,
}
_STANDARD_BASES = {"e": 1.0, "each": 1.0, "c": 100.0, "m": 1000.0, "t": 10_000.0}


@dataclass(frozen=True)
class Unit:
    """`name` is a key of `UNITS`, or blank if unknown. A time is for `per` pieces."""

    name: str = ""
    per: float = 1.0


def _without(text: str, found: re.Match[str]) -> str:
    return text[: found.start()] + text[found.end() :]


def _split_unit_name(text: str) -> tuple[str, str]:
    """The text without its unit, and the unit's name, which is blank if there is none."""
    if clock := _CLOCK.search(text):
        return _without(text, clock), "mm:ss" if clock[1] else "hh:mm"
    if rate := _RATE.search(text):
        period = UNIT_OF_WORD.get(rate[1], "hours")
        if period == "hours":
            return _without(text, rate), "pieces-an-hour"
        if period == "minutes":
            return _without(text, rate), "pieces-a-minute"
    if plain := _PLAIN.search(text):
        return _without(text, plain), UNIT_OF_WORD[plain[1]]
    return text, ""


def split_unit(text: str) -> tuple[str, Unit]:
    """'Run (min/100 pcs)' as 'run' and the unit."""
    words = _BETWEEN_WORDS.sub(" ", text).casefold()
    rest, name = _split_unit_name(_GERMAN_HOURS.sub(r"\1 h", words))
    per = _PER.search(rest)
    if not per:
        return rest, Unit(name)
    digits = re.sub(r"\D", "", per[1] or "1")
    return _without(rest, per), Unit(name, per=float(digits) or 1.0)


def without_days(cell: Cell) -> str | None:
    """'Wait (days)' or '2 d' less its unit. None if that is not days."""
    words = _BETWEEN_WORDS.sub(" ", as_text(cell)).casefold()
    found = _DAYS.search(words)
    return _without(words, found).strip() if found else None


def is_days(cell: Cell) -> bool:
    return without_days(cell) == ""


def unit_in(cell: Cell) -> Unit | None:
    """The unit, if the cell holds one and nothing else."""
    text = as_text(cell).casefold()
    # Std is German for hours in a cell of its own, but 'standard' in a heading.
    if text.rstrip(".") == "std":
        return Unit("hours")
    rest, unit = split_unit(text.replace("-", " "))
    return unit if unit.name and not re.search(r"\w", rest) else None


def parse_unit(cell: Cell, is_standard_format: bool = False) -> Unit:
    if is_standard_format and (name := _STANDARD_FORMATS.get(as_text(cell).casefold())):
        return Unit(name)
    if unit := unit_in(cell):
        return unit
    known = "HP, MP, PH, PM or HR" if is_standard_format else "min, h, s or pcs/h"
    raise InputError(f"{quoted(cell)} is not a unit of time that is known, such as {known}.")


def parse_base(cell: Cell, decimal: str) -> float:
    """How many pieces a time is for: a number, or a letter of Epicor's StdBasis."""
    return _STANDARD_BASES.get(as_text(cell).casefold()) or parse_number(cell, decimal)
