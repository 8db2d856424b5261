"""The rows under a header, without totals, and with blank parent cells filled in."""

import math
import re
from collections import Counter
from contextlib import suppress
from itertools import pairwise

from plant.errors import InputError
from plant.files.columns import OBSTACLES, ROUTINGS, SKILLS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, as_text, is_number, parse_number
from plant.files.recognising.column_meanings import Header
from plant.files.report import Place, Report
from plant.text import code_key, counted, listed

_TOTAL_WORDS = (
    "(grand |sub-? ?)?totals?|totale|sum|summe|gesamt(summe|ergebnis)?|ergebnis|result|合计|合計"
)
TOTAL = re.compile(rf"\W*({_TOTAL_WORDS})\W*", re.IGNORECASE)
_REMARK_FORMS = (
    rf"\W*({_TOTAL_WORDS})\b.*",  # Total for P1
    rf".* ({_TOTAL_WORDS})\W*",  # P1 total
    r"#.*",  # A comment
    r"(page|seite) \d+.*",  # Page 2 of 3
    r"\W*\d+ (rows?|records?)\b.*",  # (25 rows affected)
)
_REMARK = re.compile("|".join(_REMARK_FORMS), re.IGNORECASE)
# Only so much of a cell is matched, so that a huge one costs no time.
_LONGEST_REMARK = 200
# A cell in a row of units: blank, a sign, something short in brackets, or a common unit.
_UNIT_OR_BLANK = re.compile(r"|[-–$€£%]|[(\[].{1,12}[)\]]|pcs|mm|kg|min|h|EUR|USD")
# A printed total is the sum of numbers that were not yet rounded.
_SUM_TOLERANCE = 1e-3
# The first is the parent; the others belong to it, and go down with it.
_PARENTS = {
    ROUTINGS.name: ("part", "plan", "revision", "variant", "active", "base_quantity"),
    SKILLS.name: ("operator",),
}


def _is_sum_of(total: Cell, cells: list[Cell]) -> bool:
    """With either decimal sign, as the sheet's is not known yet."""
    for decimal in ("point", "comma"):
        with suppress(InputError):
            added = sum(parse_number(cell, decimal) for cell in cells if cell != "")
            if math.isclose(added, parse_number(total, decimal), rel_tol=_SUM_TOLERANCE):
                return True
    return False


def _sums_up(rows: Rows) -> bool:
    """Whether a number in the last row is the sum of those in several rows above it."""
    *above, last = [cells for _, cells in rows]
    if len(above) <= 1:
        return False
    for index, total in enumerate(last):
        if is_number(total) and _is_sum_of(total, [cells[index] for cells in above]):
            return True
    return False


def _is_remark(cells: list[Cell], required: list[int]) -> bool:
    """A subtotal or a remark lacks a required cell after the first, and is worded like one."""
    if all(cells[index] != "" for index in required[1:]):
        return False
    first_filled = next(cell for cell in cells if cell != "")
    candidates = [first_filled, *(cells[index] for index in required)]
    return any(_REMARK.fullmatch(as_text(cell)[:_LONGEST_REMARK]) for cell in candidates)


def _ends_with_total(rows: Rows, header: Header, required: list[int]) -> bool:
    _, cells = rows[-1]
    words = [cell for cell in cells if cell != "" and not is_number(cell)]
    if not words and all(cells[index] == "" for index in required):
        return _sums_up(rows)
    if len(words) == 1 and len(required) == 1 and TOTAL.fullmatch(as_text(words[0])):
        # Where a table needs only a code, 'Total' may be one, and in an export it usually is.
        return not header.is_as_exported or _sums_up(rows)
    if header.format is OBSTACLES and len(words) == 1 and TOTAL.fullmatch(as_text(words[0])):
        return _sums_up(rows)
    return False


def _total_lines(rows: Rows, header: Header) -> list[int]:
    """The lines of subtotals, remarks and the final total."""
    required = [
        header.mapped[column.name].index
        for column in header.format.columns
        if column.required and column.name in header.mapped
    ]
    lines = [line for line, cells in rows if _is_remark(cells, required)]
    if not rows:
        return lines
    last_line, _ = rows[-1]
    remarks = set(lines)
    if last_line not in remarks:
        others = [(line, cells) for line, cells in rows if line not in remarks]
        if _ends_with_total(others, header, required):
            lines.append(last_line)
    return lines


def _inherited_columns(header: Header) -> dict[str, int]:
    """The index of each column that a row may take from the row above, the parent's first."""
    names = _PARENTS.get(header.format.name, ())
    columns = {name: header.mapped[name].index for name in names if name in header.mapped}
    # A base quantity before the steps' own columns is the parent's; among them, it is the step's.
    if "base_quantity" in columns and columns["base_quantity"] > header.mapped["machine"].index:
        del columns["base_quantity"]
    return columns


def _repeats_a_parent(rows: Rows, identifying: list[int]) -> bool:
    """Whether two rows in succession name the same parent."""
    keys = ([code_key(as_text(cells[index])) for index in identifying] for _, cells in rows)
    return any(key == next_key and key[0] != "" for key, next_key in pairwise(keys))


def _warn_of_split_groups(
    rows: Rows, parent: int, identifying: list[int], source: str, report: Report
) -> None:
    groups = Counter(
        tuple(cells[index] for index in identifying) for _, cells in rows if cells[parent] != ""
    )
    repeated = [as_text(key[0]) for key, count in groups.items() if count > 1]
    if repeated:
        report.warnings.append(
            f"{source}: {listed(repeated)} heads several groups of rows, which are read as one."
        )


def _with_parents(rows: Rows, header: Header, source: str, report: Report) -> Rows:
    """The rows with blank parent cells filled from above, and without those that are only titles."""
    columns = _inherited_columns(header)
    if not columns:
        return rows
    inherited = list(columns.values())
    parent = inherited[0]
    identifying = [index for name, index in columns.items() if name != "base_quantity"]
    # Only a table that never repeats a parent leaves it blank on purpose.
    if all(cells[parent] != "" for _, cells in rows) or _repeats_a_parent(rows, identifying):
        return rows
    _warn_of_split_groups(rows, parent, identifying, source, report)

    required_of_child = [
        heading.index
        for heading in header.headings
        if heading.column and heading.column.required and heading.index != parent
    ]
    filled: Rows = []
    above: list[Cell] = []
    # A set that keeps its order.
    childless: dict[Cell, None] = {}
    for line, cells in rows:
        is_title = cells[parent] != "" and all(cells[index] == "" for index in required_of_child)
        if cells[parent] == "" and above:
            childless.pop(above[parent], None)
            cells = [
                above[index] if cell == "" and index in inherited else cell
                for index, cell in enumerate(cells)
            ]
        above = cells
        if is_title:
            childless[cells[parent]] = None
        else:
            filled.append((line, cells))
    if childless:
        report.warnings.append(
            f"{source}: nothing is listed under {listed(map(as_text, childless))}."
        )
    return filled


def _rows_under(sheet: Sheet, header: Header, report: Report) -> Rows:
    """Cut or padded to the header's width. Printed reports repeat the header, which is left out."""
    header_cells = None
    if header.first_row > header.row:
        _, header_cells = sheet.rows[header.row]
    width = len(header.headings)
    rows: Rows = []
    for line, cells in sheet.rows[header.first_row :]:
        if len(cells) > width and any(cell != "" for cell in cells[width:]):
            message = f"The line has {len(cells)} cells, but the header has {width}."
            report.fault(Place(sheet.source, line), message)
        elif cells != header_cells:
            if len(cells) != width:
                cells = cells[:width] + [""] * (width - len(cells))
            rows.append((line, cells))
    return rows


def _starts_with_units(rows: Rows) -> bool:
    if not rows:
        return False
    _, cells = rows[0]
    texts = [as_text(cell) for cell in cells]
    filled = [text for text in texts if text]
    return len(filled) > 1 and all(_UNIT_OR_BLANK.fullmatch(text) for text in texts)


def body_of(sheet: Sheet, header: Header, report: Report) -> Rows:
    """The rows that hold data, each as wide as the header."""
    rows = _rows_under(sheet, header, report)
    if sheet.derived:
        return rows
    if _starts_with_units(rows):
        units_line, _ = rows.pop(0)
        report.warnings.append(f"{sheet.source}: line {units_line} holds units and was left out.")
    totals = _total_lines(rows, header)
    if totals:
        report.warnings.append(
            f"{sheet.source}: {counted(len(totals), 'row')} of totals or remarks left out "
            f"(line {listed(totals)})."
        )
        left_out = set(totals)
        rows = [(line, cells) for line, cells in rows if line not in left_out]
    return _with_parents(rows, header, sheet.source, report)
