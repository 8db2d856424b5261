"""Annealing on every core, in ever longer cycles, so that it need not know how long it has."""

import time
from collections.abc import Callable
from math import ceil
from typing import Any

import numpy as np

from cells.floorplan.boxes import travel_of
from cells.floorplan.reorder_kernels import MODULUS, Walk
from cells.floorplan.reorder_moves import ExchangeMoves, RowMoves
from plant.solving.budget import Budget, core_count
from plant.solving.parallel import SPELL_SECONDS, run_in_spells

Moves = ExchangeMoves | RowMoves

# A sweep is an iteration for each unit.
FIRST_SWEEPS = 10
GROWTH = 1.08
# Temperatures are shares of what the best plan saves on a random one, for each unit.
HOT = 0.5
COLD = 0.03
REHEATS = (0.1, 0.4)
# Where flows are sparse that saving is far above the cost of a small change. The coldest is then
# this share of a unit's travel.
COLD_BY_TRAVEL = 0.005
# The search is over once so many cycles from random plans have ended at the best travel.
CONFIRMATIONS = 30
LUCK_COUNT = 2**14
SAME_TRAVEL = 1e-10


class Annealer:
    """One core's search. Its cycles start in turn from the best plan and from a random one."""

    def __init__(
        self, moves: Moves, trips: np.ndarray, random: np.random.Generator, iterations: int | None
    ) -> None:
        self.moves = moves
        self.trips = trips
        self.random = random
        self.iterations_left = np.inf if iterations is None else iterations
        self.best = moves.boxes.centre
        self.travel = travel_of(trips, self.best)
        self.confirmations = 0
        self._cycles = 0
        self._random_travel = np.mean([travel_of(trips, moves.shuffled(random)) for _ in range(4)])
        self._luck = random.exponential(size=LUCK_COUNT + len(trips))
        self._begin_cycle()

    @property
    def finished(self) -> bool:
        return self.iterations_left <= 0 or self.confirmations >= CONFIRMATIONS

    def work(self, iterations: int) -> None:
        while iterations and not self.finished:
            now = int(min(iterations, self._cycle_left, self.iterations_left))
            self.moves.advance(self._state, self._walk, self._cooling, now)
            iterations -= now
            self.iterations_left -= now
            self._cycle_left -= now
            if not self._cycle_left:
                self.keep_best()
                self._cycles += 1
                self._begin_cycle()

    def keep_best(self) -> None:
        if self._walk.least_travel[0] > self.travel * (1 + SAME_TRAVEL):
            return
        centre = self.moves.best_of(self._state)
        travel = travel_of(self.trips, centre)
        if travel < self.travel * (1 - SAME_TRAVEL):
            self.best = centre
            self.travel = travel
            self.confirmations = 0
        elif self._is_fresh:
            self.confirmations += 1

    def _begin_cycle(self) -> None:
        unit_count = len(self.moves.units)
        self._is_fresh = self._cycles % 2 == 1
        centre = self.moves.shuffled(self.random) if self._is_fresh else self.best
        travel = travel_of(self.trips, centre)
        saving = max(abs(self._random_travel - self.travel), SAME_TRAVEL) / unit_count
        hot = saving * (HOT if self._is_fresh else self.random.uniform(*REHEATS))
        cold = min(saving * COLD, self.travel / unit_count * COLD_BY_TRAVEL)
        self._cycle_left = ceil(unit_count * FIRST_SWEEPS * GROWTH**self._cycles)
        self._cooling = float((cold / hot) ** (1 / self._cycle_left))
        self._state: Any = self.moves.state_at(centre)
        self._walk = Walk(
            travel=np.array([travel]),
            least_travel=np.array([travel]),
            temperature=np.array([hot]),
            steps=np.zeros(1, np.int64),
            random=self.random.integers(1, MODULUS, size=1, dtype=np.int64),
            luck=self._luck,
        )


def anneal(
    moves: Moves, trips: np.ndarray, budget: Budget, seed: int, iterations: int | None
) -> np.ndarray:
    """The best centres found. `iterations` are for each core."""
    streams = np.random.default_rng(seed).spawn(core_count())
    annealers = [Annealer(moves, trips, stream, iterations) for stream in streams]

    def look() -> bool:
        budget.report("Reordering the machines", min(each.travel for each in annealers))
        return all(each.finished for each in annealers)

    def worker(annealer: Annealer) -> Callable[[int], None]:
        def work(iterations: int) -> None:
            annealer.work(iterations)
            if annealer.finished:
                time.sleep(SPELL_SECONDS)

        return work

    run_in_spells([worker(annealer) for annealer in annealers], budget, look)
    for annealer in annealers:
        annealer.keep_best()
    return min(annealers, key=lambda annealer: annealer.travel).best
