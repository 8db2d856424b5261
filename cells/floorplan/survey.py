"""From a plant to the site that the search works on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from cells.floorplan.givens import hall_of, machines_on_floor, units_of, usual_footprint
from cells.floorplan.room import refuse_too_small
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Hall, Site, Unit
from cells.formation.layout import Layout
from cells.formation.swaps import with_swaps
from plant.data import PlantData
from plant.text import amount, counted, listed

Trips = dict[tuple[int, int], float]
# The positions of the units that share a step's lots.
Copies = tuple[int, ...]


def site_of(plant: PlantData, settings: FloorSettings, layout: Layout | None = None) -> Site:
    """Raises `InputError` if the hall is too small, or a fixed machine has no place."""
    units = units_of(plant, layout)
    hall = hall_of(plant, settings, units)
    refuse_too_small(hall, units, settings)
    lots_between: dict[tuple[Copies, Copies], float] = defaultdict(float)
    for _, origins, targets, lots in _legs(plant, units, layout):
        lots_between[origins, targets] += lots
    trips: Trips = {}
    for (origins, targets), lots in lots_between.items():
        _divide(trips, origins, targets, lots)
    notes = [*_assumptions(plant, settings, hall), *_remarks(settings, layout, units, trips)]
    return Site(hall=hall, units=units, trips=trips, notes=tuple(notes))


def trips_by_part(plant: PlantData, site: Site, layout: Layout | None = None) -> dict[str, Trips]:
    """The site's trips, for each part that makes any."""
    trips: dict[str, Trips] = {}
    for part, origins, targets, lots in _legs(plant, site.units, layout):
        _divide(trips.setdefault(part, {}), origins, targets, lots)
    return trips


def _legs(
    plant: PlantData, units: Sequence[Unit], layout: Layout | None
) -> Iterator[tuple[str, Copies, Copies, float]]:
    """Each part's moves from one machine on the floor to another, with its lots."""
    copies: dict[str, Copies] = defaultdict(tuple)
    copies_in_cell: dict[tuple[str, str | None], Copies] = defaultdict(tuple)
    for position, unit in enumerate(units):
        copies[unit.machine] += (position,)
        if unit.cell is not None:
            copies_in_cell[unit.machine, unit.cell] += (position,)
    cell_of = {part: cell.name for cell in layout.cells for part in cell.parts} if layout else {}
    routes = with_swaps(plant, layout.swaps if layout else ()).usual_routes
    for part in plant.parts:
        lots = part.lots
        cell = cell_of.get(part.code)
        stops = [
            copies_in_cell.get((step.machine, cell)) or copies.get(step.machine)
            for step in routes[part.code]
        ]
        for origins, targets in pairwise(stops):
            if lots and origins and targets and origins != targets:
                yield part.code, origins, targets, lots


def _divide(trips: Trips, origins: Copies, targets: Copies, lots: float) -> None:
    share = lots / (len(origins) * len(targets))
    for pair in product(origins, targets):
        trips[pair] = trips.get(pair, 0.0) + share


def _assumptions(plant: PlantData, settings: FloorSettings, hall: Hall) -> Iterator[str]:
    machines = machines_on_floor(plant)
    unsized = [machine.code for machine in machines if not (machine.length and machine.width)]
    if unsized:
        length, width = usual_footprint(plant)
        whose = "every machine" if len(unsized) == len(machines) else listed(unsized)
        yield (
            f"A footprint of {amount(length)} by {amount(width)} m is assumed for {whose}. "
            "Give the machines' length and width for a plan to scale."
        )
    if settings.floor_length is None or settings.floor_width is None:
        yield (
            f"A hall of {amount(hall.length)} by {amount(hall.width)} m is assumed. "
            "Give its length and width in the plant's settings."
        )
    if settings.clearance is None and hall.clearance:
        yield f"A clearance of {amount(hall.clearance)} m between machines is assumed."
    elif settings.clearance is None:
        yield "No clearance is given, so machines may touch. Give one to leave room to walk."


def _remarks(
    settings: FloorSettings, layout: Layout | None, units: Sequence[Unit], trips: Trips
) -> Iterator[str]:
    if not trips:
        yield "No lot goes from one machine to another, so every plan has the same travel."
    if settings.keep_cells and all(unit.cell is None for unit in units):
        yield "There are no cells to keep. Adopt a layout, or fill the machines' cell column."
    if layout and layout.routes:
        yield (
            f"The layout sends {counted(len(layout.routes), 'part')} another way than usual. "
            "Travel is counted on the usual routes."
        )
    visited = sorted({position for pair in trips for position in pair})
    unplaced = dict.fromkeys(units[at].machine for at in visited if not units[at].today)
    if unplaced and any(unit.today for unit in units):
        yield f"Today's travel is not known without x and y for {listed(unplaced)}."
