"""A site as the searches see it: what may move, and the floor that is taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cells.floorplan.boxes import area_under, obstacle_boxes, travel_of, trips_between
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place, Site

_DECIMALS = 7
NO_CELL = -1


@dataclass(frozen=True)
class Spots:
    """The centre of every unit, and whether it is turned."""

    centres: np.ndarray
    turned: np.ndarray

    def mirrored(self) -> "Spots":
        return Spots(self.centres[:, ::-1].copy(), self.turned)


@dataclass(frozen=True)
class Ground:
    """Arrays have a row for each unit. Pairs are (x, y), and boxes (left, low, right, high).

    `standing` has the spots of the units that are not `movable`. `flow` counts both directions,
    and also draws the other copies of a fixed machine to the first.
    """

    hall: np.ndarray
    clearance: float
    obstacles: np.ndarray
    sizes: np.ndarray
    cells: np.ndarray
    movable: np.ndarray
    standing: Spots
    flow: np.ndarray

    def mirrored(self) -> "Ground":
        """With x and y exchanged, so that what runs along the hall runs across it."""
        return replace(
            self,
            hall=self.hall[::-1].copy(),
            obstacles=self.obstacles[:, [1, 0, 3, 2]],
            sizes=self.sizes[:, ::-1].copy(),
            standing=self.standing.mirrored(),
        )

    def boxes(self, spots: Spots) -> np.ndarray:
        half = np.where(spots.turned[:, None], self.sizes[:, ::-1], self.sizes) / 2
        return np.hstack([spots.centres - half, spots.centres + half])

    def blocked(self) -> np.ndarray:
        """The boxes that a movable unit may touch and not enter."""
        margin = self.clearance * np.array([-1, -1, 1, 1])
        return np.vstack([self.obstacles, self.boxes(self.standing)[~self.movable] + margin])

    def groups(self) -> list[np.ndarray]:
        """The movable units of each cell, and then each other movable unit by itself."""
        in_a_cell = self.movable & (self.cells != NO_CELL)
        cells = [
            np.flatnonzero(in_a_cell & (self.cells == cell))
            for cell in np.unique(self.cells[in_a_cell])
        ]
        return cells + [np.array([unit]) for unit in np.flatnonzero(self.movable & ~in_a_cell)]

    def travel(self, spots: Spots) -> float:
        return travel_of(self.flow, spots.centres)

    def needed_area(self) -> float:
        """Of the movable units, each with the clearance along two of its sides."""
        return float((self.sizes[self.movable] + self.clearance).prod(axis=1).sum())

    def free_area(self) -> float:
        """The most that `needed_area` can be. The clearance may reach into walls and obstacles."""
        room = self.hall + self.clearance
        taken = self.blocked()
        taken[:, :2] += self.clearance
        taken = np.clip(taken, 0, np.tile(room, 2))
        return float(room.prod()) - area_under(taken[:, :2], taken[:, 2:])


def ground_of(site: Site, settings: FloorSettings) -> Ground:
    count = len(site.units)
    held = {(place.machine, place.copy): place for place in settings.held}
    standing = Spots(np.zeros((count, 2)), np.zeros(count, dtype=bool))
    movable = np.ones(count, dtype=bool)
    cells = np.full(count, NO_CELL)
    numbers: dict[str, int] = {}
    for index, unit in enumerate(site.units):
        place = unit.today if unit.fixed else held.get((unit.machine, unit.copy))
        if place is not None:
            movable[index] = False
            standing.centres[index] = place.x, place.y
            standing.turned[index] = place.rotated
        if settings.keep_cells and unit.cell is not None:
            cells[index] = numbers.setdefault(unit.cell, len(numbers))
    flow = trips_between(site)
    fixed = {unit.machine: index for index, unit in enumerate(site.units) if unit.fixed}
    for index, unit in enumerate(site.units):
        if unit.machine in fixed and movable[index]:
            first = fixed[unit.machine]
            # More than all its own trips, so that none of them can draw it away.
            flow[index, first] += 2 * flow[index].sum() + 1
            flow[first, index] = flow[index, first]
    obstacles = obstacle_boxes(site.hall)
    sizes = [(unit.length, unit.width) for unit in site.units]
    return Ground(
        hall=np.array([site.hall.length, site.hall.width], dtype=float),
        clearance=float(site.hall.clearance),
        obstacles=np.hstack([obstacles.low, obstacles.high]),
        sizes=np.array(sizes, dtype=float).reshape(-1, 2),
        cells=cells,
        movable=movable,
        standing=standing,
        flow=flow,
    )


def spots_of(places: Sequence[Place]) -> Spots:
    centres = np.array([(place.x, place.y) for place in places], dtype=float).reshape(-1, 2)
    return Spots(centres, np.array([place.rotated for place in places], dtype=bool))


def places_of(site: Site, ground: Ground, spots: Spots) -> list[Place]:
    places = []
    for index, unit in enumerate(site.units):
        x, y = spots.centres[index].tolist()
        rotated = bool(spots.turned[index])
        if ground.movable[index]:
            x, y = round(x, _DECIMALS), round(y, _DECIMALS)
            rotated = rotated and unit.length != unit.width
        places.append(Place(unit.machine, x, y, rotated, unit.copy))
    return places
