"""Today's floor as `few_moves` finds it: who may move, who must, and who can be walked to."""

from dataclasses import replace

import numpy as np

from cells.floorplan.boxes import Boxes, boxes_of, obstacle_boxes, trips_between
from cells.floorplan.open_ways import beside_main_ways, free_crossings
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import HAIR, TOLERANCE, Place, Site, is_aisle

# Nearly every free spot leaves the ways open, and finding out is slow.
MOST_SPOTS_TRIED = 100


class Today:
    """`homes` are where the units stand if nothing is moved, and held ones where they are held.

    A unit has no home if today gives it no place, or if a held machine has taken that place.
    """

    def __init__(self, site: Site, settings: FloorSettings) -> None:
        self.site = site
        self.trips = trips_between(site)
        self.obstacles = obstacle_boxes(site.hall)
        self.hall = np.array([site.hall.length, site.hall.width], float)
        held = {(place.machine, place.copy): place for place in settings.held}
        self._places = [
            held.get((unit.machine, unit.copy), unit.today)
            or Place(unit.machine, 0.0, 0.0, copy=unit.copy)
            for unit in site.units
        ]
        self.homes = boxes_of(site, self._places)
        self.is_placed = np.array([unit.today is not None for unit in site.units])
        self._todays = boxes_of(
            site,
            [unit.today or place for unit, place in zip(site.units, self._places, strict=True)],
        )
        is_held = np.array([(unit.machine, unit.copy) in held for unit in site.units])
        self.pinned = is_held | [unit.fixed for unit in site.units]
        newcomers = is_held & ~(self.is_placed & _same(self.homes, self._todays))
        ousted = self.homes.too_near(self.homes.only(newcomers), 0).any(axis=1)
        self.has_home = self.pinned | (self.is_placed & ~ousted)
        # A fixed machine's other copies belong beside it.
        fixed = {unit.machine for unit in site.units if unit.fixed}
        beside_fixed = self.has_home & [unit.machine in fixed for unit in site.units]
        self.movable = ~(self.pinned | beside_fixed)

    def at_home(self, plan: Boxes) -> np.ndarray:
        return np.asarray(self.has_home & _same(plan, self.homes))

    def moved(self, plan: Boxes) -> int:
        """A unit that has no place today is not moved, only placed."""
        return int((self.is_placed & ~_same(plan, self._todays)).sum())

    def places(self, plan: Boxes) -> list[Place]:
        places = list(self._places)
        for unit in np.flatnonzero(~self.at_home(plan)):
            x, y = plan.centre[unit].tolist()
            turned = bool(plan.size[unit, 0] != self.homes.size[unit, 0])
            places[unit] = replace(places[unit], x=x, y=y, rotated=places[unit].rotated != turned)
        return places

    def with_fewest_moves(self) -> Boxes | None:
        """Everyone at home, and those without one on free floor. None if there is too little."""
        plan = Boxes(self.homes.centre.copy(), self.homes.size.copy())
        standing = self.has_home.copy()
        for unit in sorted(np.flatnonzero(~standing), key=lambda unit: -plan.size[unit].prod()):
            spots = self._free_spots(plan.size[unit], plan.only(standing))
            partners = standing & (self.trips[unit] > 0)
            apart = np.abs(spots.centre[:, None] - plan.centre[partners]).sum(axis=2)
            travel = (apart * self.trips[unit, partners]).sum(axis=1)
            standing[unit] = True
            for spot in travel.argsort(kind="stable")[:MOST_SPOTS_TRIED]:
                plan.centre[unit] = spots.centre[spot]
                plan.size[unit] = spots.size[spot]
                if self.keeps_ways(plan.only(standing), self.has_home[standing]):
                    break
            else:
                return None
        return plan

    def _free_spots(self, size: np.ndarray, others: Boxes) -> Boxes:
        """Each stands against a wall, an obstacle or a unit's clearance along both axes."""
        clearance = self.site.hall.clearance
        lows = np.vstack([self.obstacles.low, others.low - clearance])
        highs = np.vstack([self.obstacles.high, others.high + clearance])
        centres = []
        sizes = []
        for extent in (size, size[::-1]):
            half = extent / 2
            stops = np.vstack([half, self.hall - half, lows - half, highs + half])
            inside = (stops > half - HAIR) & (stops < self.hall - half + HAIR)
            xs, ys = (np.unique(stops[inside[:, axis], axis]) for axis in range(2))
            free = free_crossings(xs, ys, lows - half + HAIR, highs + half - HAIR)
            columns, rows = np.nonzero(free)
            centres.append(np.column_stack([xs[columns], ys[rows]]))
            sizes.append(np.tile(extent, (len(rows), 1)))
        return Boxes(np.vstack(centres), np.vstack(sizes))

    def keeps_ways(self, plan: Boxes, at_home: np.ndarray) -> bool:
        """Whether all can be walked to, but for any that those at home shut in by themselves."""
        if not self.site.hall.clearance or at_home.all():
            return True
        # Where ways tie for the main one, the plan must be sound whichever is taken for it.
        reached = np.asarray(self.beside_main_ways(plan).all(axis=1))
        if not reached.all() and at_home.any():
            reached[at_home] |= ~self.beside_main_ways(plan.only(at_home)).any(axis=1)
        return bool(reached.all())

    def beside_main_ways(self, plan: Boxes) -> np.ndarray:
        hall = self.site.hall
        solid = [at for at, obstacle in enumerate(hall.obstacles) if not is_aisle(obstacle)]
        return beside_main_ways(self.hall, hall.clearance, plan, self.obstacles.only(solid))


def _same(these: Boxes, those: Boxes) -> np.ndarray:
    same = (np.abs(these.centre - those.centre) <= TOLERANCE) & (these.size == those.size)
    return np.asarray(same.all(axis=1))
