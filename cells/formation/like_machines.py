"""The plant in numbers with its swaps: a step may also take any like machine."""

import copy
from collections import defaultdict
from dataclasses import replace

import numpy as np

from cells.formation.flexible import Numbering
from cells.formation.kernels.shop import Shop
from cells.formation.layout import Layout, Swap
from cells.formation.problem import Assignment, Problem, assign_parts
from cells.formation.swaps import with_swaps
from plant.text import code_key


def like_machines(problem: Problem) -> dict[str, list[str]]:
    """For each machine whose steps may be swapped, the others of its type.

    Shared machines neither give nor take: work sent to one would only vanish from the measures.
    """
    if not problem.settings.swap_within_type:
        return {}
    by_type = defaultdict(list)
    for machine in problem.plant.machines:
        if machine.machine_type and not machine.in_no_cell:
            by_type[code_key(machine.machine_type)].append(machine.code)
    return {
        code: [other for other in codes if other != code]
        for codes in by_type.values()
        for code in codes
        if len(codes) > 1 and code in problem.machine_number
    }


def dealt_out(problem: Problem, start: Assignment) -> Assignment:
    """The start's cells, with each type's machines dealt among them like cards.

    Each cell can then make most parts whole, which a large plant would take long to find by trial.
    Machines that rules name stay where they are. The limits may not hold.
    """
    like = like_machines(problem)
    cells, machine_cell = np.unique(start.machine_cell, return_inverse=True)
    kinds = np.array([min([code, *like.get(code, ())]) for code in problem.machines])
    placed = np.array([code in problem.rules.named for code in problem.machines])
    for machine in np.lexsort((-problem.work, kinds)):
        if not placed[machine]:
            sizes = np.bincount(machine_cell[placed], minlength=len(cells))
            alike = machine_cell[placed & (kinds == kinds[machine])]
            machine_cell[machine] = np.lexsort((sizes, np.bincount(alike, minlength=len(cells))))[0]
            placed[machine] = True
    return assign_parts(problem, machine_cell)


def _with_spare_machines(problem: Problem, like: dict[str, list[str]]) -> Problem:
    """Like machines that no routing names are numbered after the problem's own."""
    widened = copy.copy(problem)
    takers = (code for others in like.values() for code in others)
    widened.machines = list(dict.fromkeys([*problem.machines, *takers]))
    return widened


class NumberingWithSwaps(Numbering):
    """Each of the routings' options is followed by its swaps. `origin` leads back from those."""

    def __init__(self, problem: Problem) -> None:
        like = like_machines(problem)
        super().__init__(_with_spare_machines(problem, like))
        self.rows = [row for own in self.plans for _, plan in own for step in plan for row in step]
        number = {machine.code: index for index, machine in enumerate(self.machines)}
        alternatives = defaultdict(set)
        for row in problem.plant.routings:
            alternatives[row.part, row.plan, row.step].add(row.machine)
        option_machine = []
        counts = []
        for row in self.rows:
            taken = alternatives[row.part, row.plan, row.step]
            others = [number[code] for code in like.get(row.machine, ()) if code not in taken]
            option_machine += [number[row.machine], *others]
            counts.append(1 + len(others))
        firsts = np.cumsum([0, *counts], dtype=np.int64)
        self.row_of_option = np.repeat(np.arange(len(counts)), counts)
        self.origin = firsts[self.row_of_option]
        self.choices = self.choices._replace(
            step_options=firsts[self.choices.step_options],
            option_machine=np.array(option_machine, np.int64),
            option_hours=self.choices.option_hours[self.row_of_option],
        )

    def layout(self, shop: Shop) -> Layout:
        choices = self.choices
        steps = [step for plan in shop.part_plan for step in range(*choices.plan_steps[plan:][:2])]
        options = shop.option[steps]
        standing = shop.standing[: choices.movable].copy()
        working = set(choices.option_machine[options].tolist())
        for spare in range(len(self.problem.machine_number), choices.movable):
            if spare not in working:
                standing[spare] = 0
        layout = super().layout(shop._replace(standing=standing))
        swaps = tuple(self._swap(option) for option in options[self.origin[options] != options])
        usual_routes = with_swaps(self.problem.plant, swaps).usual_routes
        routes = {
            part: route
            for part, route in layout.routes.items()
            if route.stations
            or route.plan != usual_routes[part][0].plan
            or route.machines != tuple(row.machine for row in usual_routes[part])
        }
        return replace(layout, routes=routes, swaps=swaps)

    def _swap(self, option: int) -> Swap:
        row = self.rows[self.row_of_option[option]]
        return Swap(
            part=row.part,
            plan=row.plan,
            step=row.step,
            from_machine=row.machine,
            to_machine=self.machines[self.choices.option_machine[option]].code,
        )
