"""Rules for what the shop floor has reported, and what the planner has pinned."""

from collections.abc import Iterator

from scheduling.engine.checking.case import TOLERANCE, Case, name
from scheduling.engine.checking.work import work_ahead, worked_spans
from scheduling.engine.operations import DONE, PLANNED, STARTED


def begun_faults(case: Case) -> Iterator[str]:
    begun = {(op.order, op.step): op for op in case.situation.previous if op.state != PLANNED}
    for key, op in case.by_step.items():
        if op.state != PLANNED and key not in begun:
            yield f"{name(op)} is shown as {op.state}, but had not begun."
    for key, old in begun.items():
        if old.order not in case.orders:
            continue
        new = case.by_step.get(key)
        # Started work may end later than was planned.
        fixed = ["state", "machine", "copy", "start", "setup"]
        if old.state == DONE:
            fixed.append("end")
        if new is None or any(getattr(new, field) != getattr(old, field) for field in fixed):
            yield f"{name(old)} had begun, and was moved."


def started_faults(case: Case) -> Iterator[str]:
    """Started work gets just the open time that is left of it. If it is overdue, it ends now."""
    for old in case.situation.previous:
        op = case.by_step.get((old.order, old.step))
        if op is None or op.state != STARTED or old.state != STARTED:
            continue
        ahead = work_ahead(case, op)
        if ahead.is_known or case.takes_people(op):
            worked = sum(end - start for start, end in worked_spans(case, op, ahead))
            is_right = (
                op.end >= ahead.since - TOLERANCE and abs(worked - ahead.minutes) <= TOLERANCE
            )
        else:
            is_right = abs(op.end - max(0, old.start, old.end)) <= TOLERANCE
        if not is_right:
            yield f"{name(op)} is under way, and does not get the open time that is left of it."


def pin_faults(case: Case) -> Iterator[str]:
    for pin in case.situation.pins:
        if pin.order not in case.orders:
            continue
        op = case.by_step.get((pin.order, pin.step))
        if op and op.state != PLANNED:
            continue
        if op is None or (op.plan, op.machine) != (pin.plan, pin.machine):
            yield f"Step {pin.step} of {pin.order} is not where it is pinned."
        elif pin.start is not None and abs(op.start - pin.start) > TOLERANCE:
            yield f"{name(op)} does not start when it is pinned to."
