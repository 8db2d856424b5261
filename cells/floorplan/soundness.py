"""Whether a plan that a search has found keeps the rules."""

from dataclasses import dataclass

import numpy as np

from cells.floorplan.boxes import Boxes
from cells.floorplan.ground import NO_CELL, Ground, Spots
from cells.floorplan.open_ways import beside_main_ways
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
        """Those that stay may have shut each other in already."""
        if not self.ground.clearance:
            return True
        reached = np.asarray(self._beside_main_ways(boxes).all(axis=1))
        stays = ~self.ground.movable
        if not reached[stays].all():
            reached[stays] |= ~self._beside_main_ways(boxes[stays]).any(axis=1)
        return bool(reached.all())

    def _beside_main_ways(self, boxes: np.ndarray) -> np.ndarray:
        ground = self.ground
        is_solid = np.array([not is_aisle(obstacle) for obstacle in self.hall.obstacles], bool)
        solid = _by_centres(ground.obstacles[is_solid])
        return beside_main_ways(ground.hall, ground.clearance, _by_centres(boxes), solid)


def _by_centres(boxes: np.ndarray) -> Boxes:
    return Boxes((boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2:] - boxes[:, :2])
