"""A sheet laid out as a matrix: its codes, and the marks or steps where they meet."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import median

from plant.files.columns import PARTS
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import NO, YES, Cell, Rows, as_text
from plant.files.recognising.body import TOTAL
from plant.files.recognising.column_meanings import ROWS_SAMPLED, guess
from plant.files.recognising.shape_words import is_time, names_machine, role_of_heading

_YES = YES - {"x", "✓"} | {"j", "t", "sim", "evet", "tak", "да", "是"}
_NO = NO | {"f", "não", "nee", "hayır", "nie", "нет", "否"}
YES_OR_NO = _YES | _NO
_MARKS = _YES | {"x", "×", "✓", "✔", "√", "☑", "✅", "*", "•", "●"}
_BLANKS = _NO | {"", "0", "-", "–", "—", ".", "☐", "n/a"}
# Headings of a column that counts a row's entries.
_COUNT = re.compile(
    r"count|(no\.?|number|#) (of )?(ops|operations|steps|machines|parts)", re.IGNORECASE
)
_BETWEEN_STEPS = re.compile(r"\s*[,;/&+ ]\s*")
_STEP_NUMBER = re.compile("[0-9]{1,6}")
# A rule holds for a sheet if it holds for this share of its lines, as real ones have exceptions.
USUAL_SHARE = 0.8
# Numbers this many times the sheet's usual one are quantities, not steps.
_QUANTITY_FACTOR = 10

# The steps at which a part visits a machine. None stands for a stray cell, which names no steps.
Visits = tuple[int, ...]
NO_VISIT: Visits = ()
MARK: Visits = (1,)


@lru_cache(maxsize=4096, typed=True)
def visits_in(cell: Cell) -> Visits | None:
    """The steps that a cell names, with a mark as step 1. None if it is neither."""
    text = as_text(cell).casefold()
    if text in _BLANKS:
        return NO_VISIT
    if text in _MARKS:
        return MARK
    words = _BETWEEN_STEPS.split(text)
    if all(_STEP_NUMBER.fullmatch(word) for word in words):
        return tuple(int(word) for word in words)
    return None


def are_routes(lines: Iterable[Iterable[Visits | None]]) -> bool:
    """Step numbers, unlike measurements, do not repeat within a part, and start alike."""
    routes = []
    for line in lines:
        route = [step for visits in line if visits for step in visits]
        if route:
            routes.append(route)
    first_steps = Counter(min(route) for route in routes if len(set(route)) == len(route))
    starting_alike = max(first_steps.values(), default=0)
    return starting_alike > 1 and starting_alike >= USUAL_SHARE * len(routes)


@dataclass(frozen=True)
class Grid:
    """A sheet laid out as a matrix, which it may yet prove not to be."""

    header_line: int
    headings: list[str]
    rows: Rows
    # The column of the rows' codes, and the role that its heading gives them.
    code_column: int
    corner_role: str
    # The columns that describe a row's part, such as its demand, by their names in `PARTS`.
    part_columns: dict[str, int]
    step_columns: list[int]
    # The headings of the columns that hold some quantity or a remark, and are not read.
    quantities: list[str]

    @cached_property
    def codes_across(self) -> list[str]:
        return [self.headings[index] for index in self.step_columns]

    @cached_property
    def codes_down(self) -> list[str]:
        return [as_text(cells[self.code_column]) for _, cells in self.rows]

    @cached_property
    def first_cells(self) -> list[list[Cell]]:
        rows = self.rows[:ROWS_SAMPLED]
        return [[cells[index] for index in self.step_columns] for _, cells in rows]

    @cached_property
    def entries(self) -> list[list[Visits | None]]:
        return [[visits_in(cells[index]) for index in self.step_columns] for _, cells in self.rows]

    @cached_property
    def counts(self) -> Counter[Visits | None]:
        return Counter(visits for row in self.entries for visits in row)

    @cached_property
    def marks_only(self) -> bool:
        return self.counts.keys() <= {NO_VISIT, MARK, None}

    @cached_property
    def rows_are_routes(self) -> bool:
        return are_routes(self.entries)

    @cached_property
    def columns_are_routes(self) -> bool:
        return are_routes(zip(*self.entries, strict=True))


def _quantity_columns(columns: list[int], rows: Rows) -> list[int]:
    """A column that is full of varying numbers far above the usual ones is no machine's steps."""
    numbers_by_column = {
        index: [max(visits_in(cells[index]) or [0]) for _, cells in rows] for index in columns
    }
    all_numbers = [number for numbers in numbers_by_column.values() for number in numbers if number]
    usual = median(all_numbers or [0])
    quantities = []
    for index, numbers in numbers_by_column.items():
        is_full = min(numbers) > 0
        varies = len(set(numbers)) > 1
        if is_full and varies and median(numbers) > _QUANTITY_FACTOR * usual:
            quantities.append(index)
    return quantities


def _part_columns(headings: list[str], code_column: int) -> dict[str, int]:
    columns = {}
    for index in range(code_column + 1, len(headings)):
        text = headings[index]
        # Beside a matrix, a volume is how many are made and not the part's size.
        as_demand = text.casefold().replace("volume", "demand")
        column = guess(PARTS.name, as_demand).column or guess(PARTS.name, text).column
        if column and not column.required:
            columns[column.name] = index
    return columns


def _may_be_code(heading: str, options: ReadOptions) -> bool:
    is_left_out = options.columns.get(heading) == ""
    is_summary = TOTAL.fullmatch(heading) or _COUNT.fullmatch(heading)
    return bool(heading) and not is_left_out and not is_summary


def _first_filled(cells: list[Cell]) -> int:
    return next(index for index, cell in enumerate(cells) if cell != "")


def _is_remark_column(index: int, rows: Rows) -> bool:
    filled = [cells[index] for _, cells in rows[:ROWS_SAMPLED] if cells[index] != ""]
    return bool(filled) and all(visits_in(cell) is None and not is_time(cell) for cell in filled)


def grid_of(
    sheet: Sheet, header_row: int, options: ReadOptions, of_times: bool = False
) -> Grid | None:
    """None if the sheet is too small for a matrix. In one `of_times`, no number is too large."""
    header_line, header_cells = sheet.rows[header_row]
    body = sheet.rows[header_row + 1 :]
    if not body:
        return None
    code_column = min(_first_filled(cells) for _, cells in body)
    # The blanks give the codes a heading even where the header ends before them.
    headings = [as_text(cell) for cell in header_cells] + [""] * (code_column + 1)
    first_column = code_column
    # Where headings name machines, the parts may be in any column, and remarks may stand beside.
    names_machines = sum(map(names_machine, headings)) > (len(header_cells) - 1) / 2
    if names_machines and headings[code_column] and not role_of_heading(headings[code_column]):
        of_parts = (index for index, text in enumerate(headings) if role_of_heading(text) == "part")
        code_column = next(of_parts, code_column)
    # A corner such as 'Part/Machine' names the rows first.
    corner_words = re.split(r"[\\/]", headings[code_column])
    corner_role = role_of_heading(corner_words[0])

    rows: Rows = []
    for line, cells in body:
        padded = cells + [""] * (len(headings) - len(cells))
        if not TOTAL.fullmatch(as_text(padded[code_column])):
            rows.append((line, padded))
    if not rows:
        return None

    part_columns = _part_columns(headings, code_column) if corner_role == "part" else {}
    columns = [
        index
        for index in range(first_column, len(headings))
        if index not in (code_column, *part_columns.values())
        and _may_be_code(headings[index], options)
    ]
    quantities = []
    if corner_role == "part" and not of_times:
        quantities = _quantity_columns(columns, rows)
    if corner_role == "part" and names_machines:
        others = [index for index in columns if not names_machine(headings[index])]
        quantities += [index for index in others if _is_remark_column(index, rows)]
    step_columns = [index for index in columns if index not in quantities]
    if len(step_columns) < 2:
        return None
    return Grid(
        header_line=header_line,
        headings=headings,
        rows=rows,
        code_column=code_column,
        corner_role=corner_role,
        part_columns=part_columns,
        step_columns=step_columns,
        quantities=[headings[index] for index in quantities],
    )
