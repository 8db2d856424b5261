"""Whether cells are headings that we know, whichever table they would belong to."""

from plant.files.columns import TABLES, header_key
from plant.files.parsing.values import Cell, as_text, is_number

# The columns that name a record, with the table that lists those records.
LIST_OF = {"part": "parts", "machine": "machines", "operator": "operators", "order": "orders"}
# Headings of a code that do not say what it is the code of.
_BARE_CODE = ("code", "no", "id", "nr", "number", "nummer", "key", "ref")

# 'X' and 'Y' are codes as often as they are headings.
_KEYS = frozenset(
    key
    for table in TABLES.values()
    for key, (_, column) in table.by_key.items()
    if not column.of_floor
)
_CODE_KEYS = frozenset(
    key for name, table in LIST_OF.items() for key in TABLES[table].by_name[name].keys
)
# Longer text is no heading, and is not worth normalising.
_LONGEST_HEADING = 60


def key_of(cell: Cell) -> str:
    return header_key(as_text(cell)[:_LONGEST_HEADING])


def is_bare_code(cell: Cell) -> bool:
    return key_of(cell) in _BARE_CODE


def heads_codes(cell: Cell) -> bool:
    """Whether it says that parts, machines, operators or orders are listed under it."""
    return key_of(cell) in _CODE_KEYS and not is_bare_code(cell)


def words_in(cells: list[Cell]) -> list[Cell]:
    """The filled cells of a row that has only text, and otherwise none."""
    filled = [cell for cell in cells if cell != ""]
    if all(isinstance(cell, str) and not is_number(cell) for cell in filled):
        return filled
    return []


def is_heading_row(cells: list[Cell]) -> bool:
    """Only words, of which the first, another, and at least half are familiar headings."""
    words = words_in(cells)
    if not words or key_of(words[0]) not in _KEYS:
        return False
    familiar = {key_of(word) for word in words} & _KEYS
    return len(familiar) > 1 and len(familiar) >= len(words) / 2
