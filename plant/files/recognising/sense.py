"""Whether a reading makes sense, judged by its first rows. The user can insist on any."""

import re
from collections import Counter
from itertools import groupby

from plant.data import STEP_GAP
from plant.files.columns import ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import as_text, quoted
from plant.files.recognising.by_codes import are_known, codes_in
from plant.files.recognising.candidates import Context
from plant.files.recognising.column_meanings import Header
from plant.files.recognising.familiar import heads_codes, is_heading_row
from plant.text import listed

_ROWS_CHECKED = 300
_NUMBER = re.compile(r"(?P<whole>\d{1,4})(?:[.,](?P<fraction>\d+))?")
_DURATION = re.compile(r"\d+:\d\d(:\d\d)?|\d+([.,]\d+)? ?(mins?|minutes|secs?|hrs?|hours)")
_ROUND_FRACTIONS = {"0", "00", "5", "50", "25", "75"}
_MARKS = {"y", "n", "yes", "no", "j", "ja", "nein", "true", "false"}
_BRACKETED_LIST = re.compile(r"[\[{][^\s,;]+([\s,;]+[^\s,;]+)+[\]}]")
_LIST_SEPARATOR = re.compile(r"\s*[,;|]\s*")
# Fewer parts than this show no habit in their step numbers.
_FEWEST_ROUTES = 3


def _machines_like_times(sheet: Sheet, header: Header, context: Context) -> str:
    if "machine" not in header.mapped:
        return ""
    codes = list(dict.fromkeys(codes_in(sheet, header, header.mapped["machine"])))
    if are_known(codes, "machine", context):
        return ""
    numbers = [match for code in codes if (match := _NUMBER.fullmatch(code))]
    decimals = [match for match in numbers if match["fraction"]]
    # Machines may be numbered 1.1, 1.2 and 2.1, or 410 and 410.1, but not 0.8, 2.5 and 4.
    is_measured = any(
        match["whole"] == "0" or match["fraction"] in _ROUND_FRACTIONS for match in decimals
    )
    is_numbering = any(match["fraction"].lstrip("0") in ("1", "10") for match in decimals) and (
        len({len(match["fraction"]) for match in decimals}) == 1
        and all(match["whole"] != "0" for match in decimals)
    )
    times = [code for code in codes if _DURATION.fullmatch(code)]
    if is_measured and not is_numbering:
        times += [match[0] for match in (*decimals, *numbers)]
    times = list(dict.fromkeys(times))
    if not times or len(times) < len(codes) / 3:
        return ""
    return f"Machines would be named {listed(map(quoted, times), most=3)}, which look like times."


def _machines_like_marks(sheet: Sheet, header: Header, context: Context) -> str:
    if header.format is not ROUTINGS or not sheet.derived:
        return ""
    codes = set(codes_in(sheet, header, header.mapped["machine"]))
    if codes and codes <= _MARKS and not are_known(list(codes), "machine", context):
        return (
            f"Machines would be named {listed(map(quoted, sorted(codes)))}, which look like marks."
        )
    return ""


def _machines_like_lists(sheet: Sheet, header: Header, context: Context) -> str:
    """A name may have a comma in it, but then its pieces are not machines of their own."""
    if header.format is not ROUTINGS or header.is_as_exported:
        return ""
    codes = list(dict.fromkeys(codes_in(sheet, header, header.mapped["machine"])))
    machines = context.codes.machines | set(codes)
    lists = []
    for code in codes:
        pieces = _LIST_SEPARATOR.split(code)
        if _BRACKETED_LIST.fullmatch(code) or (len(pieces) > 1 and machines.issuperset(pieces)):
            lists.append(code)
    if not lists:
        return ""
    return (
        f"Machines would be named {listed(map(quoted, lists), most=3)}, which look like lists. "
        "Give each alternative machine a row of its own, with the same step."
    )


def _steps_like_times(sheet: Sheet, header: Header, context: Context) -> str:
    """Step numbers start alike, or rise down the rows, or are round. Times do none of that."""
    if header.format is not ROUTINGS or "step" not in header.mapped or sheet.derived:
        return ""
    # The times are elsewhere, or the numbers are only names for the steps to wait for.
    if {"run_minutes", "after"} & header.mapped.keys():
        return ""
    part = header.mapped["part"].index
    step = header.mapped["step"]
    rows = [
        cells
        for _, cells in sheet.rows[header.first_row : header.first_row + _ROWS_CHECKED]
        if len(cells) > max(part, step.index) and _NUMBER.fullmatch(as_text(cells[step.index]))
    ]
    routes = [
        [float(as_text(cells[step.index]).replace(",", ".")) for cells in group]
        for _, group in groupby(rows, key=lambda cells: cells[part])
    ]
    is_grouped = len(routes) == len({cells[part] for cells in rows})
    if step.is_chosen or not is_grouped or len(routes) < _FEWEST_ROUTES:
        return ""
    starting_alike = max(Counter(map(min, routes)).values())
    unordered = [
        route for route in routes if route not in (sorted(route), sorted(route, reverse=True))
    ]
    are_round = all(number % (STEP_GAP / 2) == 0 for route in routes for number in route)
    if are_round or starting_alike > len(routes) / 2 or len(unordered) < len(routes) / 3:
        return ""
    numbers = listed(f"{number:g}" for number in unordered[0])
    return f"A part's steps would be numbered {numbers}, from '{step.label}'. They look like times."


def _headings_among_data(sheet: Sheet, header: Header, context: Context) -> str:
    _, header_cells = sheet.rows[header.row]
    if header.format.name == "features":
        # A feature may well be called after a column.
        return ""
    for line, cells in sheet.rows[header.first_row : header.first_row + _ROWS_CHECKED]:
        if sheet.derived:
            is_heading = header.format is ROUTINGS and heads_codes(cells[0])
            is_heading = is_heading and not are_known(
                [as_text(cells[0]).casefold()], "part", context
            )
        else:
            is_heading = cells != header_cells and is_heading_row(cells)
        if is_heading:
            first = next(cell for cell in cells if cell != "")
            return f"Line {line}, with {quoted(first)}, looks like a second row of headings."
    return ""


def _parts_and_machines_swapped(sheet: Sheet, header: Header, context: Context) -> str:
    if header.format is not ROUTINGS:
        return ""
    parts = codes_in(sheet, header, header.mapped["part"])
    machines = codes_in(sheet, header, header.mapped["machine"])
    fit_swapped = are_known(parts, "machine", context) and are_known(machines, "part", context)
    if fit_swapped and not are_known(parts, "part", context):
        return "Its parts are known as machines, and its machines as parts."
    return ""


_CHECKS = (
    _machines_like_times,
    _machines_like_marks,
    _machines_like_lists,
    _steps_like_times,
    _headings_among_data,
    _parts_and_machines_swapped,
)


def doubts_about(tables: list[tuple[Sheet, Header]], context: Context) -> list[str]:
    """A sentence for each thing that makes no sense."""
    doubts = (check(sheet, header, context) for sheet, header in tables for check in _CHECKS)
    return list(dict.fromkeys(doubt for doubt in doubts if doubt))
