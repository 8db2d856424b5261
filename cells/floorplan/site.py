"""What is to be placed, and where it may stand. Lengths are metres from the floor's corner."""

import re
from dataclasses import dataclass

from plant.data import Obstacle

# Lengths that differ by less than this are the same.
TOLERANCE = 1e-6
# The searches' finer tolerance. Sums of lengths are off by far less, and what touches is clear.
HAIR = 1e-7
_WALKABLE = re.compile(r"(aisle|way|gang|weg)[se]?(?![a-z])", re.IGNORECASE)


def is_aisle(obstacle: Obstacle) -> bool:
    """Whether its name says that it can be walked on, as 'Main aisle' and 'Fahrweg 2' do."""
    return bool(_WALKABLE.search(obstacle.code))


@dataclass(frozen=True, slots=True)
class Place:
    """The centre of one copy of a machine. Its length lies along x unless it is rotated."""

    machine: str
    x: float
    y: float
    rotated: bool = False
    copy: int = 1


@dataclass(frozen=True, slots=True)
class Unit:
    """One copy of a machine. A fixed one stays at `today`. A shared one has no cell."""

    machine: str
    copy: int
    length: float
    width: float
    cell: str | None = None
    today: Place | None = None
    fixed: bool = False

    def extent(self, rotated: bool) -> tuple[float, float]:
        """Its size along x and along y."""
        return (self.width, self.length) if rotated else (self.length, self.width)


@dataclass(frozen=True)
class Hall:
    length: float
    width: float
    clearance: float
    obstacles: tuple[Obstacle, ...] = ()


@dataclass(frozen=True)
class Site:
    """`trips` are the lots from one unit to another, by their positions among `units`.

    `notes` say what was assumed for want of data.
    """

    hall: Hall
    units: tuple[Unit, ...]
    trips: dict[tuple[int, int], float]
    notes: tuple[str, ...] = ()
