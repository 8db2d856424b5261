"""Rules for the operations of one order, which come in the order in which they are worked."""

from collections.abc import Iterator

from plant.data import Order
from scheduling.engine.checking.case import TOLERANCE, Case, name, timing
from scheduling.engine.operations import PLANNED, Operation


def follows_a_plan(case: Case, order: Order, own: list[Operation]) -> bool:
    """Every step is there once, and a plan with no times has nothing planned on it."""
    if len({op.plan for op in own}) != 1:
        return False
    plan = case.routings.get((order.code, own[0].plan))
    steps = {op.step for op in own}
    if not plan or len(steps) < len(own) or plan.keys() - steps:
        return False
    has_times = any(timing(row) for rows in plan.values() for row in rows)
    return all(has_times and case.row(op) for op in own if op.state == PLANNED)


def release_faults(case: Case, order: Order, own: list[Operation]) -> Iterator[str]:
    earliest = 0.0
    if order.release:
        earliest = max(earliest, case.clock.minutes(order.release))
    if any(op.state == PLANNED and op.start < earliest - TOLERANCE for op in own):
        yield f"{order.code} starts before it may."


def precedence_faults(case: Case, order: Order, own: list[Operation]) -> Iterator[str]:
    plan = case.routings[order.code, own[0].plan]
    step_before: list[float] = []
    for step in sorted(plan):
        words = [word for row in plan[step] for word in row.after.split()]
        awaited = [float(word) for word in words if word != "none"] if words else step_before
        step_before = [step]
        op = case.by_step[order.code, step]
        if op.state != PLANNED:
            continue
        if any(case.by_step[order.code, other].end > op.start + TOLERANCE for other in awaited):
            yield f"{name(op)} does not wait for its turn."


def travel_faults(case: Case, order: Order, own: list[Operation]) -> Iterator[str]:
    """A lot is in one place at a time. At a shared machine, it still belongs to its last cell."""
    free_from = float("-inf")
    last_in_a_cell = None
    for op in own:
        if op.state == PLANNED:
            transfer = case.transfer(last_in_a_cell, op) if last_in_a_cell else 0.0
            if free_from + transfer > op.start + TOLERANCE:
                yield f"{order.code} is in two places at once."
        free_from = max(free_from, op.end)
        if case.cell(op) is not None:
            last_in_a_cell = op
