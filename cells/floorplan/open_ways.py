"""Which machines can be walked to, as a search sees it. The checker has its own way to tell."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from cells.floorplan.boxes import Boxes
from cells.floorplan.site import HAIR


def beside_main_ways(hall: np.ndarray, clearance: float, plan: Boxes, solid: Boxes) -> np.ndarray:
    """For each unit and each main way, whether the unit has a side on it.

    The main way serves the most units, and of several such the earliest unit. Some may still tie.
    Ways are walked on lines that keep half the clearance from the sides of things.
    """
    margin = clearance / 2
    lows = np.vstack([plan.low, solid.low]) - margin
    highs = np.vstack([plan.high, solid.high]) + margin
    xs, ys = (
        _lines([*lows[:, axis], *highs[:, axis]], margin, hall[axis] - margin) for axis in range(2)
    )
    ways, way_count = ndimage.label(free_crossings(xs, ys, lows + HAIR, highs - HAIR))
    is_beside = np.zeros((len(plan.centre), way_count + 1), bool)
    for beside, low, high in zip(is_beside, lows, highs, strict=False):
        # A side is met along its length, and not at its corners alone.
        for reach in np.array([[HAIR, -HAIR], [-HAIR, HAIR]]):
            beside[ways[_within(xs, ys, low - reach, high + reach)]] = True
    is_beside[:, 0] = False
    served = is_beside.sum(axis=0)
    busiest = is_beside[:, served == served.max()]
    first_served = busiest.argmax(axis=0)
    return np.asarray(busiest[:, first_served == first_served.min()])


def free_crossings(
    xs: np.ndarray, ys: np.ndarray, lows: np.ndarray, highs: np.ndarray
) -> np.ndarray:
    """For each x and each y, whether the point lies in none of the rectangles."""
    free = np.ones((len(xs), len(ys)), bool)
    for low, high in zip(lows, highs, strict=True):
        free[_within(xs, ys, low, high)] = False
    return free


def _within(
    xs: np.ndarray, ys: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[slice, slice]:
    return slice(*xs.searchsorted([low[0], high[0]])), slice(*ys.searchsorted([low[1], high[1]]))


def _lines(edges: Sequence[float], least: float, most: float) -> np.ndarray:
    """The edges within the limits, and a line between each two."""
    if most < least:
        return np.zeros(0)
    lines = np.unique(np.clip([least, most, *edges], least, most))
    return np.union1d(lines, (lines[1:] + lines[:-1]) / 2)
