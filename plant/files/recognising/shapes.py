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
_NUMBERED = re.compile(r"(\D*?)(\d{1,4})(?:st|nd|rd|th)?(\D*)")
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
_STEP_IN_FRONT = re.compile(r"(\d{1,4}0)[:.) ]+(\S.*)")
_TIME_BEHIND = re.compile(r"(.+?) *\(([\d.,]+ ?(?:min|h|s|sec))\)")
_COLUMNS = ["part", "plan", "step", "machine"]
_TIMES = ["operation", "run_minutes", "run_unit", "setup_minutes", "setup_unit", "base_quantity"]


@dataclass(frozen=True)
class Reshaped:
    """`about` says in words what form the sheet has."""

    about: str
    sheets: list[Sheet]


def derived(sheet: Sheet, table: str, line: int, columns: list[str], rows: Rows) -> Sheet:
    return replace(sheet, name=table, rows=[(line, list(columns)), *rows], derived=True)


def _reshaped(
    sheet: Sheet,
    header: Header,
    used: set[int],
    columns: list[str],
    steps: list[tuple[int, list[Cell], list[list[Cell]]]],
    report: Report,
) -> list[Sheet]:
    """`steps` has each line, its cells and its steps. A part's second row is another plan."""
    top, part, plan = (
        sheet.rows[header.row][0],
        header.mapped["part"].index,
        header.mapped.get("plan"),
    )
    about = {
        n: h.index
        for n, h in header_at(sheet, header.row, PARTS, {}).mapped.items()
        if h.index not in used
    }
    about["part"] = part
    if "demand" in header.mapped:
        about["demand"] = header.mapped["demand"].index
    read = {*used, *about.values(), plan.index if plan else part}
    if unread := [f"'{h.text}'" for h in header.headings if h.text and h.index not in read]:
        report.warnings.append(f"{sheet.source}: not read: {listed(unread)}.")
    parts: Rows = []
    routings: Rows = []
    seen: Counter[str] = Counter()
    for line, cells, route in steps:
        if not route and TOTAL.fullmatch(as_text(cells[part])):
            continue
        seen[key := code_key(as_text(cells[part]))] += 1
        if seen[key] == 1:
            parts.append((line, [cells[index] for index in about.values()]))
        name = cells[plan.index] if plan else "" if seen[key] == 1 else str(seen[key])
        routings += [(line, [cells[part], name, *step]) for step in route if key]
    if not plan and (again := [key for key, count in seen.items() if count > 1]):
        report.warnings.append(
            f"{sheet.source}: further rows of {listed(again)} are further plans."
        )
    return [
        derived(sheet, "parts", top, list(about), parts),
        derived(sheet, "routings", top, columns, routings),
    ]


def _separator(routes: list[str], options: ReadOptions) -> str:
    for pattern in _SEPARATORS:
        if any(re.search(pattern, route) for route in routes):
            return pattern
    if options.route_separator:
        return _DOUBTFUL_SEPARATORS.get(options.route_separator, _ARROW)
    example = next((route for route in routes if re.search(r"[-–\s]", route)), None)
    for pattern in _DOUBTFUL_SEPARATORS.values():
        words = (word for route in routes for word in re.split(pattern, route))
        if all(re.fullmatch(r"[^\W\d]*\d+", word) for word in words):
            return pattern
    if example:
        raise Ambiguous("route_separator", f"What separates the machines in {quoted(example)}?")
    return _ARROW


def _steps_in(words: list[str]) -> list[list[Cell]]:
    """Step, machine and run time. Words may be like '10 Saw' or 'Saw (2 min)'."""
    fronts = [match for word in words if (match := _STEP_IN_FRONT.fullmatch(word))]
    numbers = [int(match[1]) for match in fronts]
    steps = [(STEP_GAP * n, word) for n, word in enumerate(words, start=1)]
    # '100 t press' is a machine, but numbers that count up from 10 are steps.
    if len(fronts) == len(words) and numbers == sorted(set(numbers)) and numbers[:1] == [STEP_GAP]:
        steps = [(int(match[1]), match[2]) for match in fronts]
    timed = ((step, _TIME_BEHIND.fullmatch(word), word) for step, word in steps)
    return [[step, *(match.groups() if match else (word, ""))] for step, match, word in timed]


def route_in_one_cell(
    sheet: Sheet, header: Header, options: ReadOptions, report: Report, surely: bool
) -> Reshaped | None:
    """Unless the sheet is `surely` of routings, only arrows make a column a route."""

    def has(pattern: str, heading: Heading) -> bool:
        cells = sample_of(sheet, header.first_row, heading.index)
        return (
            2 * sum(bool(re.search(rf"\w\s*(?:{pattern})\s*\w", as_text(c))) for c in cells)
            >= len(cells)
            > 0
        )

    column = header.mapped.get("route") if surely and "machine" not in header.mapped else None
    column = column or next((h for h in header.headings if has(_ARROW, h)), None)
    if not column and "step" not in header.mapped and (machine := header.mapped.get("machine")):
        column = machine if has("[,;]", machine) else None
    if not column or column is header.mapped["part"]:
        return None
    rows = body_of(sheet, replace(header, format=PARTS), report)
    texts = [as_text(cells[column.index]) for _, cells in rows]
    pattern, steps = _separator(list(filter(None, texts)), options), []
    for (line, cells), text in zip(rows, texts, strict=True):
        steps.append(
            (line, cells, _steps_in(list(filter(None, map(str.strip, re.split(pattern, text))))))
        )
    sheets = _reshaped(sheet, header, {column.index}, [*_COLUMNS, "run_minutes"], steps, report)
    return Reshaped(f"routings, with each part's machines in the column {column.label}", sheets)


def _step_groups(header: Header) -> tuple[dict[int, dict[str, Heading]], bool]:
    """Headings such as 'Op 2' and 'Time 2' by their number, and whether a word says 'step'."""
    groups: dict[int, dict[str, Heading]] = {}
    says_step = False
    for heading in header.headings:
        if heading.column or not (match := _NUMBERED.fullmatch(heading.text)):
            continue
        stem = f"{match[1]} {match[3]}"
        _, column, unit = guess("routings", stem)
        name = column.name if column else ""
        if header_key(stem) in _STEP_WORDS:
            name, says_step = "operation", True
        elif not header_key(stem):
            name = "operation"
        if name in ("machine", "operation", "run_minutes", "setup_minutes"):
            groups.setdefault(int(match[2]), {})[name] = replace(heading, unit=unit)
    for group in groups.values():
        if "machine" not in group and "operation" in group:
            group["machine"] = group.pop("operation")
    return {n: group for n, group in sorted(groups.items()) if "machine" in group}, says_step


def one_column_for_each_step(sheet: Sheet, header: Header, report: Report) -> Reshaped | None:
    groups, says_step = _step_groups(header)
    samples = [
        cell
        for g in groups.values()
        for cell in sample_of(sheet, header.first_row, g["machine"].index)
    ]
    # Under 'Machine 1' or plain '1', marks and numbers are a matrix instead.
    has_codes = any(not is_number(c) and re.search(r"[^\W\dxX]", as_text(c)) for c in samples)
    if len(groups) < 2 or not (says_step or has_codes):
        return None
    gap = 1 if all(number % STEP_GAP == 0 for number in groups) else STEP_GAP
    timed = any(len(group) > 1 for group in groups.values())

    def step(number: int, group: dict[str, Heading], cells: list[Cell]) -> list[Cell]:
        given = {name: cells[heading.index] for name, heading in group.items()}
        given |= {
            name.replace("minutes", "unit"): h.unit.name
            for name, h in group.items()
            if "minutes" in name
        }
        if "run_minutes" in group:
            given["base_quantity"] = group["run_minutes"].unit.per
        return [gap * number, given["machine"], *(given.get(name, "") for name in _TIMES if timed)]

    steps = [
        (
            line,
            cells,
            [
                step(n, g, cells)
                for n, g in groups.items()
                if as_text(cells[g["machine"].index]).casefold() not in _NO_STEP
            ],
        )
        for line, cells in body_of(sheet, replace(header, format=PARTS), report)
    ]
    used = {heading.index for group in groups.values() for heading in group.values()}
    sheets = _reshaped(sheet, header, used, _COLUMNS + _TIMES * timed, steps, report)
    return Reshaped("routings, with one column for each step", sheets)
