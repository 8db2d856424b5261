"""What differs between two schedules whose times count from the same start."""

from collections.abc import Sequence
from typing import Any

from scheduling.engine.operations import PLANNED, Operation

# A shift of less than this many minutes is not worth telling the shop floor.
NOTICEABLE = 1.0


def moved_operations(
    before: Sequence[Operation], after: Sequence[Operation]
) -> list[dict[str, Any]]:
    """Operations on another machine or plan first, then by how far they moved."""
    old = {(op.order, op.plan, op.step): op for op in before}
    known_orders = {op.order for op in before}
    moved: list[dict[str, Any]] = []
    for op in after:
        if op.order not in known_orders or op.state != PLANNED:
            continue
        was = old.get((op.order, op.plan, op.step))
        if was and was.machine == op.machine and abs(was.start - op.start) < NOTICEABLE:
            continue
        row = {
            "order": op.order,
            "step": op.step,
            "machine": op.machine,
            "start": op.start,
            "old_machine": was.machine if was else None,
            "by": round(op.start - was.start, 2) if was else None,
        }
        moved.append(row)
    return sorted(
        moved, key=lambda row: (row["old_machine"] == row["machine"], -abs(row["by"] or 0))
    )


def order_changes(
    before: list[dict[str, Any]], after: list[dict[str, Any]]
) -> dict[str, list[str]]:
    """From the `orders` of two schedules' reports."""
    late_before = {row["order"]: bool(row["late_by"]) for row in before}
    return {
        "became_late": [
            row["order"] for row in after if row["late_by"] and not late_before.get(row["order"])
        ],
        "now_on_time": [
            row["order"] for row in after if not row["late_by"] and late_before.get(row["order"])
        ],
        "new_orders": [row["order"] for row in after if row["order"] not in late_before],
    }
