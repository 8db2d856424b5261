"""For the checker: which machines need staff where, and for how many hours, and what people have.

It is worked out from the plant and the layout alone. `problem` works out the same for the solvers,
and the two share no code on purpose: a mistake in either then fails the check.
"""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace

from cells.formation.layout import Layout
from cells.staffing.plan import SHARED_POOL, WHOLE_SHOP
from cells.staffing.settings import StaffSettings
from plant.data import Machine, Operator, Part, PlantData, RoutingStep

# The machine that a row moves to, by its part, plan, step and machine.
Swaps = dict[tuple[str, str, float, str], str]
FULL_TIME_HOURS_A_DAY = 40 / 7


@dataclass(frozen=True)
class Need:
    """What one machine needs in one team."""

    hours: float
    min_operators: int
    max_operators: float


@dataclass(frozen=True)
class TeamNeeds:
    """What a cell or the shared pool needs, by machine."""

    name: str
    shared: bool
    machines: dict[str, Need]


def contract_hours(operator: Operator, settings: StaffSettings) -> float:
    """Someone whose hours are blank works full time."""
    if operator.hours is None:
        return FULL_TIME_HOURS_A_DAY * settings.period_days
    return operator.hours


def needs_by_machine(plant: PlantData, settings: StaffSettings | None = None) -> dict[str, Need]:
    """With parts on their usual routes, and all the copies of a machine in one place."""
    (pool,) = needs_by_team(plant, Layout(()), settings)
    return pool.machines


def needs_by_team(
    plant: PlantData, layout: Layout, settings: StaffSettings | None = None
) -> list[TeamNeeds]:
    """The layout's cells, and then the pool of the machines that are in none."""
    teams = [TeamNeeds(cell.name, shared=False, machines={}) for cell in layout.cells]
    pool = TeamNeeds(SHARED_POOL if layout.cells else WHOLE_SHOP, shared=True, machines={})
    cells_of_machine: dict[str, list[int]] = {machine.code: [] for machine in plant.machines}
    for number, cell in enumerate(layout.cells):
        for code in cell.machines:
            cells_of_machine[code].append(number)
    work = _hours_by_machine_and_cell(plant, layout, cells_of_machine, settings or StaffSettings())

    for machine in plant.machines:
        if machine.outside or (machine.code not in work and not machine.min_operators):
            continue
        hours = work.get(machine.code, {})
        for number in cells_of_machine[machine.code]:
            copies = layout.cells[number].copies.get(machine.code, machine.copies)
            teams[number].machines[machine.code] = _need(machine, hours.get(number, 0.0), copies)
        if not cells_of_machine[machine.code]:
            pool.machines[machine.code] = _need(machine, hours.get(None, 0.0), machine.copies)
    return [*teams, pool]


def _need(machine: Machine, hours: float, copies_here: int) -> Need:
    """A machine's limits on operators are divided among its copies, and rounded up."""
    share = min(1, copies_here / machine.copies)
    fewest = 1 if machine.min_operators is None else machine.min_operators
    most = machine.max_operators
    return Need(
        hours=hours,
        min_operators=math.ceil(fewest * share),
        max_operators=math.inf if most is None else math.ceil(most * share),
    )


def _hours_by_machine_and_cell(
    plant: PlantData,
    layout: Layout,
    cells_of_machine: dict[str, list[int]],
    settings: StaffSettings,
) -> dict[str, dict[int | None, float]]:
    """Only machines that some part visits are there. The cell of a pooled machine is None."""
    cell_of_part = {part: number for number, cell in enumerate(layout.cells) for part in cell.parts}
    hours: dict[str, dict[int | None, float]] = defaultdict(lambda: defaultdict(float))
    swaps = {(s.part, s.plan, s.step, s.from_machine): s.to_machine for s in layout.swaps}
    attendance = {machine.code: _attendance(machine, settings) for machine in plant.machines}
    for as_given in plant.parts:
        part = _at_demand(as_given, settings.demand_scale)
        route = layout.routes.get(part.code)
        for step in _steps_of(plant, layout, part.code, swaps, cells_of_machine):
            cell = _cell_used(
                cells_of_machine[step.machine],
                sent_to=route.stations.get(step.machine) if route else None,
                own=cell_of_part.get(part.code),
            )
            hours[step.machine][cell] += _attended_hours(step, part, attendance[step.machine])
    return hours


def _at_demand(part: Part, scale: float) -> Part:
    # Rounded, so that binary noise does not start another lot.
    return part if scale == 1 else replace(part, demand=round(scale * part.demand, 9))


def _attendance(machine: Machine, settings: StaffSettings) -> float:
    if settings.pay != "contract" or machine.attendance is None:
        return 1.0
    return machine.attendance


def _attended_hours(step: RoutingStep, part: Part, attendance: float) -> float:
    """A setup takes a whole person, and a run only the machine's attendance."""
    if attendance == 1:
        return step.hours(part)
    setups = replace(step, run_minutes=None).hours(part)
    return setups + attendance * (step.hours(part) - setups)


def _cell_used(cells_with_machine: list[int], sent_to: int | None, own: int | None) -> int | None:
    """A part uses the copy that it is sent to, or else that in its own cell, or else the first."""
    if sent_to in cells_with_machine:
        return sent_to
    if own in cells_with_machine:
        return own
    return cells_with_machine[0] if cells_with_machine else None


def _steps_of(
    plant: PlantData, layout: Layout, part: str, swaps: Swaps, machines: Container[str]
) -> list[RoutingStep]:
    route = layout.routes.get(part)
    plans = plant.plans[part]
    plan = plans[route.plan] if route else next(iter(plans.values()), [])
    swapped = [_after_swaps(alternatives, swaps, machines) for alternatives in plan]
    if route is None:
        return [alternatives[0] for alternatives in swapped]
    steps: list[RoutingStep] = []
    for alternatives, machine in zip(swapped, route.machines, strict=True):
        steps.extend(step for step in alternatives if step.machine == machine)
    return steps


def _after_swaps(
    alternatives: list[RoutingStep], swaps: Swaps, machines: Container[str]
) -> list[RoutingStep]:
    """A swap holds if its machine is still there, and the step does not have that one already."""
    rows = []
    for row in alternatives:
        target = swaps.get((row.part, row.plan, row.step, row.machine))
        if target and target in machines and all(target != other.machine for other in alternatives):
            rows.append(replace(row, machine=target))
        else:
            rows.append(row)
    return rows
