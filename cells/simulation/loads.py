"""What the routings ask of each queue and of the people, before anything is simulated."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from cells.simulation.kernels.arrays import NONE, SLIVER
from cells.simulation.model import Model
from plant.calendars import WEEK

# A machine that never opens gets a minute a week, so that its load is a number.
LEAST_OPEN_SHARE = 1 / WEEK
# Flows are whole numbers: so many stand for one person around the clock.
FLOW_UNITS = 100_000


@dataclass(frozen=True)
class Loads:
    """For each queue. `work` is in minutes a minute, and `capacity` in copies that never close."""

    work: np.ndarray
    capacity: np.ndarray
    short_of_people: np.ndarray

    @property
    def load(self) -> np.ndarray:
        return self.work / self.capacity

    @property
    def short_of_time(self) -> np.ndarray:
        """At exactly full load, too, a queue grows without end."""
        return self.load >= 1 - SLIVER

    @property
    def overloaded(self) -> np.ndarray:
        return self.short_of_time | self.short_of_people


def loads_of(model: Model) -> Loads:
    shop = model.shop
    count = len(shop.queues)
    queued = shop.steps["queue"] != NONE
    steps = shop.steps[queued]
    rates = model.rates[model.part_of_step[queued]]
    saved = shop.setup_saving * _family_shares(steps, rates)
    setups = np.bincount(steps["queue"], rates * steps["setup"] * (1 - saved), count)
    runs = np.bincount(steps["queue"], rates * steps["run"], count)
    capacity = np.bincount(shop.copies["queue"], model.open_share, count).clip(LEAST_OPEN_SHARE)

    staffed = shop.copies["first_person"] < shop.copies["end_person"]
    attended = np.zeros(count)
    for number, queue in enumerate(shop.queues):
        copies = slice(queue["first_copy"], queue["end_copy"])
        if staffed[copies].all():
            attended[number] = (
                setups[number] + runs[number] * shop.copies["attendance"][copies].min()
            )
    # People cannot be asked for more than the machines can do.
    attended /= np.maximum(1, (setups + runs) / capacity)
    return Loads(setups + runs, capacity, _short_of_people(model, attended))


def _family_shares(steps: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """For each step, the chance that the lot before it in the queue is of its family."""
    pairs = steps["queue"] * (steps["family"].max(initial=0) + 1) + steps["family"]
    _, pair = np.unique(pairs, return_inverse=True)
    return np.bincount(pair, rates)[pair] / np.bincount(steps["queue"], rates)[steps["queue"]]


def _short_of_people(model: Model, attended: np.ndarray) -> np.ndarray:
    """The queues that have only people whose work, however it is shared, exceeds their time.

    Work flows from queues to people. Those people are on the source's side of the least cut.
    """
    queues = len(attended)
    serves = model.shop.serves[:, :queues]
    if not attended.any():
        return np.zeros(queues, bool)
    source = queues + len(serves)
    sink = source + 1
    network = np.zeros((sink + 1, sink + 1), np.int32)
    network[source, :queues] = np.ceil(attended * FLOW_UNITS)
    network[:queues, queues:source] = serves.T * (network[source, :queues, None] + 1)
    network[queues:source, sink] = np.ceil(_time_at_machines(model) * FLOW_UNITS)
    graph = csr_array(network)
    room = graph - maximum_flow(graph, source, sink).flow
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order(room > 0, source, return_predecessors=False)] = True
    has_help = serves[~reached[queues:source]].any(axis=0)
    return (attended > 0) & ~has_help


def _time_at_machines(model: Model) -> np.ndarray:
    """The share of the week for which each person is at work while a machine of theirs is open."""
    shop = model.shop
    is_open = np.array([model.weeks.by_minute(n) for n in range(len(model.weeks.weeks))])
    shares = []
    for calendar, copies in zip(
        shop.person_calendar, shop.serves[:, len(shop.queues) :], strict=True
    ):
        machines_open = is_open[np.unique(shop.copies["calendar"][copies])].any(axis=0)
        shares.append(np.count_nonzero(machines_open & is_open[calendar]) / WEEK)
    return np.array(shares)
