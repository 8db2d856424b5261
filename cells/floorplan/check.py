"""The independent check of a floor plan, from the plant, the settings, the layout and the places.

It shares the reading of sizes and cells (`givens.py`) with the search, and nothing else.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from cells.floorplan.check_ways import Boxes, cut_off
from cells.floorplan.givens import hall_of, units_of
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import TOLERANCE, Place, is_aisle
from cells.formation.layout import Layout
from cells.formation.swaps import with_swaps
from plant.data import PlantData
from plant.text import amount

# Places by the positions of their units.
Standing = dict[int, Place]


def _box(x: float, y: float, along_x: float, along_y: float) -> list[float]:
    return [x - along_x / 2, y - along_y / 2, x + along_x / 2, y + along_y / 2]


def _gaps(these: Boxes, those: Boxes) -> NDArray[np.float64]:
    """For each pair, the larger of its gaps along x and along y. It is below 0 if they overlap."""
    ahead = those[None, :, :2] - these[:, None, 2:]
    behind = these[:, None, :2] - those[None, :, 2:]
    return np.asarray(np.maximum(ahead, behind).max(axis=2))


def _same(place: Place, other: Place | None) -> bool:
    if other is None or place.rotated != other.rotated:
        return False
    return max(abs(place.x - other.x), abs(place.y - other.y)) <= TOLERANCE


class Checker:
    """Each `faults` method gives the broken rules as sentences that name the machines."""

    def __init__(
        self, plant: PlantData, settings: FloorSettings, layout: Layout | None = None
    ) -> None:
        self.units = units_of(plant, layout)
        self.hall = hall_of(plant, settings, self.units)
        self._settings = settings
        self._position = {(unit.machine, unit.copy): at for at, unit in enumerate(self.units)}
        self._copies: dict[str, list[int]] = defaultdict(list)
        for at, unit in enumerate(self.units):
            self._copies[unit.machine].append(at)
        self._lots = self._lots_by_leg(plant, layout)
        boxes = [_box(item.x, item.y, item.length, item.width) for item in self.hall.obstacles]
        self._obstacles = np.array(boxes).reshape(-1, 4)
        solid = [at for at, item in enumerate(self.hall.obstacles) if not is_aisle(item)]
        self._solid_obstacles = self._obstacles[solid]
        self._fixed = {
            at: unit.today for at, unit in enumerate(self.units) if unit.fixed and unit.today
        }
        self._pinned = self._standing(settings.held) | self._fixed

    def travel(self, places: Sequence[Place]) -> float:
        """Metres in the period."""
        standing = self._standing(places)
        legs = []
        for (origin, target, cell), lots in self._lots.items():
            distances = [
                abs(standing[one].x - standing[other].x) + abs(standing[one].y - standing[other].y)
                for one in self._serving(origin, cell)
                for other in self._serving(target, cell)
            ]
            legs.append(lots * sum(distances) / len(distances))
        return math.fsum(legs)

    def today_travel(self) -> float | None:
        places = [unit.today for unit in self.units if unit.today]
        placed = {place.machine for place in places}
        visited = {machine for leg in self._lots for machine in leg[:2]}
        return self.travel(places) if places and visited <= placed else None

    def moved(self, places: Sequence[Place]) -> int:
        """How many copies have left today's places."""
        today = [(place, self.units[at].today) for at, place in self._standing(places).items()]
        return sum(1 for place, was in today if was and not _same(place, was))

    def faults_of_pinned(self) -> list[str]:
        """What no search can mend: fixed and held machines that collide."""
        held = self._settings.held
        return list(self._misnamed(held)) or [
            *self._strayed(self._fixed | self._standing(held), self._fixed),
            *self._collisions(self._pinned, set(self._pinned)),
        ]

    def faults(self, places: Sequence[Place], by_hand: bool = False) -> list[str]:
        """A plan by hand need not keep cells, nor leave held machines where they were."""
        if incomplete := self._incomplete(places):
            return incomplete
        standing = self._standing(places)
        pinned = {at for at, place in self._pinned.items() if _same(standing[at], place)}
        faults = [
            *self._strayed(standing, self._fixed if by_hand else self._pinned),
            *self._collisions(standing, pinned),
        ]
        if self._settings.keep_cells and not by_hand:
            faults += self._mixed_cells(standing, pinned)
        return faults or self._unreachable(standing, pinned)

    def faults_of_few_moves(self, places: Sequence[Place], most_moved: int) -> list[str]:
        """Machines that stay at today's places are facts, so only those that move can be at fault."""
        if incomplete := self._incomplete(places):
            return incomplete
        standing = self._standing(places)
        facts = {at for at, place in standing.items() if _same(place, self.units[at].today)}
        staying = facts | set(self._pinned)
        faults = [
            *self._strayed(standing, self._pinned),
            *self._collisions(standing, staying, facts),
        ]
        moved = self.moved(places)
        if moved > most_moved:
            faults.append(f"{moved} machines move, and at most {most_moved} may.")
        return faults or self._unreachable(standing, staying)

    def _lots_by_leg(
        self, plant: PlantData, layout: Layout | None
    ) -> dict[tuple[str, str, str | None], float]:
        """The lots from machine to machine, by the cell of their parts."""
        cell_of: dict[str, str] = {}
        if layout:
            plant = with_swaps(plant, layout.swaps)
            for cell in layout.cells:
                cell_of.update(dict.fromkeys(cell.parts, cell.name))
        lots: dict[tuple[str, str, str | None], float] = defaultdict(float)
        for part in plant.parts:
            for step, following in pairwise(plant.usual_routes[part.code]):
                ends = {step.machine, following.machine}
                if part.demand and len(ends - plant.outside_machines) == 2:
                    lots[step.machine, following.machine, cell_of.get(part.code)] += part.lots
        return lots

    def _serving(self, machine: str, cell: str | None) -> list[int]:
        copies = self._copies[machine]
        return [at for at in copies if cell and self.units[at].cell == cell] or copies

    def _standing(self, places: Sequence[Place]) -> Standing:
        return {
            self._position[place.machine, place.copy]: place
            for place in places
            if (place.machine, place.copy) in self._position
        }

    def _name(self, at: int) -> str:
        unit = self.units[at]
        has_copies = len(self._copies[unit.machine]) > 1
        return f"{unit.machine} (copy {unit.copy})" if has_copies else unit.machine

    def _boxes(self, standing: Standing) -> Boxes:
        boxes = [
            _box(place.x, place.y, *self.units[at].extent(place.rotated))
            for at, place in standing.items()
        ]
        return np.array(boxes).reshape(-1, 4)

    def _misnamed(self, places: Sequence[Place]) -> Iterator[str]:
        counts = Counter((place.machine, place.copy) for place in places)
        for (machine, copy), count in counts.items():
            if (machine, copy) not in self._position:
                yield f"There is no copy {copy} of {machine} on the floor."
            elif count > 1:
                yield f"{self._name(self._position[machine, copy])} has {count} places."
        for place in places:
            if not (math.isfinite(place.x) and math.isfinite(place.y)):
                yield f"The x and y of {place.machine} must be numbers."

    def _incomplete(self, places: Sequence[Place]) -> list[str]:
        missing = sorted(set(range(len(self.units))) - set(self._standing(places)))
        return [*self._misnamed(places), *(f"{self._name(at)} has no place." for at in missing)]

    def _strayed(self, standing: Standing, pinned: Standing) -> Iterator[str]:
        for at, place in pinned.items():
            if not _same(standing[at], place):
                yield f"{self._name(at)} is fixed, and must stay where it is."

    def _collisions(
        self, standing: Standing, staying: set[int], facts: set[int] | None = None
    ) -> Iterator[str]:
        """Those `staying` need no clearance from each other. `facts` may even collide."""
        facts = facts or set()
        order = list(standing)
        boxes = self._boxes(standing)
        far_corner = np.array([self.hall.length, self.hall.width])
        overhang = np.maximum(-boxes[:, :2], boxes[:, 2:] - far_corner).max(axis=1)
        for row in np.flatnonzero(overhang > TOLERANCE):
            if order[row] not in facts:
                yield f"{self._name(order[row])} is not inside the hall."
        for row, column in np.argwhere(_gaps(boxes, self._obstacles) < -TOLERANCE):
            if order[row] not in facts:
                yield f"{self._name(order[row])} stands on {self.hall.obstacles[column].code}."
        gaps = _gaps(boxes, boxes)
        for row, column in np.argwhere(np.triu(gaps < self.hall.clearance - TOLERANCE, k=1)):
            pair = {order[row], order[column]}
            names = f"{self._name(order[row])} and {self._name(order[column])}"
            if gaps[row, column] < -TOLERANCE and not pair <= facts:
                yield f"{names} overlap."
            elif not pair <= staying:
                yield f"{names} are closer than the clearance of {amount(self.hall.clearance)} m."

    def _mixed_cells(self, standing: Standing, pinned: set[int]) -> Iterator[str]:
        """A cell's rectangle goes around those of its machines that the search could move."""
        movable = {at: place for at, place in standing.items() if at not in pinned}
        boxes = self._boxes(movable)
        cells = [self.units[at].cell for at in movable]
        areas = {}
        for cell in dict.fromkeys(cell for cell in cells if cell is not None):
            own = boxes[[other == cell for other in cells]]
            areas[cell] = np.array([[*own[:, :2].min(axis=0), *own[:, 2:].max(axis=0)]])
            for at, gap in zip(movable, _gaps(areas[cell], boxes)[0], strict=True):
                if gap < -TOLERANCE and self.units[at].cell != cell:
                    yield f"{self._name(at)} stands in the area of {cell}."
        for one, other in combinations(areas, 2):
            if _gaps(areas[one], areas[other]).item() < self.hall.clearance - TOLERANCE:
                yield f"The areas of {one} and {other} are not the clearance apart."

    def _unreachable(self, standing: Standing, staying: set[int]) -> list[str]:
        """A machine that those which stay have shut in already is nobody's fault."""
        shut_in = self._cut_off(standing)
        if shut_in & staying:
            shut_in -= self._cut_off({at: standing[at] for at in sorted(staying)})
        way = f"a way {amount(self.hall.clearance)} m wide"
        return [f"{self._name(at)} cannot be reached by {way}." for at in sorted(shut_in)]

    def _cut_off(self, standing: Standing) -> set[int]:
        order = list(standing)
        rows = cut_off(self.hall, self._boxes(standing), self._solid_obstacles)
        return {order[row] for row in rows}
