"""For how long, and how often, a plant is simulated.

Size is counted in events: one for each batch at each step, and one for each pause or opening.
"""

import math
from dataclasses import dataclass

import numpy as np

from cells.simulation.kernels.arrays import NONE
from cells.simulation.loads import Loads
from cells.simulation.model import Model
from cells.simulation.settings import SimulationSettings
from plant.calendars import DAY, WEEK
from plant.errors import InputError
from plant.text import amount

MOST_EVENTS = 200_000_000
# This bounds the memory, and the time until a stop takes effect.
MOST_EVENTS_AT_ONCE = 5_000_000
USUAL_EVENTS = 1_200_000
# A plant that cannot settle within those gets more, in fewer and longer replications.
EVENTS_WHEN_SLOW_TO_SETTLE = 2_400_000
USUAL_REPLICATIONS = 10
FEWEST_USUAL_REPLICATIONS = 5
# Longer runs than these add little: in times that the plant needs to settle, and in lots.
ENOUGH_SETTLING_TIMES = 200
ENOUGH_LOTS = 5_000
WARM_UP_SHARE = 0.25
# So many times the longest way through an empty plant, and the slowest queue's relaxation time.
SETTLING_MARGIN = 2
# A lot that takes so many times the longest way, after the last arrival, is stuck.
STUCK_MARGIN = 200


@dataclass(frozen=True)
class Horizon:
    """In minutes. Lots go on arriving after the measured time, for as long as the warm-up."""

    warm_up: float
    measured: float
    replications: int
    longest_way: float
    settling: float
    events: float

    @property
    def end(self) -> float:
        return self.warm_up + self.measured

    @property
    def last_arrival(self) -> float:
        return self.end + self.warm_up

    @property
    def cutoff(self) -> float:
        return 3 * self.last_arrival + STUCK_MARGIN * self.longest_way

    @property
    def is_settled(self) -> bool:
        return self.warm_up >= self.settling


def horizon_of(model: Model, loads: Loads, settings: SimulationSettings) -> Horizon:
    """Raises `InputError` if it is too large.

    Lengths go by doubling, so that scenarios of like load mostly measure the very same lots.
    """
    longest_way = _longest_way(model, loads)
    settling = SETTLING_MARGIN * (longest_way + _relaxation(model, loads, settings.variation))
    rate = _events_per_minute(model, loads)
    replications = settings.replications or USUAL_REPLICATIONS
    if settings.days is None:
        enough = max(ENOUGH_SETTLING_TIMES * settling, ENOUGH_LOTS / model.rates.sum())
        minutes_an_event = 1 / rate / (1 + WARM_UP_SHARE)
        affordable = minutes_an_event * USUAL_EVENTS / USUAL_REPLICATIONS
        if affordable * WARM_UP_SHARE < settling and settings.replications is None:
            replications = FEWEST_USUAL_REPLICATIONS
            affordable = minutes_an_event * EVENTS_WHEN_SLOW_TO_SETTLE / replications
        measured = _doubled(max(min(enough, affordable / math.sqrt(2)), longest_way))
    else:
        measured = settings.days * DAY
    warm_up = WARM_UP_SHARE * measured
    longest_warm_up = max(measured, SETTLING_MARGIN * longest_way)
    while warm_up < min(settling, longest_warm_up):
        warm_up *= 2

    events = rate * (measured + 2 * warm_up)
    if events > MOST_EVENTS_AT_ONCE or events * replications > MOST_EVENTS:
        raise InputError(
            f"This simulation is too large: {replications:,} replications of "
            f"{amount(measured / DAY)} days, after a warm-up of {amount(warm_up / DAY)}, have "
            f"about {events:,.0f} events each. The limit is {MOST_EVENTS_AT_ONCE:,} each and "
            f"{MOST_EVENTS:,} in all. Ask for fewer days or replications, or check the demand, "
            "lot sizes and transfer sizes."
        )
    return Horizon(
        warm_up=warm_up,
        measured=measured,
        replications=replications,
        longest_way=longest_way,
        settling=settling,
        events=events,
    )


def _doubled(minutes: float) -> float:
    """Rounded up to a week times a power of two."""
    return WEEK * 2.0 ** math.ceil(math.log2(minutes / WEEK))


def _events_per_minute(model: Model, loads: Loads) -> float:
    shop = model.shop
    batches = model.rates[model.part_of_step] @ model.batches
    openings = np.array([len(week) for week in model.weeks.weeks])
    openings[0] = 0
    pauses = loads.load.clip(0, 1)[shop.copies["queue"]] @ openings[shop.copies["calendar"]]
    return float(batches + (pauses + openings[shop.person_calendar].sum() + openings.sum()) / WEEK)


def _longest_way(model: Model, loads: Loads) -> float:
    """The most clock minutes that a part takes with no queues. Overloaded steps are left out."""
    steps = model.shop.steps
    copies = np.bincount(model.shop.copies["queue"], minlength=len(loads.work))
    stretch = np.where(loads.short_of_time, 0, copies / loads.capacity)
    # Steps with no queue take the last entry.
    stretch = np.append(stretch, 1.0)
    minutes = (steps["setup"] + steps["run"]) * stretch[steps["queue"]] + steps["delay"]
    longest = float(np.bincount(model.part_of_step, minutes).max())
    return max(longest, WEEK if len(model.shop.openings) else 1.0)


def _relaxation(model: Model, loads: Loads, variation: float) -> float:
    """The minutes in which the slowest queue forgets its start, taking its work as Brownian."""
    queued = model.shop.steps["queue"] != NONE
    steps = model.shop.steps[queued]
    squares = (steps["setup"] + steps["run"]) ** 2 * (1 + variation**2)
    rates = model.rates[model.part_of_step[queued]]
    variance = np.bincount(steps["queue"], rates * squares, len(loads.work))
    steady = ~loads.overloaded
    slack = (loads.capacity - loads.work)[steady]
    return float((2 * variance[steady] / slack**2).max(initial=0))
