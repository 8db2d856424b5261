"""What a timed list costs, and which of two is better."""

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.shop import (
    COST,
    MAKESPAN,
    TARDINESS,
    VIOLATION,
    Sequence,
    Shop,
)

# A tick by which a pin is missed outweighs this much lateness.
MISSED_PIN_WEIGHT = 1e4
# Sums of weighted lateness that are closer than this are equal.
TARDINESS_ROUNDING = 1e-6


@kernel
def running_cost(sequence: Sequence, position: int) -> float:
    """A missed pin outweighs any lateness."""
    return (
        MISSED_PIN_WEIGHT * sequence.totals[position, VIOLATION]
        + sequence.totals[position, TARDINESS]
    )


@kernel
def settle_score(shop: Shop, sequence: Sequence) -> None:
    length = sequence.length[0]
    for entry in range(COST):
        sequence.score[entry] = sequence.totals[length, entry]
    sequence.score[COST] = (
        running_cost(sequence, length) + shop.makespan_weight * sequence.score[MAKESPAN]
    )


@kernel
def is_better(score: np.ndarray, other: np.ndarray, by_tardiness: bool) -> bool:
    if score[VIOLATION] != other[VIOLATION]:
        return score[VIOLATION] < other[VIOLATION]
    if by_tardiness and abs(score[TARDINESS] - other[TARDINESS]) > TARDINESS_ROUNDING:
        return score[TARDINESS] < other[TARDINESS]
    return score[MAKESPAN] < other[MAKESPAN]
