"""The matrix text of the cell formation literature.

Line 1 is `machines parts`. Each further line is a machine's number and its parts, counted from 1.
"""

import re

from plant.data import STEP_GAP
from plant.errors import InputError
from plant.files.parsing.values import Rows, quoted
from plant.files.report import Place, Report

MOST_RECORDS = 200_000


def matrix_tables(text: str, source: str, report: Report) -> dict[str, Rows] | None:
    """The matrix as plant tables, or None if the text is not a matrix."""
    if not re.match(r"\s*+(?:#.*+\s*+)*+[0-9]{1,9}[ \t]+[0-9]{1,9}[ \t]*(#|[\r\n]|$)", text):
        return None
    numbered = enumerate(text.splitlines(), start=1)
    lines = [(line, words) for line, row in numbered if (words := row.split("#")[0].split())]
    size_line, sizes = lines[0]
    if len(sizes) != 2 or not all(re.fullmatch(r"[0-9]{1,9}", size) for size in sizes):
        return None
    machine_count, part_count = map(int, sizes)
    if max(machine_count, part_count) > MOST_RECORDS:
        raise InputError(f"A matrix may have at most {MOST_RECORDS:,} machines or parts.")

    def number(word: str, noun: str, count: int, place: Place) -> int:
        if re.fullmatch(r"[0-9]{1,9}", word) and 1 <= int(word) <= count:
            return int(word)
        report.fault(place, f"{quoted(word)} is not a {noun} number from 1 to {count}.")
        return 0

    visits: dict[tuple[int, int], int] = {}
    seen = set()
    for line, words in lines[1:]:
        machine = number(words[0], "machine", machine_count, Place(source, line, "1"))
        seen.add(machine)
        for column, word in enumerate(words[1:], start=2):
            part = number(word, "part", part_count, Place(source, line, str(column)))
            if part and machine:
                visits[part, machine] = line
    if 0 not in seen and len(seen) < machine_count:
        message = f"It promises {machine_count} machines, but the file lists {len(seen)}."
        report.fault(Place(source, size_line), message)

    def codes(header: str, prefix: str, count: int) -> Rows:
        names = [header, *(f"{prefix}{index + 1}" for index in range(count))]
        return [(size_line, [name]) for name in names]

    routings: Rows = [(size_line, ["part", "step", "machine"])]
    routings += [
        (line, [f"P{part}", STEP_GAP * machine, f"M{machine}"])
        for (part, machine), line in sorted(visits.items())
    ]
    return {
        "parts": codes("part", "P", part_count),
        "machines": codes("machine", "M", machine_count),
        "routings": routings,
    }
