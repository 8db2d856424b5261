"""A matrix that lacks the codes of its rows, of its columns or of both. They are numbered."""

import re
from dataclasses import replace
from itertools import pairwise

from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, as_text, is_number
from plant.files.recognising.candidates import Candidate, Context, Strength, tried
from plant.files.recognising.column_meanings import ROWS_SAMPLED
from plant.files.recognising.incidence import examples_either_way, matrix_of
from plant.files.recognising.matrix_grid import MARK, NO_VISIT, grid_of, visits_in
from plant.files.recognising.matrix_numbers import look_like_steps
from plant.files.recognising.shape_words import caption_in, names_machine, role_of_heading
from plant.files.recognising.shapes import Reshaped
from plant.files.report import Ambiguous, Report

_SPACED_NUMBERS = re.compile(r"\d+(\.\d+)?( +\d+(\.\d+)?)+")
_PREFIXES = {"parts-in-rows": ("P", "M"), "machines-in-rows": ("M", "P")}


def spread(rows: Rows) -> Rows:
    """Lines of numbers with spaces between them come as one cell, and are split."""
    first = [cells for _, cells in rows[:ROWS_SAMPLED]]
    if all(len(cells) == 1 and _SPACED_NUMBERS.fullmatch(as_text(cells[0])) for cells in first):
        return [(line, [*as_text(cells[0]).split(), *cells[1:]]) for line, cells in rows]
    return rows


def _are_marks(cells: list[Cell]) -> bool:
    return all(visits_in(cell) in (MARK, NO_VISIT) for cell in cells)


def _are_codes(cells: list[Cell]) -> bool:
    """Codes differ, and if they are numbers, they count up."""
    texts = [as_text(cell) for cell in cells]
    if all(text.isdecimal() for text in texts):
        return all(float(before) < float(after) for before, after in pairwise(texts))
    return "" not in texts and len(set(texts)) == len(texts)


def are_bare_numbers(rows: Rows) -> bool:
    """Whether there are only numbers, and the first row and column are not both codes."""
    first = [cells for _, cells in rows[:ROWS_SAMPLED]]
    if not all(cell == "" or is_number(cell) for cells in first for cell in cells):
        return False
    has_corner = first[0][0] in ("", 0, "0")
    has_codes = _are_codes(first[0][1:]) and _are_codes([cells[0] for cells in first[1:]])
    return not (has_corner and has_codes)


def numbered(rows: Rows, down: str, across: str) -> Rows:
    """With codes that have these prefixes. A blank prefix means that those codes are there."""
    first_line, first_cells = rows[0]
    if across:
        width = max(len(cells) for _, cells in rows) - (0 if down else 1)
        header: list[Cell] = ["", *(f"{across}{number + 1}" for number in range(width))]
        body = rows
    else:
        header = ["", *first_cells]
        body = rows[1:]
    if down:
        body = [(line, [f"{down}{row + 1}", *cells]) for row, (line, cells) in enumerate(body)]
    return [(first_line, header), *body]


def _is_bare_matrix_of_numbers(sheet: Sheet, context: Context) -> bool:
    """A list without a header has only numbers too, so something else must say 'matrix'."""
    options = context.options
    if not are_bare_numbers(sheet.rows):
        return False
    if options.matrix or options.matrix_numbers or "matrix" in sheet.name.casefold():
        return True
    if caption_in(sheet.name).says_times:
        return True
    grid = grid_of(replace(sheet, rows=numbered(sheet.rows[:ROWS_SAMPLED], "P", "M")), 0, options)
    return bool(grid and look_like_steps(grid, role_of_rows=""))


def _missing_codes(sheet: Sheet, context: Context) -> tuple[bool, bool]:
    """Whether the rows lack their codes, and whether the columns do."""
    first = [cells for _, cells in sheet.rows[:ROWS_SAMPLED]]
    top = first[0]
    side = [cells[0] for cells in first]
    if len(first) < 2 or max(len(cells) for cells in first) < 2:
        return False, False
    if all(_are_marks(cells[1:]) for cells in first[1:]):
        if _are_marks(top) and _are_marks(side):
            return True, True
        has_corner = top[0] == "" or role_of_heading(as_text(top[0]))
        if len(top) > 2 and _are_marks(top[1:]) and _are_codes(side) and not has_corner:
            return False, True
        are_named = all(names_machine(as_text(cell)) or _is_numbered(cell) for cell in top)
        if _are_marks(side[1:]) and are_named and not has_corner:
            return True, False
    is_bare = _is_bare_matrix_of_numbers(sheet, context)
    return is_bare, is_bare


def _is_numbered(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[MP]\W?\d+", as_text(cell), re.IGNORECASE))


def bare_matrix(sheet: Sheet, context: Context) -> Candidate | None:
    options = context.options
    if options.columns or options.table not in ("", "routings"):
        return None
    sheet = replace(sheet, rows=spread(sheet.rows))
    lacks_down, lacks_across = _missing_codes(sheet, context)
    if not (lacks_down or lacks_across):
        return None

    def labelled(answer: str) -> Sheet:
        down, across = _PREFIXES[answer]
        rows = numbered(sheet.rows, down if lacks_down else "", across if lacks_across else "")
        return replace(sheet, rows=rows)

    def reshape(report: Report) -> Reshaped | None:
        if options.matrix not in _PREFIXES:
            by_parts, by_machines = (grid_of(labelled(each), 0, options) for each in _PREFIXES)
            if not by_parts or not by_machines:
                return None
            question = "This is a matrix without headings. Is each row a part or a machine?"
            raise Ambiguous("matrix", question, examples_either_way(by_parts, by_machines))
        report.warnings.append(
            f"{sheet.source} lacks headings, so its parts or machines are numbered: P1, M1 and on."
        )
        return matrix_of(labelled(options.matrix), 0, context, report, surely=True)

    return tried("matrix", Strength.CERTAIN, reshape)
