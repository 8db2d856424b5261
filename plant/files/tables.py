"""A sheet's rows as typed values, with every fault named by line and column."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from plant.data import LARGEST_NUMBER, LONGEST_CODE, LONGEST_TEXT, FeatureKind
from plant.errors import InputError
from plant.files import values
from plant.files.columns import PARTS, Column, Kind, TableFormat
from plant.files.headers import Header, Heading
from plant.files.report import Ambiguous, Place, ReadOptions, Report
from plant.files.sheets import Sheet
from plant.files.values import Cell, as_text, quoted
from plant.text import listed

_NUMERIC = (Kind.NUMBER, Kind.SIGNED, Kind.WHOLE, Kind.MINUTES, Kind.MONEY)
_CURRENCY_SIGNS = "$€£¥ "


@dataclass(frozen=True, slots=True)
class Row:
    """`values` has each column that the sheet gives, None where blank. `extra` holds features."""

    line: int
    values: dict[str, Any]
    extra: dict[str, Cell]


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
        return Place(self.source, line, heading.text if heading else column)


def parse_text(cell: Cell, longest: int) -> str:
    text = as_text(cell)
    if len(text) > longest:
        raise InputError(f"{quoted(cell)} is longer than {longest} characters.")
    return text


def _quantity(cell: Cell, column: Column, options: ReadOptions) -> float:
    number = values.parse_number(cell, options.decimal)
    if number < 0 and column.kind is not Kind.SIGNED:
        raise InputError(f"{quoted(cell)} is negative.")
    if number == 0 and column.above_zero:
        raise InputError("It must be above 0.")
    return number


def _minutes(number: float, heading: Heading, options: ReadOptions) -> float:
    unit = heading.unit or options.time_unit
    if not unit:
        raise Ambiguous("time_unit", "The file does not give the unit of its times. Which is it?")
    minutes = number if unit == "minutes" else round(number * values.MINUTES_PER_UNIT[unit], 9)
    if minutes > LARGEST_NUMBER:
        raise InputError(f"The time is over the limit of {LARGEST_NUMBER:,} minutes.")
    return minutes


def _parse(cell: Cell, column: Column, heading: Heading, options: ReadOptions) -> Any:
    if cell == "":
        if column.required:
            raise InputError(f"There is no {column.name}.")
        return None
    match column.kind:
        case Kind.CODE:
            return parse_text(cell, LONGEST_CODE)
        case Kind.TEXT:
            return parse_text(cell, LONGEST_TEXT)
        case Kind.FLAG:
            return values.parse_flag(cell)
        case Kind.MOMENT:
            return values.parse_moment(cell, options.date_order)
        case Kind.DAYS:
            return values.parse_days(cell)
        case Kind.TIME_OF_DAY:
            return values.parse_time_of_day(cell)
        case Kind.STEPS:
            return parse_text(values.parse_after(cell), LONGEST_TEXT)
        case Kind.FEATURE_KIND:
            if (kind := as_text(cell).casefold()) not in list(FeatureKind):
                raise InputError(f"{quoted(cell)} is not {listed(FeatureKind, last='or')}.")
            return kind
        case Kind.MINUTES:
            return _minutes(_quantity(cell, column, options), heading, options)
        case Kind.MONEY:
            bare = cell.strip(_CURRENCY_SIGNS) if isinstance(cell, str) else cell
            return round(Decimal(repr(_quantity(bare or cell, column, options))), 4)
        case Kind.WHOLE:
            if not (number := _quantity(cell, column, options)).is_integer():
                raise InputError(f"{quoted(cell)} is not a whole number.")
            return int(number)
    return _quantity(cell, column, options)


def _settled(options: ReadOptions, sheet: Sheet, header: Header) -> ReadOptions:
    """The options, with what the sheet's own cells prove about its numbers and dates."""

    def cells(kinds: tuple[Kind | None, ...]) -> Iterator[Cell]:
        for heading in header.headings:
            if (heading.column and heading.column.kind) in kinds:
                body = (row for _, row in sheet.rows[header.row + 1 :] if heading.index < len(row))
                for cell in {row[heading.index] for row in body}:
                    yield cell.strip(_CURRENCY_SIGNS) if isinstance(cell, str) else cell

    numeric = (*_NUMERIC, None) if header.format is PARTS else _NUMERIC
    marks = values.decimal_marks_in(cells(numeric))
    if not marks and sheet.separator == ",":
        # Excel separates with commas only where the decimal mark is a point.
        marks = {"point"} if not any("," in as_text(c) for c in cells(numeric)) else set()
    orders = values.date_orders_in(cells((Kind.MOMENT,)))
    return replace(
        options,
        decimal=marks.pop() if len(marks) == 1 else options.decimal,
        date_order=orders.pop() if len(orders) == 1 else options.date_order,
    )


def _without_money(header: Header, source: str, report: Report) -> Header:
    money = [h for h in header.headings if h.column and h.column.kind is Kind.MONEY]
    if money:
        names = listed(heading.text for heading in money)
        report.warnings.append(f"{source}: {names} left out. Only a manager can import money.")
    return replace(header, headings=tuple(h for h in header.headings if h not in money))


def _reader(column: Column, heading: Heading, options: ReadOptions) -> Callable[[Cell], Any]:
    # Large files repeat the same few values many times.
    return lru_cache(maxsize=50_000, typed=True)(
        lambda cell: _parse(cell, column, heading, options)
    )


def read_table(sheet: Sheet, header: Header, options: ReadOptions, report: Report) -> Table:
    header_cells = sheet.rows[header.row][1]
    width = len(header_cells)
    if not options.with_money:
        header = _without_money(header, sheet.source, report)
    table = Table(sheet.source, header, _settled(options, sheet, header))
    readers = [
        (h, h.column, _reader(h.column, h, table.options)) for h in header.headings if h.column
    ]
    others = [heading for heading in header.headings if heading.text and not heading.column]
    if others and header.format is not PARTS:
        names = listed(f"'{heading.text}'" for heading in others)
        report.warnings.append(f"{sheet.source}: not read: {names}.")
        others = []

    needed = {column.name for column in header.format.columns if column.required}
    for line, cells in sheet.rows[header.row + 1 :]:
        if cells == header_cells:
            continue
        if any(cell != "" for cell in cells[width:]):
            message = f"The line has {len(cells)} cells, but the header has {width}."
            report.fault(Place(sheet.source, line), message)
            continue
        cells = cells + [""] * (width - len(cells))
        parsed = {}
        for heading, column, read in readers:
            try:
                parsed[column.name] = read(cells[heading.index])
            except InputError as error:
                report.record(Place(sheet.source, line, heading.text), error)
        # A row with a bad value is kept, or every row that names it would be reported as well.
        if needed <= parsed.keys():
            table.rows.append(Row(line, parsed, {h.text: cells[h.index] for h in others}))
    return table
