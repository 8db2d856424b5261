"""Place machines anywhere, not only in rows, with CP-SAT.

That proves the least travel for a few machines, finds room where packing fails, and betters a
packed plan a few machines at a time. Two rectangles are clear if one is left of, right of, below
or above the other. Some best plan has every edge on the grid of half the lengths' common divisor.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from cells.floorplan.ground import NO_CELL, Ground, Spots
from cells.floorplan.settings import FloorSettings
from cells.floorplan.soundness import Rules
from plant.solving.budget import Budget
from plant.solving.cp_sat import solve_model

_MILLIMETRES = 1000
_LARGEST_WEIGHT = 10**6
_FREED_AT_ONCE = 4
# In CP-SAT's own measure of work, which does not depend on the clock.
_EFFORT_FOR_ALL = 5.0
_EFFORT_FOR_A_FEW = 0.05
_ROUNDS_A_MACHINE = 10
_ITERATIONS_A_ROUND = 1000

# Left, low, right and high, as numbers or expressions.
Box = Sequence[Any]


def _millimetres(metres: Any, rounding: Any = np.ceil) -> Any:
    return rounding(np.round(np.asarray(metres) * _MILLIMETRES, 4)).astype(np.int64)


class _Model:
    """The `freed` units may go anywhere. The others stay as in `start`."""

    def __init__(self, ground: Ground, start: Spots, freed: list[int], walkway: float) -> None:
        self.ground = ground
        self.start = start
        self.freed = freed
        self.model = cp_model.CpModel()
        boxes = np.vstack([ground.boxes(start), ground.obstacles])
        boxes[freed] = 0
        boxes = np.hstack([_millimetres(boxes[:, :2], np.floor), _millimetres(boxes[:, 2:])])
        hall = _millimetres(ground.hall, np.floor)
        sizes = _millimetres(ground.sizes)
        gaps = _millimetres([ground.clearance, ground.clearance + walkway])
        divisor = np.gcd.reduce(np.concatenate([boxes.ravel(), hall, sizes.ravel(), gaps]))
        self.metres_a_step = divisor / 2 / _MILLIMETRES
        self.boxes: list[Box] = (2 * boxes // divisor).tolist()
        self.hall = (2 * hall // divisor).tolist()
        self.sizes = (2 * sizes // divisor).tolist()
        self.clearance, self.cell_gap = (2 * gaps // divisor).tolist()
        self.centres: list[Box] = [
            [(left + right) // 2, (low + high) // 2] for left, low, right, high in self.boxes
        ]
        self.turned = {unit: self._add_unit(unit) for unit in freed}
        self._keep_units_clear()
        self._keep_cells_apart()

    def _add_unit(self, unit: int) -> cp_model.IntVar:
        turned = self.model.new_bool_var("")
        length, width = self.sizes[unit]
        if length == width:
            self.model.add(turned == 0)
        growth = (width - length) // 2 * turned
        half_x, half_y = length // 2 + growth, width // 2 - growth
        x, y = (self.model.new_int_var(0, side, "") for side in self.hall)
        self.centres[unit] = [x, y]
        self.boxes[unit] = box = [x - half_x, y - half_y, x + half_x, y + half_y]
        for axis in range(2):
            self.model.add(box[axis] >= 0)
            self.model.add(box[axis + 2] <= self.hall[axis])
        return turned

    def _keep_apart(self, one: Box, other: Box, gap: int) -> None:
        ways = []
        for axis in range(2):
            for first, second in ((one, other), (other, one)):
                ways.append(self.model.new_bool_var(""))
                self.model.add(first[axis + 2] + gap <= second[axis]).only_enforce_if(ways[-1])
        self.model.add_bool_or(ways)

    def _keep_units_clear(self) -> None:
        for unit in self.freed:
            for other, box in enumerate(self.boxes):
                if other not in self.turned or other < unit:
                    is_obstacle = other >= len(self.sizes)
                    self._keep_apart(self.boxes[unit], box, 0 if is_obstacle else self.clearance)

    def _keep_cells_apart(self) -> None:
        groups = self.ground.groups()
        areas = [self._area_around(group.tolist()) for group in groups]
        for one, other in combinations(range(len(groups)), 2):
            units = [*groups[one], *groups[other]]
            has_a_cell = (self.ground.cells[units] != NO_CELL).any()
            if has_a_cell and any(unit in self.turned for unit in units):
                self._keep_apart(areas[one], areas[other], self.cell_gap)

    def _area_around(self, units: list[int]) -> Box:
        if len(units) == 1:
            return self.boxes[units[0]]
        area = [self.model.new_int_var(0, side, "") for side in self.hall * 2]
        for unit in units:
            for axis in range(2):
                self.model.add(area[axis] <= self.boxes[unit][axis])
                self.model.add(area[axis + 2] >= self.boxes[unit][axis + 2])
        return area

    def minimise_travel(self) -> None:
        flow = self.ground.flow
        travel = []
        for unit, other in np.argwhere(np.triu(flow)).tolist():
            if unit not in self.turned and other not in self.turned:
                continue
            apart = [self.model.new_int_var(0, side, "") for side in self.hall]
            for axis in range(2):
                difference = self.centres[unit][axis] - self.centres[other][axis]
                self.model.add(apart[axis] >= difference)
                self.model.add(apart[axis] >= -difference)
            # It follows from the rest, but gives the solver a bound to begin with.
            nearest = (min(self.sizes[unit]) + min(self.sizes[other])) // 2 + self.clearance
            self.model.add(sum(apart) >= nearest)
            travel.append(round(flow[unit, other] / flow.max() * _LARGEST_WEIGHT) * sum(apart))
        self.model.minimize(sum(travel))
        for unit, turned in self.turned.items():
            is_oblong = self.sizes[unit][0] != self.sizes[unit][1]
            self.model.add_hint(turned, bool(self.start.turned[unit]) and is_oblong)
            for centre, metres in zip(self.centres[unit], self.start.centres[unit], strict=True):
                self.model.add_hint(centre, round(metres / self.metres_a_step))

    def solve(self, budget: Budget, effort: float, seed: int) -> Spots | None:
        solver, status = solve_model(
            self.model,
            budget,
            "Placing the machines freely",
            num_workers=1,
            linearization_level=0,
            max_deterministic_time=effort,
            random_seed=seed,
        )
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        spots = Spots(self.start.centres.copy(), self.start.turned.copy())
        for unit, turned in self.turned.items():
            steps = [solver.value(centre) for centre in self.centres[unit]]
            spots.centres[unit] = np.array(steps) * self.metres_a_step
            spots.turned[unit] = solver.value(turned)
        return spots


def find_room(ground: Ground, budget: Budget, seed: int) -> Spots | None:
    """Any plan in which the machines are clear."""
    model = _Model(ground, ground.standing, np.flatnonzero(ground.movable).tolist(), 0.0)
    return model.solve(budget, _EFFORT_FOR_ALL, seed)


def free_all(rules: Rules, start: Spots, walkway: float, budget: Budget, seed: int) -> Spots:
    """The least travel there is, given time. It is `start` unless that is beaten."""
    freed = np.flatnonzero(rules.ground.movable).tolist()
    model = _Model(rules.ground, start, freed, walkway)
    return _bettered(rules, model, budget, _EFFORT_FOR_ALL, seed)


def free_in_turn(rules: Rules, spots: Spots, settings: FloorSettings, budget: Budget) -> Spots:
    """Place a few at a time anew: the neighbours of one machine, and those of another."""
    random = np.random.default_rng(settings.seed)
    movable = np.flatnonzero(rules.ground.movable)
    rounds = _ROUNDS_A_MACHINE * len(movable)
    if settings.iterations:
        rounds = min(rounds, settings.iterations // _ITERATIONS_A_ROUND)
    for _ in range(rounds):
        if not budget.left:
            break
        aims = spots.centres[random.choice(movable, size=random.integers(1, 3))]
        distances = np.abs(spots.centres[movable, None] - aims).sum(axis=2).min(axis=1)
        nearest = np.argsort(distances * random.uniform(0.5, 1, len(movable)))[:_FREED_AT_ONCE]
        model = _Model(rules.ground, spots, movable[nearest].tolist(), 0.0)
        spots = _bettered(rules, model, budget, _EFFORT_FOR_A_FEW, settings.seed)
    return spots


def _bettered(rules: Rules, model: _Model, budget: Budget, effort: float, seed: int) -> Spots:
    model.minimise_travel()
    found = model.solve(budget, effort, seed)
    travel = rules.ground.travel
    if found and round(travel(found) - travel(model.start), 6) < 0 and rules.allow(found):
        return found
    return model.start
