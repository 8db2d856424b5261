"""What every solver shares: an honest status, a time budget, and progress that can stop it."""

import copy
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from threading import Event

LONGEST_RUN_SECONDS = 3600
LARGEST_SEED = 2**31 - 1


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"


@dataclass(frozen=True)
class Progress:
    message: str
    elapsed: float
    seconds: float
    best: float | None = None
    bound: float | None = None


# Returning True asks the solver to stop and hand back its best answer so far.
ProgressCallback = Callable[[Progress], bool | None]


class Budget:
    """The time that a solver has left, and its line to whoever is watching."""

    def __init__(self, seconds: float, on_progress: ProgressCallback | None = None) -> None:
        self.seconds = seconds
        self._on_progress = on_progress
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self._stop = Event()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return 0.0 if self.stopped else max(0.0, self._deadline - time.monotonic())

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    def share(self, fraction: float) -> "Budget":
        """A budget for one stage, which ends after that fraction of the time left."""
        stage = copy.copy(self)
        stage._deadline = time.monotonic() + fraction * self.left
        return stage

    def report(self, message: str, best: float | None = None, bound: float | None = None) -> None:
        progress = Progress(
            message=message, elapsed=self.elapsed, seconds=self.seconds, best=best, bound=bound
        )
        if self._on_progress and self._on_progress(progress):
            self._stop.set()

    def status(self, proved: bool = False) -> Status:
        if proved:
            return Status.OPTIMAL
        return Status.STOPPED if self.stopped else Status.FEASIBLE


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
