"""Steps that are pinned to a time: reserve their machines, and refuse pins that cannot hold."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from plant.errors import InputError
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NONE, Sequence, Shop
from scheduling.engine.kernels.supply import feeding_lot, finish
from scheduling.engine.model.arrays import components_of_job, options_of
from scheduling.engine.model.pin_copies import PinCopies
from scheduling.engine.model.workload import Workload

if TYPE_CHECKING:
    from scheduling.engine.model.problem import Problem

MOST_NAMED = 5


def _on_the_clock(workload: Workload, ticks: int) -> str:
    return f"{workload.clock.wall(workload.minutes(ticks)):%Y-%m-%d %H:%M}"


def _reserve(copies: PinCopies, pinned_on: dict[int, list[int]], op: int) -> None:
    """Take the best copy of the machine that is free. `pinned_on` has the earlier pins, by resource."""
    workload = copies.workload
    shop = copies.shop
    start = copies.starts[op]
    _, step = workload.steps[op]
    machine = step.options[0].machine
    options = options_of(shop, op)
    work = shop.options[options[0], k.RUN] + shop.options[options[0], k.SETUP]
    refusal = (
        f"These cannot both hold: {workload.describe(op)} "
        f"is pinned to {_on_the_clock(workload, start)}"
    )
    begins, end = (start, start)
    if step.needs_machine:
        begins, end = workload.work_through(machine, start, work)
    if begins != start:
        raise InputError(f"{refusal}, and {machine} is closed then.")
    for option in copies.best_first(op, end):
        resource = shop.options[option, k.RESOURCE]
        if earlier := pinned_on[resource]:
            free_from = shop.operations[earlier[-1], k.PINNED_END]
            obstacle = f"{workload.describe(earlier[-1])} is pinned"
        else:
            free_from = shop.resources[resource, k.FREE_FROM]
            obstacle = "work is under way"
        if free_from <= start:
            pinned_on[resource].append(op)
            shop.operations[op, k.FIRST_OPTION] = option
            shop.operations[op, k.LAST_OPTION] = option + 1
            shop.operations[op, k.PINNED_START] = start
            shop.operations[op, k.PINNED_END] = end
            return
    raise InputError(f"{refusal}, and {obstacle} on {machine} then.")


def with_pins(workload: Workload, shop: Shop) -> Shop:
    starts = {
        op: workload.ticks(step.pin.start)
        for op, (_, step) in enumerate(workload.steps)
        if step.pin and step.pin.start is not None
    }
    copies = PinCopies(workload, shop, starts)
    pinned_on: dict[int, list[int]] = defaultdict(list)
    for op in sorted(starts, key=starts.__getitem__):
        _reserve(copies, pinned_on, op)
    reserved: list[np.ndarray] = []
    for resource, row in enumerate(shop.resources):
        row[k.FIRST_RESERVED] = len(reserved)
        for op in pinned_on[resource]:
            reserved.append(shop.operations[op, [k.PINNED_START, k.PINNED_END, k.FAMILY]])
        row[k.LAST_RESERVED] = len(reserved)
    return shop._replace(reserved=np.array(reserved, np.int64).reshape(-1, k.RESERVED_COLUMNS))


def _obstacle(workload: Workload, shop: Shop, sequence: Sequence, op: int) -> str:
    """What keeps a pinned step from its time, and until when."""
    placed = sequence.placed
    listed = sequence.order[: sequence.length[0]]
    for component in components_of_job(shop, shop.operations[op, k.JOB]):
        final = listed[shop.operations[listed, k.JOB] == component][-1]
        finished = finish(shop, placed, final)
        if finished > placed[op, k.START]:
            code = workload.jobs[component].order.code
            return f"its component {code} is not finished until {_on_the_clock(workload, finished)}"
    before = placed[op, k.BEFORE_IN_JOB]
    ready = _on_the_clock(workload, finish(shop, placed, before))
    is_planned = before < workload.count
    if len(shop.lots) and feeding_lot(shop, placed, op, before) != NONE:
        source = workload.describe(before) if is_planned else "the step under way"
        return f"the batches from {source} do not come soon enough"
    if not is_planned:
        return f"the order is not ready until {ready}"
    if shop.options[placed[before, k.OPTION], k.WAIT]:
        return f"the wait after {workload.describe(before)} is not over until {ready}"
    return f"{workload.describe(before)} does not end until {ready}"


def refuse_missed_pins(workload: "Problem", sequence: Sequence) -> None:
    """Name the pinned steps whose lots do not arrive in time."""
    added_violation = np.diff(sequence.totals[: sequence.length[0] + 1, k.VIOLATION])
    reasons = []
    for op in sequence.order[np.flatnonzero(added_violation > 0)].tolist():
        obstacle = _obstacle(workload, workload.shop, sequence, op)
        pinned = _on_the_clock(workload, sequence.placed[op, k.START])
        reasons.append(f"{workload.describe(op)} is pinned to {pinned}, but {obstacle}")
    if reasons:
        named = "; ".join(reasons[:MOST_NAMED])
        raise InputError(f"No schedule was found that keeps every pin: {named}.")
