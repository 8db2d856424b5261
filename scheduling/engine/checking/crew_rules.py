"""Rules for the people on planned and started work. How long they work is a machine's rule."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from scheduling.engine.checking.case import TOLERANCE, Case, name
from scheduling.engine.checking.timetable import Hours
from scheduling.engine.checking.work import Work, stints_ahead, work_ahead, worked_spans
from scheduling.engine.operations import DONE, PLANNED, Operation, Stint


def crew_faults(case: Case) -> Iterator[str]:
    for op in case.operations:
        if op.state == DONE:
            continue
        if not case.takes_people(op):
            if op.crew:
                yield f"{name(op)} needs nobody, but has a crew."
            continue
        work = work_ahead(case, op)
        stints = stints_ahead(op, work)
        if not _follow_each_other(op, stints):
            yield f"{name(op)} does not have one person at a time, between its start and its end."
            continue
        for stint in stints:
            yield from _person_faults(case, op, stint)
        yield from _share_faults(case, op, work, stints)
        yield from _handover_faults(case, op, work, stints)
        yield from _edge_faults(case, op, work)


def _follow_each_other(op: Operation, stints: list[Stint]) -> bool:
    moments = [op.start, *(at for stint in stints for at in (stint.start, stint.end)), op.end]
    return all(earlier <= later + TOLERANCE for earlier, later in pairwise(moments))


def _covers(hours: Hours, stint: Stint) -> bool:
    return hours.between(stint.start, stint.end) >= stint.end - stint.start - TOLERANCE


def _person_faults(case: Case, op: Operation, stint: Stint) -> Iterator[str]:
    who = stint.operator
    person = case.people.get(who)
    if person is None or op.machine not in person.machines:
        yield f"{name(op)} is given to {who}, who may not run {op.machine}."
    elif person.cell not in (None, case.cell(op)):
        yield f"{name(op)} is given to {who}, who works in another cell."
    if not _covers(case.timetable.at_work(who), stint):
        yield f"{name(op)} is given to {who}, who is not at work then."
    if not _covers(case.timetable.of(op.machine), stint):
        yield f"{name(op)} is given to {who} while {op.machine} is closed."


def _share_faults(case: Case, op: Operation, work: Work, stints: list[Stint]) -> Iterator[str]:
    attendance = case.attendance(op)
    worked = 0.0
    for stint in stints:
        in_setup = worked < work.setup - TOLERANCE
        worked += stint.end - stint.start
        in_run = worked > work.setup + TOLERANCE
        if in_setup and abs(stint.share - 1) > TOLERANCE:
            yield f"{name(op)} does not get a whole person for its setup."
        elif in_run and (not attendance or abs(stint.share - attendance) > TOLERANCE):
            yield f"{name(op)} does not get the share of a person that its run needs."
    if stints and not attendance and worked < work.setup - TOLERANCE:
        yield f"{name(op)} is left alone before its setup is over."


def _handover_faults(case: Case, op: Operation, work: Work, stints: list[Stint]) -> Iterator[str]:
    hours = case.timetable.of(op.machine)
    worked = 0.0
    for stint, following in pairwise(stints):
        worked += stint.end - stint.start
        if hours.stops_at(stint.end) or case.timetable.at_work(stint.operator).stops_at(stint.end):
            continue
        if following.start > stint.end + TOLERANCE:
            yield f"{name(op)} pauses, though {stint.operator} is at work and {op.machine} is open."
        elif following.operator != stint.operator and abs(worked - work.setup) > TOLERANCE:
            yield f"{name(op)} is taken from {stint.operator}, who could have gone on with it."


def _edge_faults(case: Case, op: Operation, work: Work) -> Iterator[str]:
    """Started work may have to wait for a person at minute 0."""
    spans = worked_spans(case, op, work)
    if not spans:
        return
    if op.state == PLANNED and spans[0][0] > op.start + TOLERANCE:
        yield f"{name(op)} starts before anyone works on it."
    if case.timetable.of(op.machine).between(spans[-1][1], op.end) > TOLERANCE:
        yield f"{name(op)} goes on after its work is over."


def overload_faults(case: Case) -> Iterator[str]:
    changes: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for op in case.operations:
        if op.state == DONE:
            continue
        for stint in op.crew:
            # Stints that touch may overlap by their rounding.
            start = max(0, stint.start) + TOLERANCE
            if start < stint.end:
                changes[stint.operator] += [(start, stint.share), (stint.end, -stint.share)]
    for operator, own in changes.items():
        given = 0.0
        for moment, change in sorted(own):
            given += change
            if given > 1 + TOLERANCE:
                yield f"{operator} has more than one person's work at minute {moment:.0f}."
                break
