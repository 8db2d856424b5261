"""A sheet of parts by machines, either way round, with marks or step numbers where they meet."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import median

from plant.data import STEP_GAP, PlantData
from plant.files.columns import PARTS, ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, Rows, as_text, quoted
from plant.files.recognising.body import TOTAL
from plant.files.recognising.column_meanings import guess
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.report import Ambiguous, Place, Report
from plant.text import code_key, listed

_MARKS = ("x", "×", "✓", "✔", "*", "•", "●", "y", "yes")
_BLANKS = ("", "0", "-", "–", ".", "n", "no")
_YES_OR_NO = ("y", "yes", "n", "no")
# Headings of a column that counts a row's entries.
_COUNT = re.compile(
    r"count|(no\.?|number|#) (of )?(ops|operations|steps|machines|parts)", re.IGNORECASE
)
_BETWEEN_STEPS = re.compile(r"\s*[,;/&+ ]\s*")
_STEP_NUMBER = re.compile("[0-9]{1,6}")
# A rule holds for a sheet if it holds for this share of its lines, as real ones have exceptions.
_USUAL_SHARE = 0.8
# Numbers this many times the sheet's usual one are quantities, not steps.
_QUANTITY_FACTOR = 10
# A sheet that is surely of routings is a matrix with faults, unless one entry in so many is stray.
_ENTRIES_PER_STRAY = 5

# The steps at which a part visits a machine. None stands for a stray cell, which names no steps.
Visits = tuple[int, ...]
_NO_VISIT: Visits = ()
_MARK: Visits = (1,)

# A role says what the codes along one side of the matrix are: 'part', 'machine', or '' if unknown.
_OTHER_ROLE = {"part": "machine", "machine": "part"}
_ROLE_OF_ROWS_BY_ANSWER = {"parts-in-rows": "part", "machines-in-rows": "machine"}


@lru_cache(maxsize=4096, typed=True)
def _visits(cell: Cell) -> Visits | None:
    """The steps that a cell names, with a mark as step 1. None if it is neither."""
    text = as_text(cell).casefold()
    if text in _BLANKS:
        return _NO_VISIT
    if text in _MARKS:
        return _MARK
    words = _BETWEEN_STEPS.split(text)
    if all(_STEP_NUMBER.fullmatch(word) for word in words):
        return tuple(int(word) for word in words)
    return None


def _are_routes(lines: Iterable[Iterable[Visits | None]]) -> bool:
    """Step numbers, unlike measurements, do not repeat within a part, and start alike."""
    routes = []
    for line in lines:
        route = [step for visits in line if visits for step in visits]
        if route:
            routes.append(route)
    first_steps = Counter(min(route) for route in routes if len(set(route)) == len(route))
    starting_alike = max(first_steps.values(), default=0)
    return starting_alike > 1 and starting_alike >= _USUAL_SHARE * len(routes)


@dataclass(frozen=True)
class _Grid:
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
    # The headings of the columns that hold some quantity, and are not read.
    quantities: list[str]

    @cached_property
    def codes_across(self) -> list[str]:
        return [self.headings[index] for index in self.step_columns]

    @cached_property
    def codes_down(self) -> list[str]:
        return [as_text(cells[self.code_column]) for _, cells in self.rows]

    @cached_property
    def entries(self) -> list[list[Visits | None]]:
        return [[_visits(cells[index]) for index in self.step_columns] for _, cells in self.rows]

    @cached_property
    def counts(self) -> Counter[Visits | None]:
        return Counter(visits for row in self.entries for visits in row)

    @cached_property
    def marks_only(self) -> bool:
        return self.counts.keys() <= {_NO_VISIT, _MARK, None}

    @cached_property
    def rows_are_routes(self) -> bool:
        return _are_routes(self.entries)

    @cached_property
    def columns_are_routes(self) -> bool:
        return _are_routes(zip(*self.entries, strict=True))


def _role_of_heading(text: str) -> str:
    # As a heading of routings, 'machines' would mean a whole route.
    if text.strip().casefold() == "machines":
        return "machine"
    singular = text.rstrip("sS")
    column = guess(ROUTINGS.name, text).column or guess(ROUTINGS.name, singular).column
    if column and column.name in ("part", "machine"):
        return column.name
    return ""


def _role_of_codes(codes: list[str], plant: PlantData) -> str:
    """Codes tell their role if the plant has them, or if they are like 'P1' or 'Machine 2'."""
    for role, records in (("part", plant.parts), ("machine", plant.machines)):
        known = {code_key(record.code) for record in records}
        numbered = re.compile(rf"({role[0]}|{role})\W?\d+", re.IGNORECASE)
        fitting = [code for code in codes if code_key(code) in known or numbered.fullmatch(code)]
        if len(fitting) > _USUAL_SHARE * len(codes):
            return role
    return ""


def _quantity_columns(columns: list[int], rows: Rows) -> list[int]:
    """A column that is full of varying numbers far above the usual ones is no machine's steps."""
    numbers_by_column = {
        index: [max(_visits(cells[index]) or [0]) for _, cells in rows] for index in columns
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


def _grid_of(sheet: Sheet, header_row: int, options: ReadOptions) -> _Grid | None:
    """None if the sheet is too small for a matrix."""
    header_line, header_cells = sheet.rows[header_row]
    body = sheet.rows[header_row + 1 :]
    if not body:
        return None
    code_column = min(_first_filled(cells) for _, cells in body)
    # The blanks give the codes a heading even where the header ends before them.
    headings = [as_text(cell) for cell in header_cells] + [""] * (code_column + 1)
    # A corner such as 'Part/Machine' names the rows first.
    corner_words = re.split(r"[\\/]", headings[code_column])
    corner_role = _role_of_heading(corner_words[0])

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
        for index in range(code_column + 1, len(headings))
        if index not in part_columns.values() and _may_be_code(headings[index], options)
    ]
    quantities = _quantity_columns(columns, rows) if corner_role == "part" else []
    step_columns = [index for index in columns if index not in quantities]
    if len(step_columns) < 2:
        return None
    return _Grid(
        header_line=header_line,
        headings=headings,
        rows=rows,
        code_column=code_column,
        corner_role=corner_role,
        part_columns=part_columns,
        step_columns=step_columns,
        quantities=[headings[index] for index in quantities],
    )


def _entries_look_like_routings(grid: _Grid) -> bool:
    # Yes and no are how features are written, and a matrix only where something else says so.
    _, first_row = grid.rows[0]
    if any(as_text(first_row[index]).casefold() in _YES_OR_NO for index in grid.step_columns):
        return False
    # Quantities beside columns without a gap are more likely all features.
    if grid.quantities and grid.counts[_NO_VISIT] == 0:
        return False
    return (
        grid.marks_only
        or (grid.corner_role != "machine" and grid.rows_are_routes)
        or (grid.corner_role != "part" and grid.columns_are_routes)
    )


def _is_matrix(grid: _Grid, options: ReadOptions, plant: PlantData, surely: bool) -> bool:
    features = {code_key(feature.code) for feature in plant.features}
    if not surely and any(code_key(code) in features for code in grid.codes_across):
        return False
    filled = grid.counts.total() - grid.counts[_NO_VISIT]
    strays = grid.counts[None]
    if not filled:
        return False
    has_blank_corner = not grid.headings[grid.code_column]
    if surely or options.matrix or has_blank_corner or _role_of_codes(grid.codes_across, plant):
        return strays < filled / _ENTRIES_PER_STRAY
    return strays == 0 and _entries_look_like_routings(grid)


def _has_parts_in_rows(grid: _Grid, options: ReadOptions, plant: PlantData) -> bool:
    """By the user's answer, the corner, the codes or the step numbers, in that order."""
    role_of_rows = (
        _ROLE_OF_ROWS_BY_ANSWER.get(options.matrix, options.matrix)
        or grid.corner_role
        or _role_of_codes(grid.codes_down, plant)
        or _OTHER_ROLE.get(_role_of_codes(grid.codes_across, plant))
    )
    if role_of_rows:
        return role_of_rows == "part"
    if grid.marks_only or grid.rows_are_routes == grid.columns_are_routes:
        example = quoted(grid.codes_down[0])
        raise Ambiguous("matrix", f"This is a matrix. Is {example} a part or a machine?")
    return grid.rows_are_routes


def _routings_in(grid: _Grid, parts_in_rows: bool, source: str, report: Report) -> Rows:
    """Part, step and machine for each visit. Stray cells are reported."""
    routings: Rows = []
    for row, (line, cells) in enumerate(grid.rows):
        row_code = grid.codes_down[row]
        for column, visits in enumerate(grid.entries[row]):
            column_code = grid.codes_across[column]
            if visits is None:
                cell = cells[grid.step_columns[column]]
                message = f"{quoted(cell)} is neither a mark nor a step number."
                report.fault(Place(source, line, column_code), message)
                continue
            if not visits or not row_code:
                continue
            part = row_code if parts_in_rows else column_code
            machine = column_code if parts_in_rows else row_code
            if grid.marks_only:
                machines_before = column if parts_in_rows else row
                visits = (STEP_GAP * (machines_before + 1),)
            routings += [(line, [part, step, machine]) for step in visits]
    return routings


def _parts_and_machines(sheet: Sheet, grid: _Grid, parts_in_rows: bool) -> list[Sheet]:
    """Tables of their own keep the sheet's order, and those that have no entry."""
    across: Rows = [(grid.header_line, [code]) for code in grid.codes_across]
    if parts_in_rows:
        indexes = [grid.code_column, *grid.part_columns.values()]
        part_names = ["part", *grid.part_columns]
        parts = [(line, [cells[index] for index in indexes]) for line, cells in grid.rows]
        machines = across
    else:
        part_names = ["part"]
        parts = across
        machines = [(line, [cells[grid.code_column]]) for line, cells in grid.rows]
    return [
        derived(sheet, "parts", grid.header_line, columns=part_names, rows=parts),
        derived(sheet, "machines", grid.header_line, columns=["machine"], rows=machines),
    ]


def matrix_of(
    sheet: Sheet, row: int, options: ReadOptions, plant: PlantData, report: Report, surely: bool
) -> Reshaped | None:
    """Unless the sheet is `surely` of routings, a stray cell means that it is no matrix."""
    grid = _grid_of(sheet, row, options)
    if not grid or not _is_matrix(grid, options, plant, surely):
        return None
    parts_in_rows = _has_parts_in_rows(grid, options, plant)
    steps = _routings_in(grid, parts_in_rows, sheet.source, report)

    about = f"routings, as a matrix with a row for each {'part' if parts_in_rows else 'machine'}"
    warning = f"{sheet.source} was read as {about}."
    if grid.marks_only:
        warning += " Marks give no order of steps, so the order of the machines stands in for it."
    report.warnings.append(warning)
    if grid.quantities:
        report.warnings.append(f"{sheet.source}: not read: {listed(map(repr, grid.quantities))}.")
    routings = derived(
        sheet, "routings", grid.header_line, columns=["part", "step", "machine"], rows=steps
    )
    return Reshaped(about, [*_parts_and_machines(sheet, grid, parts_in_rows), routings])
