"""A row of typed values, and what a routing's rows only mean together."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from plant.data import LONGEST_CODE, STEP_GAP
from plant.files.parsing.values import Cell
from plant.files.recognising.column_meanings import Header
from plant.files.report import Report
from plant.text import code_key, counted, listed

_MAKE_PLANS = ("revision", "variant")


@dataclass(frozen=True, slots=True)
class Row:
    """`values` has each column that the sheet gives, None where blank. `extra` holds features."""

    line: int
    values: dict[str, Any]
    extra: dict[str, Cell]


def _name_plans(rows: list[dict[str, Any]]) -> bool:
    """Make plans of one part's revisions, if it has several."""
    differing = [name for name in _MAKE_PLANS if len({row.get(name) for row in rows}) > 1]
    for row in rows if differing else ():
        row["plan"] = " ".join(filter(None, map(row.get, ("plan", *differing))))[:LONGEST_CODE]
    return bool(differing)


def _number_steps(rows: list[dict[str, Any]]) -> None:
    """By the order of one part's rows, where their own numbers are missing or tied."""
    steps = [(row.get("plan"), row.get("step")) for row in rows]
    numbered = all(step is not None for _, step in steps)
    if not numbered or len(set(steps)) < len(steps):
        ordered = sorted(rows, key=lambda row: row["step"]) if numbered else rows
        for number, row in enumerate(ordered, start=1):
            row["step"] = float(STEP_GAP * number)


def completed(rows: list[Row], header: Header, source: str, report: Report) -> list[Row]:
    """The rows of routings that are in force, each with its plan and step."""
    void = {r.line for r in rows if r.values.get("deleted") or r.values.get("active") is False}
    if void:
        report.warnings.append(
            f"{source}: {counted(len(void), 'deleted or inactive row')} left out."
        )
        rows = [row for row in rows if row.line not in void]
    by_order = header.rows_are_in_order or "step" not in header.mapped
    by_part = defaultdict(list)
    for row in rows if by_order or header.mapped.keys() & _MAKE_PLANS else ():
        by_part[code_key(row.values["part"])].append(row.values)
    if revised := [own[0]["part"] for own in by_part.values() if _name_plans(own)]:
        report.warnings.append(
            f"{source}: {listed(revised)} came in several versions. Each is a plan, and "
            "the first in the file is the usual one."
        )
    for own in by_part.values() if by_order else ():
        _number_steps(own)
    return rows
