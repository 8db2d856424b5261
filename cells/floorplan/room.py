"""Refuses a hall in which the machines cannot fit, however they are placed."""

import math
from collections.abc import Sequence

import numpy as np

from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import TOLERANCE, Hall, Unit
from plant.errors import InputError
from plant.text import amount, listed


def refuse_too_small(hall: Hall, units: Sequence[Unit], settings: FloorSettings) -> None:
    size = f"{amount(hall.length)} by {amount(hall.width)} m"
    short = area_short(hall, units, settings)
    if short > TOLERANCE:
        remedy = "Enlarge it, or lessen the clearance." if hall.clearance else "Enlarge it."
        raise InputError(
            f"The hall of {size} is too small for the machines: it is at least "
            f"{amount(math.ceil(round(short * 100, 6)) / 100)} m² short. {remedy}"
        )
    too_large = dict.fromkeys(unit.machine for unit in units if not _fits(unit, hall))
    if too_large:
        raise InputError(
            f"The hall of {size} is too small for {listed(too_large)}, turned or not. "
            "Lengths and widths are in metres."
        )


def area_short(hall: Hall, units: Sequence[Unit], settings: FloorSettings) -> float:
    """A lower bound, in square metres.

    Machines that are grown by half the clearance on every side do not overlap. They stay within
    a hall that is grown likewise, and off obstacles that are shrunk likewise.
    """
    held = {(place.machine, place.copy) for place in settings.held}

    def short_with(gap: float) -> float:
        needed = 0.0
        for unit in units:
            stays = unit.fixed or (unit.machine, unit.copy) in held
            margin = 0.0 if stays else gap
            needed += (unit.length + margin) * (unit.width + margin)
        return needed - (hall.length + gap) * (hall.width + gap) + _covered(hall, gap / 2)

    return max(short_with(0.0), short_with(hall.clearance))


def _fits(unit: Unit, hall: Hall) -> bool:
    sides = zip(sorted((unit.length, unit.width)), sorted((hall.length, hall.width)), strict=True)
    return all(side <= room + TOLERANCE for side, room in sides)


def _covered(hall: Hall, shrunk_by: float) -> float:
    """The floor under the obstacles, which counts once where they cross."""
    if not hall.obstacles:
        return 0.0
    centres = np.array([(obstacle.x, obstacle.y) for obstacle in hall.obstacles])
    halves = np.array([(obstacle.length, obstacle.width) for obstacle in hall.obstacles]) / 2
    lows = np.maximum(centres - halves, 0) + shrunk_by
    highs = np.minimum(centres + halves, (hall.length, hall.width)) - shrunk_by
    xs, ys = (np.unique([lows[:, axis], highs[:, axis]]) for axis in (0, 1))
    covered = np.zeros((len(xs) - 1, len(ys) - 1), dtype=bool)
    for low, high in zip(lows, highs, strict=True):
        columns = slice(*np.searchsorted(xs, (low[0], high[0])))
        rows = slice(*np.searchsorted(ys, (low[1], high[1])))
        covered[columns, rows] = True
    return float(np.diff(xs) @ covered @ np.diff(ys))
