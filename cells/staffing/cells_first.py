"""The cells' side of the joint problem: their number and size, their term, and model 3."""

import math
from dataclasses import replace

import numpy as np

from cells.formation.bounds import simple_bound
from cells.formation.problem import Problem
from cells.formation.published.k_means import cluster_machines
from cells.formation.search import search
from cells.formation.settings import DEFAULT_CELL_SIZE, CellSettings
from cells.formation.solve import warm_up
from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.cell_constraints import MOST_FOR_TRIANGLES
from cells.staffing.problem import with_scaled_demand
from cells.staffing.program import Program
from plant.data import Machine, PlantData
from plant.solving.budget import Budget


def formation_of(plant: PlantData, problem: StaffProblem) -> Problem:
    """The same machines as a cell formation problem. Without a number, as few cells as will do."""
    settings = problem.settings
    codes = problem.posts.code[~problem.posts.shared].tolist()
    # Any number of machines divides into cells of between n and 2n - 1.
    usual_size = settings.max_machines or max(DEFAULT_CELL_SIZE, 2 * settings.min_machines - 1)
    cell_count = settings.cells or math.ceil(len(codes) / usual_size)
    even_size = math.ceil(len(codes) / max(cell_count, 1))
    cell_settings = CellSettings(
        objective="moves",
        cells=cell_count,
        min_machines=settings.min_machines,
        max_machines=settings.max_machines or max(usual_size, even_size),
        min_parts=0,
        # A group of one binds nothing, but brings in a machine that no routing names.
        together=[[code] for code in codes],
        seed=settings.seed,
    )
    machines = tuple(
        Machine(machine.code, shared=machine.code not in codes) for machine in plant.machines
    )
    plant = with_scaled_demand(plant, settings.demand_scale)
    formation = Problem(replace(plant, machines=machines), cell_settings)
    if settings.model == "trips" and len(codes) > MOST_FOR_TRIANGLES:
        warm_up(False)
    return formation


def with_cell_term(
    problem: StaffProblem, formation: Problem, model: str, budget: Budget
) -> StaffProblem:
    """The problem with cells to design, which are judged by their "trips" or their "distance"."""
    limits = formation.limits
    post_count = len(problem.posts)
    posts, machines = _movable_posts(problem, formation)
    trips = np.zeros((post_count, post_count))
    trips[np.ix_(posts, posts)] = formation.trips[np.ix_(machines, machines)]
    distances = None
    if model == "distance":
        distances = np.zeros((post_count, limits.min_cells))
        distances[posts] = cluster_machines(formation, budget).distances[machines]
    return replace(
        problem,
        cell_names=tuple(f"Cell {number + 1}" for number in range(limits.min_cells)),
        min_cell_size=limits.min_machines,
        max_cell_size=limits.max_machines,
        trips=trips,
        distances=distances,
    )


def _movable_posts(problem: StaffProblem, formation: Problem) -> tuple[np.ndarray, list[int]]:
    """The posts that go in cells, and their machines' numbers in the formation problem."""
    posts = np.flatnonzero(~problem.posts.shared)
    return posts, [formation.machine_number[code] for code in problem.posts.code[posts]]


def best_cells(
    problem: StaffProblem, formation: Problem, budget: Budget
) -> tuple[np.ndarray, float]:
    """Model 3: each post's cell, in the cells that are best for their own term, and a bound on it."""
    posts, machines = _movable_posts(problem, formation)
    cell = np.full(len(problem.posts), problem.shared_pool)
    if problem.distances is None and len(posts) > MOST_FOR_TRIANGLES:
        found = search(formation, budget).machine_cell
        _, numbered_without_gaps = np.unique(found, return_inverse=True)
        cell[posts] = numbered_without_gaps[machines]
        return cell, problem.weighted_trips(simple_bound(formation))

    # Machines dealt out in turn keep the limits on size, so there is always an answer.
    cell[posts] = np.arange(len(posts)) % problem.cell_count
    nobody = np.zeros(0)
    start = Solution(cell=cell, assigned=nobody, hours=nobody, hired=nobody)
    program = Program(problem, staffed=False)
    solved = program.solve(budget, "Forming cells", start)
    if solved.found:
        cell = program.cells_found()
    # The term is never negative, so 0 is a bound when HiGHS has no better one.
    return cell, max(0.0, solved.bound or 0.0)
