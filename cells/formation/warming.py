"""Compile or load the kernels of each stage of the search. No stage needs another's."""

import numpy as np

from cells.formation.flexible import use_freedom
from cells.formation.problem import Assignment, Problem
from cells.formation.rerouting import reroute
from cells.formation.search import search
from cells.formation.settings import CellSettings
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.solving.budget import Budget
from plant.solving.warm_ups import compiles


def _one_step_on(*machines: Machine) -> PlantData:
    step = RoutingStep("P", 1, machines[0].code)
    return PlantData(parts=(Part("P"),), machines=machines, routings=(step,))


def _one_cell(problem: Problem) -> Assignment:
    return Assignment(
        machine_cell=np.zeros(len(problem.machines), np.int64),
        part_cell=np.zeros(len(problem.parts), np.int64),
    )


@compiles("the search for cells", group="cells")
def for_usual_routes() -> None:
    search(Problem(_one_step_on(Machine("M")), CellSettings()), Budget(0))


@compiles("the search among copies and routes", group="copies")
def for_freedom() -> None:
    problem = Problem(_one_step_on(Machine("M", copies=2)), CellSettings())
    use_freedom(problem, [_one_cell(problem)], Budget(0))


@compiles("the search that moves work between machines", group="rerouting")
def for_rerouting() -> None:
    plant = _one_step_on(Machine("M", machine_type="T"), Machine("N", machine_type="T"))
    problem = Problem(plant, CellSettings(swap_within_type=True))
    reroute(problem, [_one_cell(problem)], Budget(0))


EVERY_STAGE = (for_usual_routes, for_rerouting, for_freedom)
