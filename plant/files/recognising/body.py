"""The rows under a header, without totals, and with blank parent cells filled in."""

import math
import re
from collections import Counter
from contextlib import suppress
from itertools import pairwise

from plant.errors import InputError
from plant.files.columns import ROUTINGS, SKILLS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, as_text, is_number, parse_number
from plant.files.recognising.column_meanings import Header
from plant.files.report import Place, Report
from plant.text import code_key, counted, listed

_TOTAL = (
    "(grand |sub-? ?)?totals?|totale|sum|summe|gesamt(summe|ergebnis)?|ergebnis|result|合计|合計"
)
TOTAL = re.compile(rf"\W*({_TOTAL})\W*", re.IGNORECASE)
_REMARK = re.compile(
    rf"\W*({_TOTAL})\b.*|.* ({_TOTAL})\W*|#.*|(page|seite) \d+.*|\W*\d+ (rows?|records?)\b.*",
    re.IGNORECASE,
)
_UNIT = re.compile(r"|[-–$€£%]|[(\[].{1,12}[)\]]|pcs|mm|kg|min|h|EUR|USD")
# The first is the parent; the others belong to it, and go down with it.
_PARENTS = {
    ROUTINGS.name: ("part", "plan", "revision", "variant", "active", "base_quantity"),
    SKILLS.name: ("operator",),
}


def _sums_up(rows: Rows) -> bool:
    """Whether a number in the last row is the sum of those above it."""
    *above, (_, last) = rows
    for index, total in enumerate(last if len(above) > 1 else ()):
        for decimal in ("point", "comma") if is_number(total) else ():
            with suppress(InputError):
                numbers = (
                    parse_number(row[index], decimal) for _, row in above if row[index] != ""
                )
                if math.isclose(sum(numbers), parse_number(total, decimal), rel_tol=1e-3):
                    return True
    return False


def _total_lines(rows: Rows, header: Header) -> list[int]:
    """Where a table needs only a code, 'Total' may be one, so more has to speak against it."""
    required = (column.name for column in header.format.columns if column.required)
    needed = [header.mapped[name].index for name in required if name in header.mapped]
    lines = []
    for line, cells in rows:
        if any(cells[index] == "" for index in needed[1:]):
            words = [next(cell for cell in cells if cell != ""), *(cells[i] for i in needed)]
            if any(_REMARK.fullmatch(as_text(word)[:200]) for word in words):
                lines.append(line)
    if rows and rows[-1][0] not in lines:
        subtotals = set(lines)
        rows = [row for row in rows if row[0] not in subtotals]
        line, cells = rows[-1]
        words = [cell for cell in cells if cell != "" and not is_number(cell)]
        if not words and all(cells[index] == "" for index in needed):
            lines += [line] * _sums_up(rows)
        elif len(words) == len(needed) == 1 and TOTAL.fullmatch(as_text(words[0])):
            lines += [line] * (not header.is_as_exported or _sums_up(rows))
    return lines


def _with_parents(rows: Rows, header: Header, source: str, report: Report) -> Rows:
    """Only a table that never repeats a parent leaves it blank on purpose."""
    names = [name for name in _PARENTS.get(header.format.name, ()) if name in header.mapped]
    # A base quantity before the steps' own columns is the parent's; among them, it is the step's.
    if (
        "base_quantity" in names
        and header.mapped["base_quantity"].index > header.mapped["machine"].index
    ):
        names.remove("base_quantity")
    inherited = [header.mapped[name].index for name in names]
    if not inherited or all(cells[inherited[0]] != "" for _, cells in rows):
        return rows
    parent, telling = inherited[0], [header.mapped[n].index for n in names if n != "base_quantity"]
    keys = ([code_key(as_text(cells[i])) for i in telling] for _, cells in rows)
    if any(first == second and first[0] for first, second in pairwise(keys)):
        return rows
    own = [h.index for h in header.headings if h.column and h.column.required and h.index != parent]
    filled: Rows = []
    heads = Counter(tuple(cells[i] for i in telling) for _, cells in rows if cells[parent] != "")
    if again := [as_text(key[0]) for key, count in heads.items() if count > 1]:
        report.warnings.append(
            f"{source}: {listed(again)} heads several groups of rows, which are read as one."
        )
    last: list[Cell] = []
    childless: dict[Cell, None] = {}
    for line, cells in rows:
        is_title = cells[parent] != "" and all(cells[index] == "" for index in own)
        if cells[parent] == "" and last:
            childless.pop(last[parent], None)
            cells = [
                last[i] if cell == "" and i in inherited else cell for i, cell in enumerate(cells)
            ]
        last = cells
        if is_title:
            childless[cells[parent]] = None
        else:
            filled.append((line, cells))
    if childless:
        report.warnings.append(
            f"{source}: nothing is listed under {listed(map(as_text, childless))}."
        )
    return filled


def body_of(sheet: Sheet, header: Header, report: Report) -> Rows:
    """Every row is as wide as the header."""
    header_cells = sheet.rows[header.row][1] if header.first_row > header.row else None
    width, rows = len(header.headings), []
    for line, cells in sheet.rows[header.first_row :]:
        if len(cells) > width and any(cell != "" for cell in cells[width:]):
            message = f"The line has {len(cells)} cells, but the header has {width}."
            report.fault(Place(sheet.source, line), message)
        elif cells != header_cells:
            rows.append((line, cells if len(cells) == width else (cells + [""] * width)[:width]))
    if sheet.derived:
        return rows
    first = [as_text(cell) for cell in rows[0][1]] if rows else []
    if sum(map(bool, first)) > 1 and all(map(_UNIT.fullmatch, first)):
        report.warnings.append(
            f"{sheet.source}: line {rows.pop(0)[0]} holds units and was left out."
        )
    if totals := _total_lines(rows, header):
        report.warnings.append(
            f"{sheet.source}: {counted(len(totals), 'row')} of totals or remarks left out "
            f"(line {listed(totals)})."
        )
        left_out = set(totals)
        rows = [row for row in rows if row[0] not in left_out]
    return _with_parents(rows, header, sheet.source, report)
