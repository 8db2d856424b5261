"""The hall and the copies of machines as the data gives them, with what is assumed where it is silent."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Hall, Place, Unit
from cells.formation.layout import Layout
from plant.data import Machine, PlantData
from plant.errors import InputError
from plant.text import code_key, listed

USUAL_FOOTPRINT = (3.0, 2.0)
USUAL_CLEARANCE = 1.5
# An assumed hall has this many times the floor that its machines need, so that cells fit too.
ROOMINESS = 2.5
HALL_LENGTH_TO_WIDTH = 1.5
# The search and the check both hold a figure for every pair.
MOST_UNITS = 2000


def machines_on_floor(plant: PlantData) -> list[Machine]:
    return [machine for machine in plant.machines if not machine.outside]


def usual_footprint(plant: PlantData) -> tuple[float, float]:
    """The median of the footprints that the plant gives."""
    machines = machines_on_floor(plant)
    lengths = [machine.length for machine in machines if machine.length]
    widths = [machine.width for machine in machines if machine.width]
    length, width = USUAL_FOOTPRINT
    return median(lengths or [length]), median(widths or [width])


def units_of(plant: PlantData, layout: Layout | None = None) -> tuple[Unit, ...]:
    """Every copy, in the plant's order. Without a layout, the `cell` column gives the cells."""
    machines = machines_on_floor(plant)
    _refuse_unplaceable(machines)
    usual_length, usual_width = usual_footprint(plant)
    cells = _cells_in_layout(layout) if layout else _cells_in_column(machines)
    units = []
    for machine in machines:
        own_cells = [] if machine.shared else cells.get(machine.code, [])
        for copy in range(1, machine.copies + 1):
            unit = Unit(
                machine=machine.code,
                copy=copy,
                length=machine.length or usual_length,
                width=machine.width or usual_width,
                cell=_cell_of_copy(own_cells, copy),
                today=_place_today(machine, copy),
                fixed=machine.fixed and copy == 1,
            )
            units.append(unit)
    return tuple(units)


def _refuse_unplaceable(machines: Sequence[Machine]) -> None:
    if not machines:
        raise InputError("There are no machines to place. Import machines or routings first.")
    copies = sum(machine.copies for machine in machines)
    if copies > MOST_UNITS:
        most = max(machines, key=lambda machine: machine.copies)
        raise InputError(
            f"A floor plan holds at most {MOST_UNITS:,} machines, and with their copies there are "
            f"{copies:,}. {most.code} has the most copies: {most.copies:,}."
        )
    nowhere = [machine.code for machine in machines if machine.fixed and not _place_today(machine)]
    if nowhere:
        raise InputError(
            f"A fixed machine needs its place. Give x and y for {listed(nowhere)}, or clear 'fixed'."
        )


def _place_today(machine: Machine, copy: int = 1) -> Place | None:
    if machine.x is None or machine.y is None:
        return None
    return Place(machine.code, machine.x, machine.y, machine.rotated, copy)


def _cells_in_layout(layout: Layout) -> dict[str, list[str]]:
    """For each machine, its cell, or one for each copy where they are spread."""
    cells: dict[str, list[str]] = defaultdict(list)
    for cell in layout.cells:
        for machine in cell.machines:
            cells[machine] += [cell.name] * cell.copies.get(machine, 1)
    return cells


def _cells_in_column(machines: Sequence[Machine]) -> dict[str, list[str]]:
    # Of several spellings of one cell, the first names it.
    names: dict[str, str] = {}
    return {
        machine.code: [names.setdefault(code_key(machine.cell), machine.cell)]
        for machine in machines
        if machine.cell
    }


def _cell_of_copy(cells: Sequence[str], copy: int) -> str | None:
    if not cells:
        return None
    return cells[copy - 1] if copy <= len(cells) else cells[0]


def hall_of(plant: PlantData, settings: FloorSettings, units: Sequence[Unit]) -> Hall:
    """A side that is not given is roomy, and reaches past today's places and the obstacles."""
    length, width = settings.floor_length, settings.floor_width
    clearance = settings.clearance
    for side in (length, width):
        if side is not None and not 0 < side < math.inf:
            raise InputError("The hall's length and width must be above 0.")
    if clearance is None:
        clearance = 0.0 if length and width else USUAL_CLEARANCE
    if not 0 <= clearance < math.inf:
        raise InputError("The clearance must be 0 or more.")

    area = ROOMINESS * sum((unit.length + clearance) * (unit.width + clearance) for unit in units)
    area += sum(obstacle.length * obstacle.width for obstacle in plant.obstacles)
    longest = max(max(unit.length, unit.width) for unit in units) + 2 * clearance
    reach_x, reach_y = _reach(plant, units, clearance)
    if length is None:
        roomy = area / width if width else math.sqrt(area * HALL_LENGTH_TO_WIDTH)
        length = math.ceil(max(roomy, longest, reach_x))
    if width is None:
        width = math.ceil(max(area / length, longest, reach_y))
    return Hall(float(length), float(width), float(clearance), plant.obstacles)


def _reach(plant: PlantData, units: Sequence[Unit], clearance: float) -> tuple[float, float]:
    """How far along x and y the things go that have a place already."""
    corners = [(0.0, 0.0)]
    for obstacle in plant.obstacles:
        corners.append((obstacle.x + obstacle.length / 2, obstacle.y + obstacle.width / 2))
    for unit in units:
        if unit.today:
            along_x, along_y = unit.extent(unit.today.rotated)
            corners.append(
                (unit.today.x + along_x / 2 + clearance, unit.today.y + along_y / 2 + clearance)
            )
    return max(x for x, _ in corners), max(y for _, y in corners)
