"""Shifts whose hours may be on a twelve-hour clock that does not say am or pm."""

import re
from datetime import time

from plant.files.merging.rows import Row
from plant.files.parsing.values import Cell, as_text
from plant.files.report import Ambiguous

_HALF_DAY = 12 * 60
_DAY = 24 * 60
# '6 to 10 pm' is two usual shifts, but '2 to 10 pm' is hardly one of twenty hours.
_LONGEST_USUAL_MINUTES = 17 * 60
# 4 or 4:30. A leading zero, as in 04:30, belongs to the 24-hour clock.
_EITHER_HALF = re.compile(r"([1-9]|1[0-2])([:.]?\d\d)?(:00)?")
_NAMES_ITS_HALF = re.compile(r"[ap]\.?m?\.?$|noon", re.IGNORECASE)


def _minutes(moment: time) -> int:
    return 60 * moment.hour + moment.minute


def _length(start: time, end: time) -> int:
    return (_minutes(end) - _minutes(start)) % _DAY or _DAY


def _other_half(moment: time) -> time:
    return moment.replace(hour=(moment.hour + 12) % 24)


def _is_open(cell: Cell, moment: time) -> bool:
    """Whether the cell could mean either half of the day."""
    if isinstance(cell, str):
        return bool(_EITHER_HALF.fullmatch(cell))
    return 1 <= moment.hour <= 12


def _doubtful_end(row: Row, start_cell: Cell, end_cell: Cell) -> str:
    """'start' or 'end', if that is probably twelve hours later or earlier than it reads."""
    start = row.values["start"]
    end = row.values["end"]
    length = _length(start, end)
    if length <= _HALF_DAY:
        return ""
    if _is_open(end_cell, end):
        on_24_hour_clock = not 1 <= start.hour <= 12 or as_text(start_cell).startswith("0")
        is_typed_so = isinstance(start_cell, str) or start.hour > 12 or start.hour == 0
        if on_24_hour_clock and is_typed_so and not _NAMES_ITS_HALF.search(as_text(start_cell)):
            return ""
        return "end"
    if _is_open(start_cell, start) and _NAMES_ITS_HALF.search(as_text(end_cell)):
        return "start" if length > _LONGEST_USUAL_MINUTES else ""
    return ""


def _takes_over(row: Row, before: Row) -> bool:
    """As '2 to 10' does from '6 to 2', once that is known to end at 14:00."""
    alike = ("machine", "operator", "days")
    same_days = all(row.values.get(name) == before.values.get(name) for name in alike)
    return same_days and _other_half(row.values["start"]) == before.values["end"]


def settle_hours(row: Row, cells: tuple[Cell, Cell], before: Row | None, clock: str) -> None:
    """Put a shift on the 24-hour clock. `cells` are its start and end as they were typed."""
    start_cell, end_cell = cells
    values = row.values
    is_open = _is_open(start_cell, values["start"]) and _is_open(end_cell, values["end"])
    if clock == "12-hour" and is_open and before and _takes_over(row, before):
        values["start"] = before.values["end"]
        if _length(values["start"], values["end"]) > _HALF_DAY:
            values["end"] = _other_half(values["end"])
        return
    doubtful = _doubtful_end(row, start_cell, end_cell)
    if not doubtful or clock == "24-hour":
        return
    other = _other_half(values[doubtful])
    if not clock:
        raise Ambiguous(
            "clock",
            f"Does the shift from {as_text(start_cell)} to {as_text(end_cell)} {doubtful} at "
            f"{other:%H:%M} (12-hour clock) or at {values[doubtful]:%H:%M} (24-hour clock)?",
        )
    values[doubtful] = other
