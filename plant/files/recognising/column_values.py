"""What the first few values of a column say about its meaning."""

import re
from datetime import date

from plant.errors import InputError
from plant.files.columns import Column, Kind
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.typed_values import parse_cell
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.report import Ambiguous

ROWS_SAMPLED = 50
# Every row near the top is tried as the header of every table, so few cells are parsed.
_CELLS_PARSED = 12
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b")


def sample_of(sheet: Sheet, first_row: int, index: int) -> list[Cell]:
    """The first few values in a column."""
    rows = sheet.rows[first_row : first_row + ROWS_SAMPLED]
    return [row[index] for _, row in rows if index < len(row) and row[index] != ""]


def mostly_numbers(cells: list[Cell]) -> bool:
    numbers = [cell for cell in cells if is_number(cell)]
    return len(numbers) > len(cells) / 2


def _can_be_read(cell: Cell, column: Column) -> bool:
    try:
        parse_cell(cell, column, ReadOptions(), False)
    except InputError as error:
        return isinstance(error, Ambiguous)
    return True


def suit(cells: list[Cell], column: Column) -> bool:
    """Whether most cells are of the column's kind. The others will be named as faults."""
    if not cells:
        # Nothing would be gained, and the plant's own values would be blanked.
        return column.required
    if column.kind is Kind.TEXT:
        return not mostly_numbers(cells)
    tried = cells[:_CELLS_PARSED]
    return sum(_can_be_read(cell, column) for cell in tried) >= len(tried) / 2


def all_suit(cells: list[Cell], column: Column) -> bool:
    return all(_can_be_read(cell, column) for cell in cells)


def _are_words(cells: list[Cell]) -> bool:
    """One odd cell is more likely a slip than a column of another meaning."""
    texts = [as_text(cell) for cell in cells]
    worded = [text for text in texts if re.search(r"[^\W\d]{3}", text) and not text[0].isdigit()]
    return len(worded) > 1 and not any(map(is_number, cells)) and len(worded) > len(cells) / 2


def are_dates(cells: list[Cell]) -> bool:
    dates = [cell for cell in cells if isinstance(cell, date) or _DATE.match(as_text(cell))]
    return len(dates) > len(cells) / 2


def belie(cells: list[Cell], column: Column) -> bool:
    """Whether a column of steps or times plainly holds words or dates instead."""
    return (_are_words(cells) or are_dates(cells)) and not suit(cells, column)


def are_counts_or_lists(cells: list[Cell]) -> bool:
    return mostly_numbers(cells) or any(re.search("[,;|]", as_text(cell)) for cell in cells)


def repeat(cells: list[Cell]) -> bool:
    return len(set(cells)) < len(cells)
