"""Shifts with a column for each weekday, rewritten with a row for each span of hours."""

import re
from collections import defaultdict
from functools import partial

from plant.data import DAYS
from plant.files.columns import SHIFTS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import NO, YES, Cell, Rows, as_text, quoted
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.roles import (
    BLANKS,
    CODE_WORDS,
    ROWS_SEARCHED,
    TIMED_ROLES,
    Roles,
    cell_at,
    keys_of,
    roles_at,
    vocabulary_of,
    weekday_of,
)
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.report import Place, Report
from plant.text import code_key, listed

SHIFT_VOCABULARY = vocabulary_of(
    {
        **TIMED_ROLES,
        "shift": keys_of("shift, schicht", after=f"{CODE_WORDS}, type"),
        "span": keys_of("hours, time, times", "working, work, shift"),
        "order": keys_of("order, work order, job, part, case", after=CODE_WORDS),
    }
)
SHIFT_COLUMNS = ["days", "start", "end"]
DAY_OFF = {*BLANKS, *NO, "0", "off", "closed", "frei", "holiday"}
_ABOUT = "shifts, with a column for each weekday"
_TICKS = {*YES, "1", "✔", "√"}
_TIME = r"\d{1,2}(?:[:.h]?\d\d)?(?::00)? ?(?:[ap]\.?m\.?)?"
_SPAN = re.compile(rf"({_TIME}) ?(?:-|–|—|to|bis) ?({_TIME})", re.IGNORECASE)
_INITIALS = "MTWTFSS"
_FEWEST_WEEKDAYS = 3


def owner_in(roles: Roles) -> str:
    """Whose hours the rows give: a rota's are people's, and say nothing of when machines run."""
    return "operator" if "operator" in roles.columns else "machine"


def is_about_work_done(roles: Roles) -> bool:
    has = roles.columns.keys()
    return "order" in has or has >= {"operator", "machine"}


def spans_in(cell: Cell) -> list[tuple[Cell, Cell]]:
    """Starts and ends, as in '06:00-10:00, 10:30-14:00'. None unless the cell holds only those."""
    text = as_text(cell)
    return [] if _SPAN.sub("", text).strip(" ,;/&+\n") else _SPAN.findall(text)


def own_spans(roles: Roles, cells: list[Cell]) -> list[tuple[Cell, Cell]]:
    """The hours in a row's columns for start and end, or in one column for both."""
    if roles.columns.keys() >= {"start", "end"}:
        return [(roles.cell(cells, "start"), roles.cell(cells, "end"))]
    return spans_in(roles.cell(cells, "span")) or spans_in(roles.cell(cells, "shift"))


def _weekday_columns(cells: list[Cell]) -> dict[int, int]:
    texts = [as_text(cell) for cell in cells]
    initials = "".join(text.upper() if len(text) == 1 else " " for text in texts)
    if run := re.search(f"{_INITIALS[:5]}S?S?", initials):
        return {index: index - run.start() for index in range(run.start(), run.end())}
    days = {index: weekday_of(text) for index, text in enumerate(texts)}
    return {index: day for index, day in days.items() if day is not None}


def _reshaped(sheet: Sheet, roles: Roles, weekdays: dict[int, int], report: Report) -> Reshaped:
    days_of: dict[tuple[Cell, ...], list[str]] = defaultdict(list)
    lines: dict[tuple[Cell, ...], int] = {}
    owner = owner_in(roles)
    for line, cells in roles.body(sheet):
        for index, day in weekdays.items():
            cell = cell_at(cells, index)
            mark = as_text(cell).casefold()
            if mark in DAY_OFF:
                continue
            spans = own_spans(roles, cells) if mark in _TICKS else spans_in(cell)
            if not spans:
                message = (
                    f"{quoted(cell)} is neither hours such as 06:00-14:00 nor a tick beside a "
                    "start and an end."
                )
                report.fault(Place(sheet.source, line, roles.labels[index]), message)
            for span in spans:
                shift = (roles.cell(cells, owner), *span)
                days_of[shift].append(DAYS[day])
                lines.setdefault(shift, line)
    read = {roles.columns.get(role) for role in (owner, "start", "end", "span", "shift")}
    unread = [f"'{label}'" for at, label in enumerate(roles.labels) if at not in {*read, *weekdays}]
    if unread:
        report.warnings.append(f"{sheet.source}: not read: {listed(unread)}.")
    if owner not in roles.columns:
        report.warnings.append(
            f"{sheet.source}: no column names machines, so the hours are for all."
        )
    rows: Rows = [
        (lines[shift], [shift[0], " ".join(days), *shift[1:]]) for shift, days in days_of.items()
    ]
    header_line, _ = sheet.rows[roles.row]
    return Reshaped(
        _ABOUT, [derived(sheet, SHIFTS.name, header_line, [owner, *SHIFT_COLUMNS], rows)]
    )


def column_for_each_weekday(sheet: Sheet, context: Context) -> Candidate | None:
    if context.options.table not in ("", SHIFTS.name):
        return None
    for row, (_, headings) in enumerate(sheet.rows[:ROWS_SEARCHED]):
        weekdays = _weekday_columns(headings)
        if len(set(weekdays.values())) < _FEWEST_WEEKDAYS:
            continue
        roles = roles_at(sheet, row, SHIFT_VOCABULARY, context.options)
        sample = roles.sample(sheet)
        has_hours = any(
            own_spans(roles, cells) or any(spans_in(cell_at(cells, at)) for at in weekdays)
            for cells in sample
        )
        if not has_hours or is_about_work_done(roles):
            return None
        firsts = {code_key(as_text(cells[0])) for cells in sample}
        if firsts & context.codes.machines and owner_in(roles) == "machine":
            roles.columns.setdefault("machine", 0)
        build = partial(_reshaped, sheet, roles, weekdays)
        return Candidate(name="weekdays", strength=Strength.CERTAIN, about=_ABOUT, build=build)
    return None
