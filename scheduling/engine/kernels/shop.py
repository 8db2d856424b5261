"""The scheduling problem as arrays, and the one rule for where an operation lands. Times are whole ticks."""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

# Without reference counting, which costs more than the work in these loops. So they cannot allocate.
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "_nrt": False, "error_model": "numpy"}
kernel = njit(**_OPTIONS)
inlined = njit(**_OPTIONS, inline="always")

NEVER = 2**61
# The columns of `Shop.operations`, `Shop.options`, `Shop.jobs` and `Shop.resources`.
JOB, FAMILY, PLAN_SIZE, FIRST_OPTION, LAST_OPTION, PINNED_START, PINNED_END = range(7)
RESOURCE, RUN, SETUP, SHORT_SETUP = range(4)
RELEASE, DUE, LAST_CELL = range(3)
CELL, FIRST_SPAN, FIRST_RESERVED, LAST_RESERVED, FREE_FROM = range(5)
# The columns of `Sequence.placed`.
START, END, OPTION, SPAN, BEFORE_ON_MACHINE, BEFORE_IN_JOB, AT_CELL, DEPTH = range(8)
# The entries of `Sequence.score`.
VIOLATION, TARDINESS, MAKESPAN, COST = range(4)


class Shop(NamedTuple):
    """A resource is one copy of a machine, and an option is an operation on a resource.

    Every plan of every job has operations of its own, numbered in an order that honours `awaited`.
    After the real operations comes a stand-in for each resource and each job: the state at the start.
    `spans` are open times, and `reserved` rows are (start, end, family) of work pinned to a time.
    """

    operations: np.ndarray
    options: np.ndarray
    jobs: np.ndarray
    resources: np.ndarray
    job_plans: np.ndarray
    plan_operations: np.ndarray
    awaited_start: np.ndarray
    awaited: np.ndarray
    spans: np.ndarray
    reserved: np.ndarray
    weight: np.ndarray
    transfer: int
    makespan_weight: float


class Sequence(NamedTuple):
    """A schedule as a list: each operation in turn goes after all before it on its machine and job.

    `choice` is an operation's option, or -1 for whichever ends first. `totals` holds the
    violation, tardiness and makespan of each beginning of the list. `last` is scratch space.
    """

    order: np.ndarray
    length: np.ndarray
    choice: np.ndarray
    plan: np.ndarray
    placed: np.ndarray
    totals: np.ndarray
    score: np.ndarray
    last: np.ndarray


@inlined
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


@inlined
def land(
    shop: Shop, placed: np.ndarray, op: int, option: int, in_job: int, on_machine: int
) -> tuple[int, int, int]:
    """(start, end, span) of an operation that follows these two, clear of pinned work."""
    resource = shop.options[option, RESOURCE]
    ready, cell = placed[in_job, END], shop.resources[resource, CELL]
    if (
        shop.transfer
        and cell >= 0
        and placed[in_job, AT_CELL] >= 0
        and placed[in_job, AT_CELL] != cell
    ):
        ready += shop.transfer
    ready, family = max(ready, placed[on_machine, END]), shop.operations[on_machine, FAMILY]
    at, last = shop.resources[resource, FIRST_RESERVED], shop.resources[resource, LAST_RESERVED]
    while at < last and shop.reserved[at, 0] < placed[on_machine, END]:
        at += 1
    while True:
        setup = shop.options[
            option, SHORT_SETUP if family == shop.operations[op, FAMILY] else SETUP
        ]
        start, end, span = work_through(
            shop.spans, placed[on_machine, SPAN], ready, setup + shop.options[option, RUN]
        )
        if at == last or (end <= shop.reserved[at, 0] and start < shop.reserved[at, 0]):
            return start, end, span
        ready, family = max(ready, shop.reserved[at, 1]), shop.reserved[at, 2]
        at += 1


@inlined
def best_option(shop: Shop, sequence: Sequence, op: int) -> tuple[int, int, int, int]:
    """(option, start, end, span). Of options that end together, the one that idles its machine least."""
    first, last = shop.operations[op, FIRST_OPTION], shop.operations[op, LAST_OPTION]
    if shop.operations[op, PINNED_START] >= 0:
        return first, shop.operations[op, PINNED_START], shop.operations[op, PINNED_END], 0
    if sequence.choice[op] >= 0:
        first, last = sequence.choice[op], sequence.choice[op] + 1
    in_job = sequence.last[len(shop.resources) + shop.operations[op, JOB]]
    chosen, best_start, best_end, best_span, best_free = first, 0, NEVER, 0, 0
    for option in range(first, last):
        on_machine = sequence.last[shop.options[option, RESOURCE]]
        start, end, span = land(shop, sequence.placed, op, option, in_job, on_machine)
        free = sequence.placed[on_machine, END]
        if end < best_end or (end == best_end and free > best_free):
            chosen, best_start, best_end, best_span, best_free = option, start, end, span, free
    return chosen, best_start, best_end, best_span


@inlined
def place(shop: Shop, sequence: Sequence, position: int) -> None:
    op, placed, last = sequence.order[position], sequence.placed, sequence.last
    option, start, end, span = best_option(shop, sequence, op)
    job, resource = shop.operations[op, JOB], shop.options[option, RESOURCE]
    in_job, cell = last[len(shop.resources) + job], shop.resources[resource, CELL]
    placed[op, START], placed[op, END], placed[op, OPTION], placed[op, SPAN] = (
        start,
        end,
        option,
        span,
    )
    placed[op, BEFORE_ON_MACHINE], placed[op, BEFORE_IN_JOB] = last[resource], in_job
    placed[op, AT_CELL], placed[op, DEPTH] = cell, placed[in_job, DEPTH] + 1
    violation, tardiness = (
        sequence.totals[position, VIOLATION],
        sequence.totals[position, TARDINESS],
    )
    if shop.operations[op, PINNED_START] < 0:
        last[resource] = op
    else:
        travels = cell >= 0 and placed[in_job, AT_CELL] >= 0 and placed[in_job, AT_CELL] != cell
        violation += max(0, placed[in_job, END] + shop.transfer * travels - start)
    last[len(shop.resources) + job] = op
    if placed[op, DEPTH] == shop.operations[op, PLAN_SIZE] and end > shop.jobs[job, DUE]:
        tardiness += shop.weight[job] * (end - shop.jobs[job, DUE])
    sequence.totals[position + 1, VIOLATION], sequence.totals[position + 1, TARDINESS] = (
        violation,
        tardiness,
    )
    sequence.totals[position + 1, MAKESPAN] = max(sequence.totals[position, MAKESPAN], end)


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


@inlined
def running_cost(sequence: Sequence, position: int) -> float:
    """A missed pin outweighs any lateness."""
    return 1e4 * sequence.totals[position, VIOLATION] + sequence.totals[position, TARDINESS]


@kernel
def settle_score(shop: Shop, sequence: Sequence) -> None:
    length = sequence.length[0]
    for entry in range(COST):
        sequence.score[entry] = sequence.totals[length, entry]
    sequence.score[COST] = (
        running_cost(sequence, length) + shop.makespan_weight * sequence.score[MAKESPAN]
    )


@kernel
def decode(shop: Shop, sequence: Sequence, first: int) -> None:
    """Time the list from position `first` on."""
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
    for job in range(len(source.plan) if last >= source.length[0] else 0):
        target.plan[job] = source.plan[job]
    target.length[0] = source.length[0]


@inlined
def waits_for(shop: Shop, op: int, other: int) -> bool:
    found = False
    for index in range(shop.awaited_start[op], shop.awaited_start[op + 1]):
        found |= shop.awaited[index] == other
    return found


@inlined
def is_better(score: np.ndarray, other: np.ndarray, by_tardiness: bool) -> bool:
    if score[VIOLATION] != other[VIOLATION]:
        return score[VIOLATION] < other[VIOLATION]
    if by_tardiness and abs(score[TARDINESS] - other[TARDINESS]) > 1e-6:
        return score[TARDINESS] < other[TARDINESS]
    return score[MAKESPAN] < other[MAKESPAN]


@kernel
def ends_alone(shop: Shop, ends: np.ndarray) -> None:
    """Each operation's earliest end in an empty plant, with the shortest setups and no transfers."""
    for op in range(len(ends)):
        ready, ends[op] = shop.jobs[shop.operations[op, JOB], RELEASE], NEVER
        for earlier in shop.awaited[shop.awaited_start[op] : shop.awaited_start[op + 1]]:
            ready = max(ready, ends[earlier])
        for option in range(shop.operations[op, FIRST_OPTION], shop.operations[op, LAST_OPTION]):
            span = shop.resources[shop.options[option, RESOURCE], FIRST_SPAN]
            work = shop.options[option, RUN] + shop.options[option, SHORT_SETUP]
            ends[op] = min(ends[op], work_through(shop.spans, span, ready, work)[1])
