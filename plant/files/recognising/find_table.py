"""Which table a sheet holds, and which of its rows is the header."""

import re
from collections.abc import Collection

from plant.errors import InputError
from plant.files.columns import PARTS, ROUTINGS, TABLES, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions, SheetMapping
from plant.files.parsing.unit_names import UNITS
from plant.files.recognising.column_meanings import Header, header_at, labels_of
from plant.files.report import Ambiguous
from plant.text import code_key, listed

_ROWS_SEARCHED = 30
# A wider sheet is a matrix, or a list of parts with very many features.
_WIDEST_SEARCHED = 300


def named_table(sheet: Sheet) -> TableFormat | None:
    words = re.findall(r"[a-z]+", sheet.name.casefold())
    named = [table for name, table in TABLES.items() if name in words or name[:-1] in words]
    return named[0] if len(named) == 1 and "matrix" not in words else None


def check_choices(options: ReadOptions) -> None:
    columns = {name for table in TABLES.values() for name in table.by_name}
    for meaning in options.columns.values():
        name, _, unit = meaning.partition(":")
        if name and name not in columns:
            raise InputError(
                f"There is no column '{name}'. Routings have: {', '.join(ROUTINGS.by_name)}."
            )
        if unit and unit not in UNITS:
            raise InputError(f"There is no unit '{unit}'. Choose {listed(UNITS, 10, 'or')}.")


def mapping_for(sheet: Sheet, options: ReadOptions) -> SheetMapping | None:
    if sheet.derived or not options.mappings:
        return None
    rows = [set(map(code_key, labels_of(cells))) for _, cells in sheet.rows[:_ROWS_SEARCHED]]
    return next((m for m in options.mappings if set(map(code_key, m.headings)) in rows), None)


def _first_full_row(sheet: Sheet) -> int:
    """Passes over titles. A matrix's header may lack its corner."""
    counts = [len(cells) - cells.count("") for _, cells in sheet.rows[:_ROWS_SEARCHED]]
    least = max(max(counts) - 1, min(max(counts), 2))
    return next(row for row, count in enumerate(counts) if count >= least)


def find_header(sheet: Sheet, options: ReadOptions, features: Collection[str] = ()) -> Header:
    """The row and table that fit best. The sheet's name breaks ties and directs the complaint."""
    if sheet.derived:
        return header_at(sheet, 0, TABLES[sheet.name], {})
    named, full = TABLES.get(options.table) or named_table(sheet), _first_full_row(sheet)
    tables = [TABLES[options.table]] if options.table else TABLES.values()
    searched = min(len(sheet.rows), _ROWS_SEARCHED)
    if len(sheet.rows[full][1]) > _WIDEST_SEARCHED:
        searched = full + 1
    candidates = [
        header_at(sheet, row, table, options.columns, features)
        for row in range(searched)
        for table in tables
    ]

    def fit(header: Header) -> tuple[bool, int, bool, bool, bool]:
        known = sum(name in header.format.stored for name in header.mapped)
        # Any further column of a parts file is a feature, whatever it is called.
        bonus = 2 if header.format is named is PARTS and not header.missing else 0
        # One familiar word is more likely a title, or a code among the data, than a header.
        score = 0 if known == 1 and header.row != full else known + bonus
        is_named = header.format is named
        return (
            is_named and header.is_as_exported,
            score,
            is_named,
            not header.missing,
            header.format is ROUTINGS,
        )

    best = max(candidates, key=fit)
    if fit(best)[1] or best.is_as_exported:
        return best
    return header_at(sheet, full, named or ROUTINGS, options.columns, features)


def check_header(sheet: Sheet, header: Header, options: ReadOptions) -> None:
    if header.repeated:
        raise InputError(f"Two columns say the same: {header.repeated} Leave one of them out.")
    if header.missing == ["step"]:
        if not (header.rows_are_in_order or options.steps):
            question = "No column is headed step. Are each part's rows in the order of its steps?"
            raise Ambiguous("steps", question)
    elif header.missing:
        found = listed([f"'{h.text[:30]}'" for h in header.headings if h.text], most=10)
        raise InputError(
            f"A table of {header.format.name} needs a column headed {listed(header.missing)}. "
            f"Line {sheet.rows[header.row][0]} has {found}."
        )
