"""A packed schedule's arrays, and how a trial on them is kept or undone."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.shop import (
    BEFORE_ON_MACHINE,
    END,
    OPTION,
    PLACED_COLUMNS,
    RESOURCE,
    START,
    Shop,
)

# numba takes these for `int`, which mypy has to be told.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

# `choice` is an option, or -1 for whichever ends first. `is_stale` holds only during a trial.
STEP = np.dtype(
    [
        ("job", np.uint32),
        ("resource", np.uint32),
        ("rank", np.uint32),
        ("choice", np.int32),
        ("is_final", np.bool_),
        ("is_stale", np.bool_),
    ],
    align=True,
)
# For a resource during a trial: its last operation so far, and the end of what has changed on it.
QUEUE = np.dtype([("last", np.uint32), ("disturbed_until", np.int64)], align=True)


class Packing(NamedTuple):
    """A schedule whose jobs keep their plans and the order of their steps.

    Between trials `order` is by start, and it and `placed` equal their kept copies. Decoding that
    order on those options gives the same times. `final` is each job's last operation.
    Operations are unsigned, which spares each look-up the test for a negative index.
    """

    order: np.ndarray
    kept_order: np.ndarray
    placed: np.ndarray
    kept: np.ndarray
    steps: np.ndarray
    queues: np.ndarray
    final: np.ndarray
    log: np.ndarray


@kernel
def copy_rows(source: np.ndarray, target: np.ndarray, operations: np.ndarray) -> None:
    for op in operations:
        for column in range(PLACED_COLUMNS):
            target[op, column] = source[op, column]


@kernel
def keep(shop: Shop, packing: Packing, first: int, logged: int) -> None:
    """Accept a trial, and sort the list by start again. It is nearly sorted already."""
    order = packing.order
    placed = packing.placed
    copy_rows(placed, packing.kept, packing.log[:logged])
    for op in packing.log[:logged]:
        packing.steps[op].resource = shop.options[placed[op, OPTION], RESOURCE]
        packing.steps[op].is_stale = False
    lowest = first
    for rank in range(max(0, first), len(order)):
        op = order[rank]
        at = rank
        while at > 0 and placed[order[at - 1], START] > placed[op, START]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = op
        lowest = min(lowest, at)
    for rank in range(max(0, lowest), len(order)):
        packing.kept_order[rank] = order[rank]
        packing.steps[order[rank]].rank = rank


@kernel
def put_back(packing: Packing, first: int, last: int, logged: int, is_plain: bool) -> None:
    """Undo a trial that changed the list from rank `first` to before `last`."""
    if is_plain:
        for op in packing.log[:logged]:
            packing.placed[op, START] = packing.kept[op, START]
            packing.placed[op, END] = packing.kept[op, END]
            packing.placed[op, BEFORE_ON_MACHINE] = packing.kept[op, BEFORE_ON_MACHINE]
    else:
        copy_rows(packing.kept, packing.placed, packing.log[:logged])
    for rank in range(max(0, first), last):
        op = packing.order[rank] = packing.kept_order[rank]
        packing.steps[op].is_stale = False
