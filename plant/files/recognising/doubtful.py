"""Headings that often mean a wait, a load, a person or the like, and sometimes something else.

Such a column changes what the others mean, and files read well without it. So unless it has our
own name, or the user has chosen it, it is read only where the rest of the sheet bears it out.
"""

from dataclasses import replace

from plant.files.columns import Kind, TableFormat, header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import PACE
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.column_values import all_suit, are_dates, sample_of
from plant.files.recognising.header import Heading
from plant.files.recognising.heading_words import ideas_in, spaced

_DOUBTFUL = {
    "machines": ("outside",),
    "routings": ("wait_minutes", "load_size", "transfer_size"),
    "orders": ("after",),
    "shifts": ("operator",),
    "closures": ("operator",),
}
_OF_A_PIECE_RATE = {"base_quantity", "batch_quantity", "standard_format"}


def is_unset(heading: Heading, cell: Cell) -> bool:
    """An ERP writes 0 where a step has no wait, load or send-ahead quantity."""
    if not heading.column or heading.column.name not in _DOUBTFUL["routings"]:
        return False
    return not _has_own_name(heading) and is_number(cell) and not as_text(cell).strip("0.,")


def _has_own_name(heading: Heading) -> bool:
    return bool(heading.column and header_key(heading.text) == header_key(heading.column.name))


def _has_a_unit(wait: Heading, cells: list[Cell], named: dict[str, Heading]) -> bool:
    """Or the run time has none either, and one question settles both."""
    if wait.unit.name or named.keys() & {"wait_unit", "time_unit"}:
        return True
    if not any(is_number(cell) or ":" in as_text(cell) for cell in cells):
        return True
    run = named.get("run_minutes")
    return bool(run and not run.unit.name and not named.keys() & {"run_unit", "standard_format"})


def _run_is_for_a_piece(named: dict[str, Heading]) -> bool:
    run = named.get("run_minutes")
    if run is None:
        return False
    is_said = "piece" in ideas_in(spaced(run.text)) or run.unit.name.startswith(PACE)
    return is_said or run.unit.per != 1 or bool(named.keys() & _OF_A_PIECE_RATE)


def _is_borne_out(heading: Heading, named: dict[str, Heading], sheet: Sheet, row: int) -> bool:
    assert heading.column
    cells = [cell for cell in sample_of(sheet, row, heading.index) if not is_unset(heading, cell)]
    if not all_suit(cells, heading.column):
        return False
    match heading.column.name:
        case "wait_minutes":
            return _has_a_unit(heading, cells, named)
        case "load_size":
            return not _run_is_for_a_piece(named)
        case "operator" if "machine" in named:
            # Beside a machine, it is who ran it or reported the breakdown.
            both = (heading.index, named["machine"].index)
            rows = (values for _, values in sheet.rows[row:] if len(values) > max(both))
            return not any(all(values[index] != "" for index in both) for values in rows)
    return True


def drop_doubtful(headings: list[Heading], sheet: Sheet, row: int, table: TableFormat) -> None:
    """`row` is where the data begins."""
    named = {heading.column.name: heading for heading in headings if heading.column}
    for heading in headings:
        column = heading.column
        if not column or heading.is_chosen or column.name not in _DOUBTFUL.get(table.name, ()):
            continue
        is_a_date = column.kind is Kind.CODES and are_dates(sample_of(sheet, row, heading.index))
        if is_a_date or not (_has_own_name(heading) or _is_borne_out(heading, named, sheet, row)):
            headings[heading.index] = replace(heading, column=None, doubt=0)
