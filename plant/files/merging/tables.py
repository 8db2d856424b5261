"""A sheet's rows as typed values, with every fault named by line and column."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import lru_cache
from statistics import median
from typing import Any

from plant.errors import InputError
from plant.files.columns import MACHINES, PARTS, ROUTINGS, SHIFTS, Kind, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.merging.notation import distinct_cells, headings_of_kinds, with_proven_notation
from plant.files.merging.order_lines import line_heading
from plant.files.merging.rows import Row, completed
from plant.files.merging.shift_hours import settle_hours
from plant.files.options import ReadOptions
from plant.files.parsing.error_values import is_error_value
from plant.files.parsing.priorities import priority_of_word
from plant.files.parsing.typed_values import parse_cell
from plant.files.parsing.units import convert_time, sheet_seconds
from plant.files.parsing.values import Cell, Rows
from plant.files.recognising.body import body_of
from plant.files.recognising.column_meanings import Header, Heading
from plant.files.recognising.doubtful import is_unset
from plant.files.report import Place, Report
from plant.text import code_key, listed, tidy

_ROWS_BETWEEN_REPORTS = 10_000
_MOST_CELLS_REMEMBERED = 50_000
_DECIMALS_OF_METRES = 9
# No machine is this many metres long or wide, and none as few millimetres.
_LARGEST_FOOTPRINT = 100


@dataclass
class Table:
    """One sheet's rows, with the header and the options by which they were read."""

    source: str
    header: Header
    options: ReadOptions
    rows: list[Row] = field(default_factory=list)

    @property
    def format(self) -> TableFormat:
        return self.header.format

    def place(self, line: int, column: str) -> Place:
        heading = self.header.mapped.get(column)
        return Place(self.source, line, heading.label if heading else column)


def _without_money(header: Header, source: str, report: Report) -> Header:
    money = headings_of_kinds(header, Kind.MONEY)
    if money:
        names = listed(heading.text for heading in money)
        report.warnings.append(f"{source}: {names} left out. Only a manager can import money.")
    kept = tuple(heading for heading in header.headings if heading not in money)
    return replace(header, headings=kept)


def _cell_reader(
    heading: Heading, table: Table, rows: Rows, is_plain: bool
) -> Callable[[Cell], Any]:
    """Reads one column. In a plain table no cell explains another, so times come in minutes."""
    assert heading.column
    column = heading.column
    if column.name == "step" and table.header.rows_are_in_order:
        column = replace(column, required=False)
    exact_times = False
    if heading.is_time:
        seconds = (sheet_seconds(cell) or 0 for cell in distinct_cells(rows, [heading]))
        exact_times = any(count % 60 for count in seconds)

    # Large files repeat the same few values many times.
    @lru_cache(maxsize=_MOST_CELLS_REMEMBERED, typed=True)
    def read(cell: Cell) -> Any:
        if is_unset(heading, cell):
            return None
        value = parse_cell(cell, column, table.options, exact_times)
        if column.at_most is not None and value is not None and value > column.at_most:
            raise InputError(f"It must be from 0 to {tidy(column.at_most)}.")
        if heading.metres and value:
            return round(value * heading.metres, _DECIMALS_OF_METRES)
        if heading.is_time and is_plain:
            values = {column.name: value}
            convert_time(values, column.name, heading.unit, table.options)
            return values[column.name]
        return value

    return read


def _feature_headings(header: Header, source: str, report: Report) -> list[Heading]:
    """The further columns of a parts file. Those of any other table are not read."""
    further = [
        heading
        for heading in header.headings
        if heading.text and not heading.column and not heading.is_left_out
    ]
    if header.format is not PARTS:
        line = line_heading(header)
        further = [heading for heading in further if heading is not line]
        if "route" in header.mapped:
            further.append(header.mapped["route"])
        if further:
            names = listed(repr(heading.text) for heading in further)
            report.warnings.append(f"{source}: not read: {names}.")
        return []
    for heading in further:
        if heading.label != heading.text or PARTS.reserves(heading.text):
            report.fault(Place(source), f"Two columns are headed '{heading.text}'. Rename one.")
    return further


class _RowReader:
    """Reads the values of one table's rows, and reports those that are bad."""

    def __init__(self, table: Table, rows: Rows, report: Report) -> None:
        self.table = table
        self.report = report
        mapped = {name: heading for name, heading in table.header.mapped.items() if name != "route"}
        # The columns that only tell how to read others, such as a time's unit.
        self.explaining = mapped.keys() - table.format.stored
        self.required = {name for name in mapped if table.format.by_name[name].required}
        is_plain = not self.explaining
        self.readers = [
            (name, heading, _cell_reader(heading, table, rows, is_plain))
            for name, heading in mapped.items()
        ]
        self.explained_times = []
        if not is_plain:
            times = [(name, heading) for name, heading in mapped.items() if heading.is_time]
            # The run time goes last, because one that is for the whole lot is added to the setup.
            self.explained_times = sorted(times, key=lambda pair: pair[0] == "run_minutes")

    def values_in(self, line: int, cells: list[Cell]) -> dict[str, Any]:
        values = {}
        for name, heading, read in self.readers:
            try:
                values[name] = read(cells[heading.index])
            except InputError as error:
                self.report.record(Place(self.table.source, line, heading.label), error)
        for name, heading in self.explained_times:
            try:
                convert_time(values, name, heading.unit, self.table.options)
            except InputError as error:
                self.report.record(Place(self.table.source, line, heading.label), error)
        return values


def _settle_last_shift(table: Table, cells: list[Cell], report: Report) -> None:
    row = table.rows[-1]
    before = table.rows[-2] if len(table.rows) > 1 else None
    typed = cells[table.header.mapped["start"].index], cells[table.header.mapped["end"].index]
    try:
        settle_hours(row, typed, before, table.options.clock)
    except InputError as error:
        report.record(table.place(row.line, "end"), error)


def _tell_priorities(table: Table, rows: Rows, report: Report) -> None:
    cells = distinct_cells(rows, [table.header.mapped["priority"]])
    words = sorted((weight, str(cell)) for cell in cells if (weight := priority_of_word(cell)))
    if words:
        numbers = listed((f"'{word}' as {tidy(weight)}" for weight, word in words), len(words))
        report.warnings.append(
            f"{table.source}: priorities were read as numbers: {numbers}. "
            "An order's lateness counts that many times."
        )


def _warn_of_footprints(table: Table, report: Report) -> None:
    for name in ("length", "width") if table.format is MACHINES else ():
        heading = table.header.mapped.get(name)
        sizes = [size for row in table.rows if (size := row.values.get(name))]
        if heading and not heading.metres and sizes and median(sizes) > _LARGEST_FOOTPRINT:
            report.warnings.append(
                f"{table.source}: '{heading.text}' was read as metres, which makes huge machines. "
                f"If it is millimetres, head it '{heading.text} (mm)'."
            )


def _warn_of_failed_features(
    features: list[Heading], rows: Rows, source: str, report: Report
) -> None:
    for heading in features:
        if any(map(is_error_value, distinct_cells(rows, [heading]))):
            lines = [line for line, cells in rows if is_error_value(cells[heading.index])]
            report.warnings.append(
                f"{source}: '{heading.text}' has failed formulas, which give no value "
                f"(line {listed(lines)})."
            )


def read_table(
    sheet: Sheet, header: Header, options: ReadOptions, report: Report, categories: Collection[str]
) -> Table:
    """`categories` are the keys of features whose values are text, however they look."""
    rows = body_of(sheet, header, report)
    if not options.with_money:
        header = _without_money(header, sheet.source, report)
    features = _feature_headings(header, sheet.source, report)
    maybe_numbers = [heading for heading in features if code_key(heading.text) not in categories]
    options = with_proven_notation(options, sheet, header, rows, maybe_numbers)
    table = Table(sheet.source, header, options)
    reader = _RowReader(table, rows, report)
    _warn_of_failed_features(features, rows, sheet.source, report)
    order_line = line_heading(header)
    kept = [order_line] if order_line else features

    for count, (line, cells) in enumerate(rows):
        if count % _ROWS_BETWEEN_REPORTS == 0:
            report.progress(f"Reading {sheet.source}: row {count + 1:,} of {len(rows):,}")
        values = reader.values_in(line, cells)
        # A row with a bad value is kept, or every row that names it would be reported as well.
        if reader.required <= values.keys():
            extra = {heading.text: cells[heading.index] for heading in kept} if kept else {}
            table.rows.append(Row(line, values, extra))
            if header.format is SHIFTS:
                _settle_last_shift(table, cells, report)
    if header.format is ROUTINGS:
        table.rows = completed(table.rows, header, sheet.source, report)
    _warn_of_footprints(table, report)
    if "priority" in header.mapped:
        _tell_priorities(table, rows, report)
    for name in reader.explaining:
        for row in table.rows:
            row.values.pop(name, None)
    return table
