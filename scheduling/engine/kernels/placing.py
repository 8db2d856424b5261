"""The one rule for where an operation lands, and the timing of a list by it."""

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels.scores import (
    settle_score,
)
from scheduling.engine.kernels.shop import (
    BEFORE_IN_JOB,
    BEFORE_ON_MACHINE,
    CELL,
    COST,
    DEPTH,
    DUE,
    END,
    FAMILY,
    FIRST_OPTION,
    FIRST_RESERVED,
    FIRST_SPAN,
    JOB,
    LAST_OPTION,
    LAST_RESERVED,
    LOT_CELL,
    MAKESPAN,
    NEVER,
    NONE,
    OPTION,
    PINNED_END,
    PINNED_START,
    PLAN_SIZE,
    RELEASE,
    RESOURCE,
    RUN,
    SETUP,
    SHORT_SETUP,
    SPAN,
    START,
    TARDINESS,
    VIOLATION,
    WAIT,
    Sequence,
    Shop,
)
from scheduling.engine.kernels.supply import (
    arrival,
    components_finish,
    fed_start,
    feeding_lot,
)


@kernel
def work_through(spans: np.ndarray, span: int, ready: int, work: int) -> tuple[int, int, int]:
    """The start and end of work that pauses over closed time, and the span that it ends in."""
    while spans[span, 1] <= ready:
        span += 1
    start = at = max(ready, spans[span, 0])
    while spans[span, 1] - at < work:
        work -= spans[span, 1] - at
        span += 1
        at = spans[span, 0]
    return start, at + work, span


@kernel
def land(
    shop: Shop,
    placed: np.ndarray,
    op: int,
    option: int,
    in_job: int,
    on_machine: int,
    earliest: int = 0,
) -> tuple[int, int, int]:
    """(start, end, span) of an operation that follows these two, clear of pinned work."""
    resource = shop.options[option, RESOURCE]
    ready = max(earliest, placed[on_machine, END])
    span = placed[on_machine, SPAN]
    is_fed = shop.has_flow and feeding_lot(shop, placed, op, in_job) != NONE
    if not is_fed:
        ready = max(ready, arrival(shop, placed, op, in_job, shop.resources[resource, CELL]))
    family = shop.operations[on_machine, FAMILY]
    at = shop.resources[resource, FIRST_RESERVED]
    last = shop.resources[resource, LAST_RESERVED]
    while at < last and shop.reserved[at, 0] < placed[on_machine, END]:
        at += 1
    while True:
        setup = shop.options[
            option, SHORT_SETUP if family == shop.operations[op, FAMILY] else SETUP
        ]
        start = fed_start(shop, placed, op, option, in_job, span, ready, setup) if is_fed else ready
        start, end, last_span = work_through(
            shop.spans, span, start, setup + shop.options[option, RUN]
        )
        if at == last or (end <= shop.reserved[at, 0] and start < shop.reserved[at, 0]):
            return start, end, last_span
        ready = max(ready, shop.reserved[at, 1])
        family = shop.reserved[at, 2]
        at += 1


@kernel
def best_option(shop: Shop, sequence: Sequence, op: int) -> tuple[int, int, int, int]:
    """(option, start, end, span). Of options that finish together, the one that idles its machine least."""
    first = shop.operations[op, FIRST_OPTION]
    last = shop.operations[op, LAST_OPTION]
    if shop.operations[op, PINNED_START] >= 0:
        span = shop.resources[shop.options[first, RESOURCE], FIRST_SPAN]
        return first, shop.operations[op, PINNED_START], shop.operations[op, PINNED_END], span
    if sequence.choice[op] >= 0:
        first = sequence.choice[op]
        last = sequence.choice[op] + 1
    in_job = sequence.last[len(shop.resources) + shop.operations[op, JOB]]
    earliest = components_finish(shop, sequence, shop.operations[op, JOB]) if shop.has_flow else 0
    chosen = first
    best_finish = NEVER
    best_start = 0
    best_end = NEVER
    best_span = 0
    best_free = 0
    for option in range(first, last):
        on_machine = sequence.last[shop.options[option, RESOURCE]]
        start, end, span = land(shop, sequence.placed, op, option, in_job, on_machine, earliest)
        finished = end + shop.options[option, WAIT]
        free = sequence.placed[on_machine, END]
        if finished < best_finish or (finished == best_finish and free > best_free):
            chosen = option
            best_finish = finished
            best_start = start
            best_end = end
            best_span = span
            best_free = free
    return chosen, best_start, best_end, best_span


@kernel
def ready_for_pin(shop: Shop, sequence: Sequence, op: int) -> int:
    """The least start that its lot and components allow a pinned step, once that is placed."""
    placed = sequence.placed
    option = placed[op, OPTION]
    in_job = placed[op, BEFORE_IN_JOB]
    resource = shop.options[option, RESOURCE]
    ready = components_finish(shop, sequence, shop.operations[op, JOB])
    if feeding_lot(shop, placed, op, in_job) == NONE:
        return max(ready, arrival(shop, placed, op, in_job, shop.resources[resource, CELL]))
    span = shop.resources[resource, FIRST_SPAN]
    return fed_start(shop, placed, op, option, in_job, span, ready, shop.options[option, SETUP])


@kernel
def place(shop: Shop, sequence: Sequence, position: int) -> None:
    op = sequence.order[position]
    placed = sequence.placed
    last = sequence.last
    option, start, end, span = best_option(shop, sequence, op)
    job = shop.operations[op, JOB]
    resource = shop.options[option, RESOURCE]
    in_job = last[len(shop.resources) + job]
    cell = shop.resources[resource, CELL]
    placed[op, START] = start
    placed[op, END] = end
    placed[op, OPTION] = option
    placed[op, SPAN] = span
    placed[op, BEFORE_ON_MACHINE] = last[resource]
    placed[op, BEFORE_IN_JOB] = in_job
    # At a shared machine, a lot still belongs to the cell that it came from.
    placed[op, LOT_CELL] = placed[in_job, LOT_CELL] if cell == NONE else cell
    placed[op, DEPTH] = placed[in_job, DEPTH] + 1
    violation = sequence.totals[position, VIOLATION]
    tardiness = sequence.totals[position, TARDINESS]
    if shop.operations[op, PINNED_START] < 0:
        last[resource] = op
    else:
        violation += max(0, ready_for_pin(shop, sequence, op) - start)
    last[len(shop.resources) + job] = op
    finished = end + shop.options[option, WAIT]
    if placed[op, DEPTH] == shop.operations[op, PLAN_SIZE] and finished > shop.jobs[job, DUE]:
        tardiness += shop.weight[job] * (finished - shop.jobs[job, DUE])
    sequence.totals[position + 1, VIOLATION] = violation
    sequence.totals[position + 1, TARDINESS] = tardiness
    sequence.totals[position + 1, MAKESPAN] = max(sequence.totals[position, MAKESPAN], finished)


@kernel
def rewind(shop: Shop, sequence: Sequence, position: int) -> None:
    """Set `last` to what it was before this position."""
    first_stand_in = len(shop.operations) - len(sequence.last)
    for index in range(len(sequence.last)):
        sequence.last[index] = first_stand_in + index
    for earlier in range(position):
        op = sequence.order[earlier]
        sequence.last[len(shop.resources) + shop.operations[op, JOB]] = op
        if shop.operations[op, PINNED_START] < 0:
            sequence.last[shop.options[sequence.placed[op, OPTION], RESOURCE]] = op


@kernel
def place_range(shop: Shop, sequence: Sequence, first: int, last: int) -> None:
    for position in range(first, last):
        place(shop, sequence, position)


@kernel
def decode(shop: Shop, sequence: Sequence, first: int) -> None:
    """Time the list from position `first` on."""
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    rewind(shop, sequence, first)
    place_range(shop, sequence, first, sequence.length[0])
    settle_score(shop, sequence)


@kernel
def copy_from(source: Sequence, target: Sequence, first: int, last: int) -> None:
    """Make `target` equal `source`, where they differ only at these positions."""
    for position in range(first, min(last, source.length[0])):
        op = target.order[position] = source.order[position]
        target.choice[op] = source.choice[op]
        for column in range(source.placed.shape[1]):
            target.placed[op, column] = source.placed[op, column]
        for entry in range(COST):
            target.totals[position + 1, entry] = source.totals[position + 1, entry]
    for entry in range(len(source.score)):
        target.score[entry] = source.score[entry]
    if last >= source.length[0]:
        for job in range(len(source.plan)):
            target.plan[job] = source.plan[job]
    target.length[0] = source.length[0]


@kernel
def ends_alone(shop: Shop, ends: np.ndarray) -> None:
    """Each operation's earliest end in an empty plant, with the shortest setups and no transfers."""
    for op in range(len(ends)):
        ready = shop.jobs[shop.operations[op, JOB], RELEASE]
        ends[op] = NEVER
        for earlier in shop.awaited[shop.awaited_start[op] : shop.awaited_start[op + 1]]:
            ready = max(ready, ends[earlier])
        for option in range(shop.operations[op, FIRST_OPTION], shop.operations[op, LAST_OPTION]):
            span = shop.resources[shop.options[option, RESOURCE], FIRST_SPAN]
            work = shop.options[option, RUN] + shop.options[option, SHORT_SETUP]
            ends[op] = min(ends[op], work_through(shop.spans, span, ready, work)[1])
