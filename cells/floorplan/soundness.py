"""Whether a plan that a search has found keeps the rules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cells.floorplan.check_ways import cut_off
from cells.floorplan.ground import NO_CELL, Ground, Spots
from cells.floorplan.site import TOLERANCE, Hall, is_aisle


def _too_near(these: np.ndarray, those: np.ndarray, gap: float) -> np.ndarray:
    reach = gap - TOLERANCE / 2
    starts_before = these[:, None, :2] < those[:, 2:] + reach
    ends_after = these[:, None, 2:] > those[:, :2] - reach
    return np.asarray((starts_before & ends_after).all(axis=2))


@dataclass(frozen=True)
class Rules:
    hall: Hall
    ground: Ground

    def allow(self, spots: Spots) -> bool:
        boxes = self.ground.boxes(spots)
        return self._are_clear(boxes[self.ground.movable]) and self._are_in_reach(boxes)

    def _are_clear(self, boxes: np.ndarray) -> bool:
        ground = self.ground
        if (boxes < -TOLERANCE / 2).any() or (boxes[:, 2:] > ground.hall + TOLERANCE / 2).any():
            return False
        if _too_near(boxes, ground.blocked(), 0.0).any():
            return False
        if np.triu(_too_near(boxes, boxes, ground.clearance), k=1).any():
            return False
        cells = ground.cells[ground.movable]
        areas = boxes.copy()
        for cell in set(cells.tolist()) - {NO_CELL}:
            own = boxes[cells == cell]
            areas[cells == cell] = *own[:, :2].min(axis=0), *own[:, 2:].max(axis=0)
        return not (_too_near(areas, areas, ground.clearance) & (cells[:, None] != cells)).any()

    def _are_in_reach(self, boxes: np.ndarray) -> bool:
        return cut_off(self.hall, boxes, self._solid) <= self._shut_in_already

    @cached_property
    def _solid(self) -> np.ndarray:
        is_solid = [not is_aisle(obstacle) for obstacle in self.hall.obstacles]
        return self.ground.obstacles[np.array(is_solid, dtype=bool)]

    @cached_property
    def _shut_in_already(self) -> set[int]:
        staying = np.flatnonzero(~self.ground.movable)
        boxes = self.ground.boxes(self.ground.standing)[staying]
        return {int(staying[row]) for row in cut_off(self.hall, boxes, self._solid)}
