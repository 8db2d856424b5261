"""A sheet of sequences, with the times of its steps in other sheets of the same import."""

from collections import defaultdict
from dataclasses import dataclass, replace

from plant.data import STEP_GAP
from plant.errors import InputError
from plant.files.columns import ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell, Rows, as_text, quoted
from plant.files.recognising import routing_shapes
from plant.files.recognising.bare_matrix import bare_matrix
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.column_meanings import header_at
from plant.files.recognising.matrix_grid import Grid, grid_of
from plant.files.recognising.matrix_numbers import look_like_steps
from plant.files.recognising.shape_words import caption_of, words_of
from plant.files.recognising.shapes import Reshaped, derived, one_column_for_each_step
from plant.files.recognising.time_sheets import (
    TimeSheet,
    is_given,
    machine_key,
    may_hold_times,
    says_step,
    times_for,
    with_header,
)
from plant.files.recognising.timed_list import times_of_a_list
from plant.files.report import Ambiguous, Place, Report
from plant.text import code_key, listed

_PARTS_SHOWN = 3
_STEPS_SHOWN = 6


@dataclass(frozen=True)
class _Step:
    """A row of the sequences' routings. `position` counts the part's steps, or columns, from 0."""

    line: int
    cells: list[Cell]
    part: str
    machine: str
    position: int


def _has_machines_in_cells(sheet: Sheet, grid: Grid, context: Context) -> bool:
    """Whether the columns are steps. Under plain numbers, the cells could be steps as well."""
    if all(map(says_step, grid.codes_across)):
        return True
    if not all(heading.isdecimal() for heading in grid.codes_across) or grid.marks_only:
        return False
    if answer := context.options.matrix_numbers:
        return answer == "machines"
    says_machines = {"machine", "machines"} & set(words_of(sheet.name))
    if says_machines or not look_like_steps(grid, "part"):
        return True
    part = grid.codes_down[0]
    numbers = [as_text(cell) for cell in grid.first_cells[0]]
    steps = zip(grid.codes_across, numbers, strict=True)
    examples = {
        "machines": [f"{part} goes to machine {' › '.join(filter(None, numbers))}"],
        "steps": [f"{part} has " + ", ".join(f"machine {at} as step {n}" for at, n in steps if n)],
    }
    raise Ambiguous("matrix_numbers", "Are the numbers machines, or step numbers?", examples)


def _by_step_columns(
    sheet: Sheet, row: int, grid: Grid, context: Context, report: Report
) -> Reshaped | None:
    """Whatever the corner and the steps are called, the sheet of times shows what they are."""
    headings: list[Cell] = list(grid.headings[: max(len(sheet.rows[row][1]), 1)])
    headings[grid.code_column] = "part"
    for number, index in enumerate(grid.step_columns, start=1):
        headings[index] = f"Op {number}"
    plain = replace(sheet, rows=[(grid.header_line, headings), *sheet.rows[row + 1 :]])
    header = header_at(plain, 0, ROUTINGS, chosen={})
    settled = replace(context, options=replace(context.options, step_columns="machines"))
    return one_column_for_each_step(plain, header, settled, report)


def _steps_of(routings: Sheet, by_column: bool) -> dict[str, list[_Step]]:
    """Each part's steps, by the key of its code."""
    (_, names), *rows = routings.rows
    part, step, machine = (names.index(name) for name in ("part", "step", "machine"))
    steps: dict[str, list[_Step]] = defaultdict(list)
    for line, cells in sorted(rows, key=lambda row: int(as_text(row[1][step]))):
        code = as_text(cells[part])
        route = steps[code_key(code)]
        position = int(as_text(cells[step])) // STEP_GAP - 1 if by_column else len(route)
        route.append(_Step(line, cells, code, as_text(cells[machine]), position))
    return steps


def _column_of(step: _Step, times: TimeSheet, times_by: str) -> int | None:
    if times_by == "machine":
        return times.column_of_machine.get(machine_key(step.machine))
    return step.position if step.position < len(times.columns) else None


def _time_of(step: _Step, times: TimeSheet, times_by: str) -> Cell:
    column = _column_of(step, times, times_by)
    if column is None or code_key(step.part) not in times.rows:
        return ""
    _, _, cells = times.rows[code_key(step.part)]
    return cells[column]


def _misfits(
    steps: dict[str, list[_Step]], times: TimeSheet, times_by: str, source: str
) -> list[tuple[Place, str]]:
    """The steps that have no time, and the times that have no step."""
    misfits = []
    for route in steps.values():
        for step in route:
            if _time_of(step, times, times_by) == "":
                visit = f"{quoted(step.part)} on {quoted(step.machine)}"
                message = f"{times.sheet.source} has no time for {visit}."
                misfits.append((Place(source, step.line), message))
    for key, (line, part, cells) in times.rows.items():
        used = {_column_of(step, times, times_by) for step in steps.get(key, [])}
        for column, time in enumerate(cells):
            if is_given(time) and column not in used:
                message = f"{source} has no step of {quoted(part)} for this time."
                misfits.append((Place(times.sheet.source, line, times.columns[column]), message))
    return misfits


def _times_by(
    steps: dict[str, list[_Step]], times: TimeSheet, grid: Grid | None, context: Context
) -> str:
    """Whether the columns of times are steps or machines. `grid` is that of step columns, if any."""
    machines = {machine_key(step.machine) for route in steps.values() for step in route}
    if times.has_step_headings or machines.isdisjoint(times.column_of_machine):
        return "step"
    are_plain_numbers = all(heading.isdecimal() for heading in times.columns)
    if not are_plain_numbers and not (grid and grid.codes_across == times.columns):
        return "machine"
    if context.options.times_by:
        return context.options.times_by
    fitting = [way for way in ("step", "machine") if not _misfits(steps, times, way, source="")]
    if len(fitting) == 1:
        return fitting[0]
    every = [step for route in steps.values() for step in route]
    if all(_time_of(step, times, "step") == _time_of(step, times, "machine") for step in every):
        return "step"

    def in_words(route: list[_Step], way: str) -> str:
        shown = route[:_STEPS_SHOWN]
        timed = (f"{step.machine} ({as_text(_time_of(step, times, way))})" for step in shown)
        return f"{route[0].part} goes {' › '.join(timed)}"

    first = list(steps.values())[:_PARTS_SHOWN]
    examples = {way: [in_words(route, way) for route in first] for way in ("step", "machine")}
    question = f"Is each column of {times.sheet.source} a step, or a machine?"
    raise Ambiguous("times_by", question, examples)


def _without_padding(steps: dict[str, list[_Step]], times: TimeSheet) -> dict[str, list[_Step]]:
    """Machine 0 with no time only fills up a short row."""
    kept = {
        key: [s for s in route if s.machine != "0" or is_given(_time_of(s, times, "step"))]
        for key, route in steps.items()
    }
    return {key: route for key, route in kept.items() if route}


def _with_times(
    sequences: Reshaped,
    partners: list[TimeSheet],
    grid: Grid | None,
    context: Context,
    report: Report,
) -> Reshaped:
    *lists, routings = sequences.sheets
    header_line, names = routings.rows[0]
    steps = _steps_of(routings, by_column=grid is not None)
    if "0" not in partners[0].column_of_machine:
        steps = _without_padding(steps, partners[0])
    ways = [_times_by(steps, times, grid, context) for times in partners]
    for times, way in zip(partners, ways, strict=True):
        for place, message in _misfits(steps, times, way, routings.source):
            report.fault(place, message)
        report.warnings.append(
            f"{times.sheet.source} gives the times of {routings.source}, a column for each {way}."
        )

    kept = [
        index for index, name in enumerate(names) if name in ("part", "plan", "step", "machine")
    ]
    rows: Rows = []
    for route in steps.values():
        for step in route:
            given = [_time_of(step, times, way) for times, way in zip(partners, ways, strict=True)]
            rows.append((step.line, [*(step.cells[index] for index in kept), *given]))
    columns = [as_text(names[index]) for index in kept]
    columns += [times.caption.heading for times in partners]
    timed = derived(routings, "routings", header_line, columns=columns, rows=rows)
    sources = listed([times.sheet.source for times in partners])
    return Reshaped(f"{sequences.about}, and the times in {sources}", [*lists, timed])


def _has_own_times(sequences: Reshaped) -> bool:
    (_, names), *rows = sequences.sheets[-1].rows
    times = [i for i, name in enumerate(names) if as_text(name).startswith(("run", "setup"))]
    return any(cells[index] != "" for _, cells in rows for index in times if index < len(cells))


def _sequences(
    sheet: Sheet, context: Context, report: Report
) -> tuple[Reshaped | None, Grid | None]:
    """The sheet's routings, and its grid if that has a column for each step."""
    headed, row = with_header(sheet)
    grid = grid_of(headed, row, context.options, of_times=True)
    if grid and _has_machines_in_cells(headed, grid, context):
        return _by_step_columns(headed, row, grid, context, report), grid
    if headed is not sheet:
        context = replace(context, header=header_at(headed, row, ROUTINGS, chosen={}))
    if caption_of(headed, row).says_route:
        # 'Machine sequence' is no list of machines.
        context = replace(context, options=replace(context.options, table=ROUTINGS.name))
    if by_part := routing_shapes.row_for_each_part(headed, context):
        return by_part.build(report), None
    as_matrix = routing_shapes.matrix(headed, context)
    return as_matrix.build(report) if as_matrix else None, None


def _has_fitting_columns(
    times: TimeSheet, steps: dict[str, list[_Step]], grid: Grid | None
) -> bool:
    """Columns such as 'Setup' and 'Lead time' are neither steps nor machines."""
    machines = {machine_key(step.machine) for route in steps.values() for step in route}
    return (
        times.has_step_headings
        or all(heading.isdecimal() for heading in times.columns)
        or not machines.isdisjoint(times.column_of_machine)
        or bool(grid and grid.codes_across == times.columns)
    )


def _paired(sheet: Sheet, context: Context) -> Candidate | None:
    is_plain_list = not context.header.missing and context.header.format is ROUTINGS
    if is_plain_list or context.options.table not in ("", ROUTINGS.name):
        return None
    others = [other for other in context.others if may_hold_times(other)]
    if not others or may_hold_times(sheet):
        return None
    headed, row = with_header(sheet)
    codes = [cell for _, cells in headed.rows[row:] for cell in cells[:1]] + headed.rows[row][1]
    parts = {code_key(as_text(code)) for code in codes}
    kept_back = Report()
    failure = None
    steps = {}
    try:
        sequences, grid = _sequences(sheet, context, kept_back)
        if not sequences or _has_own_times(sequences):
            return None
        steps = _steps_of(sequences.sheets[-1], by_column=False)
        parts = set(steps)
    except InputError as error:
        failure = error
    partners = [times for other in others if (times := times_for(parts, other, context.options))]
    if not failure:
        partners = [times for times in partners if _has_fitting_columns(times, steps, grid)]
    kinds = {times.caption.says_setup for times in partners}
    if not partners or len(kinds) < len(partners):
        return None

    def build(report: Report) -> Reshaped:
        if failure:
            raise failure
        assert sequences
        report.add(kept_back)
        return _with_times(sequences, partners, grid, context, report)

    return Candidate(
        name="routes",
        strength=Strength.CERTAIN,
        about="routings, with their times in another sheet",
        build=build,
        uses=[times.sheet for times in partners],
    )


def routings_in_any_shape(sheet: Sheet, context: Context) -> Candidate | None:
    """With its times from another sheet if there is one, and otherwise by itself."""
    return (
        _paired(sheet, context)
        or times_of_a_list(sheet, context)
        or bare_matrix(sheet, context)
        or routing_shapes.row_for_each_part(sheet, context)
    )
