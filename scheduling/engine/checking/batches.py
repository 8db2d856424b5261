"""Part lots: when each batch leaves one step, and when the next step begins on it."""

import math

import numpy as np

from scheduling.engine.checking.case import COUNT_SLACK, TOLERANCE, Case, run_minutes
from scheduling.engine.checking.timetable import Span
from scheduling.engine.checking.work import progress_of, work_ahead, worked_spans
from scheduling.engine.operations import DONE, Operation

BATCHES_AT_ONCE = 4096


def goes_in_batches(case: Case, op: Operation) -> bool:
    row = case.usual_row(op)
    return bool(row and row.transfer_size and row.transfer_size < case.orders[op.order].quantity)


def _all_worked_spans(case: Case, op: Operation) -> list[Span]:
    hours = case.timetable.of(op.machine)
    if op.state == DONE:
        return hours.within(op.start, op.end)
    ahead = work_ahead(case, op)
    return hours.within(op.start, ahead.since) + worked_spans(case, op, ahead)


class _Run:
    """An operation's way through its pieces."""

    def __init__(self, case: Case, op: Operation) -> None:
        row = case.usual_row(op)
        assert row is not None
        self.row = row
        self.op = op
        self.quantity = case.orders[op.order].quantity
        self.minutes = run_minutes(row, self.quantity)
        # Work that has begun keeps the pace that it began with.
        progress = progress_of(case, op)
        self.pace = progress.run_minutes / self.minutes if progress and self.minutes else 1.0
        spans = _all_worked_spans(case, op) or [(op.end, op.end)]
        self.starts, self.ends = np.array(spans, float).T
        self.totals = np.cumsum(self.ends - self.starts)

    def done_at(self, pieces: np.ndarray) -> np.ndarray:
        """Counted back from the end, as only the rest of started work is known."""
        load = self.row.load_size
        runs = np.ceil(pieces / load - COUNT_SLACK) if load else pieces
        to_go = (self.minutes - runs * (self.row.run_minutes or 0.0)) * self.pace
        worked = np.maximum(0.0, self.totals[-1] - to_go)
        span = np.searchsorted(self.totals, worked - TOLERANCE).clip(max=len(self.totals) - 1)
        return self.ends[span] - (self.totals[span] - worked)

    def work_before(self, pieces: np.ndarray) -> np.ndarray:
        """The most minutes that can be worked with only so many pieces, which are not all."""
        load = self.row.load_size
        runs = np.floor(pieces / load + COUNT_SLACK) if load else pieces
        return self.op.setup + runs * (self.row.run_minutes or 0.0)

    def worked_by(self, moments: np.ndarray) -> np.ndarray:
        span = (np.searchsorted(self.starts, moments, side="right") - 1).clip(min=0)
        to_come = self.ends[span] - np.maximum(moments, self.starts[span])
        return self.totals[span] - np.maximum(0.0, to_come)


def runs_ahead(case: Case, source: Operation, op: Operation, delay: float) -> bool:
    """Whether `op` begins on a batch from `source`, which takes `delay` to come, before it is there."""
    sender = _Run(case, source)
    receiver = _Run(case, op)
    size = sender.row.transfer_size
    assert size
    count = math.ceil(sender.quantity / size - COUNT_SLACK)

    def arrivals(batches: np.ndarray) -> np.ndarray:
        return sender.done_at(np.minimum(sender.quantity, (batches + 1) * size)) + delay

    first, last = arrivals(np.array([0, count - 1]))
    if op.start < first - TOLERANCE or op.end < last - TOLERANCE:
        return True
    for begin in range(0, count, BATCHES_AT_ONCE):
        batches = np.arange(begin, min(count, begin + BATCHES_AT_ONCE))
        worked = receiver.worked_by(arrivals(batches))
        if (worked > receiver.work_before(batches * size) + TOLERANCE).any():
            return True
    return False
