"""The lines of a file of marks, each checked by itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

from plant.data import PlantData
from plant.errors import InputError
from plant.files.columns import Column, Kind, header_key
from plant.files.decoding.sheets import Sheet, read_sheets
from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.files.parsing.dates import date_orders_in, parse_time_of_day
from plant.files.parsing.typed_values import parse_cell
from plant.files.parsing.values import Cell, Rows, as_text, decimal_marks_in, quoted
from plant.files.recognising.body import TOTAL
from plant.files.report import Place, Report
from plant.files.write import unshielded
from plant.text import listed
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.services.marks_file.headings import MOMENTS, find_header

# What a file of marks can leave in doubt, among the `CHOICES`.
QUESTIONS = ("date_order", "decimal")

_STATE_WORDS = {
    DONE: "done complete completed finished finish ended end closed confirmed cnf fertig beendet "
    "erledigt abgeschlossen terminé terminado completato",
    STARTED: "started start begun running active inprogress inprocess workinprogress wip underway "
    "partial partiallyconfirmed pcnf paused begonnen gestartet inarbeit encours encurso incorso",
    PLANNED: "planned open notstarted released ready waiting pending queued scheduled offen geplant",
}
_STATE_OF = {word: state for state, words in _STATE_WORDS.items() for word in words.split()}
_COLUMNS = {
    "order": Column("order", Kind.CODE, required=True),
    "step": Column("step", Kind.STEP, required=True),
    "state": Column("state", Kind.TEXT),
    "machine": Column("machine", Kind.CODE),
    "pieces": Column("pieces", Kind.NUMBER),
    **{name: Column(name, Kind.MOMENT) for name in MOMENTS},
}


@dataclass(frozen=True)
class Line:
    """What one row says of a step. `at` is when it was reported, if that is known."""

    place: Place
    order: str
    step: float
    state: str
    start: datetime | None
    end: datetime | None
    at: datetime | None
    machine: str | None
    pieces: float | None


def _with_notation(
    sheet: Sheet, rows: Rows, columns: dict[str, list[int]], options: ReadOptions
) -> ReadOptions:
    """With the order of dates and the decimal mark that the sheet itself proves."""

    def cells_of(*names: str) -> set[Cell]:
        indexes = [columns[name][0] for name in names if name in columns]
        return {cells[index] for _, cells in rows for index in indexes}

    orders = date_orders_in(cells_of(*MOMENTS))
    if len(orders) == 1 and options.date_order != "year-first":
        options = replace(options, date_order=orders.pop())
    marks = decimal_marks_in(cells_of("step", "pieces"))
    if not marks and not options.decimal and sheet.separator == ",":
        marks = {"point"}
    if len(marks) == 1:
        options = replace(options, decimal=marks.pop())
    return options


def _value(name: str, options: ReadOptions, *cells: Cell) -> Any:
    """A second cell is the time of day that goes with a date."""
    cell = unshielded(cells[0]) if type(cells[0]) is str else cells[0]
    value = parse_cell(cell, _COLUMNS[name], options, exact_times=False)
    if value is None:
        return None
    if name == "state":
        if header_key(value) not in _STATE_OF:
            raise InputError(f"{quoted(cell)} is not a state. Write started, done or planned.")
        return _STATE_OF[header_key(value)]
    if len(cells) > 1 and cells[1] != "":
        return datetime.combine(value.date(), parse_time_of_day(cells[1]))
    return value


def _line(place: Place, values: dict[str, Any]) -> Line:
    start = values.get("start")
    end = values.get("end")
    at = values.get("at")
    state = values.get("state")
    if state is None:
        if not (start or end) and (at or values.get("pieces")):
            raise InputError("There is no state. Write started or done.")
        state = STARTED if start else PLANNED
        if end:
            state = DONE
    # The end of a step that is not done is only a hope.
    end = (end or at) if state == DONE else None
    if start and end and end < start:
        raise InputError("It ends before it starts.")
    return Line(
        place=place,
        order=values["order"],
        step=values["step"],
        state=state,
        start=start,
        end=end,
        at=at,
        machine=values.get("machine"),
        pieces=values.get("pieces"),
    )


def _body(sheet: Sheet, position: int, columns: dict[str, list[int]], report: Report) -> Rows:
    """Padded to the header's width, without totals or a header that each printed page repeats."""
    _, header = sheet.rows[position]
    telling = [columns[name][0] for name in ("state", *MOMENTS) if name in columns]
    rows: Rows = []
    for number, cells in sheet.rows[position + 1 :]:
        padded = cells + [""] * (len(header) - len(cells))
        says_nothing = all(padded[index] == "" for index in telling)
        is_total = says_nothing and TOTAL.fullmatch(as_text(cells[0]))
        if any(cell != "" for cell in cells[len(header) :]):
            message = f"The line has {len(cells)} cells, but the header has {len(header)}."
            report.fault(Place(sheet.source, number), message)
        elif cells != header and not is_total:
            rows.append((number, padded))
    return rows


def _lines_of(
    sheet: Sheet, position: int, columns: dict[str, list[int]], options: ReadOptions, report: Report
) -> Iterator[Line]:
    headings = [as_text(cell) for cell in sheet.rows[position][1]]
    used = {index for indexes in columns.values() for index in indexes}
    if unused := [f"'{text}'" for index, text in enumerate(headings) if text and index not in used]:
        report.warnings.append(
            f"{sheet.source}: these columns were not read: {listed(unused, 12)}."
        )
    rows = _body(sheet, position, columns, report)
    options = _with_notation(sheet, rows, columns, options)

    # The same cells come up again and again, and a date is slow to read.
    @lru_cache(maxsize=None, typed=True)
    def value_of(name: str, *cells: Cell) -> Any:
        return _value(name, options, *cells)

    for number, cells in rows:
        values = {}
        for name, indexes in columns.items():
            try:
                values[name] = value_of(name, *(cells[index] for index in indexes))
            except InputError as error:
                report.record(Place(sheet.source, number, headings[indexes[0]]), error)
        if len(values) < len(columns):
            continue
        place = Place(sheet.source, number)
        try:
            yield _line(place, values)
        except InputError as error:
            report.record(place, error)


def read_lines(file: File, options: ReadOptions, known: PlantData, report: Report) -> list[Line]:
    """From every sheet that holds marks. The `known` codes help to tell a code page."""
    sheets = read_sheets(file, options, report, known)
    lines: list[Line] = []
    without_marks = []
    for sheet in sheets:
        try:
            header = find_header(sheet)
        except InputError as error:
            report.record(Place(sheet.source), error)
            continue
        if header:
            lines += _lines_of(sheet, *header, options, report)
        else:
            without_marks.append(sheet.source)
    for source in without_marks:
        if len(without_marks) == len(sheets):
            report.fault(Place(source), "No row has headings for both the order and the step.")
        else:
            report.warnings.append(f"{source} has no order and step, and was left out.")
    return lines
