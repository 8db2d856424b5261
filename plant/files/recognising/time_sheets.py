"""A sheet that holds only times, with a row for each part, to go with a sheet of sequences."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, as_text
from plant.files.recognising.bare_matrix import are_bare_numbers, numbered, spread
from plant.files.recognising.column_meanings import ROWS_SAMPLED
from plant.files.recognising.matrix_grid import NO_VISIT, Grid, grid_of, visits_in
from plant.files.recognising.matrix_numbers import holds_times
from plant.files.recognising.shape_words import Caption, caption_of
from plant.files.recognising.step_columns import look_like_times
from plant.text import code_key

_STEP = re.compile(
    r"(o|op|opn|operation|step|seq|stage|task|process|vorgang|schritt|t|time)[\W_]*\d+\b.*",
    re.IGNORECASE,
)
_MACHINE_NUMBER = re.compile(r"(?:m|mc|machine)?[\W_]*0*(\d+)", re.IGNORECASE)


def says_step(heading: str) -> bool:
    return bool(_STEP.fullmatch(heading))


def machine_key(code: str) -> str:
    """One sheet's machine 2 is the other's 'M2' or 'Machine 2'."""
    match = _MACHINE_NUMBER.fullmatch(code)
    return match[1] if match else code_key(code)


def with_header(sheet: Sheet) -> tuple[Sheet, int]:
    """The sheet and its header's row. Bare numbers get the parts P1, P2 and the columns 1, 2."""
    rows = spread(sheet.rows)
    if are_bare_numbers(rows):
        (line, headings), *body = numbered(rows, down="P", across="M")
        numbers: list[Cell] = [str(number) for number in range(1, len(headings))]
        return replace(sheet, rows=[(line, ["part", *numbers]), *body]), 0
    counts = [len(cells) - cells.count("") for _, cells in rows[:ROWS_SAMPLED]]
    # A title is a single cell.
    return sheet, next((row for row, count in enumerate(counts) if count > 1), 0)


@dataclass(frozen=True)
class TimeSheet:
    """`columns` are the headings of the times, and `rows` has each part's line, code and times."""

    sheet: Sheet
    caption: Caption
    columns: list[str]
    rows: dict[str, tuple[int, str, list[Cell]]]

    @cached_property
    def column_of_machine(self) -> dict[str, int]:
        return {machine_key(heading): index for index, heading in enumerate(self.columns)}

    @property
    def has_step_headings(self) -> bool:
        return all(says_step(heading) for heading in self.columns)


def is_given(time: Cell) -> bool:
    """A zero or a dash fills the place of a step that is not there."""
    return visits_in(time) != NO_VISIT


def _is_of_times(grid: Grid, caption: Caption) -> bool:
    if not holds_times(grid.first_cells):
        return False
    if caption.says_times or caption.says_route:
        return caption.says_times
    cells = [cell for row in grid.first_cells for cell in row if is_given(cell)]
    return all(map(says_step, grid.codes_across)) and look_like_times(cells)


def may_hold_times(sheet: Sheet) -> bool:
    """Judged by the first rows alone."""
    if sheet.derived:
        return False
    start, row = with_header(replace(sheet, rows=sheet.rows[:ROWS_SAMPLED]))
    grid = grid_of(start, row, ReadOptions(), of_times=True)
    return bool(grid and _is_of_times(grid, caption_of(start, row)))


def times_for(parts: set[str], sheet: Sheet, options: ReadOptions) -> TimeSheet | None:
    """None unless most of its rows, or else of its columns, are for these parts."""
    headed, row = with_header(sheet)
    grid = grid_of(headed, row, options, of_times=True)
    if not grid:
        return None
    lines = [(line, [cells[index] for index in grid.step_columns]) for line, cells in grid.rows]
    codes, columns = grid.codes_down, grid.codes_across

    def are_the_parts(candidates: list[str]) -> bool:
        return sum(code_key(code) in parts for code in candidates) > len(candidates) / 2

    if not are_the_parts(codes):
        codes, columns = columns, codes
        turned = zip(*(times for _, times in lines), strict=True)
        lines = [(grid.header_line, list(times)) for times in turned]
    rows = {
        code_key(code): (line, as_text(code), times)
        for code, (line, times) in zip(codes, lines, strict=True)
    }
    if not are_the_parts(codes) or len(rows) < len(codes):
        return None
    return TimeSheet(sheet=sheet, caption=caption_of(headed, row), columns=columns, rows=rows)
