"""How far each part's lots go in a year, and how often they change cell or department."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from cells.business.inputs import Assumptions, CaseInputs
from cells.business.sides import Side, with_lots_scaled
from cells.business.words import DAYS_A_YEAR
from cells.floorplan.site import Place, Site
from cells.floorplan.survey import trips_by_part
from cells.formation.layout import Layout
from plant.data import PlantData

ByPart = dict[str, float]


@dataclass(frozen=True)
class Travel:
    """One side's year, by part. `metres` needs the place of every machine that lots visit."""

    crossings: ByPart
    metres: ByPart | None


class Ways:
    """Travel today and after, under any assumptions."""

    def __init__(self, inputs: CaseInputs, layout: Layout, today: Side, after: Side) -> None:
        self._inputs = inputs
        self._today = Travel(_crossings_of_a_lot(today.plant), None)
        self._after = Travel(_crossings_of_a_lot(after.plant), None)
        if floor := inputs.floor:
            places_today = [unit.today for unit in floor.site.units]
            metres = _metres_of_a_lot(inputs.plant, floor.site, places_today, None)
            self._today = Travel(self._today.crossings, metres)
            metres = _metres_of_a_lot(inputs.plant, floor.site, floor.places, layout)
            self._after = Travel(self._after.crossings, metres)

    def today(self, assumptions: Assumptions) -> Travel:
        return self._in_a_year(self._today, assumptions.demand_scale, lot_scale=1.0)

    def after(self, assumptions: Assumptions) -> Travel:
        return self._in_a_year(self._after, assumptions.demand_scale, assumptions.lot_scale)

    def _in_a_year(self, of_a_lot: Travel, demand_scale: float, lot_scale: float) -> Travel:
        periods = demand_scale * DAYS_A_YEAR / self._inputs.period_days
        parts = with_lots_scaled(self._inputs.plant, lot_scale).parts

        def yearly(by_part: ByPart) -> ByPart:
            return {part.code: by_part.get(part.code, 0.0) * part.lots * periods for part in parts}

        metres = None if of_a_lot.metres is None else yearly(of_a_lot.metres)
        return Travel(yearly(of_a_lot.crossings), metres)


def _crossings_of_a_lot(plant: PlantData) -> ByPart:
    """At a shared machine or a subcontractor, a lot keeps its cell."""
    cell_of = {machine.code: machine.cell for machine in plant.machines}
    crossings: ByPart = {}
    for part, route in plant.usual_routes.items():
        cells = [cell_of[step.machine] for step in route if cell_of[step.machine]]
        crossings[part] = sum(one != other for one, other in pairwise(cells))
    return crossings


def _metres_of_a_lot(
    plant: PlantData, site: Site, places: Sequence[Place | None], layout: Layout | None
) -> ByPart | None:
    lots = {part.code: part.lots for part in plant.parts}
    metres = {}
    for part, trips in trips_by_part(plant, site, layout).items():
        total = 0.0
        for (origin, target), count in trips.items():
            start, end = places[origin], places[target]
            if start is None or end is None:
                return None
            total += count * (abs(start.x - end.x) + abs(start.y - end.y))
        metres[part] = total / lots[part]
    return metres
