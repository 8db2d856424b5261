"""The plant today and the plant in cells, each written out as plain data for the simulation."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cells.business.inputs import CaseInputs
from cells.formation.by_hand import refitted
from cells.formation.layout import Layout
from cells.formation.swaps import with_swaps
from cells.simulation.settings import Worker
from plant.data import Machine, Operator, Part, PlantData, RoutingStep
from plant.text import code_key


@dataclass(frozen=True)
class Side:
    """Every part follows its usual route, and every machine stands in its `cell`.

    A machine whose copies are in several cells is one machine in each, and `origins` has its code.
    """

    plant: PlantData
    origins: Mapping[str, str]
    in_cells: bool
    staff: tuple[Worker, ...] | None = None


def fitted_layout(inputs: CaseInputs) -> Layout:
    """The layout on the plant as it is now, with a cell for every part."""
    swaps = inputs.layout.swaps
    fitted = refitted(with_swaps(inputs.plant, swaps), replace(inputs.layout, swaps=()))
    return replace(fitted, swaps=swaps)


def has_cells_today(plant: PlantData) -> bool:
    return any(machine.cell and not machine.in_no_cell for machine in plant.machines)


def side_today(plant: PlantData) -> Side:
    """A machine in no cell is in its type's department, or else is a department by itself.

    Otherwise a shop without cells would move its lots in no time, and only cells would pay for it.
    """
    machines = tuple(
        replace(machine, cell=_place_today(machine), machine_type=_queue(machine, machine.cell))
        for machine in plant.machines
    )
    origins = {machine.code: machine.code for machine in machines}
    return Side(replace(plant, machines=machines), origins, in_cells=False)


def _place_today(machine: Machine) -> str:
    if machine.in_no_cell:
        return ""
    return code_key(machine.cell or f"Department {machine.machine_type or machine.code}")


def _queue(machine: Machine, cell: str) -> str:
    """Like machines can share a queue only within a cell."""
    if machine.machine_type and cell and not machine.in_no_cell:
        return f"{machine.machine_type} in {cell}"
    return machine.machine_type


def side_after(inputs: CaseInputs, layout: Layout) -> Side:
    plant = with_swaps(inputs.plant, layout.swaps)
    stations = _stations(plant, layout)
    machines = tuple(machine for own in stations.values() for machine in own.values())

    def codes(machine: str) -> list[str]:
        return [station.code for station in stations[machine].values()]

    shifts = [shift for shift in plant.shifts if shift.machine is None]
    for shift in plant.shifts:
        if shift.machine is not None:
            shifts += [replace(shift, machine=code) for code in codes(shift.machine)]
    skills = (replace(row, machine=code) for row in plant.skills for code in codes(row.machine))
    after = replace(
        plant,
        machines=machines,
        routings=tuple(_routings(plant, layout, stations)),
        skills=tuple(skills),
        shifts=tuple(shifts),
    )
    origins = {code: machine for machine in stations for code in codes(machine)}
    side = Side(after, origins, in_cells=True)
    return staffed(side, inputs.plant, inputs.staffing) if inputs.staffing else side


# For each machine, what stands in each of its cells, by the cell's position.
Stations = dict[str, dict[int | None, Machine]]


def _stations(plant: PlantData, layout: Layout) -> Stations:
    homes = defaultdict(list)
    for position, cell in enumerate(layout.cells):
        for code in cell.machines:
            homes[code].append(position)
    stations: Stations = {}
    for machine in plant.machines:
        if not homes[machine.code]:
            stations[machine.code] = {None: replace(machine, cell=_place_today(machine))}
            continue
        stations[machine.code] = {}
        for position in homes[machine.code]:
            cell = layout.cells[position]
            station = replace(machine, cell=cell.name, machine_type=_queue(machine, cell.name))
            if len(homes[machine.code]) > 1:
                copies = cell.copies.get(machine.code, 1)
                station = replace(station, code=f"{machine.code} in {cell.name}", copies=copies)
            stations[machine.code][position] = station
    return stations


def _routings(plant: PlantData, layout: Layout, stations: Stations) -> list[RoutingStep]:
    rows = []
    for position, cell in enumerate(layout.cells):
        for part in cell.parts:
            steps = plant.usual_routes[part]
            route = layout.routes.get(part)
            if route:
                choices = zip(plant.plans[part][route.plan], route.machines, strict=True)
                steps = [
                    next(row for row in options if row.machine == machine)
                    for options, machine in choices
                ]
            for step in steps:
                own = stations[step.machine]
                sent_to = route.stations.get(step.machine, position) if route else position
                station = own.get(sent_to) or next(iter(own.values()))
                rows.append(replace(step, machine=station.code))
    return rows


def staffed(side: Side, today: PlantData, plan: Mapping[str, Any]) -> Side:
    """Each of the plan's people runs those machines of their team that they know or learn."""
    after = side.plant
    origins = side.origins
    known = {(skill.operator, skill.machine) for skill in today.skills if skill.qualified}
    known |= {(duty["operator"], duty["machine"]) for duty in plan["assignments"]}
    present = {operator.code for operator in after.operators}
    workers = []
    for team in plan["cells"]:
        stations = [
            machine.code
            for machine in after.machines
            if origins[machine.code] in team["machines"]
            and (origins[machine.code] == machine.code or _serves(team["name"], machine, after))
        ]
        for operator in team["operators"]:
            if operator in present:
                own = frozenset(code for code in stations if (operator, origins[code]) in known)
                workers.append(Worker(operator, own))
    return replace(side, staff=tuple(workers))


def _serves(team: str, station: Machine, after: PlantData) -> bool:
    """A team that is no cell, as the whole shop is, runs a machine's copies wherever they stand."""
    return station.cell == team or all(machine.cell != team for machine in after.machines)


def with_lots_scaled(plant: PlantData, scale: float) -> PlantData:
    if scale == 1:
        return plant
    return replace(plant, parts=tuple(_with_lot_scaled(part, scale) for part in plant.parts))


def _with_lot_scaled(part: Part, scale: float) -> Part:
    if not part.lots:
        return part
    pieces = min(part.lot_size or part.demand, part.demand)
    # Rounded, so that binary noise does not add a piece. A piece is never divided.
    return replace(part, lot_size=math.ceil(round(pieces * scale, 9)))


def with_hours_scaled(plant: PlantData, scale: float) -> PlantData:
    """For a period that is `scale` times as long."""
    if scale == 1:
        return plant
    machines = (replace(row, hours=row.hours and row.hours * scale) for row in plant.machines)
    operators = (replace(row, hours=row.hours and row.hours * scale) for row in plant.operators)
    return replace(plant, machines=tuple(machines), operators=tuple(operators))


def employees(plant: PlantData) -> list[Operator]:
    return [operator for operator in plant.operators if operator.employed is not False]


def has_times(plant: PlantData) -> bool:
    return any(
        step.run_minutes or step.setup_minutes
        for part in plant.parts
        if part.lots
        for step in plant.usual_routes[part.code]
    )


def has_setups(plant: PlantData) -> bool:
    return any(step.setup_minutes for step in plant.routings)


def has_like_machines(plant: PlantData) -> bool:
    types = [code_key(machine.machine_type) for machine in plant.machines if machine.machine_type]
    return len(set(types)) < len(types)
