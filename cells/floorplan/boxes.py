"""A plan as arrays: a row for each unit, with x and y in the columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import HAIR, Hall, Place, Site, Unit


@dataclass(frozen=True)
class Boxes:
    """Rectangles by their centres and their extents along x and y."""

    centre: np.ndarray
    size: np.ndarray

    @property
    def low(self) -> np.ndarray:
        return self.centre - self.size / 2

    @property
    def high(self) -> np.ndarray:
        return self.centre + self.size / 2

    def only(self, chosen: np.ndarray | list[int]) -> "Boxes":
        return Boxes(self.centre[chosen], self.size[chosen])

    def around(self) -> "Boxes":
        """The one rectangle around them all."""
        low = self.low.min(axis=0, keepdims=True)
        high = self.high.max(axis=0, keepdims=True)
        return Boxes((low + high) / 2, high - low)

    def too_near(self, others: "Boxes", gap: float) -> np.ndarray:
        """For each of these and each of the others, whether they are nearer than the gap."""
        near = np.ones((len(self.centre), len(others.centre)), bool)
        for axis in range(2):
            apart = np.abs(self.centre[:, axis, None] - others.centre[:, axis])
            near &= apart < (self.size[:, axis, None] + others.size[:, axis]) / 2 + gap - HAIR
        return near


def boxes_of(site: Site, places: Sequence[Place]) -> Boxes:
    sizes = [unit.extent(place.rotated) for unit, place in zip(site.units, places, strict=True)]
    return _boxes([(place.x, place.y) for place in places], sizes)


def obstacle_boxes(hall: Hall) -> Boxes:
    obstacles = hall.obstacles
    return _boxes(
        [(obstacle.x, obstacle.y) for obstacle in obstacles],
        [(obstacle.length, obstacle.width) for obstacle in obstacles],
    )


def _boxes(centres: list[tuple[float, float]], sizes: list[tuple[float, float]]) -> Boxes:
    return Boxes(np.array(centres, float).reshape(-1, 2), np.array(sizes, float).reshape(-1, 2))


def area_under(lows: np.ndarray, highs: np.ndarray) -> float:
    """The floor under rectangles between these corners, which counts once where they cross."""
    if not len(lows):
        return 0.0
    xs, ys = (np.unique([lows[:, axis], highs[:, axis]]) for axis in range(2))
    covered = np.zeros((len(xs) - 1, len(ys) - 1), dtype=bool)
    for low, high in zip(lows, highs, strict=True):
        columns = slice(*np.searchsorted(xs, (low[0], high[0])))
        rows = slice(*np.searchsorted(ys, (low[1], high[1])))
        covered[columns, rows] = True
    return float(np.diff(xs) @ covered @ np.diff(ys))


def trips_between(site: Site) -> np.ndarray:
    """The lots between each two units, both ways together."""
    trips = np.zeros((len(site.units), len(site.units)))
    for (origin, destination), lots in site.trips.items():
        if origin != destination:
            trips[origin, destination] += lots
    return trips + trips.T


def travel_of(trips: np.ndarray, centre: np.ndarray) -> float:
    apart = sum(np.abs(along[:, None] - along) for along in centre.T)
    return float((trips * apart).sum() / 2)


def staying(units: Sequence[Unit], settings: FloorSettings) -> np.ndarray:
    """Which units may not move: the fixed and the held."""
    held = {(place.machine, place.copy) for place in settings.held}
    return np.array([unit.fixed or (unit.machine, unit.copy) in held for unit in units], bool)
