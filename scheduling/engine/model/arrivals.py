"""When the next step may start on a lot whose last step is already timed, in minutes."""

import math

import numpy as np

from plant.calendars import ROUNDING, OpenTime, Span
from plant.data import RoutingStep

# More batches than this are taken several at a time, which can only make the start later.
MOST_BATCHES = 20_000
# Sums of thousands of minutes miss the end of a span by less than this.
SLACK = 1e-7


def _done_at(row: RoutingStep, worked: list[Span], pieces: np.ndarray) -> np.ndarray:
    runs = np.ceil(np.round(pieces / row.load_size, 9)) if row.load_size else pieces
    minutes = (row.setup_minutes or 0.0) + runs * (row.run_minutes or 0.0)
    starts, ends = np.array(worked, float).T
    totals = np.cumsum(ends - starts)
    span = np.searchsorted(totals, minutes - SLACK).clip(max=len(totals) - 1)
    return ends[span] - np.maximum(0.0, totals[span] - minutes)


def _work_before(row: RoutingStep, pieces: np.ndarray) -> np.ndarray:
    runs = np.floor(np.round(pieces / row.load_size, 9)) if row.load_size else pieces
    return (row.setup_minutes or 0.0) + runs * (row.run_minutes or 0.0)


def _open_until(hours: OpenTime, moments: np.ndarray) -> np.ndarray:
    """The open minutes from 0 to each moment."""
    spans = np.array(hours.spans, float).clip(min=0)
    totals = np.cumsum(spans[:, 1] - spans[:, 0])
    return np.interp(moments, spans.ravel(), np.repeat(np.append(0, totals), 2)[1:-1])


def earliest_start(
    sender: RoutingStep,
    worked: list[Span],
    delay: float,
    receiver: RoutingStep,
    hours: OpenTime,
    quantity: float,
) -> float:
    """From then on, `receiver` runs short of no pieces, even if it works in all of its `hours`.

    `sender` is `worked` with its whole setup, and what it has done arrives `delay` later.
    """
    whole_lot = worked[-1][1] + delay
    size = sender.transfer_size
    if not size or size >= quantity or not receiver.run_minutes or not hours.spans:
        return whole_lot
    size *= math.ceil(quantity / size / MOST_BATCHES)
    before = np.arange(math.ceil(quantity / size - ROUNDING)) * size
    arrivals = _done_at(sender, worked, np.minimum(quantity, before + size)) + delay
    to_let_pass = float((_open_until(hours, arrivals) - _work_before(receiver, before)).max())
    passed = hours.work(0, to_let_pass) if to_let_pass > 0 else (0, 0)
    return max(float(arrivals[0]), passed[1]) if passed else whole_lot
