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
    """One row of a sheet.

    `values` has each column that the sheet gives, None where blank. `extra` holds features,
    or the number of an order's line.
    """

    line: int
    values: dict[str, Any]
    extra: dict[str, Cell]


def _name_plans(rows: list[dict[str, Any]]) -> bool:
    """Make plans of one part's revisions, if it has several."""
    differing = [name for name in _MAKE_PLANS if len({row.get(name) for row in rows}) > 1]
    if not differing:
        return False
    for row in rows:
        words = [row[name] for name in ("plan", *differing) if row.get(name)]
        row["plan"] = " ".join(words)[:LONGEST_CODE]
    return True


def _number_steps(rows: list[dict[str, Any]]) -> None:
    """Number one part's rows by their order, where their own numbers are missing or tied."""
    steps = [(row.get("plan"), row.get("step")) for row in rows]
    all_numbered = all(step is not None for _, step in steps)
    any_tied = len(set(steps)) < len(steps)
    if all_numbered and not any_tied:
        return
    if all_numbered:
        rows = sorted(rows, key=lambda row: row["step"])
    for number, row in enumerate(rows, start=1):
        row["step"] = float(STEP_GAP * number)


def _in_force(rows: list[Row], source: str, report: Report) -> list[Row]:
    void_lines = {
        row.line for row in rows if row.values.get("deleted") or row.values.get("active") is False
    }
    if not void_lines:
        return rows
    report.warnings.append(
        f"{source}: {counted(len(void_lines), 'deleted or inactive row')} left out."
    )
    return [row for row in rows if row.line not in void_lines]


def completed(rows: list[Row], header: Header, source: str, report: Report) -> list[Row]:
    """The rows of routings that are in force, each with its plan and step."""
    rows = _in_force(rows, source, report)
    steps_go_by_order = header.rows_are_in_order or "step" not in header.mapped
    has_revisions = any(name in header.mapped for name in _MAKE_PLANS)
    if not steps_go_by_order and not has_revisions:
        return rows

    by_part = defaultdict(list)
    for row in rows:
        by_part[code_key(row.values["part"])].append(row.values)
    revised_parts = []
    for part_rows in by_part.values():
        if _name_plans(part_rows):
            revised_parts.append(part_rows[0]["part"])
        if steps_go_by_order:
            _number_steps(part_rows)
    if revised_parts:
        report.warnings.append(
            f"{source}: {listed(revised_parts)} came in several versions. Each is a plan, and "
            "the first in the file is the usual one."
        )
    return rows
