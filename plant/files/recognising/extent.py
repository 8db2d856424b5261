"""Where a sheet's table ends, if a second one stands below or beside it."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, is_number, quoted
from plant.files.recognising.column_meanings import ROWS_SAMPLED, Header
from plant.files.recognising.familiar import heads_codes, is_heading_row, key_of, words_in

# A sheet with more gaps than this uses them to group its rows.
_GAPS_SEARCHED = 200
# So many rows show what a column holds, and it takes at least two.
_ROWS_COMPARED = 5


def _rows_after_gaps(rows: Rows, start: int) -> Iterator[int]:
    """The rows that follow a blank line. Bisection spares a pass over a long sheet."""

    def lines_skipped(row: int) -> int:
        line, _ = rows[row]
        return line - row

    row = start
    for _ in range(_GAPS_SEARCHED):
        if row >= len(rows):
            return
        row = bisect_right(range(len(rows)), lines_skipped(row), lo=row, key=lines_skipped)
        if row < len(rows):
            yield row


def _filled(rows: Rows, index: int) -> list[Cell]:
    return [cells[index] for _, cells in rows if index < len(cells) and cells[index] != ""]


def _turns_to_numbers(above: Rows, cells: list[Cell], below: Rows) -> bool:
    """Whether one of the cells has only words above it and only numbers below."""
    for index, cell in enumerate(cells):
        before = _filled(above, index)
        after = _filled(below, index)
        if cell == "" or min(len(before), len(after)) < 2:
            continue
        if words_in(before) and all(map(is_number, after)):
            return True
    return False


def _heads_another_table(rows: Rows, row: int, header: Header) -> bool:
    _, cells = rows[row]
    _, header_cells = rows[header.row]
    words = words_in(cells)
    # Printed reports repeat their header on every page.
    if len(words) < 2 or list(map(key_of, words)) == list(map(key_of, words_in(header_cells))):
        return False
    if is_heading_row(cells) or heads_codes(words[0]):
        return True
    above = rows[header.first_row : min(row, header.first_row + ROWS_SAMPLED)]
    return _turns_to_numbers(above, cells, below=rows[row + 1 : row + 1 + _ROWS_COMPARED])


def _split_below(sheet: Sheet, header: Header) -> tuple[Sheet, Sheet] | None:
    rows = sheet.rows
    _, header_cells = rows[header.row]
    for start in _rows_after_gaps(rows, header.first_row):
        line, cells = rows[start]
        has_title = len(words_in(cells)) == 1 and start + 1 < len(rows)
        row = start + 1 if has_title else start
        if not _heads_another_table(rows, row, header):
            continue
        # Where the header comes again, the words were the heading of a page or a group.
        if any(cells == header_cells for _, cells in rows[row : row + _ROWS_COMPARED]):
            continue
        below = replace(sheet, name="", source=f"{sheet.source}, from line {line}")
        return replace(sheet, rows=rows[:start]), replace(below, rows=rows[start:])
    return None


def _columns(rows: Rows, columns: slice) -> Rows:
    cut = ((line, cells[columns]) for line, cells in rows)
    return [(line, cells) for line, cells in cut if cells.count("") < len(cells)]


def _split_beside(sheet: Sheet, header: Header) -> tuple[Sheet, Sheet] | None:
    """A blank column may only be a spacer, so what follows it must have codes of its own."""
    _, headings = sheet.rows[header.row]
    sample = sheet.rows[header.row : header.row + ROWS_SAMPLED]
    required = [
        heading.index for heading in header.headings if heading.column and heading.column.required
    ]
    for start in range(2, len(headings) - 1):
        if headings[start - 1] != "" or not heads_codes(headings[start]):
            continue
        if _filled(sample, start - 1) or not any(map(heads_codes, headings[:start])):
            continue
        left = slice(0, start - 1)
        right = slice(start, None)
        is_repeated = key_of(headings[start]) in map(key_of, headings[left])
        is_needed = bool(required) and min(required) < start <= max(required)
        ends_together = _columns(sample, left)[-1][0] == _columns(sample, right)[-1][0]
        if is_repeated or not (is_needed or ends_together):
            source = f"{sheet.source}, from column {quoted(headings[start])}"
            beside = replace(sheet, name="", source=source, rows=_columns(sheet.rows, right))
            return replace(sheet, rows=_columns(sheet.rows, left)), beside
    return None


def split_off(sheet: Sheet, header: Header) -> tuple[Sheet, Sheet] | None:
    """The sheet's first table and the rest. None if it has only one."""
    if sheet.derived:
        return None
    return _split_below(sheet, header) or _split_beside(sheet, header)
