"""What if we move only a few? The least travel when most machines stay at today's places.

Today's places are facts, and may break the rules among themselves. A copy that moves keeps every
rule but that of cells, which a few moves cannot form.
"""

from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from cells.floorplan.boxes import Boxes, boxes_of, travel_of
from cells.floorplan.cycles import SAME_COST, Cycles, best_on_all_cores
from cells.floorplan.few_moves_kernels import SIZE, Floor, try_moves
from cells.floorplan.few_moves_start import Today
from cells.floorplan.result import FewMoves
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Hall, Place, Site, Unit
from plant.errors import InputError
from plant.solving.budget import Budget
from plant.text import counted

LIMITS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)
FIRST_ITERATIONS_PER_UNIT = 5
# Temperatures, and the cost that keeps a unit at home where moving gains nothing, are shares of
# a unit's travel.
HOTTEST = 1.0
MILDEST = 0.03
COLD = 0.003
COST_OF_MOVING = 1e-6
# The middle of a spot that may have closed a way is an obstacle in most cycles, as it is a guess.
SHUNNED_PART = np.array([1, 1, 0.1, 0.1])
MOST_SHUNNED = 30
CHANCE_OF_SHUNNING = 0.7


def few_moves(
    site: Site, settings: FloorSettings, budget: Budget, best: Sequence[Place] | None
) -> list[FewMoves]:
    """Points from the fewest moves up, each with more moves and less travel than the one before.

    `best` is a sound plan in which all may move. It is the last point if it has the least travel.
    With `settings.most_moved`, the last point is the best within that limit. There are no points if
    nothing that could move has a place today, or if the unplaced find no room.
    """
    today = Today(site, settings)
    can_move = int((today.movable & today.is_placed).sum())
    plan = today.with_fewest_moves() if can_move else None
    if plan is None:
        return []
    fewest = today.moved(plan)
    most = int(today.is_placed.sum()) if settings.most_moved is None else settings.most_moved
    if most < fewest:
        return []
    limits = [limit for limit in LIMITS if fewest < limit < min(most, can_move)]
    if not today.has_home.all():
        limits.insert(0, fewest)
    if most > fewest and (best is None or settings.most_moved is not None):
        limits.append(most)

    points = [_point(today, plan)]
    # More moves are a larger search.
    efforts = np.sqrt(np.array(limits) + 1)
    for stage, limit in enumerate(limits):
        if budget.stopped or (stage and not budget.left):
            break
        plan = best_on_all_cores(
            partial(_Search, today, plan, limit, settings.iterations),
            budget.share(efforts[stage] / efforts[stage:].sum()),
            settings.seed + stage,
            f"Moving at most {counted(limit, 'machine')}",
        ).best
        points.append(_point(today, plan))
    if best is not None:
        points.append(_point(today, boxes_of(site, best)))
    return _gaining([point for point in points if point.moved <= most])


def move_at_most(
    site: Site, settings: FloorSettings, budget: Budget, best: Sequence[Place] | None = None
) -> list[FewMoves]:
    """The points up to `settings.most_moved`, of which the last is the answer."""
    if points := few_moves(site, settings, budget, best):
        return points
    if not any(unit.today and not unit.fixed for unit in site.units):
        raise InputError(
            "Moving only a few needs today's places. Give x and y for the machines that may move."
        )
    raise InputError(
        f"No plan was found that moves at most {counted(settings.most_moved or 0, 'machine')}. "
        "Held machines and those without a place today need more room. Allow more moves."
    )


def _point(today: Today, plan: Boxes) -> FewMoves:
    return FewMoves(today.moved(plan), travel_of(today.trips, plan.centre), today.places(plan))


def _gaining(points: list[FewMoves]) -> list[FewMoves]:
    kept: list[FewMoves] = []
    for point in sorted(points, key=lambda point: (point.moved, point.travel)):
        if not kept or point.travel < kept[-1].travel * (1 - SAME_COST):
            kept.append(point)
    return kept


class _Search(Cycles):
    """Its cycles start in turn from the best plan and, hotter, from the one that it was given."""

    def __init__(
        self,
        today: Today,
        start: Boxes,
        limit: int,
        iterations: int | None,
        random: np.random.Generator,
    ) -> None:
        self.today = today
        self.best = start
        self._start = start
        self._shunned: deque[np.ndarray] = deque(maxlen=MOST_SHUNNED)
        self._movable = np.flatnonzero(today.movable)
        self._links = csr_array(today.trips)
        self._most_away = self._away(start) + limit - today.moved(start)
        self._unit_travel = (travel_of(today.trips, start.centre) or 1.0) / len(today.trips)
        super().__init__(self._cost_of(start), len(today.trips), random, iterations)

    def _away(self, plan: Boxes) -> int:
        return int((~self.today.at_home(plan)).sum())

    def _cost_of(self, plan: Boxes) -> float:
        moving = self._away(plan) * self._unit_travel * COST_OF_MOVING
        return travel_of(self.today.trips, plan.centre) + moving

    def begin_cycle(self) -> None:
        plan = self._start if self.is_fresh else self.best
        self._floor = self._floor_at(plan)
        hot = HOTTEST if self.is_fresh else MILDEST ** self.random.random()
        self.start_walk(
            cost=self._cost_of(plan),
            hot=self._unit_travel * hot,
            cold=self._unit_travel * COLD,
            first_iterations=len(self._movable) * FIRST_ITERATIONS_PER_UNIT,
        )

    def advance(self, cooling: float, iterations: int) -> None:
        try_moves(self._floor, self.walk, cooling, iterations)

    def adopt(self) -> float | None:
        rows = self._floor.best[: len(self.today.trips)]
        plan = Boxes(rows[:, :SIZE], rows[:, SIZE:])
        if not self.today.keeps_ways(plan, self.today.at_home(plan)):
            self._shun_a_spot_of(plan)
            return None
        self.best = plan
        return self._cost_of(plan)

    def _shun_a_spot_of(self, plan: Boxes) -> None:
        """The kernel knows nothing of ways, and would otherwise find this plan again and again."""
        suspects = (plan.centre != self.best.centre).any(axis=1) & ~self.today.at_home(plan)
        shut_in = suspects & ~self.today.beside_main_ways(plan).all(axis=1)
        spots = _rows(plan)[shut_in if shut_in.any() else suspects]
        if len(spots):
            self._shunned.append(self.random.choice(spots) * SHUNNED_PART)

    def _floor_at(self, plan: Boxes) -> Floor:
        today = self.today
        shunned = self._shunned if self.random.random() < CHANCE_OF_SHUNNING else ()
        boxes = np.vstack(
            [_rows(plan), _rows(today.obstacles), *shunned, [*today.hall / 2, *today.hall]]
        )
        return Floor(
            clearance=float(today.site.hall.clearance),
            most_away=self._most_away,
            cost_of_moving=self._unit_travel * COST_OF_MOVING,
            movable=self._movable,
            has_home=today.has_home,
            homes=_rows(today.homes),
            partners_from=self._links.indptr.astype(np.int64),
            partners=self._links.indices.astype(np.int64),
            trips=self._links.data,
            boxes=boxes,
            at_home=today.at_home(plan),
            kept=boxes.copy(),
            kept_at_home=today.at_home(plan),
            best=boxes.copy(),
            changed=np.zeros(len(boxes) + 1, np.int64),
            is_changed=np.zeros(len(boxes), bool),
            away=np.array([self._away(plan)], np.int64),
        )


def _rows(boxes: Boxes) -> np.ndarray:
    return np.hstack([boxes.centre, boxes.size])


def warm_up() -> None:
    """Compile the kernel, so that no run's time goes on it."""
    unit = Unit("M", copy=1, length=1.0, width=1.0, today=Place("M", 0.5, 0.5))
    site = Site(Hall(length=2.0, width=1.0, clearance=0.0), (unit,), {})
    few_moves(site, FloorSettings(iterations=1), Budget(0), None)
