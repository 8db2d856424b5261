"""Sizes and places. Parts, pallets and a machine's axes have lengths and widths, or x and y, too."""

from dataclasses import replace

from plant.files.columns import MACHINES, Column, TableFormat, header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.lengths import split_length_unit
from plant.files.parsing.values import as_text, is_number
from plant.files.recognising.column_values import all_suit, sample_of, suit
from plant.files.recognising.header import Heading


def length_column(table: TableFormat, text: str) -> tuple[int, Column | None]:
    """The doubt and the column of a heading that ends in a unit of length."""
    rest, _ = split_length_unit(text)
    doubt, column = table.by_key.get(header_key(rest), (0, None))
    return (doubt, column) if column and column.in_metres else (0, None)


def add_length_units(headings: list[Heading], sheet: Sheet, row: int) -> int:
    """Give lengths their units, from their headings or from a row of units. Returns the next row."""
    lengths = [heading for heading in headings if heading.column and heading.column.in_metres]
    below = sheet.rows[row][1] if lengths and row < len(sheet.rows) else []
    if any(is_number(cell) for cell in below):
        below = []
    has_units_row = False
    for heading in lengths:
        _, metres = split_length_unit(heading.text)
        if heading.index < len(below):
            rest, metres_below = split_length_unit(as_text(below[heading.index]))
            if metres_below and not rest:
                has_units_row = True
                metres = metres_below
        headings[heading.index] = replace(heading, metres=metres)
    return row + 1 if has_units_row else row


def _are_marks(headings: list[Heading], sheet: Sheet, row: int) -> bool:
    """Whether X and Y are parts in a matrix, which holds only 0 and 1 beside the machines."""
    if sheet.name.casefold() == MACHINES.name:
        return False
    cells = [cell for each in headings[1:] for cell in sample_of(sheet, row, each.index)]
    return {as_text(cell) for cell in cells} <= {"0", "1"}


def drop_doubtful_floor(headings: list[Heading], sheet: Sheet, row: int) -> None:
    """A list of machines reads well without these columns, so their values must bear them out."""
    # Beside a Z, they are how far its axes travel.
    has_axes = any(
        header_key(split_length_unit(heading.text)[0]) == "z"
        and any(as_text(cell).strip("0.,") for cell in sample_of(sheet, row, heading.index))
        for heading in headings
    )
    are_no_places = has_axes or _are_marks(headings, sheet, row)
    # 'Length (mm)' may be followed by the same in inches.
    seen = set()
    for heading in headings:
        column = heading.column
        if not (column and column.of_floor) or heading.is_chosen:
            continue
        cells = sample_of(sheet, row, heading.index)
        if heading.text == column.name:
            # Under our own heading, a few odd values are slips, which will be named.
            has_lengths = column.in_metres and any(map(is_number, cells))
            is_borne_out = not cells or has_lengths or suit(cells, column)
        else:
            is_borne_out = all_suit(cells, column)
        is_place = column.name in ("x", "y")
        if is_borne_out and not (is_place and are_no_places) and column not in seen:
            seen.add(column)
        else:
            headings[heading.index] = replace(heading, column=None, doubt=0)
