"""Sheets that are none of our tables, such as the suppliers in a workbook of routings."""

import re

from plant.errors import InputError
from plant.files.columns import CLOSURES, FEATURES, PARTS, ROUTINGS, SHIFTS, Kind
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.typed_values import parse_cell
from plant.files.parsing.values import as_text
from plant.files.recognising.by_codes import LISTS, codes_in
from plant.files.recognising.candidates import Context
from plant.files.recognising.column_meanings import Header, Heading, sample_of
from plant.files.recognising.find_table import is_evident, named_table
from plant.files.recognising.known_codes import ROWS_SEARCHED_FOR_CODES
from plant.files.report import Ambiguous
from plant.text import code_key

# Words that may follow a table's name in the singular, as in 'Part list'.
_LIST_WORDS = {"list", "master", "data", "table", "sheet", "export", "features"}
# A list may repeat a code by mistake. One with no more than this share distinct is about pairs.
_DISTINCT_SHARE = 0.75


def _is_named(sheet: Sheet) -> bool:
    """'Machines 2027' and 'Machine list' name the table. 'Machine maintenance' does not."""
    table = named_table(sheet)
    if not table:
        return False
    words = re.findall(r"[a-z]+", sheet.name.casefold())
    if table is ROUTINGS or table.name in words or table.name.removesuffix("s") not in words:
        return True
    following = words[words.index(table.name.removesuffix("s")) + 1 :]
    return not following or following[0] in _LIST_WORDS


def is_plainly_ours(sheet: Sheet, header: Header, table_chosen: bool) -> bool:
    """Such a sheet is never left out, whatever its faults."""
    is_chosen = table_chosen or any(each.is_chosen and each.column for each in header.headings)
    return is_chosen or _is_named(sheet) or is_evident(header)


def _never_fits(sheet: Sheet, heading: Heading, context: Context) -> bool:
    assert heading.column
    cells = sample_of(sheet, context.header.first_row, heading.index)
    for cell in cells:
        try:
            parse_cell(cell, heading.column, context.options, False)
        except Ambiguous:
            return False
        except InputError:
            continue
        return False
    return bool(cells)


def _lists_something_else(sheet: Sheet, context: Context) -> str:
    header = context.header
    heading = header.mapped[LISTS[header.format.name]]
    codes = codes_in(sheet, header, heading)
    distinct = set(codes)
    if len(codes) - len(distinct) > 1 and len(distinct) <= _DISTINCT_SHARE * len(codes):
        return f"It is none of the tables: its codes under '{heading.label}' repeat."
    # Only where every code has been seen is it sure that none is shared.
    all_seen = all(len(each.rows) < ROWS_SEARCHED_FOR_CODES for each in (sheet, *context.others))
    if header.format is PARTS and len(header.mapped) == 1 and context.codes.parts and all_seen:
        rows = sheet.rows[header.first_row :]
        cells = (cells[heading.index] for _, cells in rows if heading.index < len(cells))
        if context.codes.parts.isdisjoint(code_key(as_text(cell)) for cell in cells):
            return f"No other sheet has any of its codes under '{heading.label}'."
    return ""


def why_foreign(sheet: Sheet, context: Context) -> str:
    """Why a sheet with all of a table's required headings is something else. Blank if it is not."""
    header = context.header
    if sheet.derived or header.is_as_exported or context.options.table or _is_named(sheet):
        return ""
    if header.format in (CLOSURES, SHIFTS, FEATURES) and "machine" not in header.mapped:
        # 'From' and 'To' head distances too.
        required = [each for each in header.mapped.values() if each.column and each.column.required]
        typed = [each for each in required if each.column and each.column.kind is not Kind.CODE]
        if typed and all(_never_fits(sheet, heading, context) for heading in typed):
            return "It is none of the tables: its values do not fit its headings."
    elif header.format.name in LISTS and not is_plainly_ours(sheet, header, table_chosen=False):
        return _lists_something_else(sheet, context)
    return ""
