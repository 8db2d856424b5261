"""A matrix of people by machines, either way round, rewritten with a row for each skill."""

import re
from dataclasses import dataclass
from functools import partial

from plant.errors import InputError
from plant.files.columns import MACHINES, OPERATORS, PARTS, SKILLS, TableFormat, header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import NO, YES, Cell, Rows, as_text, quoted
from plant.files.recognising.body import TOTAL
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.column_meanings import ROWS_SAMPLED, guess
from plant.files.recognising.roles import (
    BLANKS,
    MACHINE_KEYS,
    PERSON_KEYS,
    ROWS_SEARCHED,
    cell_at,
    is_named,
    keys_of,
    weekday_of,
)
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.report import Place, Report
from plant.text import code_key, listed

_NAMED_SKILLS = "skill|training|competen|qualifi|versatil|polyval"
_TICKS = {*YES, *"✔√☑✅•*+jq", "ok", "qualified", "trained", "expert", "trainer"}
_TRAINABLE = {"t", "trainable", "training", "in training", "trainee", "learning", "(x)"}
_UNMARKED = {*NO, *BLANKS, "0", "○", "☐", "✗", "✘", "❌"}
_LEVEL = re.compile(r"(?:l|level ?)?([1-5])")
# Quarters, in figures or of a circle, and the letters of an ILUO chart.
_LEVEL_SIGNS = {"25%": 1, "50%": 2, "75%": 3, "100%": 4} | {
    "◔": 1,
    "◑": 2,
    "◕": 3,
    "●": 4,
    "i": 1,
    "l": 2,
    "u": 3,
    "o": 4,
}
_PERSON = frozenset([*PERSON_KEYS, "name", "names", "operators", "employees", "people", "who"])
_MACHINE = frozenset([*MACHINE_KEYS, "machines", "skill", "process", "operation"])
# Lists of people or machines have these beside their codes, with values that pass for marks.
_NO_CODES = frozenset(
    keys_of(
        "shift, grade, level, team, crew, group, cell, line, department, dept, area, active, no, "
        "id, count, score, years, fte, full time, part time, temp, skill level, qualified, notes"
    )
)


def _mark(cell: Cell) -> str:
    return as_text(cell).casefold().removesuffix("\ufe0f")


def _level_of(mark: str) -> int:
    match = _LEVEL.fullmatch(mark)
    return int(match[1]) if match else _LEVEL_SIGNS.get(mark, 0)


def _is_mark(mark: str) -> bool:
    return mark in _TICKS or mark in _TRAINABLE or mark in _UNMARKED or _level_of(mark) > 0


@dataclass(frozen=True)
class _Layout:
    """`own` has the columns of the table that the rows list, and `marked` the codes across."""

    row: int
    down: TableFormat
    own: dict[str, int]
    marked: dict[int, str]

    @property
    def across(self) -> TableFormat:
        return MACHINES if self.down is OPERATORS else OPERATORS

    @property
    def code_column(self) -> int:
        return self.own[self.down.identity[0]]


def _layout_at(sheet: Sheet, row: int, down: TableFormat) -> _Layout | None:
    texts = [as_text(cell) for cell in sheet.rows[row][1]]
    sample = [cells for _, cells in sheet.rows[row + 1 : row + 1 + ROWS_SAMPLED]]
    code_keys = _PERSON if down is OPERATORS else _MACHINE
    named = [index for index, text in enumerate(texts) if header_key(text) in code_keys]
    code_column = min(named, key=lambda index: "name" in header_key(texts[index]), default=0)
    own = {down.identity[0]: code_column}
    marked = {}
    for index, text in enumerate(texts):
        key = header_key(text)
        if index == code_column or not key:
            continue
        if column := guess(down.name, text).column:
            own.setdefault("name" if index in named else column.name, index)
        elif key not in _NO_CODES and not TOTAL.fullmatch(text) and weekday_of(text) is None:
            marks = [_mark(cell_at(cells, index)) for cells in sample]
            if index > code_column and sum(map(_is_mark, marks)) >= 2 / 3 * len(marks):
                marked[index] = text
    has_marks = any(cell_at(cells, index) != "" for cells in sample for index in marked)
    return _Layout(row, down, own, marked) if has_marks else None


def _strength(sheet: Sheet, layout: _Layout, context: Context) -> Strength | None:
    """A matrix of parts and a list of operators have marks too, so something must say 'skills'."""
    corner = as_text(cell_at(sheet.rows[layout.row][1], layout.code_column))
    sample = [cells for _, cells in sheet.rows[layout.row + 1 : layout.row + 1 + ROWS_SAMPLED]]
    down = {code_key(as_text(cell_at(cells, layout.code_column))) for cells in sample}
    across = set(map(code_key, layout.marked.values()))
    people, machines = (down, across) if layout.down is OPERATORS else (across, down)
    codes = context.codes
    are_machines = len(machines & codes.machines) >= len(machines) / 2
    # Parts may be numbered just as people are.
    known_people = {code for code in people & codes.operators - codes.parts if len(code) > 1}
    are_people = len(known_people) >= len(people) / 2
    # A corner such as 'Operator / Machine' names the rows first.
    corner_keys = [header_key(words) for words in re.split(r"[/\\]", corner)]
    if corner_keys[0] in (_MACHINE if layout.down is OPERATORS else _PERSON):
        return None
    if (
        guess(PARTS.name, corner).column is PARTS.by_name["part"]
        and corner_keys[0] not in _NO_CODES
    ):
        return None
    titles = " ".join(as_text(cell) for _, cells in sheet.rows[: layout.row] for cell in cells)
    is_said = (
        is_named(sheet, _NAMED_SKILLS)
        or bool(re.search(_NAMED_SKILLS, titles.casefold()))
        or context.options.table == SKILLS.name
        or context.options.shape.startswith("skills")
    )
    says_people = any(key in _PERSON and key != "name" for key in corner_keys)
    if people & (codes.machines | codes.parts) and not (are_people or says_people):
        return None
    if are_machines and (are_people or says_people or is_said):
        return Strength.CERTAIN
    if len(across) < 2:
        return None
    is_oriented = corner_keys[0] in _PERSON | _MACHINE or are_people
    if is_said:
        return Strength.CERTAIN if is_oriented else Strength.CLEAR
    if layout.down is MACHINES:
        return Strength.CLEAR if is_oriented and (are_people or says_people) else None
    is_list_of_people = is_named(sheet, "operator|employee|staff|people") or codes.machines
    if says_people and not is_list_of_people and len(layout.own) <= 2:
        return Strength.CLEAR
    return None


def _qualifying(marks: set[str], lowest_level: str) -> tuple[set[str], str]:
    """The marks that mean qualified, and a note on them. Unless told, a scale's upper half does."""
    levels = {mark: _level_of(mark) for mark in marks}
    if not marks & {"i", "l", "u"}:
        # Beside crosses, a circle is no top level.
        levels.pop("o", None)
    highest = max(levels.values(), default=0)
    lowest = int(lowest_level or highest // 2 + 1)
    qualified = sorted(mark for mark in marks if mark in _TICKS or levels.get(mark, 0) >= lowest)
    trainable = sorted(marks - _UNMARKED - set(qualified))
    readings = [
        f"{listed([repr(mark.upper()) for mark in group], most=10)} as {meaning}"
        for group, meaning in ((qualified, "qualified"), (trainable, "not yet, but trainable"))
        if group
    ]
    note = f"counted {'; '.join(readings)}."
    if highest > 1:
        note += " The option --qualified-from sets the lowest level that counts."
    return set(qualified), note


def _columns_read(
    sheet: Sheet, layout: _Layout, context: Context, report: Report
) -> dict[int, str]:
    """Beside the plant's machines, a column such as 'First aid' is no machine."""
    marked = layout.marked
    if layout.across is MACHINES:
        known = {
            at: code for at, code in marked.items() if code_key(code) in context.codes.machines
        }
        if known and context.plant.machines:
            marked = known
        if new := [
            code for code in marked.values() if code_key(code) not in context.codes.machines
        ]:
            report.warnings.append(
                f"{sheet.source}: {listed(new)} became machines. If this is only a list of people, "
                "choose the table operators."
            )
    unread = [
        quoted(cell)
        for index, cell in enumerate(sheet.rows[layout.row][1])
        if cell != "" and index not in marked and index not in layout.own.values()
    ]
    if unread:
        report.warnings.append(
            f"{sheet.source}: not read as {layout.across.name}: {listed(unread)}."
        )
    return marked


def _about(layout: _Layout) -> str:
    return f"skills, as a matrix with a row for each {layout.down.identity[0]}"


def _reshaped(sheet: Sheet, layout: _Layout, context: Context, report: Report) -> Reshaped:
    marked = _columns_read(sheet, layout, context, report)
    listed_down: Rows = []
    found = []
    for line, cells in sheet.rows[layout.row + 1 :]:
        code = as_text(cell_at(cells, layout.code_column))
        if not code or TOTAL.fullmatch(code) or re.match(r"(?i)(legend|key)\b|.{1,8}=", code):
            report.warnings.append(f"{sheet.source}: line {line} is a total or remark, left out.")
            continue
        listed_down.append((line, [cell_at(cells, index) for index in layout.own.values()]))
        for index, other in marked.items():
            mark = _mark(cell_at(cells, index))
            if not _is_mark(mark):
                message = f"{quoted(cells[index])} is no tick, Y, N, T or level from 0 to 5."
                report.fault(Place(sheet.source, line, other), message)
            elif mark not in _UNMARKED:
                pair = (code, other) if layout.down is OPERATORS else (other, code)
                found.append((line, pair, mark))
    if not found:
        raise InputError("This looks like a skills matrix, but nobody is marked for a machine.")
    qualifying, note = _qualifying({mark for _, _, mark in found}, context.options.qualified_from)
    report.warnings.append(f"{sheet.source}: {note}")
    skills: Rows = [(line, [*pair, mark in qualifying]) for line, pair, mark in found]
    header_line, _ = sheet.rows[layout.row]
    listed_across: Rows = [(header_line, [code]) for code in marked.values()]
    across = layout.across
    sheets = [
        derived(sheet, layout.down.name, header_line, list(layout.own), listed_down),
        derived(sheet, across.name, header_line, list(across.identity), listed_across),
        derived(sheet, SKILLS.name, header_line, ["operator", "machine", "qualified"], skills),
    ]
    return Reshaped(_about(layout), sheets)


def _candidate(name: str, down: TableFormat, sheet: Sheet, context: Context) -> Candidate | None:
    header = context.header
    if context.options.table not in ("", SKILLS.name):
        return None
    if not header.missing and len(header.format.identity) > 1:
        return None
    # The header is the fullest of the first rows, of those that are not themselves marks.
    counts = [
        sum(not _is_mark(_mark(cell)) for cell in cells[1:])
        for _, cells in sheet.rows[:ROWS_SEARCHED]
    ]
    layout = _layout_at(sheet, counts.index(max(counts)), down)
    if not layout or not (strength := _strength(sheet, layout, context)):
        return None
    build = partial(_reshaped, sheet, layout, context)
    return Candidate(name=name, strength=strength, about=_about(layout), build=build)


def people_in_rows(sheet: Sheet, context: Context) -> Candidate | None:
    return _candidate("skills-by-person", OPERATORS, sheet, context)


def machines_in_rows(sheet: Sheet, context: Context) -> Candidate | None:
    return _candidate("skills-by-machine", MACHINES, sheet, context)
