"""When a step may start on a lot whose pieces come to it in batches.

Working time is given as rows of spans, (start, end), and may be a machine's open time or a crew's.
A lot is the tuple (quantity, batch size, load size or 0, ticks of the whole run), all floats.
"""

import math

import numpy as np

from plant.solving.compiling import kernel, separate_kernel

Lot = tuple[float, float, float, float]

# A quotient this close to a whole number is whole.
ROUNDING = 1e-9
# Sizes are compared in millionths of a piece, to find how often batches and loads line up.
PARTS_OF_A_PIECE = 1e6
MOST_BATCHES = 1e15


@kernel
def _rounded_up(quotient: float) -> float:
    return np.ceil(quotient - ROUNDING)


@kernel
def _rounded_down(quotient: float) -> float:
    return np.floor(quotient + ROUNDING)


@kernel
def _work_to_finish(lot: Lot, pieces: float) -> int:
    """The run's ticks until so many pieces are done."""
    quantity, _, load, run = lot
    if load:
        return round(run * _rounded_up(pieces / load) / _rounded_up(quantity / load))
    return round(run * pieces / quantity)


@kernel
def _batches_in_step(batch: float, load: float) -> float:
    """After so many batches, one ends with a load. Euclid's algorithm, on floats so as not to overflow."""
    parts = np.rint(load * PARTS_OF_A_PIECE)
    divisor = np.rint(batch * PARTS_OF_A_PIECE)
    if not load:
        return 1.0
    if not parts or not math.isfinite(divisor):
        return MOST_BATCHES
    rest = parts
    while rest:
        divisor, rest = rest, divisor % rest
    return parts / divisor


@kernel
def run_start(spans: np.ndarray, span: int, end: int, run: int) -> tuple[int, int]:
    """When a run that ends at `end` began, and in which row. `span` is its last row, or one before."""
    while spans[span, 1] < end:
        span += 1
    while end - spans[span, 0] < run:
        run -= end - spans[span, 0]
        span -= 1
        end = spans[span, 1]
    return end - run, span


@separate_kernel
def unstarved_start(
    feeder_spans: np.ndarray,
    feeder_span: int,
    feeder_end: int,
    feeder: Lot,
    delay: int,
    spans: np.ndarray,
    span: int,
    ready: int,
    setup: int,
    lot: Lot,
) -> int:
    """The least time from `ready` on at which a step may start, and never lack pieces.

    The feeder's run ends at `feeder_end`, in row `feeder_span` or later, and each batch takes `delay`
    to arrive. The step works in `spans`, from row `span` on, whose last row must be endless.

    A batch that arrives too late pushes the start back by the working time that is missing.
    While neither side opens or closes, that changes by the same amount in each period of batches
    and loads. So only the first and last period of such a stretch are looked at.
    """
    quantity, batch, feeder_load, feeder_run = feeder
    _, _, load, run = lot
    batches = _rounded_up(quantity / batch)
    period = _batches_in_step(batch, feeder_load)
    period *= _batches_in_step(period * batch, load)
    # `origin` is when the feeder's run would have begun, had it never paused before this row.
    origin, feeder_span = run_start(feeder_spans, feeder_span, feeder_end, round(feeder_run))
    first_span = span
    # The step's working time in the rows from `first_span` to before `span`.
    passed = 0
    needed = 0
    stretch_first = number = 1.0
    stretch = (-1, -1, False)
    while number <= batches:
        before = (number - 1) * batch
        is_first = number == 1
        if load:
            before = _rounded_down(before / load) * load
        if load and not is_first:
            # Of the batches that one load waits for, only the last counts.
            number = max(number, min(batches, _rounded_up((before + load) / batch)))
        pieces = min(quantity, number * batch)
        done = origin + _work_to_finish(feeder, pieces)
        while done > feeder_spans[feeder_span, 1]:
            pause = feeder_spans[feeder_span + 1, 0] - feeder_spans[feeder_span, 1]
            origin += pause
            done += pause
            feeder_span += 1
        arrives = done + delay
        if is_first:
            ready = max(ready, arrives)
        while spans[span, 1] <= arrives:
            passed += spans[span, 1] - spans[span, 0]
            span += 1
        is_open = arrives >= spans[span, 0]
        worked = passed + max(0, arrives - spans[span, 0])
        needed = max(needed, worked - setup - _work_to_finish((quantity, batch, load, run), before))

        if stretch != (feeder_span, span, is_open):
            stretch = (feeder_span, span, is_open)
            stretch_first = number
        elif number >= stretch_first + period:
            change = spans[span, 1] if is_open else spans[span, 0]
            room = min(feeder_spans[feeder_span, 1] - done, change - 1 - arrives)
            period_work = _work_to_finish(feeder, period * batch) + ROUNDING
            skipped = np.floor(min(room / period_work, (batches - 1 - number) / period)) - 1
            number += max(0.0, skipped) * period
        if feeder_load:
            # Of the batches that come out of one load, only the first counts.
            made = _rounded_up(number * batch / feeder_load) * feeder_load
            number = max(number, _rounded_down(made / batch))
        number += 1

    if not needed:
        return ready
    span = first_span
    while spans[span, 1] - spans[span, 0] < needed:
        needed -= spans[span, 1] - spans[span, 0]
        span += 1
    return max(ready, spans[span, 0] + needed)
