"""Warnings about columns that are not read, though they look as if they mattered."""

from plant.files.columns import (
    CLOSURES,
    ORDERS,
    PARTS,
    ROUTINGS,
    SHIFTS,
    WAIT,
    Column,
    Kind,
    header_key,
)
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import split_unit
from plant.files.parsing.values import Cell
from plant.files.recognising.column_values import are_dates, sample_of, suit
from plant.files.recognising.header import Header, Heading
from plant.files.recognising.heading_words import ideas_in, spaced
from plant.files.recognising.wordings import LONGEST_HEADING
from plant.text import listed

_OF_DEMAND = {"demand", "quantity", "year", "month", "week"}


def _looks_like(header: Header, text: str, cells: list[Cell]) -> tuple[str, list[Column]]:
    """What the column seems to hold, and the table's columns for that."""
    table = header.format
    ideas = ideas_in(spaced(text))
    if table in (ORDERS, CLOSURES, SHIFTS) and are_dates(cells):
        return "a date", [column for column in table.columns if column.kind is Kind.MOMENT]
    if table is ROUTINGS and header_key(text) in table.by_name[WAIT].keys:
        return "a wait with no unit", [table.by_name[WAIT]]
    if table is ROUTINGS and (ideas & {"time", "run", "setup"} or split_unit(text)[1].name):
        names = ["setup_minutes"] if "setup" in ideas else ["run_minutes", "setup_minutes"]
        return "a time", [table.by_name[name] for name in names]
    if table in (ROUTINGS, PARTS) and ideas & _OF_DEMAND:
        return "a demand", [table.by_name["demand"]]
    return "", []


def _warning_of(sheet: Sheet, header: Header, heading: Heading) -> str:
    cells = sample_of(sheet, header.first_row, heading.index)
    kind, columns = _looks_like(header, heading.text, cells)
    names = [
        column.name
        for column in columns
        if column.name not in header.mapped and suit(cells, column)
    ]
    if not cells or not names:
        return ""
    fate = "is read as a feature" if header.format is PARTS else "is not read"
    return (
        f"{sheet.source}: '{heading.label}' looks like {kind}, but {fate}. If it gives the "
        f"{listed(names, last='or')}, choose that for the column in the preview, or use "
        f'--column "{heading.label}={names[0]}".'
    )


def warnings_of_unread(sheet: Sheet, header: Header) -> list[str]:
    """One for each column without a meaning that could give a time, demand or date that is lacking."""
    unread = [
        heading
        for heading in header.headings
        if not (heading.column or heading.is_chosen or heading.is_known_feature)
        and len(heading.text) <= LONGEST_HEADING
    ]
    return [warning for heading in unread if (warning := _warning_of(sheet, header, heading))]
