"""Which table a sheet holds, and which of its rows is the header."""

import re
from collections.abc import Collection
from typing import NamedTuple

from plant.errors import InputError
from plant.files.columns import OBSTACLES, ORDERS, PARTS, ROUTINGS, TABLES, WAIT, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions, SheetMapping
from plant.files.parsing.unit_names import UNITS
from plant.files.recognising.column_meanings import Header, header_at, labels_of
from plant.files.recognising.familiar import heads_codes
from plant.files.report import Ambiguous
from plant.text import code_key, listed

# Titles and notes above a header rarely take more rows than this.
_ROWS_SEARCHED = 30
# A wider sheet is a matrix, or a list of parts with very many features.
_WIDEST_SEARCHED = 300
# Any further column of a parts file is a feature, whatever it is called. So a sheet that is named
# for parts counts as having this many more familiar headings.
_NAMED_PARTS_BONUS = 2
# A message quotes this many characters of a heading.
_LONGEST_QUOTED = 30


class _Fit(NamedTuple):
    """How well a row fits as a table's header. Each field only breaks the ties of those before."""

    is_named_export: bool
    score: int
    is_named: bool
    is_complete: bool
    is_routings: bool


def named_table(sheet: Sheet) -> TableFormat | None:
    """The one table that the sheet's name mentions, in the plural or the singular."""
    words = re.findall(r"[a-z]+", sheet.name.casefold())
    if "matrix" in words:
        return None
    named = [
        table for name, table in TABLES.items() if name in words or name.removesuffix("s") in words
    ]
    return named[0] if len(named) == 1 else None


def check_choices(options: ReadOptions) -> None:
    columns = {name for table in TABLES.values() for name in table.by_name}
    for meaning in options.columns.values():
        name, _, unit = meaning.partition(":")
        if name and name not in columns:
            raise InputError(
                f"There is no column '{name}'. Routings have: {', '.join(ROUTINGS.by_name)}."
            )
        allowed = [each for each in UNITS if each != "days" or name == WAIT]
        if unit and unit not in allowed:
            units = listed(allowed, most=10, last="or")
            raise InputError(f"There is no unit '{unit}'. Choose {units}.")


def mapping_for(sheet: Sheet, options: ReadOptions) -> SheetMapping | None:
    """The first saved mapping whose headings are those of one of the sheet's first rows."""
    if sheet.derived or not options.mappings:
        return None
    rows = [set(map(code_key, labels_of(cells))) for _, cells in sheet.rows[:_ROWS_SEARCHED]]
    for mapping in options.mappings:
        if set(map(code_key, mapping.headings)) in rows:
            return mapping
    return None


def _first_full_row(sheet: Sheet) -> int:
    """The first row below any titles."""
    counts = [len(cells) - cells.count("") for _, cells in sheet.rows[:_ROWS_SEARCHED]]
    fullest = max(counts)
    # A matrix's header may lack its corner, but a single cell above wider rows is a title.
    enough = fullest - 1 if fullest > 2 else fullest
    return next(row for row, count in enumerate(counts) if count >= enough)


def _lists_obstacles(header: Header, named: TableFormat | None) -> bool:
    """Machines and parts have names, sizes and places too, but another heading for their codes."""
    if named:
        return named is OBSTACLES and not any(heads_codes(each.text) for each in header.headings)
    return not header.missing and all(each.column or not each.text for each in header.headings)


def _fit_of(header: Header, named: TableFormat | None, full_row: int) -> _Fit:
    is_named = header.format is named
    is_complete = not header.missing
    score = sum(name in header.format.stored for name in header.telling)
    if header.format is OBSTACLES:
        score = len(header.mapped) if _lists_obstacles(header, named) else 0
    elif score == 1 and is_complete and len(header.mapped) > 1 and header.row != full_row:
        # With sizes or places beside it, it is no stray word.
        score = 2
    if score == 1 and header.row != full_row:
        # One familiar word is more likely a title, or a code among the data, than a header.
        score = 0
    elif is_named and is_complete and header.format is PARTS:
        score += _NAMED_PARTS_BONUS
    return _Fit(
        is_named_export=is_named and header.is_as_exported,
        score=score,
        is_named=is_named,
        is_complete=is_complete,
        is_routings=header.format is ROUTINGS,
    )


def find_header(sheet: Sheet, options: ReadOptions, features: Collection[str] = ()) -> Header:
    """The row and table that fit best. The sheet's name breaks ties and directs the complaint."""
    if sheet.derived:
        return header_at(sheet, row=0, table=TABLES[sheet.name], chosen={})
    named = TABLES.get(options.table) or named_table(sheet)
    tables = [TABLES[options.table]] if options.table else TABLES.values()
    full_row = _first_full_row(sheet)
    _, full_cells = sheet.rows[full_row]
    if len(full_cells) > _WIDEST_SEARCHED:
        rows_searched = full_row + 1
    else:
        rows_searched = min(len(sheet.rows), _ROWS_SEARCHED)
    candidates = [
        header_at(sheet, row, table, options.columns, features)
        for row in range(rows_searched)
        for table in tables
    ]
    best = max(candidates, key=lambda header: _fit_of(header, named, full_row))
    if _fit_of(best, named, full_row).score > 0 or best.is_as_exported:
        return best
    return header_at(sheet, full_row, named or ROUTINGS, options.columns, features)


def is_evident(header: Header) -> bool:
    """Whether the headings alone show which table is meant, even if one is missing."""
    telling = header.mapped if not header.missing else header.telling
    mapped = [heading.column for heading in telling.values() if heading.column]
    required = [column for column in mapped if column.required]
    # A part and a quantity are also in every stock list and bill of materials.
    if len(mapped) < (3 if header.format is ORDERS else 2):
        return False
    headed = [heading for heading in header.headings if heading.text]
    return len(required) > 1 or len(mapped) > len(headed) / 2


def check_header(sheet: Sheet, header: Header, options: ReadOptions) -> None:
    if header.repeated:
        raise InputError(f"Two columns say the same: {header.repeated} Leave one of them out.")
    if header.missing == ["step"]:
        if not (header.rows_are_in_order or options.steps):
            question = "No column is headed step. Are each part's rows in the order of its steps?"
            raise Ambiguous("steps", question)
    elif header.missing:
        line, _ = sheet.rows[header.row]
        texts = [heading.text[:_LONGEST_QUOTED] for heading in header.headings if heading.text]
        found = listed([f"'{text}'" for text in texts], most=10)
        if options.table or named_table(sheet) is header.format or is_evident(header):
            raise InputError(
                f"A table of {header.format.name} needs a column headed {listed(header.missing)}. "
                f"Line {line} has {found}. If one of those is it, choose its meaning on the page, "
                f'or with --column "HEADING={header.missing[0]}".'
            )
        raise InputError(
            f"Line {line} has {found}, which is none of the tables. Each needs a column headed "
            "with what it lists, such as part, and most need more. To read it, choose its table "
            'and its columns on the page, or with --table and --column "HEADING=part".'
        )
