"""When the batches of a part lot leave one step, and how soon the next can run without a break."""

from collections.abc import Sequence

import numpy as np

from plant.calendars import ROUNDING, OpenTime, Span
from plant.data import RoutingStep

# A count of loads that is this close to a whole number is whole.
DECIMALS = 9


def sends_part_lots(row: RoutingStep, quantity: float) -> bool:
    return row.transfer_size is not None and row.transfer_size < quantity


def _first_pieces(row: RoutingStep, quantity: float) -> np.ndarray:
    """How many pieces come before each batch."""
    assert row.transfer_size
    return row.transfer_size * np.arange(np.ceil(round(quantity / row.transfer_size, DECIMALS)))


def batches_done(row: RoutingStep, quantity: float, worked: Sequence[Span]) -> np.ndarray:
    """Counted back from the end of the time worked, so that it holds for started work too."""
    pieces = np.append(_first_pieces(row, quantity)[1:], quantity)
    runs = np.ceil(np.round(pieces / row.load_size, DECIMALS)) if row.load_size else pieces
    still_to_run = (runs[-1] - runs) * (row.run_minutes or 0.0)
    starts, ends = np.array(worked).T
    worked_by_end = np.cumsum(ends - starts)
    worked_by_batch = np.maximum(0, worked_by_end[-1] - still_to_run)
    span = np.searchsorted(worked_by_end, worked_by_batch - ROUNDING)
    return ends[span] - (worked_by_end[span] - worked_by_batch)


def start_without_a_break(
    arrivals: np.ndarray,
    sender: RoutingStep,
    receiver: RoutingStep,
    quantity: float,
    setup: float,
    open_time: OpenTime,
) -> float:
    """The first start from which the receiving step needs no batch before it arrives."""
    runs = _first_pieces(sender, quantity)
    if receiver.load_size:
        runs = np.floor(np.round(runs / receiver.load_size, DECIMALS))
    needed_after = setup + runs * (receiver.run_minutes or 0.0)
    first = float(arrivals[0])
    open_by_arrival = np.array([open_time.between(first, moment) for moment in arrivals.tolist()])
    delay = float((open_by_arrival - needed_after).max())
    idle = open_time.work(first, delay) if delay > ROUNDING else None
    return idle[1] if idle else first
