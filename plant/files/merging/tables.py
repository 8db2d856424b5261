"""A sheet's rows as typed values, with every fault named by line and column."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from plant.errors import InputError
from plant.files.columns import PARTS, ROUTINGS, Kind, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.merging.rows import Row, completed
from plant.files.options import ReadOptions
from plant.files.parsing.dates import date_orders_in
from plant.files.parsing.features import holds_numbers
from plant.files.parsing.typed_values import NUMERIC, parse_cell, without_currency
from plant.files.parsing.units import convert_time, sheet_seconds
from plant.files.parsing.values import Cell, Rows, as_text, decimal_marks_in, is_number
from plant.files.recognising.body import body_of
from plant.files.recognising.column_meanings import Header, Heading
from plant.files.report import Place, Report
from plant.text import code_key, listed

_ROWS_BETWEEN_REPORTS = 10_000


@dataclass
class Table:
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


def _distinct(rows: Rows, headings: list[Heading]) -> set[Cell]:
    return {cells[heading.index] for heading in headings for _, cells in rows}


def _of_kinds(header: Header, *kinds: Kind) -> list[Heading]:
    return [h for h in header.headings if h.column and h.column.kind in kinds]


def _settled(
    options: ReadOptions, sheet: Sheet, header: Header, rows: Rows, features: list[Heading]
) -> ReadOptions:
    """The options, with what the sheet's own cells prove about its numbers and dates."""
    measured = [h for h in features if holds_numbers(_distinct(rows, [h]))]
    cells = set(map(without_currency, _distinct(rows, _of_kinds(header, *NUMERIC) + measured)))
    marks = decimal_marks_in(cells)
    # Excel separates with commas only where the decimal mark is a point.
    if sheet.separator == "," and not any("," in as_text(c) and is_number(c) for c in cells):
        marks = {"point"}
    orders = date_orders_in(_distinct(rows, _of_kinds(header, Kind.MOMENT)))
    return replace(
        options,
        decimal=marks.pop() if len(marks) == 1 else options.decimal,
        date_order=orders.pop()
        if len(orders) == 1 and options.date_order != "year-first"
        else options.date_order,
    )


def _without_money(header: Header, source: str, report: Report) -> Header:
    money = _of_kinds(header, Kind.MONEY)
    if money:
        names = listed(heading.text for heading in money)
        report.warnings.append(f"{source}: {names} left out. Only a manager can import money.")
    return replace(header, headings=tuple(h for h in header.headings if h not in money))


def _reader(heading: Heading, table: Table, rows: Rows, is_plain: bool) -> Callable[[Cell], Any]:
    """In a plain table no cell explains another, so a time comes in minutes at once."""
    assert heading.column
    column, options = heading.column, table.options
    if column.name == "step" and table.header.rows_are_in_order:
        column = replace(column, required=False)
    times = _distinct(rows, [heading]) if heading.is_time else ()
    exact_times = any((sheet_seconds(cell) or 0) % 60 for cell in times)

    # Large files repeat the same few values many times.
    @lru_cache(maxsize=50_000, typed=True)
    def read(cell: Cell) -> Any:
        values = {column.name: parse_cell(cell, column, options, exact_times)}
        if heading.is_time and is_plain:
            convert_time(values, column.name, heading.unit, options)
        return values[column.name]

    return read


def _feature_headings(header: Header, source: str, report: Report) -> list[Heading]:
    """The further columns of a parts file. Those of any other table are not read."""
    others = [h for h in header.headings if h.text and not h.column and not h.is_left_out]
    if header.format is not PARTS:
        if others := others + [h for n, h in header.mapped.items() if n == "route"]:
            report.warnings.append(f"{source}: not read: {listed(repr(h.text) for h in others)}.")
        return []
    for heading in others:
        if heading.label != heading.text or PARTS.reserves(heading.text):
            report.fault(Place(source), f"Two columns are headed '{heading.text}'. Rename one.")
    return others


def read_table(
    sheet: Sheet, header: Header, options: ReadOptions, report: Report, categories: Collection[str]
) -> Table:
    """`categories` are the keys of features whose values are text, however they look."""
    rows = body_of(sheet, header, report)
    if not options.with_money:
        header = _without_money(header, sheet.source, report)
    features = _feature_headings(header, sheet.source, report)
    maybe_numbers = [h for h in features if code_key(h.text) not in categories]
    table = Table(sheet.source, header, _settled(options, sheet, header, rows, maybe_numbers))
    mapped = {name: heading for name, heading in header.mapped.items() if name != "route"}
    helpers = mapped.keys() - header.format.stored
    readers = [(h, name, _reader(h, table, rows, not helpers)) for name, h in mapped.items()]
    needed = {column.name for column in header.format.columns if column.required} & mapped.keys()
    timed = [(n, mapped[n]) for n in ("setup_minutes", "run_minutes") if helpers and n in mapped]

    for count, (line, cells) in enumerate(rows):
        if count % _ROWS_BETWEEN_REPORTS == 0:
            report.progress(f"Reading {sheet.source}: row {count + 1:,} of {len(rows):,}")
        parsed = {}
        for heading, name, read in readers:
            try:
                parsed[name] = read(cells[heading.index])
            except InputError as error:
                report.record(Place(sheet.source, line, heading.label), error)
        for name, heading in timed:
            try:
                convert_time(parsed, name, heading.unit, table.options)
            except InputError as error:
                report.record(Place(sheet.source, line, heading.label), error)
        # A row with a bad value is kept, or every row that names it would be reported as well.
        if needed <= parsed.keys():
            table.rows.append(Row(line, parsed, {h.text: cells[h.index] for h in features}))
    if header.format is ROUTINGS:
        table.rows = completed(table.rows, header, sheet.source, report)
    for name in helpers:
        for row in table.rows:
            row.values.pop(name, None)
    return table
