"""Time a list so that each operation takes the first gap on its machine that holds it.

Only what a change disturbs is timed again, and a log says what to put back.
"""

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.packing_state import Packing, signed, unsigned
from scheduling.engine.kernels.placing import land
from scheduling.engine.kernels.shop import (
    BEFORE_IN_JOB,
    BEFORE_ON_MACHINE,
    CELL,
    DUE,
    END,
    FAMILY,
    FIRST_OPTION,
    LAST_OPTION,
    LOT_CELL,
    NEVER,
    NONE,
    OPTION,
    RESOURCE,
    RUN,
    SETUP,
    SHORT_SETUP,
    SPAN,
    START,
    WAIT,
    Shop,
)
from scheduling.engine.kernels.supply import feeding_lot, finish

# A gap is sought behind at most so many operations, so that long queues stay cheap.
LOOK_BACK = 12


@kernel
def _keeps_setup(shop: Shop, placed: np.ndarray, op: int, ahead: int, behind: int) -> bool:
    """True if `behind` has the same setup after `op` as after `ahead`."""
    option = placed[behind, OPTION]
    if shop.options[option, SETUP] == shop.options[option, SHORT_SETUP]:
        return True
    family = shop.operations[behind, FAMILY]
    return (shop.operations[op, FAMILY] == family) == (shop.operations[ahead, FAMILY] == family)


@kernel
def last_component(shop: Shop, packing: Packing, op: int) -> int:
    """What a job's first step waits for: the component that is finished last, or its stand-in."""
    job = packing.steps[op].job
    latest = packing.placed[op, BEFORE_IN_JOB]
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        final = signed(packing.final[shop.components[index]])
        if finish(shop, packing.placed, final) > finish(shop, packing.placed, latest):
            latest = final
    return latest


@kernel
def _not_before(shop: Shop, packing: Packing, op: int) -> int:
    """A time before which waits, batches or components keep `op` from starting on any option."""
    placed = packing.placed
    in_job = placed[op, BEFORE_IN_JOB]
    if in_job >= len(packing.steps):
        return finish(shop, placed, last_component(shop, packing, op))
    if feeding_lot(shop, placed, op, in_job) != NONE:
        return placed[in_job, START]
    return finish(shop, placed, in_job)


@kernel
def _first_gap(
    shop: Shop, packing: Packing, op: int, option: int, ready: int
) -> tuple[int, int, int, int, int]:
    """(start, end, span, ahead, behind), where `behind` is `op` itself at the end of the queue.

    Work in a gap changes nothing for the work behind it.
    """
    placed = packing.placed
    in_job = unsigned(placed[op, BEFORE_IN_JOB])
    least = shop.options[option, RUN] + shop.options[option, SHORT_SETUP]
    ahead = packing.queues[unsigned(shop.options[option, RESOURCE])].last
    behind = unsigned(op)
    closes = NEVER
    found = (0, NEVER, 0, ahead, behind)
    for _ in range(LOOK_BACK):
        if max(ready, placed[ahead, END]) + least <= closes:
            start, end, span = land(shop, placed, op, option, in_job, ahead, ready)
            fits = start < closes and end <= min(closes, found[1])
            if fits and (behind == op or _keeps_setup(shop, placed, op, ahead, behind)):
                found = (start, end, span, ahead, behind)
        # A stand-in starts at 0, and so ends the search.
        closes = placed[ahead, START]
        if closes < ready + max(1, least):
            break
        behind = ahead
        ahead = unsigned(placed[ahead, BEFORE_ON_MACHINE])
    return found


@kernel
def _disturb(packing: Packing, resource: int, until: int) -> None:
    queue = packing.queues[resource]
    queue.disturbed_until = max(queue.disturbed_until, until)


@kernel
def _place(shop: Shop, packing: Packing, op: int) -> int:
    """Put `op` where it ends first. Returns the operation that it went ahead of, or itself."""
    placed = packing.placed
    step = packing.steps[op]
    first = shop.operations[op, FIRST_OPTION] if step.choice < 0 else step.choice
    last = shop.operations[op, LAST_OPTION] if step.choice < 0 else step.choice + 1
    chosen = first
    best = (0, NEVER, 0, unsigned(op), unsigned(op))
    soonest = NEVER
    ready = placed[unsigned(placed[op, BEFORE_IN_JOB]), END]
    if shop.has_flow:
        ready = _not_before(shop, packing, op)
    for option in range(first, last):
        gap = _first_gap(shop, packing, op, unsigned(option), ready)
        finished = gap[1] + shop.options[unsigned(option), WAIT]
        # Of options that finish together, the one that idles its machine least.
        if finished < soonest or (
            finished == soonest and placed[gap[3], END] > placed[best[3], END]
        ):
            chosen = option
            soonest = finished
            best = gap
    start, end, span, ahead, behind = best
    resource = unsigned(shop.options[unsigned(chosen), RESOURCE])
    if end != placed[op, END] or chosen != placed[op, OPTION]:
        _disturb(packing, step.resource, placed[op, END])
        _disturb(packing, resource, end)
    if behind == op:
        packing.queues[resource].last = op
    placed[behind, BEFORE_ON_MACHINE] = op
    placed[op, BEFORE_ON_MACHINE] = ahead
    placed[op, START] = start
    placed[op, END] = end
    placed[op, OPTION] = chosen
    cell = shop.resources[resource, CELL]
    placed[op, SPAN] = span
    placed[op, LOT_CELL] = placed[placed[op, BEFORE_IN_JOB], LOT_CELL] if cell == NONE else cell
    return behind


@kernel
def _is_undisturbed(packing: Packing, op: int) -> bool:
    placed = packing.placed
    step = packing.steps[op]
    queue = packing.queues[step.resource]
    in_job = unsigned(placed[op, BEFORE_IN_JOB])
    return (
        (not step.is_stale)
        & (queue.last == placed[op, BEFORE_ON_MACHINE])
        & (queue.disturbed_until < placed[in_job, END])
        & (placed[in_job, END] == packing.kept[in_job, END])
        & (placed[in_job, LOT_CELL] == packing.kept[in_job, LOT_CELL])
    )


@kernel
def _flow_may_differ(shop: Shop, packing: Packing, op: int) -> bool:
    """What `_is_undisturbed` does not see: components, another wait, and room made for part lots."""
    step = packing.steps[op]
    in_job = unsigned(packing.placed[op, BEFORE_IN_JOB])
    if in_job >= len(packing.steps):
        return True
    if packing.placed[in_job, OPTION] != packing.kept[in_job, OPTION]:
        return True
    until = packing.queues[step.resource].disturbed_until
    return len(shop.lots) > 0 and until >= packing.placed[in_job, START]


@kernel
def _place_plainly(packing: Packing, op: int) -> int:
    """`_place`, where each operation has one option and `land` would only add."""
    placed = packing.placed
    queue = packing.queues[packing.steps[op].resource]
    ready = placed[unsigned(placed[op, BEFORE_IN_JOB]), END]
    work = placed[op, END] - placed[op, START]
    ahead = later = queue.last
    behind = op
    start = max(ready, placed[ahead, END])
    room = max(1, work)
    while placed[later, START] >= ready + room:
        earlier = unsigned(placed[later, BEFORE_ON_MACHINE])
        opens = max(ready, placed[earlier, END])
        if opens + room <= placed[later, START]:
            start = opens
            ahead = earlier
            behind = later
        later = earlier
    if behind == op:
        queue.last = op
    placed[behind, BEFORE_ON_MACHINE] = op
    placed[op, BEFORE_ON_MACHINE] = ahead
    placed[op, START] = start
    placed[op, END] = start + work
    return behind


@kernel
def pack(
    shop: Shop, packing: Packing, first: int, shown: int, limit: float, is_plain: bool
) -> tuple[float, int]:
    """Time the list from rank `first`. Returns the rise in lateness and the length of the log.

    It gives up once the rise is over `limit` past rank `shown`, as that is hardly ever made good.
    `is_plain` times everything by `_place_plainly`, which in a small shop is quicker than asking.
    """
    first_stand_in = len(shop.awaited_start) - 1
    for resource in range(len(packing.queues)):
        packing.queues[resource].last = first_stand_in + resource
        packing.queues[resource].disturbed_until = -1
    for op in packing.order[:first]:
        packing.queues[packing.steps[op].resource].last = op
    rise = 0.0
    logged = np.uint64(0)
    for rank in range(max(0, first), len(packing.order)):
        op = packing.order[rank]
        step = packing.steps[op]
        if is_plain:
            behind = _place_plainly(packing, op)
        elif _is_undisturbed(packing, op) and not (
            shop.has_flow and _flow_may_differ(shop, packing, op)
        ):
            packing.queues[step.resource].last = op
            continue
        else:
            behind = _place(shop, packing, op)
        packing.log[logged] = op
        packing.log[logged + np.uint64(1)] = behind
        logged += np.uint64(1 + (behind != op))
        if step.is_final:
            due = shop.jobs[step.job, DUE]
            finished = finish(shop, packing.placed, op)
            delay = max(due, finished) - max(due, finish(shop, packing.kept, op))
            rise += shop.weight[step.job] * delay
            if rise > limit and rank >= shown:
                break
    return rise, signed(logged)
