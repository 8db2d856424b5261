"""The cells' side of the joint problem: their number and size, their term, and model 3."""

from dataclasses import replace

import numpy as np

from cells.formation.bounds import simple_bound
from cells.formation.problem import Problem
from cells.formation.published.k_means import cluster_machines
from cells.formation.search import search
from cells.formation.settings import DEFAULT_CELL_SIZE, CellSettings
from cells.formation.solve import warm_up
from cells.staffing.problem import Solution, StaffProblem
from cells.staffing.program import MOST_FOR_TRIANGLES, Program
from plant.data import Machine, PlantData
from plant.solving.budget import Budget


def formation_of(plant: PlantData, problem: StaffProblem) -> Problem:
    """The same machines as a cell formation problem. Without a number, as few cells as will do."""
    settings, posts = problem.settings, problem.posts
    codes = posts.code[~posts.shared].tolist()
    size = settings.max_machines or max(DEFAULT_CELL_SIZE, 2 * settings.min_machines - 1)
    count = settings.cells or -(-len(codes) // size)
    limits = CellSettings(
        objective="moves",
        cells=count,
        min_machines=settings.min_machines,
        max_machines=settings.max_machines or max(size, -(-len(codes) // max(count, 1))),
        min_parts=0,
        # A group of one binds nothing, but brings in a machine that no routing names.
        together=[[code] for code in codes],
        seed=settings.seed,
    )
    machines = tuple(Machine(m.code, shared=m.code not in codes) for m in plant.machines)
    formation = Problem(replace(plant, machines=machines), limits)
    if settings.model == "trips" and len(codes) > MOST_FOR_TRIANGLES:
        warm_up(False)
    return formation


def with_cell_term(
    problem: StaffProblem, formation: Problem, model: str, budget: Budget
) -> StaffProblem:
    limits, posts = formation.limits, problem.posts
    own = np.flatnonzero(~posts.shared)
    order = [formation.machine_number[code] for code in posts.code[own]]
    trips, distances = np.zeros((len(posts.code),) * 2), None
    trips[np.ix_(own, own)] = formation.trips[np.ix_(order, order)]
    if model == "distance":
        distances = np.zeros((len(posts.code), limits.min_cells))
        distances[own] = cluster_machines(formation, budget).distances[order]
    names = tuple(f"Cell {number + 1}" for number in range(limits.min_cells))
    sizes = limits.min_machines, limits.max_machines
    return replace(problem, cell_names=names, sizes=sizes, trips=trips, distances=distances)


def best_cells(
    problem: StaffProblem, formation: Problem, budget: Budget
) -> tuple[np.ndarray, float]:
    """Model 3: the cells that are best for their own term, and a bound on that term."""
    own = np.flatnonzero(~problem.posts.shared)
    cell = np.full(len(problem.posts.code), problem.cell_count)
    if problem.distances is None and len(own) > MOST_FOR_TRIANGLES:
        found = np.unique(search(formation, budget).machine_cell, return_inverse=True)[1]
        cell[own] = found[[formation.machine_number[code] for code in problem.posts.code[own]]]
        inside = problem.settings.inside_cost
        return cell, (1 - inside) * simple_bound(formation) + inside * formation.trips.sum() / 2
    cell[own] = np.arange(len(own)) % problem.cell_count
    program = Program(problem, staffed=False)
    solved = program.solve(budget, "Forming cells", Solution(cell, *np.zeros((3, 0))))
    return program.cells_found() if solved.found else cell, max(0.0, solved.bound or 0.0)
