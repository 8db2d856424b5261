"""A sheet of parts by machines, either way round, with marks, steps or times where they meet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from plant.data import STEP_GAP
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import Unit
from plant.files.parsing.values import Rows, as_text, quoted
from plant.files.recognising.candidates import Context
from plant.files.recognising.matrix_grid import (
    NO_VISIT,
    USUAL_SHARE,
    YES_OR_NO,
    Grid,
    grid_of,
    visits_in,
)
from plant.files.recognising.matrix_numbers import (
    FEATURES,
    STEPS,
    examples_of,
    holds_times,
    look_like_steps,
    unit_of_times,
)
from plant.files.recognising.shape_words import (
    Caption,
    caption_of,
    names_feature,
    names_machine,
)
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.report import Ambiguous, Place, Report
from plant.text import code_key, listed

# A sheet that is surely of routings is a matrix with faults, unless one entry in so many is stray.
_ENTRIES_PER_STRAY = 5

# Parts skip many machines, but have most features: this share of gaps suggests machines.
_SHARE_OF_GAPS = 0.2
_FEWEST_UNKNOWN_MACHINES = 3

# A role says what the codes along one side of the matrix are: 'part', 'machine', or '' if unknown.
_OTHER_ROLE = {"part": "machine", "machine": "part"}
_ROLE_OF_ROWS_BY_ANSWER = {"parts-in-rows": "part", "machines-in-rows": "machine"}


_NUMBERED = {
    "part": re.compile(r"(p|part|j|job)[\W_]?\d+", re.IGNORECASE),
    "machine": re.compile(r"(m|machine)[\W_]?\d+", re.IGNORECASE),
}


@dataclass(frozen=True)
class _Evidence:
    """A grid, with what is known around it. `surely` means that the sheet is of routings."""

    grid: Grid
    context: Context
    caption: Caption
    surely: bool

    def role_of(self, codes: Sequence[str]) -> str:
        """Codes tell their role if they are known, or if they are like 'P1' or 'Machine 2'."""
        known = {"part": self.context.codes.parts, "machine": self.context.codes.machines}
        for role, numbered in _NUMBERED.items():
            fitting = [
                code for code in codes if code_key(code) in known[role] or numbered.fullmatch(code)
            ]
            if len(fitting) > USUAL_SHARE * len(codes):
                return role
        return ""

    @property
    def cannot_be_features(self) -> bool:
        grid = self.grid
        has_blank_corner = not grid.headings[grid.code_column]
        is_said = self.surely or self.context.options.matrix
        return bool(is_said or has_blank_corner or self.role_of(grid.codes_across))

    def sound_like_machines(self, codes: Sequence[str]) -> bool:
        known = self.context.codes.machines
        fitting = [code for code in codes if code_key(code) in known or names_machine(code)]
        return len(fitting) > len(codes) / 2

    def may_be_machines(self, has_pattern_of_visits: bool) -> bool:
        """Whether columns that could be features may as well be machines."""
        codes = self.grid.codes_across
        if self.sound_like_machines(codes):
            return True
        if self.grid.corner_role != "part" or any(names_feature(code) for code in codes):
            return False
        if all(code.isdecimal() for code in codes):
            return True
        options = self.context.options
        if options.matrix_numbers or options.matrix_marks or self.caption.says_times:
            return True
        return has_pattern_of_visits and len(codes) >= _FEWEST_UNKNOWN_MACHINES


def _are_yes_and_no_machines(evidence: _Evidence) -> bool:
    """Yes and no are how features are written, and a matrix only where something else says so."""
    if not evidence.may_be_machines(has_pattern_of_visits=True):
        return False
    if evidence.grid.corner_role == "machine":
        return True
    if answer := evidence.context.options.matrix_marks:
        return answer != FEATURES
    raise Ambiguous(
        "matrix_marks",
        f"Are {listed(evidence.grid.codes_across)} machines, or features of the parts?",
        examples_of(evidence.grid, ["machines", FEATURES], parts_in_rows=True),
    )


def _is_matrix_of_steps(evidence: _Evidence) -> bool:
    """Marks count as steps here."""
    grid = evidence.grid
    filled = grid.counts.total() - grid.counts[NO_VISIT]
    strays = grid.counts[None]
    if not filled:
        return False
    if evidence.cannot_be_features:
        return strays < filled / _ENTRIES_PER_STRAY
    if any(as_text(cell).casefold() in YES_OR_NO for row in grid.first_cells for cell in row):
        are_slips = strays < filled / _ENTRIES_PER_STRAY
        may_fit = not strays or (are_slips and evidence.sound_like_machines(grid.codes_across))
        return may_fit and grid.marks_only and _are_yes_and_no_machines(evidence)
    if strays:
        return False
    # Quantities beside columns without a gap are more likely all features.
    if grid.quantities and grid.counts[NO_VISIT] == 0:
        return False
    return (
        grid.marks_only
        or (grid.corner_role != "machine" and grid.rows_are_routes)
        or (grid.corner_role != "part" and grid.columns_are_routes)
    )


def _role_of_rows(evidence: _Evidence) -> str:
    """By the user's answer, the corner or the codes, in that order."""
    grid = evidence.grid
    answer = evidence.context.options.matrix
    return (
        _ROLE_OF_ROWS_BY_ANSWER.get(answer, answer)
        or grid.corner_role
        or evidence.role_of(grid.codes_down)
        or _OTHER_ROLE.get(evidence.role_of(grid.codes_across), "")
    )


def _has_parts_in_rows(evidence: _Evidence, of_steps: bool) -> bool:
    grid = evidence.grid
    if role := _role_of_rows(evidence):
        return role == "part"
    if of_steps and not grid.marks_only and grid.rows_are_routes != grid.columns_are_routes:
        return grid.rows_are_routes
    across = evidence.sound_like_machines(grid.codes_across)
    if not of_steps and across != evidence.sound_like_machines(grid.codes_down):
        return across
    question = f"This is a matrix. Is {quoted(grid.codes_down[0])} a part or a machine?"
    raise Ambiguous("matrix", question, examples_either_way(grid, grid))


def examples_either_way(parts_in_rows: Grid, machines_in_rows: Grid) -> dict[str, list[str]]:
    return {
        "parts-in-rows": examples_of(parts_in_rows, ["machines"], True)["machines"],
        "machines-in-rows": examples_of(machines_in_rows, ["machines"], False)["machines"],
    }


def _has_many_gaps(grid: Grid) -> bool:
    """Gaps all over the sheet, and not just in a feature that few parts have."""
    columns = zip(*grid.first_cells, strict=True)
    gaps = [sum(visits_in(cell) == NO_VISIT for cell in column) for column in columns]
    are_spread = len(gaps) - gaps.count(0) >= USUAL_SHARE * len(gaps)
    return are_spread and sum(gaps) >= _SHARE_OF_GAPS * len(gaps) * len(grid.first_cells)


def _unit_if_times(evidence: _Evidence, as_steps: Grid) -> Unit | str | None:
    """The unit if the numbers are times, `STEPS` or `FEATURES`, or None if nothing is in doubt."""
    grid = evidence.grid
    options = evidence.context.options
    if as_steps.marks_only and not as_steps.counts[None] and not as_steps.quantities:
        return None
    is_matrix = evidence.cannot_be_features
    may_be_steps = _is_matrix_of_steps(replace(evidence, grid=as_steps))
    has_machines_down = grid.corner_role == "machine" and evidence.caption.says_times
    may_be_times = has_machines_down or evidence.may_be_machines(_has_many_gaps(grid))
    if not (is_matrix or may_be_steps or may_be_times):
        return None
    answer = options.matrix_numbers
    if answer and answer != "machines":
        return answer if answer in (STEPS, FEATURES) else Unit(answer, evidence.caption.unit.per)

    role = _role_of_rows(evidence)
    are_steps = may_be_steps and look_like_steps(as_steps, role)
    if are_steps and not evidence.caption.unit.name:
        return None
    if not are_steps:
        unit = unit_of_times(grid, evidence.caption)
        if unit is not None:
            return unit
        # Beside other sheets, the unit may have been given for those.
        if options.time_unit and not evidence.context.others:
            return Unit(options.time_unit)

    answers = ["minutes", "hours", "seconds"]
    meanings = ["times on the machines (in which unit?)"]
    if not as_steps.counts[None]:
        answers.append(STEPS)
        meanings.append("step numbers")
    if not is_matrix:
        answers.append(FEATURES)
        meanings.append("features of the parts")
    if len(meanings) == 1:
        return Unit()
    raise Ambiguous(
        "matrix_numbers",
        f"Are the numbers under {listed(grid.codes_across)} {listed(meanings, last='or')}?",
        examples_of(grid, answers, parts_in_rows=role != "machine"),
    )


def _routings_in(grid: Grid, parts_in_rows: bool, source: str, report: Report) -> Rows:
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


def _parts_and_machines(sheet: Sheet, grid: Grid, parts_in_rows: bool) -> list[Sheet]:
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


def _timed_routings(sheet: Sheet, grid: Grid, parts_in_rows: bool, caption: Caption) -> Sheet:
    routings: Rows = []
    for row, (line, cells) in enumerate(grid.rows):
        for column, index in enumerate(grid.step_columns):
            cell = cells[index]
            if visits_in(cell) == NO_VISIT or not grid.codes_down[row]:
                continue
            down, across = grid.codes_down[row], grid.codes_across[column]
            if parts_in_rows:
                routings.append((line, [down, STEP_GAP * (column + 1), across, cell]))
            else:
                routings.append((line, [across, STEP_GAP * (row + 1), down, cell]))
    columns = ["part", "step", "machine", caption.heading]
    return derived(sheet, "routings", grid.header_line, columns=columns, rows=routings)


def _matrix_of_times(sheet: Sheet, evidence: _Evidence, unit: Unit, report: Report) -> Reshaped:
    grid = evidence.grid
    parts_in_rows = _has_parts_in_rows(evidence, of_steps=False)
    each = "part" if parts_in_rows else "machine"
    about = f"routings, as a matrix of times with a row for each {each}"
    report.warnings.append(
        f"{sheet.source} was read as {about}. "
        "Times give no order of steps, so the order of the machines stands in for it."
    )
    routings = _timed_routings(sheet, grid, parts_in_rows, replace(evidence.caption, unit=unit))
    return Reshaped(about, [*_parts_and_machines(sheet, grid, parts_in_rows), routings])


def _matrix_of_steps(sheet: Sheet, evidence: _Evidence, report: Report) -> Reshaped:
    grid = evidence.grid
    parts_in_rows = _has_parts_in_rows(evidence, of_steps=True)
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


def matrix_of(
    sheet: Sheet, row: int, context: Context, report: Report, surely: bool
) -> Reshaped | None:
    """Unless the sheet is `surely` of routings, a stray cell means that it is no matrix."""
    grid = grid_of(sheet, row, context.options)
    if not grid:
        return None
    features = {code_key(feature.code) for feature in context.plant.features}
    if not surely and any(code_key(code) in features for code in grid.codes_across):
        return None
    evidence = _Evidence(grid, context, caption_of(sheet, row), surely)

    if holds_times(grid.first_cells):
        whole = grid_of(sheet, row, context.options, of_times=True) if grid.quantities else grid
        of_times = replace(evidence, grid=whole or grid)
        meaning = _unit_if_times(of_times, as_steps=grid)
        if isinstance(meaning, Unit):
            return _matrix_of_times(sheet, of_times, meaning, report)
        if meaning:
            return _matrix_of_steps(sheet, evidence, report) if meaning == STEPS else None
    return _matrix_of_steps(sheet, evidence, report) if _is_matrix_of_steps(evidence) else None
