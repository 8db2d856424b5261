"""Run a compiled search on every core, in short spells so that it can report and be stopped."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from threading import Event

from plant.solving.budget import Budget

SPELL_SECONDS = 0.01
# One quick spell may be luck, so the next is at most so many times as long.
_MOST_GROWTH = 4
_CLOCK_RESOLUTION_SECONDS = 1e-6


def run_in_spells(
    workers: Sequence[Callable[[int], object]],
    budget: Budget,
    look: Callable[[], bool],
    fewest: int = 1,
) -> None:
    """Call each worker with a number of iterations, again and again, on a thread of its own.

    `look` runs between times and returns True to finish. Short of that, or of a stop, every worker
    gets its `fewest` iterations however little time is left. It always gets one.
    """
    finished = Event()

    def keep_working(work: Callable[[int], object]) -> None:
        iterations = 1
        done = 0
        while True:
            started = time.perf_counter()
            work(iterations)
            done += iterations
            if finished.is_set() or budget.stopped or (done >= fewest and not budget.left):
                return
            seconds = max(time.perf_counter() - started, _CLOCK_RESOLUTION_SECONDS)
            growth = min(SPELL_SECONDS / seconds, _MOST_GROWTH)
            iterations = max(1, int(iterations * growth))
            if not budget.left:
                iterations = max(1, min(iterations, fewest - done))

    with ThreadPoolExecutor(len(workers)) as pool:
        running = [pool.submit(keep_working, work) for work in workers]
        try:
            while wait(running, timeout=SPELL_SECONDS, return_when=FIRST_EXCEPTION).not_done:
                if look() or any(future.done() for future in running):
                    break
        finally:
            finished.set()
    for future in running:
        future.result()
    look()
