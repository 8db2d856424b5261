"""Routings with one row for each part, rewritten with one row for each step."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from plant.data import STEP_GAP
from plant.files.columns import PARTS
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, Rows, as_text, quoted
from plant.files.recognising.body import TOTAL, body_of
from plant.files.recognising.candidates import Context
from plant.files.recognising.column_meanings import Header, Heading, header_at, sample_of
from plant.files.recognising.route_lists import (
    listed_route_heading,
    time_list_headings,
    time_lists,
    without_brackets,
)
from plant.files.recognising.shape_words import time_heading
from plant.files.recognising.step_columns import NO_STEP, StepGroup, check_for_times, step_groups
from plant.files.report import Ambiguous, Place, Report
from plant.text import code_key, counted, listed

_ARROW = r"[-=–]*>+|→|⇒"
# The first of these that a column has is what separates its machines.
_SEPARATORS = (_ARROW, r"\n", ";", r"\|", ",", r"\s[-–]\s", r"\s/\s")
_DOUBTFUL_SEPARATORS = {"dash": "[-–]", "space": r"\s+"}
# A word such as M12, which cannot be half of a longer code.
_SIMPLE_CODE = re.compile(r"[^\W\d]*\d+")
_STEP_IN_FRONT = re.compile(r"(?P<step>\d{1,4}0)[:.) ]+(?P<rest>\S.*)")
_TIME_BEHIND = re.compile(r"(?P<machine>.+?) *\((?P<time>[\d.,]+ ?(?:min|h|s|sec))\)")
# The columns of the routings that are made here. Details follow if the sheet has any.
_COLUMNS = ["part", "plan", "step", "machine"]
_DETAILS = ["operation", "run_minutes", "run_unit", "setup_minutes", "setup_unit", "base_quantity"]
# These headings name no unit, so one that the sheet does not give is asked for.
_DETAIL_HEADINGS = [name.replace("_minutes", " time") for name in _DETAILS]

# Where a step of a route in one cell has its run time, after its number and machine.
_RUN_TIME = 2


@dataclass(frozen=True)
class Reshaped:
    """The plain tables made from a sheet. `about` says in words what form the sheet has."""

    about: str
    sheets: list[Sheet]


@dataclass(frozen=True)
class _PartRow:
    """One row of the sheet. Each step of its `route` has the cells that follow part and plan."""

    line: int
    cells: list[Cell]
    route: list[list[Cell]]


def derived(sheet: Sheet, table: str, line: int, columns: list[str], rows: Rows) -> Sheet:
    """A sheet of one plain table, whose header is said to be on `line` of the original."""
    return replace(sheet, name=table, rows=[(line, list(columns)), *rows], derived=True)


def _part_columns(sheet: Sheet, header: Header, route_columns: set[int]) -> dict[str, int]:
    """The index of each column that describes the part itself."""
    as_parts = header_at(sheet, header.row, PARTS, chosen={})
    columns = {
        name: heading.index
        for name, heading in as_parts.mapped.items()
        if heading.index not in route_columns
    }
    columns["part"] = header.mapped["part"].index
    if "demand" in header.mapped:
        columns["demand"] = header.mapped["demand"].index
    return columns


def _parts_and_routings(
    sheet: Sheet,
    header: Header,
    rows: list[_PartRow],
    report: Report,
    *,
    route_columns: set[int],
    routing_names: list[str],
) -> list[Sheet]:
    """`route_columns` are those that the routes came from. A part's second row is another plan."""
    part_columns = _part_columns(sheet, header, route_columns)
    plan_heading = header.mapped.get("plan")
    read = {*route_columns, *part_columns.values()}
    if plan_heading:
        read.add(plan_heading.index)
    unread = [
        f"'{heading.text}'"
        for heading in header.headings
        if heading.text and heading.index not in read
    ]
    if unread:
        report.warnings.append(f"{sheet.source}: not read: {listed(unread)}.")

    parts: Rows = []
    routings: Rows = []
    seen: Counter[str] = Counter()
    for row in rows:
        part = row.cells[part_columns["part"]]
        if not row.route and TOTAL.fullmatch(as_text(part)):
            continue
        key = code_key(as_text(part))
        seen[key] += 1
        if seen[key] == 1:
            parts.append((row.line, [row.cells[index] for index in part_columns.values()]))
        plan: Cell = ""
        if plan_heading:
            plan = row.cells[plan_heading.index]
        elif seen[key] > 1:
            plan = str(seen[key])
        if key:
            routings += [(row.line, [part, plan, *step]) for step in row.route]

    repeated = [key for key, count in seen.items() if count > 1]
    if repeated and not plan_heading:
        report.warnings.append(
            f"{sheet.source}: further rows of {listed(repeated)} are further plans."
        )
    header_line, _ = sheet.rows[header.row]
    return [
        derived(sheet, "parts", header_line, columns=list(part_columns), rows=parts),
        derived(sheet, "routings", header_line, columns=routing_names, rows=routings),
    ]


def _body_as_parts(sheet: Sheet, header: Header, report: Report) -> Rows:
    """The sheet has a row for each part, so a row needs no step or machine."""
    return body_of(sheet, replace(header, format=PARTS), report)


def _separator(routes: list[str], options: ReadOptions, counts: list[int]) -> str:
    """The pattern between a route's machines. Where nothing is, an arrow, which splits nothing.

    `counts` has the number of times that each route is given, if it is given any.
    """
    for pattern in _SEPARATORS:
        if any(re.search(pattern, route) for route in routes):
            return pattern
    if options.route_separator:
        return _DOUBTFUL_SEPARATORS.get(options.route_separator, _ARROW)
    for pattern in _DOUBTFUL_SEPARATORS.values():
        words = (word for route in routes for word in re.split(pattern, route))
        if all(_SIMPLE_CODE.fullmatch(word) for word in words):
            return pattern
        if counts == [len(re.split(pattern, route)) for route in routes]:
            return pattern
    for route in routes:
        if re.search(r"[-–\s]", route):
            raise Ambiguous("route_separator", f"What separates the machines in {quoted(route)}?")
    return _ARROW


def _numbered(words: list[str]) -> list[tuple[int, str]]:
    """Each word's step number, and the rest of the word."""
    matches = [match for word in words if (match := _STEP_IN_FRONT.fullmatch(word))]
    numbers = [int(match["step"]) for match in matches]
    # '100 t press' is a machine, but numbers that count up from 10 are steps.
    counts_up = numbers[:1] == [STEP_GAP] and numbers == sorted(set(numbers))
    if counts_up and len(matches) == len(words):
        return [(int(match["step"]), match["rest"]) for match in matches]
    return [(STEP_GAP * position, word) for position, word in enumerate(words, start=1)]


def _steps_in(route: str, separator: str) -> list[list[Cell]]:
    """Step, machine and run time. A route's words may be like '10 Saw' or 'Saw (2 min)'."""
    words = [word.strip() for word in re.split(separator, route) if word.strip()]
    steps: list[list[Cell]] = []
    for number, word in _numbered(words):
        if timed := _TIME_BEHIND.fullmatch(word):
            steps.append([number, timed["machine"], timed["time"]])
        else:
            steps.append([number, word, ""])
    return steps


def _route_heading(sheet: Sheet, header: Header, surely: bool) -> Heading | None:
    def is_separated_by(separator: str, heading: Heading) -> bool:
        """Whether at least half of the column's first cells have it between words."""
        cells = sample_of(sheet, header.first_row, heading.index)
        between_words = re.compile(rf"\w\s*(?:{separator})\s*\w")
        separated = [cell for cell in cells if between_words.search(as_text(cell))]
        return bool(cells) and len(separated) >= len(cells) / 2

    machine = header.mapped.get("machine")
    if surely and not machine and "route" in header.mapped:
        return header.mapped["route"]
    for heading in header.headings:
        if is_separated_by(_ARROW, heading):
            return heading
    if machine and "step" not in header.mapped and is_separated_by("[,;]", machine):
        return machine
    return listed_route_heading(sheet, header, surely)


def _add_times(
    steps: list[list[Cell]], times: list[Cell], name: str, place: Place, report: Report
) -> None:
    if times and len(times) != len(steps):
        counts = f"{counted(len(steps), 'machine')}, but {counted(len(times), 'time')}"
        report.fault(place, f"The route has {counts}. Give one time for each machine.")
    if len(times) != len(steps):
        return
    for step, time in zip(steps, times, strict=True):
        if name == "run_minutes":
            step[_RUN_TIME] = time
        else:
            step.append(time)


def route_in_one_cell(
    sheet: Sheet, header: Header, options: ReadOptions, report: Report, surely: bool
) -> Reshaped | None:
    """Unless the sheet is `surely` of routings, a heading alone does not make a column a route."""
    heading = _route_heading(sheet, header, surely)
    if not heading or heading is header.mapped["part"]:
        return None
    body = _body_as_parts(sheet, header, report)
    times = time_list_headings(sheet, header, route=heading)
    routes = [without_brackets(cells[heading.index]) for _, cells in body]
    lists = {
        name: time_lists([cells[each.index] for _, cells in body]) for name, each in times.items()
    }
    counts = [len(given) for given in next(iter(lists.values()), []) if given]
    separator = _separator([route for route in routes if route], options, counts)

    rows = []
    for position, (line, cells) in enumerate(body):
        steps = _steps_in(routes[position], separator)
        for name, each in times.items():
            place = Place(sheet.source, line, each.label)
            _add_times(steps, lists[name][position], name, place, report)
        rows.append(_PartRow(line, cells, route=steps))
    names = ["run_minutes"]
    if "run_minutes" in times:
        names = [time_heading("run", times["run_minutes"].unit)]
    if "setup_minutes" in times:
        names.append(time_heading("setup", times["setup_minutes"].unit))
    sheets = _parts_and_routings(
        sheet,
        header,
        rows,
        report,
        route_columns={heading.index, *(each.index for each in times.values())},
        routing_names=[*_COLUMNS, *names],
    )
    return Reshaped(f"routings, with each part's machines in the column {heading.label}", sheets)


def _details_of(group: StepGroup, cells: list[Cell]) -> list[Cell]:
    """One step's cells for `_DETAILS`, with the units that its headings give."""
    given = {name: cells[heading.index] for name, heading in group.items()}
    if run := group.get("run_minutes"):
        given["run_unit"] = run.unit.name
        given["base_quantity"] = run.unit.per
    if setup := group.get("setup_minutes"):
        given["setup_unit"] = setup.unit.name
    return [given.get(name, "") for name in _DETAILS]


def one_column_for_each_step(
    sheet: Sheet, header: Header, context: Context, report: Report
) -> Reshaped | None:
    groups = step_groups(sheet, header)
    if not groups:
        return None
    check_for_times(sheet, header, groups, context)
    # Steps 1, 2, 3 become 10, 20, 30, and those stay as they are.
    scale = 1 if all(number % STEP_GAP == 0 for number in groups) else STEP_GAP
    has_details = any(len(group) > 1 for group in groups.values())

    rows = []
    for line, cells in _body_as_parts(sheet, header, report):
        route = []
        for number, group in groups.items():
            machine = cells[group["machine"].index]
            if as_text(machine).casefold() in NO_STEP:
                continue
            step: list[Cell] = [scale * number, machine]
            if has_details:
                step += _details_of(group, cells)
            route.append(step)
        rows.append(_PartRow(line, cells, route))
    sheets = _parts_and_routings(
        sheet,
        header,
        rows,
        report,
        route_columns={heading.index for group in groups.values() for heading in group.values()},
        routing_names=_COLUMNS + _DETAIL_HEADINGS if has_details else _COLUMNS,
    )
    return Reshaped("routings, with one column for each step", sheets)
