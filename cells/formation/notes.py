"""What a user should know about a layout, beside its measures."""

from cells.formation.layout import Layout
from cells.formation.limits import Limits
from cells.formation.problem import Problem
from plant.text import counted, listed

MOST_MACHINES_LISTED = 12


def practical_notes(limits: Limits, seldom: list[str]) -> list[str]:
    """What practical sizes decided for the user."""
    notes = []
    if limits.min_machines > 1 or limits.min_parts > 1:
        machines = counted(limits.min_machines, "machine")
        parts = counted(limits.min_parts, "part")
        notes.append(f"Each cell was given at least {machines} and {parts}.")
    if seldom:
        notes.append(
            "Cells were formed around the busy machines. "
            f"{counted(len(seldom), 'seldom used machine')} "
            f"then joined the cells that need them most: {listed(seldom)}."
        )
    return notes


def plant_notes(problem: Problem, layout: Layout) -> list[str]:
    """The machines and parts that the measures say nothing of."""
    return [*_machine_notes(problem, layout), *_part_notes(problem, layout)]


def _machine_notes(problem: Problem, layout: Layout) -> list[str]:
    placed = {machine for cell in layout.cells for machine in cell.machines}
    routed = {row.machine for row in problem.plant.routings}
    shared = []
    outside = []
    unused = []
    for machine in problem.plant.machines:
        if machine.outside:
            outside.append(machine.code)
        elif machine.shared:
            shared.append(machine.code)
        elif machine.code not in placed and machine.code not in routed:
            unused.append(machine.code)
    notes = []
    if shared:
        names = listed(shared, MOST_MACHINES_LISTED)
        notes.append(f"Shared by all cells, and not in the measures: {names}.")
    if outside:
        names = listed(outside, MOST_MACHINES_LISTED)
        notes.append(f"Outside, and so in no cell and not in the measures: {names}.")
    if unused:
        notes.append(f"In no routing, and so in no cell: {listed(unused, MOST_MACHINES_LISTED)}.")
    return notes


def _part_notes(problem: Problem, layout: Layout) -> list[str]:
    shared = {machine.code for machine in problem.plant.machines if machine.in_no_cell}
    unrouted = []
    on_shared_only = []
    for part, route in problem.plant.usual_routes.items():
        if not route:
            unrouted.append(part)
        elif part not in layout.routes and all(step.machine in shared for step in route):
            on_shared_only.append(part)
    notes = []
    if unrouted:
        fate = "left out" if problem.settings.skip_unrouted else "placed, counting as voids"
        notes.append(f"{counted(len(unrouted), 'part')} with no steps {fate}: {listed(unrouted)}.")
    if on_shared_only:
        notes.append(f"On shared machines only, so any cell would do: {listed(on_shared_only)}.")
    if not any(part.demand for part in problem.parts):
        notes.append("No part has any demand, so there is no flow to measure.")
    return notes
