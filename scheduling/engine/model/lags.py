"""How closely one step can follow another, in ticks of open time and with the shortest setups."""

import math
from functools import lru_cache

import numpy as np

from plant.data import RoutingStep
from scheduling.engine.kernels import shop as k
from scheduling.engine.model.arrays import options_of
from scheduling.engine.model.problem import Problem

# Any batch gives a valid lag, and the first and last few nearly always give the longest.
BATCHES_AT_EACH_END = 32
# Floating-point error must not push a whole number over to its neighbour when it is rounded.
TOLERANCE = 1e-6


def least_durations(problem: Problem) -> np.ndarray:
    """By option, with the shortest setup that it could have."""
    return problem.shop.options[:, k.RUN] + problem.shop.options[:, k.SHORT_SETUP]


def _run_before(row: RoutingStep, pieces: float) -> float:
    """The minutes that a step has run when it begins the piece after so many, or that piece's load."""
    runs = math.floor(pieces / row.load_size + TOLERANCE) if row.load_size else pieces
    return (row.run_minutes or 0.0) * runs


@lru_cache(maxsize=4096)
def _overlap_minutes(first: RoutingStep, second: RoutingStep, lot: float) -> tuple[float, float]:
    size = first.transfer_size or lot
    batches = range(math.ceil(round(lot / size, 9)))
    through = 0.0
    for batch in (*batches[:BATCHES_AT_EACH_END], *batches[-BATCHES_AT_EACH_END:]):
        still_to_run = second.run_for(lot) - _run_before(second, batch * size)
        through = max(through, first.run_for(min(lot, (batch + 1) * size)) + still_to_run)
    return through, second.run_for(lot) - _run_before(second, batches[-1] * size)


class Lags:
    """By option. A `lead` runs from the start until the first pieces may go on, after their wait."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.durations = least_durations(problem)
        self.waits = problem.shop.options[:, k.WAIT]
        self.leads = self.durations + self.waits
        # The options that pass their pieces on in batches, with their routing rows and lot sizes.
        self.part_lots: dict[int, tuple[RoutingStep, float]] = {}
        for op, (job, step) in enumerate(problem.steps):
            if any(row.transfer_size for row in step.options):
                self._find_part_lots(op, problem.jobs[job].order.quantity)

    def _find_part_lots(self, op: int, lot: float) -> None:
        for option in options_of(self.problem.shop, op):
            row = self._row(op, option)
            if row.transfer_size and row.transfer_size < lot:
                self.part_lots[option] = row, lot
                first_batch = self._ticks(row.run_for(row.transfer_size))
                self.leads[option] -= self.problem.shop.options[option, k.RUN] - first_batch

    def _row(self, op: int, option: int) -> RoutingStep:
        problem = self.problem
        machine, _copy = problem.resources[problem.shop.options[option, k.RESOURCE]]
        _job, step = problem.steps[op]
        return next(row for row in step.options if row.machine == machine)

    def _ticks(self, minutes: float) -> int:
        return math.floor(minutes * self.problem.scale + TOLERANCE)

    def overlap(self, option: int, following: int, its_option: int) -> tuple[int, int]:
        """For part lots, the least times to the end of the operation that takes them over.

        The first is from the start of the option's run, the second from its end. Neither has the wait.
        """
        row, lot = self.part_lots[option]
        from_start, from_end = _overlap_minutes(row, self._row(following, its_option), lot)
        return self._ticks(from_start), self._ticks(from_end)
