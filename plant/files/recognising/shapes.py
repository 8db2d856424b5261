"""Routings with one row for each part, rewritten with one row for each step."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from plant.data import STEP_GAP
from plant.files.columns import PARTS, header_key
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, Rows, as_text, is_number, quoted
from plant.files.recognising.body import TOTAL, body_of
from plant.files.recognising.column_meanings import Header, Heading, guess, header_at, sample_of
from plant.files.report import Ambiguous, Report
from plant.text import code_key, listed

_ARROW = r"[-=–]*>+|→|⇒"
# The first of these that a column has is what separates its machines.
_SEPARATORS = (_ARROW, r"\n", ";", r"\|", ",", r"\s[-–]\s", r"\s/\s")
_DOUBTFUL_SEPARATORS = {"dash": "[-–]", "space": r"\s+"}
# A word such as M12, which cannot be half of a longer code.
_SIMPLE_CODE = re.compile(r"[^\W\d]*\d+")
# The x of a matrix is a mark, but any other letter makes a code.
_LETTER_BUT_X = re.compile(r"[^\W\dxX]")
_NUMBERED = re.compile(r"(?P<before>\D*?)(?P<number>\d{1,4})(?:st|nd|rd|th)?(?P<after>\D*)")
_STEP_WORDS = (
    "op",
    "operation",
    "step",
    "seq",
    "sequence",
    "process",
    "stage",
    "vorgang",
    "schritt",
)
_NO_STEP = ("", "-", "–", "—", "n/a", "#n/a", "none", "null")
_STEP_IN_FRONT = re.compile(r"(?P<step>\d{1,4}0)[:.) ]+(?P<rest>\S.*)")
_TIME_BEHIND = re.compile(r"(?P<machine>.+?) *\((?P<time>[\d.,]+ ?(?:min|h|s|sec))\)")
# The columns of the routings that are made here. Details follow if the sheet has any.
_COLUMNS = ["part", "plan", "step", "machine"]
_DETAILS = ["operation", "run_minutes", "run_unit", "setup_minutes", "setup_unit", "base_quantity"]

# The headings of one step, by the column of routings that each gives.
_StepGroup = dict[str, Heading]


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


def _separator(routes: list[str], options: ReadOptions) -> str:
    """The pattern between a route's machines. Where nothing is, an arrow, which splits nothing."""
    for pattern in _SEPARATORS:
        if any(re.search(pattern, route) for route in routes):
            return pattern
    if options.route_separator:
        return _DOUBTFUL_SEPARATORS.get(options.route_separator, _ARROW)
    for pattern in _DOUBTFUL_SEPARATORS.values():
        words = (word for route in routes for word in re.split(pattern, route))
        if all(_SIMPLE_CODE.fullmatch(word) for word in words):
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
    return None


def route_in_one_cell(
    sheet: Sheet, header: Header, options: ReadOptions, report: Report, surely: bool
) -> Reshaped | None:
    """Unless the sheet is `surely` of routings, a heading alone does not make a column a route."""
    heading = _route_heading(sheet, header, surely)
    if not heading or heading is header.mapped["part"]:
        return None
    body = _body_as_parts(sheet, header, report)
    routes = [as_text(cells[heading.index]) for _, cells in body]
    separator = _separator([route for route in routes if route], options)
    rows = [
        _PartRow(line, cells, route=_steps_in(route, separator))
        for (line, cells), route in zip(body, routes, strict=True)
    ]
    sheets = _parts_and_routings(
        sheet,
        header,
        rows,
        report,
        route_columns={heading.index},
        routing_names=[*_COLUMNS, "run_minutes"],
    )
    return Reshaped(f"routings, with each part's machines in the column {heading.label}", sheets)


def _step_groups(header: Header) -> tuple[dict[int, _StepGroup], bool]:
    """Headings such as 'Op 2' and 'Time 2' by their number, and whether a word says 'step'."""
    groups: dict[int, _StepGroup] = {}
    says_step = False
    for heading in header.headings:
        match = _NUMBERED.fullmatch(heading.text)
        if heading.column or not match:
            continue
        stem = f"{match['before']} {match['after']}"
        guessed = guess("routings", stem)
        name = guessed.column.name if guessed.column else ""
        if header_key(stem) in _STEP_WORDS:
            name = "operation"
            says_step = True
        elif not header_key(stem):
            name = "operation"
        if name in ("machine", "operation", "run_minutes", "setup_minutes"):
            group = groups.setdefault(int(match["number"]), {})
            group[name] = replace(heading, unit=guessed.unit)
    # With no 'Machine 2' beside it, 'Op 2' holds the machine.
    for group in groups.values():
        if "machine" not in group and "operation" in group:
            group["machine"] = group.pop("operation")
    with_machine = {number: group for number, group in sorted(groups.items()) if "machine" in group}
    return with_machine, says_step


def _holds_codes(sheet: Sheet, header: Header, heading: Heading) -> bool:
    cells = sample_of(sheet, header.first_row, heading.index)
    return any(not is_number(cell) and _LETTER_BUT_X.search(as_text(cell)) for cell in cells)


def _details_of(group: _StepGroup, cells: list[Cell]) -> list[Cell]:
    """One step's cells for `_DETAILS`, with the units that its headings give."""
    given = {name: cells[heading.index] for name, heading in group.items()}
    if run := group.get("run_minutes"):
        given["run_unit"] = run.unit.name
        given["base_quantity"] = run.unit.per
    if setup := group.get("setup_minutes"):
        given["setup_unit"] = setup.unit.name
    return [given.get(name, "") for name in _DETAILS]


def one_column_for_each_step(sheet: Sheet, header: Header, report: Report) -> Reshaped | None:
    groups, says_step = _step_groups(header)
    # Under 'Machine 1' or plain '1', marks and numbers are a matrix instead.
    has_codes = any(_holds_codes(sheet, header, group["machine"]) for group in groups.values())
    if len(groups) < 2 or not (says_step or has_codes):
        return None
    # Steps 1, 2, 3 become 10, 20, 30, and those stay as they are.
    scale = 1 if all(number % STEP_GAP == 0 for number in groups) else STEP_GAP
    has_details = any(len(group) > 1 for group in groups.values())

    rows = []
    for line, cells in _body_as_parts(sheet, header, report):
        route = []
        for number, group in groups.items():
            machine = cells[group["machine"].index]
            if as_text(machine).casefold() in _NO_STEP:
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
        routing_names=_COLUMNS + _DETAILS if has_details else _COLUMNS,
    )
    return Reshaped("routings, with one column for each step", sheets)
