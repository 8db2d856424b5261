"""Annealing on every core, in ever longer cycles, so that it need not know how long it has."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from cells.floorplan.reorder_kernels import MODULUS, Walk
from plant.solving.budget import Budget, core_count
from plant.solving.parallel import SPELL_SECONDS, run_in_spells

GROWTH = 1.08
# A search is over once so many fresh cycles have ended at its best cost.
CONFIRMATIONS = 30
LUCK_COUNT = 2**14
# Costs that differ by this share differ by rounding alone.
SAME_COST = 1e-10


class Cycles(ABC):
    """One core's search. It does the same however its iterations are split into spells."""

    def __init__(
        self, cost: float, unit_count: int, random: np.random.Generator, iterations: int | None
    ) -> None:
        self.cost = cost
        self.random = random
        self._iterations_left = math.inf if iterations is None else iterations
        self._luck = random.exponential(size=LUCK_COUNT + unit_count)
        self._confirmations = 0
        self._cycles = 0
        self._cycle_left = 0

    @abstractmethod
    def begin_cycle(self) -> None:
        """Set up the kernel's state, and call `start_walk`."""

    @abstractmethod
    def advance(self, cooling: float, iterations: int) -> None: ...

    @abstractmethod
    def adopt(self) -> float | None:
        """Keep the cycle's best plan and return its cost, or refuse it with None."""

    @property
    def is_fresh(self) -> bool:
        """Every other cycle starts without regard to the best plan so far."""
        return self._cycles % 2 == 1

    @property
    def finished(self) -> bool:
        return self._iterations_left <= 0 or self._confirmations >= CONFIRMATIONS

    def start_walk(self, cost: float, hot: float, cold: float, first_iterations: int) -> None:
        self._cycle_left = math.ceil(first_iterations * GROWTH**self._cycles)
        self._cooling = float((cold / hot) ** (1 / self._cycle_left))
        self.walk = Walk(
            travel=np.array([cost]),
            least_travel=np.array([cost]),
            temperature=np.array([hot]),
            steps=np.zeros(1, np.int64),
            random=self.random.integers(1, MODULUS, size=1, dtype=np.int64),
            luck=self._luck,
        )

    def work(self, iterations: int) -> None:
        while iterations and not self.finished:
            if not self._cycle_left:
                self.begin_cycle()
            now = int(min(iterations, self._cycle_left, self._iterations_left))
            self.advance(self._cooling, now)
            iterations -= now
            self._iterations_left -= now
            self._cycle_left -= now
            if not self._cycle_left:
                self._end_cycle()

    def stop(self) -> None:
        if self._cycle_left:
            self._end_cycle()

    def _end_cycle(self) -> None:
        least = self.walk.least_travel[0]
        if least < self.cost * (1 - SAME_COST):
            if (cost := self.adopt()) is not None:
                self.cost = cost
                self._confirmations = 0
        elif self.is_fresh and least <= self.cost * (1 + SAME_COST):
            self._confirmations += 1
        self._cycles += 1


Search = TypeVar("Search", bound=Cycles)


def best_on_all_cores(
    search_with: Callable[[np.random.Generator], Search], budget: Budget, seed: int, message: str
) -> Search:
    searches = [search_with(random) for random in np.random.default_rng(seed).spawn(core_count())]

    def work(search: Search, iterations: int) -> None:
        search.work(iterations)
        if search.finished:
            time.sleep(SPELL_SECONDS)

    def look() -> bool:
        budget.report(message, min(search.cost for search in searches))
        return all(search.finished for search in searches)

    run_in_spells([partial(work, search) for search in searches], budget, look)
    for search in searches:
        search.stop()
    return min(searches, key=lambda search: search.cost)
