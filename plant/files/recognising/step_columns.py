"""The headings of a sheet that has a column, or a few, for each step."""

import re
from dataclasses import replace

from plant.files.columns import header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import split_unit
from plant.files.parsing.values import Cell, as_text, is_number, quoted
from plant.files.recognising.candidates import Context
from plant.files.recognising.column_meanings import ROWS_SAMPLED, Header, Heading, guess, sample_of
from plant.files.recognising.shape_words import caption_of, is_time
from plant.files.report import Ambiguous
from plant.text import code_key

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
NO_STEP = ("", "-", "–", "—", "n/a", "#n/a", "none", "null")
# What a letter stands for in headings such as 'M1' and 'T1'.
_LETTERS = {"m": "machine", "mc": "machine", "t": "run_minutes", "pt": "run_minutes"}
# The number in 'Time 2', 'Time.1' or 'Time (2)', but not that in 'min/100'.
_COUNTER = re.compile(r"\(\d{1,2}\)|(?<![\d/])\d{1,2}(?!\d)")
# A matrix of parts by kinds of operation is headed like this too.
_LETTER_O = re.compile(r"o\W?\d+", re.IGNORECASE)
_TIMES = ("run_minutes", "setup_minutes")
# Parts share machines, so among so many whole numbers, so many different ones are rather times.
_FEWEST_NUMBERS = 8
_SHARE_DIFFERENT = 0.7
# A slip or two does not turn times into machines.
_SHARE_OF_TIMES = 0.7
_ROWS_SHOWN = 3

# The headings of one step, by the column of routings that each gives.
StepGroup = dict[str, Heading]


def _numbered_groups(header: Header) -> tuple[dict[int, StepGroup], bool]:
    """Headings such as 'Op 2' and 'Time 2' by their number, and whether a word says 'step'."""
    groups: dict[int, StepGroup] = {}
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
        elif header_key(stem) in ("", "o"):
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


def _alternating_groups(header: Header) -> dict[int, StepGroup]:
    """Each machine with the times that follow it, whether or not the headings are numbered."""
    groups: list[StepGroup] = []
    for heading in header.headings:
        if heading.is_left_out:
            continue
        stem = _COUNTER.sub("", heading.text).strip(" ._")
        guessed = guess("routings", stem)
        name = _LETTERS.get(header_key(split_unit(stem)[0])) or (
            guessed.column.name if guessed.column else ""
        )
        if name == "machine" or (header_key(stem) in _STEP_WORDS and stem != heading.text):
            groups.append({"machine": heading})
        elif name in _TIMES and groups and name not in groups[-1]:
            unit = guessed.unit if guessed.unit.name else heading.unit
            groups[-1][name] = replace(heading, unit=unit)
    if not all(len(group) > 1 for group in groups):
        return {}
    return dict(enumerate(groups, start=1))


def step_groups(sheet: Sheet, header: Header) -> dict[int, StepGroup]:
    """Each step's headings by its number. Empty if the sheet has no column for each step."""
    groups, says_step = _numbered_groups(header)
    alternating = _alternating_groups(header)
    timed = [group for group in groups.values() if group.keys() & _TIMES]
    if len(alternating) > max(len(timed), 1) and len(alternating) >= len(groups):
        return alternating
    # Under 'Machine 1' or plain '1', marks and numbers are a matrix instead.
    has_codes = any(_holds_codes(sheet, header, group["machine"]) for group in groups.values())
    if groups and all(_LETTER_O.fullmatch(group["machine"].text) for group in groups.values()):
        samples = (sample_of(sheet, header.first_row, g["machine"].index) for g in groups.values())
        says_step = look_like_times([cell for sample in samples for cell in sample])
    return groups if len(groups) > 1 and (says_step or has_codes or timed) else {}


def look_like_times(cells: list[Cell]) -> bool:
    texts = [as_text(cell) for cell in cells if is_time(cell)]
    if len(texts) <= _SHARE_OF_TIMES * len(cells):
        return False
    if not all(text.isdecimal() for text in texts):
        return True
    different = {int(text) for text in texts if len(text) < 10}
    # Machines are numbered in a run, or with equally many digits.
    is_run = max(different, default=0) <= 2 * len(different)
    are_long_alike = len({len(text) for text in texts}) == 1 and len(texts[0]) > 2
    are_varied = len(texts) >= _FEWEST_NUMBERS and len(different) >= _SHARE_DIFFERENT * len(texts)
    return are_varied and not is_run and not are_long_alike


def check_for_times(
    sheet: Sheet, header: Header, groups: dict[int, StepGroup], context: Context
) -> None:
    """Asks before numbers that look like times become the names of machines."""
    if context.options.step_columns or any(group.keys() & _TIMES for group in groups.values()):
        return
    indexes = [group["machine"].index for group in groups.values()]
    routes = []
    for _, cells in sheet.rows[header.first_row : header.first_row + ROWS_SAMPLED]:
        given = [cells[index] for index in indexes if index < len(cells)]
        route = [cell for cell in given if as_text(cell).casefold() not in NO_STEP]
        if route:
            routes.append(route)
    every = [cell for route in routes for cell in route]
    known = [cell for cell in every if code_key(as_text(cell)) in context.codes.machines]
    if len(known) >= len(every) / 2:
        return
    caption = caption_of(sheet, header.row)
    is_called_times = caption.says_times and not caption.says_route and all(map(is_time, every))
    if is_called_times or look_like_times(every):
        examples = [" › ".join(f"machine {as_text(cell)}" for cell in route) for route in routes]
        raise Ambiguous(
            "step_columns",
            f"The step columns hold numbers such as {quoted(every[0])} that look like times, and "
            "name no machines. If they are times, import them together with a sheet that has each "
            "step's machine under the same headings. Are they machines after all?",
            {"machines": examples[:_ROWS_SHOWN]},
        )
