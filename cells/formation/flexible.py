"""The search's second stage: spread machines' copies, and choose among machines and plans."""

import numpy as np

from cells.formation.kernels.placing import Bounds, Climb, climb_on
from cells.formation.kernels.routing import Choices, Shop
from cells.formation.layout import Cell, Layout, Route
from cells.formation.problem import Assignment, Problem
from cells.formation.search import seeded_workers
from cells.formation.settings import OBJECTIVES
from plant.data import Machine, Plan
from plant.solving.budget import Budget, core_count
from plant.solving.parallel import run_in_spells

# Cells that this stage may open, beyond those that it starts from.
SPARE_CELLS = 3
COOLING_CYCLES = 3


def _may_split(problem: Problem, machine: Machine) -> bool:
    held = problem.settings.copies_together or machine.code in problem.rules.named
    return machine.copies > 1 and machine.code in problem.machine_number and not held


def has_freedom(problem: Problem) -> bool:
    plant = problem.plant
    alternatives = len(plant.routings) > len(problem.steps) and not problem.settings.usual_routes
    return alternatives or any(_may_split(problem, machine) for machine in plant.machines)


class _Flexible:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        plant = problem.plant
        by_code = {machine.code: machine for machine in plant.machines}
        self.machines = [by_code[code] for code in problem.machines]
        self.machines += [machine for machine in plant.machines if machine.shared]
        self.plans: list[list[tuple[str, Plan]]] = []
        for part in problem.parts:
            plans = list(plant.plans[part.code].items()) or [("", [])]
            if problem.settings.usual_routes:
                plans = [(plans[0][0], [step[:1] for step in plans[0][1]])]
            self.plans.append(plans)
        self.choices = self._choices()

    def _choices(self) -> Choices:
        problem = self.problem
        number = {machine.code: index for index, machine in enumerate(self.machines)}
        plans = [plan for own in self.plans for _, plan in own]
        steps = [step for plan in plans for step in plan]
        part_of = {part.code: part for part in problem.parts}
        usual_load = np.zeros(len(number))
        for row in problem.steps:
            usual_load[number[row.machine]] += row.hours(part_of[row.part])
        return Choices(
            part_plans=np.cumsum([0, *map(len, self.plans)], dtype=np.int64),
            plan_steps=np.cumsum([0, *map(len, plans)], dtype=np.int64),
            step_options=np.cumsum([0, *map(len, steps)], dtype=np.int64),
            option_machine=np.array(
                [number[row.machine] for step in steps for row in step], np.int64
            ),
            option_hours=np.array(
                [row.hours(part_of[row.part]) for step in steps for row in step], float
            ),
            demand=np.array([part.demand for part in problem.parts], float),
            copies=np.array([machine.copies for machine in self.machines], np.int64),
            hours=np.array([np.inf if m.hours is None else m.hours for m in self.machines], float),
            usual_load=usual_load,
            movable=len(problem.machines),
            objective=OBJECTIVES.index(problem.settings.objective),
            min_parts=problem.limits.min_parts,
        )

    def shop(self, start: Assignment) -> Shop:
        choices, limits = self.choices, self.problem.limits
        used, machine_cell = np.unique(start.machine_cell, return_inverse=True)
        standing = np.zeros(
            (choices.movable, min(limits.max_cells, len(used) + SPARE_CELLS)), np.int64
        )
        standing[np.arange(choices.movable), machine_cell] = choices.copies[: choices.movable]
        part_cell = np.searchsorted(used, start.part_cell).astype(np.int64)
        steps = np.zeros(len(choices.step_options) - 1, np.int64)
        score = np.array([np.inf, 0.0, self.problem.efficacy(start)])
        return Shop(standing, part_cell, choices.part_plans[:-1].copy(), steps, steps.copy(), score)

    def layout(self, shop: Shop) -> Layout:
        problem, standing = self.problem, shop.standing
        opened = tuple(np.flatnonzero(standing.any(axis=0)).tolist())
        names = problem.cell_names(shop.part_cell, lambda m: int(standing[m].argmax()), opened)
        split = np.count_nonzero(standing, axis=1) > 1
        cells = tuple(
            Cell(
                name,
                tuple(problem.machines[m] for m in np.flatnonzero(standing[:, cell])),
                tuple(problem.parts[p].code for p in np.flatnonzero(shop.part_cell == cell)),
                {
                    problem.machines[m]: int(standing[m, cell])
                    for m in np.flatnonzero(split * standing[:, cell])
                },
            )
            for cell, name in names.items()
        )
        position, routes = {cell: index for index, cell in enumerate(names)}, {}
        chosen = self.choices.option_machine[shop.option].tolist()
        for number, part in enumerate(problem.parts):
            plan, home = shop.part_plan[number], shop.part_cell[number]
            rank = plan - self.choices.part_plans[number]
            steps = range(*self.choices.plan_steps[plan : plan + 2])
            machines = tuple(self.machines[chosen[step]].code for step in steps)
            stations = {
                machine: position[shop.station[step]]
                for step, machine in zip(steps, machines, strict=True)
                if shop.station[step] not in (-1, home) and split[chosen[step]]
            }
            usual = tuple(row.machine for row in problem.plant.usual_routes[part.code])
            if rank or stations or machines != usual:
                routes[part.code] = Route(self.plans[number][rank][0], machines, stations)
        return Layout(cells, routes)


def use_freedom(problem: Problem, starts: list[Assignment], budget: Budget) -> Layout | None:
    """Cores take the starts in turn. None if no layout within the machines' hours was found."""
    flexible, limits = _Flexible(problem), problem.limits
    movable = flexible.machines[: len(problem.machines)]
    bounds = Bounds(
        free=np.array([machine.code not in problem.rules.named for machine in movable]),
        splits=np.array([_may_split(problem, machine) for machine in movable]),
        min_cells=limits.min_cells,
        min_machines=limits.min_machines,
        max_machines=limits.max_machines,
    )
    own_starts = (starts[core % len(starts)] for core in range(core_count()))
    climbs = [Climb(*(flexible.shop(start) for _ in range(3))) for start in own_starts]
    seconds = max(budget.left, 1e-9)

    def work(core: int, seed: int, trials: int) -> None:
        # Cores start from different heats: what frees a small plant would melt a large one.
        heat = 1.0 / len(problem.steps) * (1, 5, 2.5)[core % 3]
        cooled = (COOLING_CYCLES * budget.left / seconds) % 1
        climb_on(flexible.choices, bounds, climbs[core], heat * cooled**2, seed, trials)

    def look() -> bool:
        budget.report("Spreading copies of machines and choosing among routes")
        return False

    run_in_spells(seeded_workers(problem.settings.seed, work), budget, look)
    best = min((climb.best for climb in climbs), key=lambda shop: (shop.score[0], -shop.score[1]))
    return None if best.score[0] else flexible.layout(best)
