"""Refuses a hall in which the machines cannot fit, however they are placed."""

import math
from collections.abc import Sequence

import numpy as np

from cells.floorplan.boxes import area_under, obstacle_boxes, staying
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
    stays = staying(units, settings)

    def short_with(gap: float) -> float:
        needed = 0.0
        for unit, unit_stays in zip(units, stays, strict=True):
            margin = 0.0 if unit_stays else gap
            needed += (unit.length + margin) * (unit.width + margin)
        return needed - (hall.length + gap) * (hall.width + gap) + _covered(hall, gap / 2)

    return max(short_with(0.0), short_with(hall.clearance))


def _fits(unit: Unit, hall: Hall) -> bool:
    sides = zip(sorted((unit.length, unit.width)), sorted((hall.length, hall.width)), strict=True)
    return all(side <= room + TOLERANCE for side, room in sides)


def _covered(hall: Hall, shrunk_by: float) -> float:
    obstacles = obstacle_boxes(hall)
    lows = np.maximum(obstacles.low, 0) + shrunk_by
    highs = np.minimum(obstacles.high, (hall.length, hall.width)) - shrunk_by
    return area_under(lows, highs)
