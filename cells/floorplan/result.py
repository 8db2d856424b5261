"""A checked floor plan."""

from dataclasses import asdict, dataclass, field
from typing import Any

from cells.floorplan.site import Place, Site
from plant.solving.budget import Status


@dataclass(frozen=True)
class FewMoves:
    """The best plan found in which only so many copies leave today's places."""

    moved: int
    travel: float
    places: list[Place]


@dataclass(frozen=True)
class FloorResult:
    """`places` has one for each of the site's units, in their order. Travel is metres in the period.

    `today_travel` needs today's place of every machine that lots visit.
    """

    status: Status
    site: Site
    places: list[Place]
    travel: float
    today_travel: float | None = None
    few_moves: list[FewMoves] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "travel": self.travel,
            "today_travel": self.today_travel,
            "hall": asdict(self.site.hall),
            "machines": [
                asdict(place) | {"length": unit.length, "width": unit.width, "cell": unit.cell}
                for place, unit in zip(self.places, self.site.units, strict=True)
            ],
            "few_moves": [{"moved": few.moved, "travel": few.travel} for few in self.few_moves],
            "notes": self.notes,
        }
