"""Staffing, beside the plain integer program handed to HiGHS with no start, in the same time.

python -m benchmarks.staffing
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.generate import planted_plant, with_operators
from benchmarks.report import header, row
from cells.formation.layout import Layout
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.staffing.cells_first import formation_of, with_cell_term
from cells.staffing.problem import open_problem, problem_for
from cells.staffing.program import Program
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import SHARE_FOR_CENTRES, plan_staff
from plant import examples
from plant.data import PlantData
from plant.files.read import read_plant
from plant.solving.budget import Budget

AS_IN_THE_PAPER = StaffSettings(weights=(0.9, 0.1), pay="full", cells=3)


def papers_kind_of_plant(seed: int) -> PlantData:
    """13 parts and 12 machines on random routes, two operators a machine, and 15 people to choose from."""
    plant = with_operators(planted_plant(13, 12, 1, 1.0, seed).plant, 15, seed)
    machines = tuple(
        replace(machine, min_operators=2, max_operators=2) for machine in plant.machines
    )
    operators = tuple(replace(operator, max_machines=3) for operator in plant.operators)
    return replace(plant, machines=machines, operators=operators)


def plain(plant: PlantData, settings: StaffSettings, layout: Layout | None, seconds: float) -> str:
    """What HiGHS makes of the whole program, with no start."""
    budget = Budget(seconds)
    cell = None
    if layout:
        problem, cell = problem_for(plant, settings, layout)
    else:
        problem = open_problem(plant, settings)
        formation = formation_of(plant, problem)
        problem = with_cell_term(
            problem, formation, settings.model, budget.share(SHARE_FOR_CENTRES)
        )
    program = Program(problem, cell)
    if not program.solve(budget, "").found:
        return f"no plan in {budget.elapsed:.1f} s"
    return f"{program.lp.objective.value():,.0f} in {budget.elapsed:.1f} s"


def measure(
    name: str,
    plant: PlantData,
    settings: StaffSettings,
    seconds: float,
    layout: Layout | None = None,
) -> None:
    started = time.perf_counter()
    plan = plan_staff(plant, replace(settings, seconds=seconds), layout=layout).as_json()
    spent = time.perf_counter() - started
    cells_first = plan.get("sequential", {}).get("objective")
    row(
        name,
        f"{plan['objective']:,.1f}",
        f"{plan['gap']:.2%}",
        f"{spent:.1f} s",
        "" if cells_first is None else f"{cells_first:,.1f}",
        plain(plant, settings, layout, seconds),
    )


def main(seed: int) -> None:
    header("Staffing", "Case", "Objective", "Gap", "Time", "Cells first", "Plain program")
    paper = read_plant(Path(examples.__file__).parent / "staffing-8x7")
    for number, model in enumerate(("distance", "trips"), start=1):
        settings = replace(AS_IN_THE_PAPER, model=model, max_machines=3)
        measure(f"The paper's example, model {number}", paper, settings, seconds=3)
    for plant_seed in range(seed, seed + 3):
        name = f"13 parts, 12 machines, model 2, seed {plant_seed}"
        settings = replace(AS_IN_THE_PAPER, max_machines=5)
        measure(name, papers_kind_of_plant(plant_seed), settings, seconds=30)
    large = with_operators(planted_plant(2000, 100, 14, seed=seed).plant, 80, seed)
    layout = form_cells(large, CellSettings(practical=True, seconds=2)).layout
    measure(
        "100 machines, 80 operators, given layout",
        large,
        StaffSettings(),
        seconds=28,
        layout=layout,
    )
    measure("100 machines, 80 operators, joint", large, StaffSettings(), seconds=55)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
