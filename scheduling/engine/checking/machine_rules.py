"""Rules for planned work on machines: one job at a time, with its setup, in open time."""

from collections.abc import Iterator

from scheduling.engine.checking.case import TOLERANCE, Case, name, run_minutes
from scheduling.engine.checking.work import work_ahead, worked_spans
from scheduling.engine.operations import NO_COPY, PLANNED, Operation, grouped


def machine_faults(case: Case) -> Iterator[str]:
    for (machine, copy), own in grouped(case.operations, "machine", "copy").items():
        if copy == NO_COPY:
            yield from _faults_without_machine(case, own)
        elif machine in case.outside:
            yield from _faults_outside(case, own)
        else:
            yield from _faults_on_one_copy(case, own)


def _faults_without_machine(case: Case, own: list[Operation]) -> Iterator[str]:
    for op in own:
        if op.state != PLANNED:
            continue
        row = case.row(op)
        assert row is not None
        if row.run_minutes or row.setup_minutes:
            yield f"{name(op)} has work, but no machine."
        elif op.setup or abs(op.end - op.start) > TOLERANCE:
            yield f"{name(op)} has no work, but takes time."


def _faults_outside(case: Case, own: list[Operation]) -> Iterator[str]:
    """A subcontractor takes any number of lots at once, and saves no setups."""
    for op in own:
        if op.state != PLANNED:
            continue
        if op.copy != 1:
            yield f"{name(op)} is done outside, where there is no copy {op.copy}."
        yield from _working_time_faults(case, op, None)


def _faults_on_one_copy(case: Case, own: list[Operation]) -> Iterator[str]:
    begun = sorted((op for op in own if op.state != PLANNED), key=lambda op: op.end)
    planned = [op for op in own if op.state == PLANNED]
    previous = begun[-1] if begun else None
    free_from = previous.end if previous else float("-inf")
    for op in planned:
        exists = 1 <= op.copy <= case.copies.get(op.machine, 0)
        if not exists or op.start < free_from - TOLERANCE:
            yield f"{name(op)} has no free {op.machine}."
        yield from _working_time_faults(case, op, previous)
        free_from = max(free_from, op.end)
        previous = op


def _working_time_faults(case: Case, op: Operation, previous: Operation | None) -> Iterator[str]:
    row = case.row(op)
    assert row is not None
    setup = row.setup_minutes or 0.0
    follows_its_family = previous is not None and case.family(previous) == case.family(op)
    if follows_its_family and (op.order, op.step) not in case.timed_pins:
        setup *= 1 - case.settings.setup_saving
    work = setup + run_minutes(row, case.orders[op.order].quantity)
    hours = case.timetable.of(op.machine)
    if case.takes_people(op):
        worked = sum(end - start for start, end in worked_spans(case, op, work_ahead(case, op)))
        if abs(worked - work) > TOLERANCE:
            yield f"{name(op)} does not get a person for just the time that it takes."
    elif abs(hours.between(op.start, op.end) - work) > TOLERANCE:
        yield f"{name(op)} does not get the open time that it takes."
    if abs(op.setup - setup) > TOLERANCE:
        yield f"{name(op)} shows the wrong setup."
    if not hours.is_open(op.start):
        yield f"{name(op)} starts while {op.machine} is closed."
