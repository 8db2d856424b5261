"""When a step has its lot: after waits, transfers and components, or batch by batch."""

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.part_lots import Lot, unstarved_start
from scheduling.engine.kernels.shop import (
    BATCH,
    CELL,
    DEPTH,
    END,
    FEEDER_END,
    FEEDER_SPAN,
    FEEDER_WAIT,
    JOB,
    LOAD,
    LOT_CELL,
    LOT_RUN,
    NONE,
    OPTION,
    QUANTITY,
    RESOURCE,
    SPAN,
    TRANSFER_DONE,
    WAIT,
    Sequence,
    Shop,
)


@kernel
def finish(shop: Shop, placed: np.ndarray, op: int) -> int:
    """When the whole lot may move on. A stand-in's wait is in its end."""
    if shop.has_flow and placed[op, DEPTH]:
        return placed[op, END] + shop.options[placed[op, OPTION], WAIT]
    return placed[op, END]


@kernel
def transfer_time(shop: Shop, placed: np.ndarray, op: int, in_job: int, cell: int) -> int:
    """What the lot needs to get into `cell` for `op`, which follows `in_job`."""
    if shop.transfer and cell != NONE:
        origin = placed[in_job, LOT_CELL]
        if origin != NONE and origin != cell:
            if placed[in_job, DEPTH]:
                return shop.transfer
            return shop.transfer - shop.jobs[shop.operations[op, JOB], TRANSFER_DONE]
    return 0


@kernel
def arrival(shop: Shop, placed: np.ndarray, op: int, in_job: int, cell: int) -> int:
    """When the whole lot can be in `cell` for `op`, which follows `in_job`."""
    return finish(shop, placed, in_job) + transfer_time(shop, placed, op, in_job, cell)


@kernel
def components_finish(shop: Shop, sequence: Sequence, job: int) -> int:
    """When the last of a job's components is finished. They must all have been placed."""
    latest = 0
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        final = sequence.last[len(shop.resources) + shop.components[index]]
        latest = max(latest, finish(shop, sequence.placed, final))
    return latest


@kernel
def lot_of(shop: Shop, row: int) -> Lot:
    lots = shop.lots
    return lots[row, QUANTITY], lots[row, BATCH], lots[row, LOAD], lots[row, LOT_RUN]


@kernel
def feeding_lot(shop: Shop, placed: np.ndarray, op: int, in_job: int) -> int:
    """The row of `lots` by which `in_job` sends batches on to `op`, or NONE if the lot comes whole."""
    if not len(shop.lots):
        return NONE
    row = placed[in_job, OPTION]
    if not placed[in_job, DEPTH]:
        row = len(shop.options) + shop.operations[op, JOB]
    return row if shop.lots[row, BATCH] else NONE


@kernel
def fed_start(
    shop: Shop,
    placed: np.ndarray,
    op: int,
    option: int,
    in_job: int,
    span: int,
    ready: int,
    setup: int,
) -> int:
    """The least start from `ready` on for a step that `in_job` feeds with batches."""
    row = feeding_lot(shop, placed, op, in_job)
    job = shop.operations[op, JOB]
    cell = shop.resources[shop.options[option, RESOURCE], CELL]
    if placed[in_job, DEPTH]:
        feeder_spans = shop.spans
        feeder_span = placed[in_job, SPAN]
        end = placed[in_job, END]
        wait = shop.options[row, WAIT]
    else:
        feeder_spans = shop.feeder_spans
        feeder_span = shop.jobs[job, FEEDER_SPAN]
        end = shop.jobs[job, FEEDER_END]
        wait = shop.jobs[job, FEEDER_WAIT]
        ready = max(ready, placed[in_job, END])
    return unstarved_start(
        feeder_spans,
        feeder_span,
        end,
        lot_of(shop, row),
        wait + transfer_time(shop, placed, op, in_job, cell),
        shop.spans,
        span,
        ready,
        setup,
        lot_of(shop, option),
    )
