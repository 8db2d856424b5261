"""The matrix text of the cell formation literature.

Line 1 is `machines parts`. Each further line is a machine's number and its parts, counted from 1.
"""

import re

from plant.data import STEP_GAP
from plant.errors import InputError
from plant.files.literature.number_lines import MOST_RECORDS, is_whole_number, words_by_line
from plant.files.parsing.values import Rows, quoted
from plant.files.report import Place, Report

# After any comments, a line of two numbers. This spares splitting a large file that is no matrix.
_OPENING = re.compile(r"\s*+(?:#.*+\s*+)*+[0-9]{1,9}[ \t]+[0-9]{1,9}[ \t]*(#|[\r\n]|$)")


def _number(word: str, noun: str, count: int, place: Place, report: Report) -> int | None:
    """A machine's or a part's number. None, with a fault, if the word is not one."""
    if is_whole_number(word) and 1 <= int(word) <= count:
        return int(word)
    report.fault(place, f"{quoted(word)} is not a {noun} number from 1 to {count}.")
    return None


def _code_table(heading: str, prefix: str, count: int, line: int) -> Rows:
    rows: Rows = [(line, [heading])]
    for number in range(1, count + 1):
        rows.append((line, [f"{prefix}{number}"]))
    return rows


def matrix_tables(text: str, source: str, report: Report) -> dict[str, Rows] | None:
    """The matrix as plant tables, or None if the text is not a matrix."""
    if not _OPENING.match(text):
        return None
    lines = words_by_line(text)
    size_line, sizes = lines[0]
    if len(sizes) != 2 or not all(is_whole_number(size) for size in sizes):
        return None
    machine_count, part_count = map(int, sizes)
    if max(machine_count, part_count) > MOST_RECORDS:
        raise InputError(f"A matrix may have at most {MOST_RECORDS:,} machines or parts.")

    line_of_visit: dict[tuple[int, int], int] = {}
    machines_listed = set()
    for line, words in lines[1:]:
        machine = _number(words[0], "machine", machine_count, Place(source, line, "1"), report)
        machines_listed.add(machine)
        for column, word in enumerate(words[1:], start=2):
            part = _number(word, "part", part_count, Place(source, line, str(column)), report)
            if part and machine:
                line_of_visit[part, machine] = line
    # A machine whose number could not be read has its fault already.
    if None not in machines_listed and len(machines_listed) < machine_count:
        message = (
            f"It promises {machine_count} machines, but the file lists {len(machines_listed)}."
        )
        report.fault(Place(source, size_line), message)

    routings: Rows = [(size_line, ["part", "step", "machine"])]
    for (part, machine), line in sorted(line_of_visit.items()):
        routings.append((line, [f"P{part}", STEP_GAP * machine, f"M{machine}"]))
    return {
        "parts": _code_table("part", "P", part_count, size_line),
        "machines": _code_table("machine", "M", machine_count, size_line),
        "routings": routings,
    }
