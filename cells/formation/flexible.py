"""The search's second stage: spread machines' copies, and choose among machines and plans."""

import numpy as np

from cells.formation.kernels.placing import Bounds, Climb, climb_on
from cells.formation.kernels.shop import BROKEN, OBJECTIVE_NUMBERS, VALUE, Choices, Shop
from cells.formation.layout import Cell, Layout, Route
from cells.formation.problem import Assignment, Problem
from cells.formation.search import fewest_iterations, seeded_workers
from plant.data import Machine, Plan
from plant.solving.budget import Budget, core_count
from plant.solving.parallel import run_in_spells

# Cells that this stage may open, beyond those that it starts from.
SPARE_CELLS = 3
COOLING_CYCLES = 3
# In steps' worth. Cores start from different heats: what frees a small plant would melt a large one.
HEATS = (1, 5, 2.5)


def may_split(problem: Problem, machine: Machine) -> bool:
    held = problem.settings.copies_together or machine.code in problem.rules.named
    return machine.copies > 1 and machine.code in problem.machine_number and not held


def has_freedom(problem: Problem) -> bool:
    plant = problem.plant
    alternatives = len(plant.routings) > len(problem.steps) and not problem.settings.usual_routes
    return alternatives or any(may_split(problem, machine) for machine in plant.machines)


class Numbering:
    """The plant's machines, plans and options by number: to the kernels' arrays and back."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        plant = problem.plant
        by_code = {machine.code: machine for machine in plant.machines}
        self.machines = [by_code[code] for code in problem.machines]
        self.machines += [machine for machine in plant.machines if machine.in_no_cell]
        self.plans: list[list[tuple[str, Plan]]] = []
        for part in problem.parts:
            plans = list(plant.plans[part.code].items()) or [("", [])]
            if problem.settings.usual_routes:
                name, usual_plan = plans[0]
                plans = [(name, [options[:1] for options in usual_plan])]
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
        hours = [np.inf if each.capacity is None else each.capacity for each in self.machines]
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
            hours=problem.settings.max_load * np.array(hours, float),
            usual_load=usual_load,
            movable=len(problem.machines),
            objective=OBJECTIVE_NUMBERS[problem.settings.objective],
            min_parts=problem.limits.min_parts,
        )

    def shop(self, start: Assignment) -> Shop:
        """The start, with every part on its usual route, and not yet scored."""
        choices = self.choices
        limits = self.problem.limits
        used, machine_cell = np.unique(start.machine_cell, return_inverse=True)
        standing = np.zeros(
            (choices.movable, min(limits.max_cells, len(used) + SPARE_CELLS)), np.int64
        )
        standing[np.arange(choices.movable), machine_cell] = choices.copies[: choices.movable]
        step_count = len(choices.step_options) - 1
        return Shop(
            standing=standing,
            part_cell=np.searchsorted(used, start.part_cell).astype(np.int64),
            part_plan=choices.part_plans[:-1].copy(),
            option=np.zeros(step_count, np.int64),
            station=np.zeros(step_count, np.int64),
            score=np.array([np.inf, 0.0, self.problem.efficacy(start)]),
        )

    def layout(self, shop: Shop) -> Layout:
        opened = tuple(np.flatnonzero(shop.standing.any(axis=0)).tolist())
        # A spare machine that was given no work stands nowhere.
        homes = np.maximum(shop.standing.argmax(axis=1), opened[0]).tolist()
        names = self.problem.cell_names(shop.part_cell, lambda machine: homes[machine], opened)
        is_spread = np.count_nonzero(shop.standing, axis=1) > 1
        cells = tuple(self._cell(shop, cell, name, is_spread) for cell, name in names.items())
        position = {cell: index for index, cell in enumerate(names)}
        return Layout(cells, self._unusual_routes(shop, position, is_spread))

    def _cell(self, shop: Shop, cell: int, name: str, is_spread: np.ndarray) -> Cell:
        codes = self.problem.machines
        machines = np.flatnonzero(shop.standing[:, cell])
        parts = np.flatnonzero(shop.part_cell == cell)
        return Cell(
            name=name,
            machines=tuple(codes[machine] for machine in machines),
            parts=tuple(self.problem.parts[part].code for part in parts),
            copies={codes[m]: int(shop.standing[m, cell]) for m in machines if is_spread[m]},
        )

    def _unusual_routes(
        self, shop: Shop, position: dict[int, int], is_spread: np.ndarray
    ) -> dict[str, Route]:
        routes = {}
        machine_of_step = self.choices.option_machine[shop.option].tolist()
        for number, part in enumerate(self.problem.parts):
            plan = shop.part_plan[number]
            machines = []
            stations = {}
            for step in range(self.choices.plan_steps[plan], self.choices.plan_steps[plan + 1]):
                machine = machine_of_step[step]
                machines.append(self.machines[machine].code)
                station = shop.station[step]
                in_another_cell = station >= 0 and station != shop.part_cell[number]
                if in_another_cell and is_spread[machine]:
                    stations[machines[-1]] = position[station]
            rank_of_plan = plan - self.choices.part_plans[number]
            usual = [row.machine for row in self.problem.plant.usual_routes[part.code]]
            if rank_of_plan > 0 or stations or machines != usual:
                plan_name, _ = self.plans[number][rank_of_plan]
                routes[part.code] = Route(plan_name, tuple(machines), stations)
        return routes


def use_freedom(problem: Problem, starts: list[Assignment], budget: Budget) -> Layout | None:
    """Cores take the starts in turn. None if no layout within the machines' hours was found."""
    numbering = Numbering(problem)
    limits = problem.limits
    movable = numbering.machines[: len(problem.machines)]
    bounds = Bounds(
        free=np.array([machine.code not in problem.rules.named for machine in movable]),
        splits=np.array([may_split(problem, machine) for machine in movable]),
        min_cells=limits.min_cells,
        min_machines=limits.min_machines,
        max_machines=limits.max_machines,
    )
    climbs = []
    for core in range(core_count()):
        start = starts[core % len(starts)]
        climbs.append(
            Climb(
                current=numbering.shop(start),
                trial=numbering.shop(start),
                best=numbering.shop(start),
            )
        )
    seconds = max(budget.left, 1e-9)
    fewest = fewest_iterations(problem)
    trials_made = [0] * len(climbs)

    def work(core: int, seed: int, trials: int) -> None:
        heat = HEATS[core % len(HEATS)] / len(problem.steps)
        share_left = budget.left / seconds or max(0.0, 1 - trials_made[core] / fewest)
        cycle_left = (COOLING_CYCLES * share_left) % 1
        climb_on(numbering.choices, bounds, climbs[core], heat * cycle_left**2, seed, trials)
        trials_made[core] += trials

    def look() -> bool:
        budget.report("Spreading copies of machines and choosing among routes")
        return False

    run_in_spells(seeded_workers(problem.settings.seed, work), budget, look, fewest)
    best = min(
        (climb.best for climb in climbs), key=lambda shop: (shop.score[BROKEN], -shop.score[VALUE])
    )
    return None if best.score[BROKEN] else numbering.layout(best)
