"""What a floor plan asks to be done, and its travel in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from cells.floorplan.site import Place, Site, Unit
from plant.text import amount, counted, natural_key

# In metres. Nobody sets a machine down more exactly.
SAME_PLACE = 0.001
_PERIODS: dict[float, str] = {1: "a day", 7: "a week", 365: "a year", 366: "a year"}


@dataclass(frozen=True)
class Move:
    """A copy that leaves its place, is turned, or has no place today."""

    unit: Unit
    to: Place

    @property
    def metres(self) -> float | None:
        today = self.unit.today
        return _distance(today, self.to) if today else None

    @property
    def turned(self) -> bool:
        today = self.unit.today
        return self.to.rotated != (today.rotated if today else False)


def _distance(first: Place, second: Place) -> float:
    return abs(first.x - second.x) + abs(first.y - second.y)


def stands_alike(first: Place, second: Place) -> bool:
    return _distance(first, second) <= SAME_PLACE and first.rotated == second.rotated


def stays(unit: Unit, place: Place) -> bool:
    return unit.today is not None and stands_alike(unit.today, place)


def _listed_by(move: Move) -> tuple[bool, str, str]:
    unit = move.unit
    return unit.cell is None, natural_key(unit.cell or ""), natural_key(unit.machine)


def moves_to(site: Site, places: Sequence[Place]) -> list[Move]:
    """Cell by cell, and the machines in no cell last."""
    pairs = zip(site.units, places, strict=True)
    moves = [Move(unit, place) for unit, place in pairs if not stays(unit, place)]
    return sorted(moves, key=_listed_by)


def moved_count(site: Site, places: Sequence[Place]) -> int | None:
    """The copies that leave today's places. None if no machine has one."""
    if not any(unit.today for unit in site.units):
        return None
    return sum(move.unit.today is not None for move in moves_to(site, places))


def distance_in_words(metres: float) -> str:
    """'640 m', '4.25 km', '118 km'."""
    if metres < 1000:
        return f"{amount(metres, 1 if metres < 100 else 0)} m"
    kilometres = metres / 1000
    places = 2 if kilometres < 10 else 1 if kilometres < 100 else 0
    return f"{amount(kilometres, places)} km"


def period_in_words(days: float) -> str:
    """'a year', 'in 91 days'."""
    return _PERIODS.get(days) or f"in {counted(days, 'day')}"


def travel_in_words(travel: float, today_travel: float | None, period_days: float) -> str:
    words = f"Lots travel {distance_in_words(travel)} {period_in_words(period_days)}"
    if today_travel is None:
        return f"{words}."
    return f"{words}; today they travel {distance_in_words(today_travel)}."
