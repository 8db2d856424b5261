"""How much work an operation has ahead of it, and when the schedule says that it is done."""

from dataclasses import dataclass

from scheduling.engine.checking.case import TOLERANCE, Case, run_minutes, timing
from scheduling.engine.checking.timetable import Span
from scheduling.engine.operations import PLANNED, Operation, Progress, Stint


@dataclass(frozen=True)
class Work:
    """The minutes left at `since`, of which the first are `setup`.

    They are not known for started work with no times, which has what its last schedule left it.
    """

    since: float
    setup: float
    minutes: float
    is_known: bool = True


def progress_of(case: Case, op: Operation) -> Progress | None:
    """What the floor has reported of a step that has begun, or else what its routing says."""
    if op.state != PLANNED and (reported := case.progress.get((op.order, op.step))):
        return reported
    row = case.usual_row(op) if op.order in case.orders else None
    if row is None or not timing(row):
        return None
    return Progress(op.order, op.step, run_minutes(row, case.orders[op.order].quantity))


def work_ahead(case: Case, op: Operation) -> Work:
    """Started work is taken to have gone on in all open time since it was last reported."""
    progress = progress_of(case, op)
    run = progress.run_minutes if progress else 0.0
    if op.state == PLANNED:
        return Work(op.start, op.setup, op.setup + run)
    hours = case.timetable.of(op.machine)
    reported = op.start
    setup = op.setup
    if progress and progress.counted_at is not None:
        reported = max(reported, progress.counted_at)
        run *= max(0.0, 1 - progress.share_done)
        setup = 0 if progress.share_done else max(0.0, setup - hours.between(op.start, reported))
    now = max(0, reported)
    gone = hours.between(reported, now)
    if progress:
        left = max(0.0, setup + run - gone)
    else:
        left = max(0.0, hours.between(now, case.previous.get((op.order, op.step), op).end))
    return Work(now, min(left, max(0.0, setup - gone)), left, is_known=progress is not None)


def stints_ahead(op: Operation, work: Work) -> list[Stint]:
    """Who ran started work in the past is no part of the schedule."""
    if op.state == PLANNED:
        return list(op.crew)
    return [
        Stint(stint.operator, max(work.since, stint.start), stint.end, stint.share)
        for stint in op.crew
        if stint.end > work.since
    ]


def worked_spans(case: Case, op: Operation, work: Work) -> list[Span]:
    """When it is worked on from `work.since`: while it has a person, or needs none and is open."""
    hours = case.timetable.of(op.machine)
    if not case.takes_people(op) or not work.minutes:
        return hours.within(work.since, op.end)
    spans = [(stint.start, stint.end) for stint in stints_ahead(op, work)]
    if case.attendance(op) == 0 and (spans or work.setup <= TOLERANCE):
        spans += hours.within(spans[-1][1] if spans else work.since, op.end)
    return spans
