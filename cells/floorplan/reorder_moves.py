"""Which units may exchange places or pass each other, so that a sound plan stays sound."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from cells.floorplan.boxes import Boxes, boxes_of, obstacle_boxes
from cells.floorplan.reorder_kernels import Exchanges, Rows, Walk, try_exchanges, try_slides
from cells.floorplan.site import HAIR, Place, Site

# Each unit's cell where cells are kept, and otherwise None.
Areas = Sequence[str | None]


def like_groups(site: Site, areas: Areas, stays: np.ndarray) -> list[list[int]]:
    """Units of one area whose footprints are the same, turned or not."""
    groups = defaultdict(list)
    for index, unit in enumerate(site.units):
        if not stays[index]:
            groups[areas[index], *sorted((unit.length, unit.width))].append(index)
    return [group for group in groups.values() if len(group) > 1]


def rows_along(
    axis: int, site: Site, boxes: Boxes, areas: Areas, stays: np.ndarray
) -> list[list[int]]:
    """Runs of neighbours whose common rectangle is clear of all else, so any order fits in it."""
    clearance = site.hall.clearance
    obstacles = obstacle_boxes(site.hall)
    cells = {
        cell: boxes.only(np.array([area == cell for area in areas])).around()
        for cell in set(areas) - {None}
    }
    low, high = boxes.low, boxes.high
    across = 1 - axis

    def is_clear(row: list[int]) -> bool:
        strip = boxes.only(row).around()
        area = areas[row[0]]
        return (
            strip.too_near(boxes, clearance).sum() == len(row)
            and not strip.too_near(obstacles, 0).any()
            and (area is not None or not any(strip.too_near(c, 0).any() for c in cells.values()))
        )

    def following(unit: int) -> int | None:
        ahead = low[:, axis] >= high[unit, axis] + clearance - HAIR
        ahead &= np.abs(boxes.centre[:, across] - boxes.centre[unit, across]) < (
            np.maximum(boxes.size[:, across], boxes.size[unit, across]) / 2
        )
        return int(np.where(ahead, low[:, axis], np.inf).argmin()) if ahead.any() else None

    rows = []
    taken = stays.copy()
    for first in np.argsort(low[:, axis], kind="stable").tolist():
        if taken[first]:
            continue
        row = [first]
        while (unit := following(row[-1])) is not None:
            if taken[unit] or areas[unit] != areas[first] or not is_clear([*row, unit]):
                break
            row.append(unit)
        taken[row] = True
        # The order of like units is a matter of exchanges.
        if len(np.unique(boxes.size[row], axis=0)) > 1:
            rows.append(row)
    return rows


def _spans(groups: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    """For groups laid end to end, where each member's group begins and ends."""
    counts = np.array([len(group) for group in groups], np.int64)
    ends = counts.cumsum()
    return np.repeat(ends - counts, counts), np.repeat(ends, counts)


class ExchangeMoves:
    """Like units take each other's places. A state is the units' centres."""

    def __init__(self, trips: np.ndarray, boxes: Boxes, groups: list[list[int]]) -> None:
        self.boxes = boxes
        self.groups = groups
        self.units = np.concatenate(groups)
        self._all_trips = csr_array(trips[self.units])
        self._trips = np.ascontiguousarray(trips[np.ix_(self.units, self.units)])
        self._first, self._end = _spans(groups)
        self._xs, self._ys = (np.unique(along) for along in boxes.centre[self.units].T)
        self._lines = np.concatenate([self._xs, self._ys])
        self._axis = np.repeat([0, 1], [len(self._xs), len(self._ys)])
        same_axis = self._axis[:, None] == self._axis
        self._apart = np.abs(self._lines[:, None] - self._lines) * same_axis

    def shuffled(self, random: np.random.Generator) -> np.ndarray:
        centre = self.boxes.centre.copy()
        for group in self.groups:
            centre[group] = centre[random.permutation(group)]
        return centre

    def state_at(self, centre: np.ndarray) -> Exchanges:
        x, y = centre[self.units].T
        lines = np.column_stack(
            [self._xs.searchsorted(x), len(self._xs) + self._ys.searchsorted(y)]
        )
        pull = self._all_trips @ np.abs(centre[:, self._axis] - self._lines)
        return Exchanges(
            trips=self._trips,
            first=self._first,
            end=self._end,
            apart=self._apart,
            lines=lines.astype(np.uint32),
            best_lines=lines.astype(np.uint32),
            pull=np.ascontiguousarray(pull.T),
            difference=np.zeros(len(lines)),
            concerned=np.zeros(len(lines), np.uint32),
        )

    def advance(self, state: Exchanges, walk: Walk, cooling: float, iterations: int) -> None:
        try_exchanges(state, walk, cooling, iterations)

    def best_of(self, state: Exchanges) -> np.ndarray:
        centre = self.boxes.centre.copy()
        centre[self.units] = self._lines[state.best_lines]
        return centre

    def placed(self, site: Site, places: list[Place], centre: np.ndarray) -> list[Place]:
        """Each unit is turned to fill the outline of the one that stood there."""
        size_at = {tuple(self.boxes.centre[unit]): self.boxes.size[unit] for unit in self.units}
        moved = _moved(places, centre)
        sizes = boxes_of(site, places).size
        for unit in self.units:
            if size_at[tuple(centre[unit])][0] != sizes[unit, 0]:
                moved[unit] = replace(moved[unit], rotated=not moved[unit].rotated)
        return moved


class RowMoves:
    """Units change their order within rows along one axis. The gaps stay in their order."""

    def __init__(self, trips: np.ndarray, boxes: Boxes, rows: list[list[int]], axis: int) -> None:
        self.boxes = boxes
        self.groups = rows
        self.units = np.concatenate(rows)
        self._axis = axis
        self._trips = trips
        self._size = boxes.size[:, axis].copy()
        self._first, self._end = _spans(rows)
        self._within = np.zeros_like(trips)
        for row in rows:
            self._within[np.ix_(row, row)] = trips[np.ix_(row, row)]
        self._without = csr_array(trips - self._within)

    def shuffled(self, random: np.random.Generator) -> np.ndarray:
        return self._laid_out([random.permutation(row) for row in self.groups])

    def _laid_out(self, orders: list[np.ndarray]) -> np.ndarray:
        centre = self.boxes.centre.copy()
        low, high = self.boxes.low[:, self._axis], self.boxes.high[:, self._axis]
        for row, order in zip(self.groups, orders, strict=True):
            gaps = np.concatenate([low[row[:1]], low[row[1:]] - high[row[:-1]]])
            centre[order, self._axis] = (gaps + self._size[order]).cumsum() - self._size[order] / 2
        return centre

    def state_at(self, centre: np.ndarray) -> Rows:
        along = centre[:, self._axis].copy()
        return Rows(
            trips=self._trips,
            size=self._size,
            first=self._first,
            end=self._end,
            partners_from=self._without.indptr.astype(np.uint32),
            partners=self._without.indices.astype(np.uint32),
            order=self.units[np.lexsort((along[self.units], self._first))].astype(np.uint32),
            centre=along,
            best_centre=along.copy(),
            balance=(self._within * np.sign(along[:, None] - along)).sum(axis=1),
        )

    def advance(self, state: Rows, walk: Walk, cooling: float, iterations: int) -> None:
        try_slides(state, walk, cooling, iterations)

    def best_of(self, state: Rows) -> np.ndarray:
        """Laid out afresh in the best order, for rounding errors add up along a walk."""
        return self._laid_out(
            [np.array(row)[state.best_centre[row].argsort()] for row in self.groups]
        )

    def placed(self, site: Site, places: list[Place], centre: np.ndarray) -> list[Place]:
        return _moved(places, centre)


def _moved(places: list[Place], centre: np.ndarray) -> list[Place]:
    return [replace(place, x=x, y=y) for place, (x, y) in zip(places, centre.tolist(), strict=True)]
