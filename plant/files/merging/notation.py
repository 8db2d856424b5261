"""What a sheet's own cells prove about how it writes numbers and dates."""

from dataclasses import replace

from plant.files.columns import Kind
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.dates import date_orders_in
from plant.files.parsing.features import holds_numbers
from plant.files.parsing.typed_values import NUMERIC, without_currency
from plant.files.parsing.values import Cell, Rows, as_text, decimal_marks_in, is_number
from plant.files.recognising.column_meanings import Header, Heading


def distinct_cells(rows: Rows, headings: list[Heading]) -> set[Cell]:
    return {cells[heading.index] for heading in headings for _, cells in rows}


def headings_of_kinds(header: Header, *kinds: Kind) -> list[Heading]:
    return [
        heading for heading in header.headings if heading.column and heading.column.kind in kinds
    ]


def with_proven_notation(
    options: ReadOptions, sheet: Sheet, header: Header, rows: Rows, features: list[Heading]
) -> ReadOptions:
    """The options, with the decimal mark and the order of dates where only one fits the cells."""
    numeric = headings_of_kinds(header, *NUMERIC)
    numeric += [heading for heading in features if holds_numbers(distinct_cells(rows, [heading]))]
    numbers = {without_currency(cell) for cell in distinct_cells(rows, numeric)}
    marks = decimal_marks_in(numbers)
    # Excel separates with commas only where the decimal mark is a point.
    if sheet.separator == "," and not any(map(_is_number_with_comma, numbers)):
        marks = {"point"}
    if len(marks) == 1:
        options = replace(options, decimal=marks.pop())

    orders = date_orders_in(distinct_cells(rows, headings_of_kinds(header, Kind.MOMENT)))
    if len(orders) == 1 and options.date_order != "year-first":
        options = replace(options, date_order=orders.pop())
    return options


def _is_number_with_comma(cell: Cell) -> bool:
    return "," in as_text(cell) and is_number(cell)
