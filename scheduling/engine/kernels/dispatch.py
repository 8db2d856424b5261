"""Build a list by a priority rule: of the operations that can start first, take the most urgent."""

import numpy as np

from scheduling.engine.kernels.compiling import inlined, kernel
from scheduling.engine.kernels.placing import best_option, place_range, rewind, settle_score
from scheduling.engine.kernels.shop import (
    DUE,
    NEVER,
    OPTION,
    PINNED_START,
    RESOURCE,
    RUN,
    SETUP,
    Sequence,
    Shop,
)

EARLIEST_DUE, SHORTEST_TIME, APPARENT_COST, MOST_WORK, LEAST_SLACK, WEIGHTED_DUE = range(6)


@inlined
def _urgency(
    shop: Shop, rule: int, job: int, now: int, work: int, left: float, patience: float
) -> float:
    """`left` is the work of this step and all after it. Apparent cost is Vepsalainen and Morton's."""
    slack = shop.jobs[job, DUE] - now - left
    if rule == EARLIEST_DUE:
        return -shop.jobs[job, DUE]
    if rule == SHORTEST_TIME:
        return -work
    if rule == MOST_WORK:
        return left
    if rule == LEAST_SLACK:
        return -slack
    if rule == WEIGHTED_DUE:
        return -max(left, slack + left) / (shop.weight[job] + 1e-9)
    return np.log((shop.weight[job] + 1e-9) / (work + 1)) - max(0.0, slack) / patience


@kernel
def dispatch(
    shop: Shop,
    sequence: Sequence,
    rule: int,
    work_left: np.ndarray,
    patience: float,
    offers: np.ndarray,
) -> None:
    """Follows the sequence's plans and choices. `offers` is scratch: each job's (op, option, start)."""
    rewind(shop, sequence, 0)
    for job in range(len(offers)):
        offers[job, 0] = shop.plan_operations[sequence.plan[job]]
        offers[job, 1] = -1
    for position in range(sequence.length[0]):
        chosen = -1
        earliest = NEVER
        best = -np.inf
        for job in range(len(offers)):
            op = offers[job, 0]
            if op == shop.plan_operations[sequence.plan[job] + 1]:
                continue
            if offers[job, 1] < 0:
                offers[job, 1], offers[job, 2], _, _ = best_option(shop, sequence, op)
            if offers[job, 2] <= earliest:
                work = shop.options[offers[job, 1], RUN] + shop.options[offers[job, 1], SETUP]
                urgency = _urgency(shop, rule, job, offers[job, 2], work, work_left[op], patience)
                # Work that leads up to a pinned step has a deadline that may not be missed.
                for later in range(
                    op, shop.plan_operations[sequence.plan[job] + 1] if len(shop.reserved) else op
                ):
                    urgency = np.inf if shop.operations[later, PINNED_START] >= 0 else urgency
                if offers[job, 2] < earliest or urgency > best:
                    chosen = job
                    earliest = offers[job, 2]
                    best = urgency
        op = sequence.order[position] = offers[chosen, 0]
        place_range(shop, sequence, position, position + 1)
        resource = shop.options[sequence.placed[op, OPTION], RESOURCE]
        offers[chosen, 0] = op + 1
        offers[chosen, 1] = -1
        for job in range(len(offers)):
            if offers[job, 1] >= 0 and shop.options[offers[job, 1], RESOURCE] == resource:
                offers[job, 1] = -1
    settle_score(shop, sequence)
