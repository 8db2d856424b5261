"""Rules for the operations of one order, which come in the order in which they are worked."""

from collections.abc import Iterator

from plant.data import Order
from plant.text import code_key
from scheduling.engine.checking.batches import goes_in_batches, runs_ahead
from scheduling.engine.checking.case import TOLERANCE, Case, finish, name, timing
from scheduling.engine.operations import PLANNED, Operation, grouped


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
        if not all(_comes_first(case, case.by_step[order.code, other], op) for other in awaited):
            yield f"{name(op)} does not wait for its turn."


def _comes_first(case: Case, earlier: Operation, op: Operation) -> bool:
    """How far a step may overlap one that sends part lots is a rule of travel."""
    if earlier.end <= op.start + TOLERANCE:
        return True
    return goes_in_batches(case, earlier) and (earlier.state != PLANNED or earlier.start < op.start)


def wait_faults(case: Case, order: Order, own: list[Operation]) -> Iterator[str]:
    for op in own:
        row = case.usual_row(op)
        if row and abs(op.wait - (row.wait_minutes or 0.0)) > TOLERANCE:
            yield f"{name(op)} shows the wrong wait."


def travel_faults(case: Case, order: Order, own: list[Operation]) -> Iterator[str]:
    """Each piece is in one place at a time. At a shared machine, it still belongs to its last cell."""
    # Reports need not agree with each other, so the first planned step follows all begun ones.
    sources: list[Operation] = []
    last_in_a_cell = None
    # Of steps that take no time at one moment, only the last can have a wait.
    for op in sorted(own, key=lambda op: (op.state == PLANNED, op.start, op.end, op.wait)):
        if op.state == PLANNED:
            transfer = case.transfer(last_in_a_cell, op) if last_in_a_cell else 0.0
            for source in sources:
                # A wait that the floor has cut short is over.
                wait = source.wait if source is sources[-1] else 0.0
                if fault := _arrival_fault(case, source, op, wait, transfer):
                    yield fault
                    break
            sources = []
        sources.append(op)
        if case.cell(op) is not None:
            last_in_a_cell = op


def _arrival_fault(
    case: Case, source: Operation, op: Operation, wait: float, transfer: float
) -> str | None:
    if source.end + wait + transfer <= op.start + TOLERANCE:
        return None
    if goes_in_batches(case, source):
        if runs_ahead(case, source, op, wait + transfer):
            return f"{name(op)} begins on pieces that have not arrived."
        return None
    if source.end + transfer <= op.start + TOLERANCE:
        return f"{name(op)} starts before the wait after step {source.step} is over."
    return f"{op.order} is in two places at once."


def assembly_faults(case: Case) -> Iterator[str]:
    """A component that is not among the orders counts as finished."""
    assemblies = [order for order in case.plant.orders if order.components]
    if not assemblies:
        return
    by_order = grouped(case.operations, "order")
    finished = {code_key(code): finish(own) for (code,), own in by_order.items()}
    for order in assemblies:
        starts = [op.start for op in by_order[order.code,] if op.state == PLANNED]
        for component in order.components:
            ready = finished.get(code_key(component))
            if starts and ready is not None and min(starts) < ready - TOLERANCE:
                yield f"{order.code} starts before its component {component} is finished."
