"""One run of annealing on a packed list: from a sequence to the kernel's arrays, and back."""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.expedite import expedite
from scheduling.engine.kernels.packing_state import QUEUE, STEP, Packing
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.model.problem import Problem, by_start
from scheduling.engine.model.requirements import Requirement

# In a larger shop a change disturbs so little that it pays to find out what.
MOST_PLAIN_OPERATIONS = 600


@dataclass(frozen=True)
class Cooling:
    """Temperatures are in weighted ticks."""

    hot: float
    cold: float
    trials: int


def packing_of(shop: Shop, sequence: Sequence) -> Packing:
    order = by_start(sequence).astype(np.uint32)
    placed = sequence.placed
    steps = np.zeros(len(sequence.choice), STEP).view(np.recarray)
    steps["job"] = shop.operations[: len(steps), k.JOB]
    steps["resource"] = shop.options[placed[: len(steps), k.OPTION], k.RESOURCE]
    steps["rank"][order] = np.arange(len(order))
    steps["choice"] = sequence.choice
    last_steps = order[placed[order, k.DEPTH] == shop.operations[order, k.PLAN_SIZE]]
    steps["is_final"][last_steps] = True
    return Packing(
        order=order,
        kept_order=order.copy(),
        placed=placed.copy(),
        kept=placed.copy(),
        steps=steps,
        queues=np.zeros(len(shop.resources), QUEUE).view(np.recarray),
        final=np.sort(last_steps),
        # Each operation, and the one that it went ahead of.
        log=np.zeros(2 * len(order), np.uint32),
    )


def _is_plain(problem: Problem) -> bool:
    """True for a small job shop with nothing to it but due dates."""
    shop = problem.shop
    return (
        problem.requirements <= {Requirement.LATENESS}
        and len(shop.options) == problem.count <= MOST_PLAIN_OPERATIONS
    )


def expedited(
    problem: Problem, shop: Shop, packing: Packing, cooling: Cooling, seed: int
) -> Sequence:
    """The least late schedule met, by the weights of `shop`. `packing` is left at the last."""
    best_order = packing.order.copy()
    best_option = packing.placed[: problem.count, k.OPTION].copy()
    scratch = np.zeros(problem.count, np.int64)
    expedite(
        shop,
        packing,
        best_option,
        best_order,
        scratch,
        _is_plain(problem),
        cooling.hot,
        cooling.cold,
        seed,
        cooling.trials,
    )
    best = problem.sequence(best_order, best_option)
    # An operation stays free to take whichever option ends first, unless a move has tied it.
    best.choice[packing.steps["choice"] == k.NONE] = k.NONE
    return best
