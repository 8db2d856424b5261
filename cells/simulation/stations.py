"""Where each machine's copies stand, which queue they serve, and who may run them."""

from collections import defaultdict
from dataclasses import dataclass

from cells.formation.layout import Layout
from cells.simulation.settings import Scenario, Worker
from plant.data import Machine, PlantData
from plant.errors import InputError
from plant.text import code_key


@dataclass(frozen=True)
class Station:
    """A machine's copies in one cell, or in none. `position` is that cell's in the layout."""

    machine: Machine
    copies: int
    queue: int
    cell: str | None
    position: int | None

    def is_run_by(self, worker: Worker) -> bool:
        in_reach = worker.cell is None or self.cell in (None, worker.cell)
        return in_reach and self.machine.code in worker.machines


def stations_of(
    plant: PlantData, layout: Layout | None, pool_types: bool
) -> dict[str, list[Station]]:
    """By machine. A subcontractor has none."""
    positions: dict[str, list[int | None]] = defaultdict(list)
    cells = layout.cells if layout else ()
    for position, cell in enumerate(cells):
        for code in cell.machines:
            positions[code].append(position)
    queues: dict[object, int] = {}
    stations: dict[str, list[Station]] = {}
    for machine in plant.machines:
        if machine.outside:
            continue
        stations[machine.code] = []
        places = positions[machine.code] or [None]
        for place in places:
            if place is None:
                name = None if layout or machine.shared else machine.cell or None
            else:
                name = cells[place].name
            copies = machine.copies
            if place is not None and len(places) > 1:
                copies = cells[place].copies.get(machine.code, copies)
            pool: object = (machine.code, None if pool_types else place)
            if pool_types and machine.machine_type:
                pool = code_key(machine.machine_type)
            queue = queues.setdefault(pool, len(queues))
            stations[machine.code].append(Station(machine, copies, queue, name, place))
        placed = sum(station.copies for station in stations[machine.code])
        if placed != machine.copies:
            raise InputError(
                f"The layout places {placed} copies of {machine.code}, and the plant has "
                f"{machine.copies}. Form the cells again."
            )
    return stations


def station_used(stations: list[Station], sent_to: int | None, own: int | None) -> Station:
    """The one that the part is sent to, or else that in its own cell, or else the first."""
    for wanted in (sent_to, own):
        for station in stations:
            if station.position == wanted:
                return station
    return stations[0]


def workers_of(plant: PlantData, scenario: Scenario) -> list[Worker]:
    """Those who can run something, the least versatile first."""
    staff = scenario.staff
    if staff is None:
        known = defaultdict(set)
        for skill in plant.skills:
            if skill.qualified:
                known[skill.operator].add(skill.machine)
        staff = tuple(
            Worker(operator.code, frozenset(known[operator.code]))
            for operator in plant.operators
            if operator.employed is not False
        )
    able = [worker for worker in staff if worker.machines]
    return sorted(able, key=lambda worker: len(worker.machines))
