"""The temperatures at which `reorder` anneals."""

from typing import Any

import numpy as np

from cells.floorplan.boxes import travel_of
from cells.floorplan.cycles import SAME_COST, Cycles, best_on_all_cores
from cells.floorplan.reorder_moves import ExchangeMoves, RowMoves
from plant.solving.budget import Budget

Moves = ExchangeMoves | RowMoves

# A sweep is an iteration for each unit.
FIRST_SWEEPS = 10
# Temperatures are shares of what the best plan saves on a random one, for each unit.
HOT = 0.25
COLD = 0.015
REHEATS = (0.06, 0.2)
# Where flows are sparse that saving is far above the cost of a small change. The coldest is then
# this share of a unit's travel.
COLD_BY_TRAVEL = 0.005


class Annealer(Cycles):
    """Its cycles start in turn from the best plan and from a random one."""

    def __init__(
        self, moves: Moves, trips: np.ndarray, random: np.random.Generator, iterations: int | None
    ) -> None:
        super().__init__(travel_of(trips, moves.boxes.centre), len(trips), random, iterations)
        self.moves = moves
        self.trips = trips
        self.best = moves.boxes.centre
        self._random_travel = np.mean([travel_of(trips, moves.shuffled(random)) for _ in range(4)])

    def begin_cycle(self) -> None:
        unit_count = len(self.moves.units)
        centre = self.moves.shuffled(self.random) if self.is_fresh else self.best
        saving = max(abs(self._random_travel - self.cost), SAME_COST) / unit_count
        self._state: Any = self.moves.state_at(centre)
        self.start_walk(
            cost=travel_of(self.trips, centre),
            hot=saving * (HOT if self.is_fresh else self.random.uniform(*REHEATS)),
            cold=min(saving * COLD, self.cost / unit_count * COLD_BY_TRAVEL),
            first_iterations=unit_count * FIRST_SWEEPS,
        )

    def advance(self, cooling: float, iterations: int) -> None:
        self.moves.advance(self._state, self.walk, cooling, iterations)

    def adopt(self) -> float | None:
        self.best = self.moves.best_of(self._state)
        return travel_of(self.trips, self.best)


def anneal(
    moves: Moves, trips: np.ndarray, budget: Budget, seed: int, iterations: int | None
) -> np.ndarray:
    """The best centres found. `iterations` are for each core."""
    return best_on_all_cores(
        lambda random: Annealer(moves, trips, random, iterations),
        budget,
        seed,
        "Reordering the machines",
    ).best
