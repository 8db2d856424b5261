"""Part lots as the kernels read them, also where the step that sends them is under way."""

from dataclasses import replace
from typing import NamedTuple

from plant.data import Order, RoutingStep
from scheduling.engine.model.started import WorkUnderWay
from scheduling.engine.operations import DONE, Operation


class Feeder(NamedTuple):
    """A step that has begun, and has batches still to come. `spans` are its working time."""

    operation: Operation
    row: RoutingStep
    spans: list[tuple[float, float]]


def batch_size(row: RoutingStep, order: Order) -> float:
    """0 if the lot moves on whole. Without a run, all its pieces are done at once."""
    size = row.transfer_size or 0.0
    return size if size < order.quantity and row.run_minutes else 0.0


def batch_minutes(rows: list[RoutingStep], order: Order) -> list[float]:
    """The run times of which every batch's is a multiple, on any of an order's rows."""
    sizes = {batch_size(row, order) for row in rows} - {0.0}
    return [
        (row.run_minutes or 0.0) * (1 if row.load_size else size) for size in sizes for row in rows
    ]


def feeder_of(
    order: Order, begun: list[Operation], under_way: WorkUnderWay, transfer: float
) -> Feeder | None:
    """The order's latest step, if it has begun and nothing but its batches holds the lot up."""
    if not begun:
        return None
    *earlier, last = sorted(begun, key=lambda op: (op.start, op.end))
    row = under_way.row_of(last)
    has_arrived = last.state == DONE and last.end + last.wait + transfer <= 0
    if has_arrived or row is None or not batch_size(row, order):
        return None
    if progress := under_way.progress.get((last.order, last.step)):
        # It keeps the pace that it began with.
        pace = progress.run_minutes / row.run_for(order.quantity)
        row = replace(row, run_minutes=pace * (row.run_minutes or 0.0))
    for op in earlier:
        earlier_row = under_way.row_of(op)
        overlaps = earlier_row is not None and batch_size(earlier_row, order)
        if op.end + op.wait > (last.end if overlaps else max(0, last.start)):
            return None
    open_time = under_way.calendars.open_time(last.machine, last.start, last.end)
    spans = [
        (max(start, last.start), min(end, last.end))
        for start, end in open_time.spans
        if start < last.end and end > last.start
    ]
    # Work that overruns while its machine is closed has no working time to go by.
    return (
        Feeder(last, row, spans) if row.run_minutes and spans and spans[-1][1] == last.end else None
    )
