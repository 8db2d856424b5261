"""The trips of one family or part on a stored floor plan."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import QuerySet

from cells.floorplan.site import Place, Site
from cells.floorplan.survey import Trips, trips_by_part
from cells.models import Family, FloorPlan
from cells.services.floor_plans import layout_of
from plant.errors import InputError
from plant.models import Plant
from plant.storage.snapshots import snapshot_of_parts
from plant.text import code_key


def adopted_families(plant: Plant) -> QuerySet[Family]:
    families = Family.objects.filter(grouping__plant=plant, grouping__adopted=True)
    return families.only("name").order_by("pk")


def trips_of(floor_plan: FloorPlan, site: Site, family: Family | None, part: str) -> Trips | None:
    """A part counts before a family. None if neither is asked for."""
    if part:
        wanted = {code_key(part)}
    elif family:
        wanted = set(family.members.values_list("part__key", flat=True))
    else:
        return None
    data = snapshot_of_parts(floor_plan.snapshot_id, wanted)
    if part and not data.parts:
        raise InputError(f"There was no part {part} when {floor_plan} was made.")
    total: Trips = defaultdict(float)
    for trips in trips_by_part(data, site, layout_of(floor_plan)).values():
        for pair, lots in trips.items():
            total[pair] += lots
    return dict(total)


def travel_of(trips: Trips, places: Sequence[Place | None]) -> float | None:
    """None unless every machine that they visit has a place."""
    travel = 0.0
    for (origin, target), lots in trips.items():
        start, end = places[origin], places[target]
        if start is None or end is None:
            return None
        travel += lots * (abs(start.x - end.x) + abs(start.y - end.y))
    return travel if any(places) else None
