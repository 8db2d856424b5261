"""Cells worth building, for when the engineer has left the sizes blank.

Left to itself, efficacy makes a cell of each machine, or each set of machines, that few parts visit.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from cells.formation.elements import steps_taken
from cells.formation.layout import Layout
from cells.formation.problem import Problem
from cells.formation.swaps import with_swaps
from plant.data import PlantData

# A cell's least sizes grow with the plant: one for every so many in it, up to enough.
ENOUGH_MACHINES = 4
ENOUGH_PARTS = 10
MACHINES_FOR_EACH = 6
PARTS_FOR_EACH = 25
# The least sizes leave room for at least this many cells.
ROOM_FOR_CELLS = 3
# A visit with no demand still counts; one by a part that is free to follow counts least of all.
PULL_OF_A_VISIT = 1e-3
PULL_OF_A_FOLLOWER = 1e-9


def _fewest_parts(problem: Problem) -> int:
    count = len(problem.parts)
    return max(1, min(ENOUGH_PARTS, count // PARTS_FOR_EACH, count // problem.limits.min_cells))


def seldom_used(problem: Problem) -> list[str]:
    """Machines with fewer parts than a cell should have, and under half the average machine's.

    Where shares are limited there are none: they would bring their work to cells already full.
    """
    settings = problem.settings
    sized = settings.min_machines or settings.max_machines
    if (
        sized
        or problem.limits.on_shares
        or (settings.method, settings.objective) != ("search", "efficacy")
    ):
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


def _room_beside_the_busiest(problem: Problem) -> int:
    """A size that the busiest machines' cells can all reach within the largest share."""
    limits = problem.limits
    if limits.max_share == 1:
        return len(problem.machines)
    *others, busiest = np.sort(problem.group_shares)
    # The other cells need their part of the idlest machines too.
    companions = others[limits.min_cells - 1 :: limits.min_cells]
    return 1 + int((busiest + np.cumsum(companions) <= limits.max_share).sum())


def _fewest_machines(problem: Problem, seldom: list[str]) -> int:
    limits = problem.limits
    count = len(problem.machines)
    cells = max(ROOM_FOR_CELLS, limits.min_cells + len(problem.rules.apart))
    busy_for_each_cell = (count - len(seldom)) // cells
    return max(
        1,
        min(
            ENOUGH_MACHINES,
            count // MACHINES_FOR_EACH,
            busy_for_each_cell,
            limits.max_machines // 2,
            _room_beside_the_busiest(problem),
        ),
    )


def practical_problem(problem: Problem, seldom: list[str]) -> Problem:
    """The problem with blank least sizes filled in, and without the seldom used machines."""
    settings = problem.settings
    sized = replace(
        settings,
        min_machines=settings.min_machines or _fewest_machines(problem, seldom),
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
    plant = with_swaps(plant, layout.swaps)
    demand = {part.code: part.demand for part in plant.parts}
    busy = {machine for cell in layout.cells for machine in cell.machines}
    pieces = {machine: np.zeros(len(layout.cells)) for machine in seldom}
    followers = []
    for number, cell in enumerate(layout.cells):
        for part in cell.parts:
            route = [step.machine for step in steps_taken(plant, layout, part)]
            seldom_visits = [machine for machine in route if machine in pieces]
            follows = busy.isdisjoint(route)
            pull = PULL_OF_A_FOLLOWER if follows else demand[part] + PULL_OF_A_VISIT
            for machine in seldom_visits:
                pieces[machine][number] += pull
            if follows and seldom_visits:
                followers.append((part, number, seldom_visits[0]))
    parts = [list(cell.parts) for cell in layout.cells]
    for part, home, machine in followers:
        if len(parts[home]) > min_parts:
            parts[home].remove(part)
            parts[pieces[machine].argmax()].append(part)
    cells = []
    for number, cell in enumerate(layout.cells):
        joining = [machine for machine in seldom if pieces[machine].argmax() == number]
        cells.append(replace(cell, machines=(*cell.machines, *joining), parts=tuple(parts[number])))
    return replace(layout, cells=tuple(cells))
