"""Rules for what the shop floor has reported, and what the planner has pinned."""

from collections.abc import Iterator

from scheduling.engine.checking.case import TOLERANCE, Case, name, timing
from scheduling.engine.operations import DONE, PLANNED, STARTED, Operation, Progress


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
    reported = {(progress.order, progress.step): progress for progress in case.situation.progress}
    for old in case.situation.previous:
        op = case.by_step.get((old.order, old.step))
        if op is None or op.state != STARTED or old.state != STARTED:
            continue
        progress = reported.get((op.order, op.step)) or _by_routing(case, op)
        if progress:
            is_right = _gets_what_is_left(case, op, progress)
        else:
            is_right = abs(op.end - max(0, old.start, old.end)) <= TOLERANCE
        if not is_right:
            yield f"{name(op)} is under way, and does not get the open time that is left of it."


def _by_routing(case: Case, op: Operation) -> Progress | None:
    row = case.row(op) or max(case.alternatives(op), key=timing, default=None)
    if row is None or not timing(row):
        return None
    return Progress(op.order, op.step, (row.run_minutes or 0) * case.orders[op.order].quantity)


def _gets_what_is_left(case: Case, op: Operation, progress: Progress) -> bool:
    hours = case.timetable.of(op.machine)
    since = op.start
    setup = op.setup
    run = progress.run_minutes
    if progress.counted_at is not None:
        since = max(since, progress.counted_at)
        run *= max(0.0, 1 - progress.share_done)
        setup = 0 if progress.share_done else max(0.0, setup - hours.between(op.start, since))
    now = max(0, since)
    left = max(0.0, setup + run - hours.between(since, now))
    return op.end >= now - TOLERANCE and abs(hours.between(now, op.end) - left) <= TOLERANCE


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
