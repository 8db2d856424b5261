"""Build a list by a priority rule: of the operations that can start first, take the most urgent."""

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels.placing import best_option, place_range, rewind
from scheduling.engine.kernels.scores import settle_score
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
# The columns of `offers`: each job's next operation, its best option or -1, and its start there.
OFFER_COLUMNS = 3
NEXT_OPERATION, OFFERED_OPTION, OFFERED_START = range(OFFER_COLUMNS)


@kernel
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
def _lacks_components(shop: Shop, sequence: Sequence, offers: np.ndarray, job: int) -> bool:
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        component = shop.components[index]
        if offers[component, NEXT_OPERATION] < shop.plan_operations[sequence.plan[component] + 1]:
            return True
    return False


@kernel
def dispatch(
    shop: Shop,
    sequence: Sequence,
    rule: int,
    work_left: np.ndarray,
    patience: float,
    offers: np.ndarray,
) -> None:
    """Follows the sequence's plans and choices. `offers` is scratch space."""
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    rewind(shop, sequence, 0)
    for job in range(len(offers)):
        offers[job, NEXT_OPERATION] = shop.plan_operations[sequence.plan[job]]
        offers[job, OFFERED_OPTION] = -1
    for position in range(sequence.length[0]):
        chosen = -1
        earliest = NEVER
        best = -np.inf
        for job in range(len(offers)):
            op = offers[job, NEXT_OPERATION]
            if op == shop.plan_operations[sequence.plan[job] + 1]:
                continue
            if offers[job, OFFERED_OPTION] < 0:
                if _lacks_components(shop, sequence, offers, job):
                    continue
                offers[job, OFFERED_OPTION], offers[job, OFFERED_START], _, _ = best_option(
                    shop, sequence, op
                )
            if offers[job, OFFERED_START] <= earliest:
                work = (
                    shop.options[offers[job, OFFERED_OPTION], RUN]
                    + shop.options[offers[job, OFFERED_OPTION], SETUP]
                )
                urgency = _urgency(
                    shop, rule, job, offers[job, OFFERED_START], work, work_left[op], patience
                )
                # Work that leads up to a pinned step has a deadline that may not be missed.
                if len(shop.reserved):
                    for later in range(op, shop.plan_operations[sequence.plan[job] + 1]):
                        if shop.operations[later, PINNED_START] >= 0:
                            urgency = np.inf
                if offers[job, OFFERED_START] < earliest or urgency > best:
                    chosen = job
                    earliest = offers[job, OFFERED_START]
                    best = urgency
        op = sequence.order[position] = offers[chosen, NEXT_OPERATION]
        place_range(shop, sequence, position, position + 1)
        resource = shop.options[sequence.placed[op, OPTION], RESOURCE]
        offers[chosen, NEXT_OPERATION] = op + 1
        offers[chosen, OFFERED_OPTION] = -1
        for job in range(len(offers)):
            if (
                offers[job, OFFERED_OPTION] >= 0
                and shop.options[offers[job, OFFERED_OPTION], RESOURCE] == resource
            ):
                offers[job, OFFERED_OPTION] = -1
    settle_score(shop, sequence)
