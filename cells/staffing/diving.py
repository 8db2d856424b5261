"""From the master's mixture of jobs to one place for each person."""

import numpy as np

from cells.staffing.decomposition import IDLE, NOT_EMPLOYED, Master
from plant.solving.budget import Budget

# While diving, pricing stops when the jobs left out could save less than this share of the cost.
DIVING_ACCURACY = 1e-4
WHOLE_PERSON = 1 - 1e-6
# Added at random to the shares, so that no two dives are alike.
NOISE = 0.2
# Taken off the shares of people with no work, so that they are settled late: they are the reserve.
RESERVE_DELAY = 0.2


def dive(
    master: Master, random: np.random.Generator, budget: Budget, cost_to_beat: float
) -> np.ndarray | None:
    """Each person's place, settled in turn, the surest first. None if it cannot beat the cost."""
    while choice := _surest_open_choice(master, random):
        person, place = choice
        master.settle(person, place)
        bound = master.generate(budget, DIVING_ACCURACY)
        if bound >= cost_to_beat or not budget.left:
            return None
    if master.needs_slack():
        return None
    places = np.full(len(master.problem.people), NOT_EMPLOYED)
    shares = master.shares()
    # A person's largest share comes last, and so stands.
    for person, place in sorted(shares, key=lambda choice: shares[choice]):
        places[person] = place
    return places


def _surest_open_choice(master: Master, random: np.random.Generator) -> tuple[int, int] | None:
    """A person who is still split among places, and the place to settle them in."""
    sureness = {}
    for (person, place), share in master.shares().items():
        if share < WHOLE_PERSON and not master.settled[person]:
            sureness[person, place] = share + NOISE * random.random()
            if place in (IDLE, NOT_EMPLOYED):
                sureness[person, place] -= RESERVE_DELAY
    if not sureness:
        return None
    return max(sureness, key=lambda choice: sureness[choice])
