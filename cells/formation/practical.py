"""Cells worth building, for when the engineer has left the sizes blank.

Left to itself, efficacy makes a cell of each machine, or each set of machines, that few parts visit.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from cells.formation.elements import steps_taken
from cells.formation.layout import Layout
from cells.formation.problem import Problem
from plant.data import PlantData

ENOUGH_MACHINES, ENOUGH_PARTS = 4, 10


def _fewest_parts(problem: Problem) -> int:
    count = len(problem.parts)
    return max(1, min(ENOUGH_PARTS, count // 25, count // problem.limits.min_cells))


def seldom_used(problem: Problem) -> list[str]:
    """Machines with fewer parts than a cell should have, and under half the average machine's."""
    settings = problem.settings
    sized = settings.min_machines or settings.max_machines
    if sized or (settings.method, settings.objective) != ("search", "efficacy"):
        return []
    visits = Counter(
        machine for _, machine in {(row.part, row.machine) for row in problem.plant.routings}
    )
    few = min(
        _fewest_parts(problem), np.mean([visits[machine] for machine in problem.machines]) / 2
    )
    seldom = [m for m in problem.machines if visits[m] < few and m not in problem.rules.named]
    enough_left = len(problem.rules.groups) - len(seldom) >= 2 * problem.limits.min_cells
    used = {step.machine for step in problem.steps} & set(problem.machines)
    return seldom if enough_left and used - set(seldom) else []


def practical_problem(problem: Problem, seldom: list[str]) -> Problem:
    """The problem with blank least sizes filled in, and without the seldom used machines."""
    settings, limits, count = problem.settings, problem.limits, len(problem.machines)
    busy = count - len(seldom)
    room = busy // max(3, limits.min_cells + len(problem.rules.apart)), limits.max_machines // 2
    sized = replace(
        settings,
        min_machines=settings.min_machines or max(1, min(ENOUGH_MACHINES, count // 6, *room)),
        min_parts=_fewest_parts(problem) if settings.min_parts is None else settings.min_parts,
    )
    machines = tuple(
        replace(m, shared=m.shared or m.code in seldom) for m in problem.plant.machines
    )
    return Problem(replace(problem.plant, machines=machines) if seldom else problem.plant, sized)


def with_seldom_used(plant: PlantData, layout: Layout, seldom: list[str], min_parts: int) -> Layout:
    """Each seldom used machine joins the cell whose parts bring it the most pieces.

    A part that visits no other machine had no reason for its cell, and follows.
    """
    if not seldom:
        return layout
    demand = {part.code: part.demand for part in plant.parts}
    busy = {machine for cell in layout.cells for machine in cell.machines}
    pieces, drifting = {machine: np.zeros(len(layout.cells)) for machine in seldom}, []
    for number, cell in enumerate(layout.cells):
        for part in cell.parts:
            route = [step.machine for step in steps_taken(plant, layout, part)]
            visited, anchored = [m for m in route if m in pieces], not busy.isdisjoint(route)
            for machine in visited:
                pieces[machine][number] += demand[part] + 1e-3 if anchored else 1e-9
            drifting += [(part, number, visited[0])] if visited and not anchored else []
    parts = [list(cell.parts) for cell in layout.cells]
    for part, home, machine in drifting:
        if len(parts[home]) > min_parts:
            parts[home].remove(part)
            parts[pieces[machine].argmax()].append(part)
    cells = []
    for number, cell in enumerate(layout.cells):
        joining = [machine for machine in seldom if pieces[machine].argmax() == number]
        cells.append(replace(cell, machines=(*cell.machines, *joining), parts=tuple(parts[number])))
    return replace(layout, cells=tuple(cells))
