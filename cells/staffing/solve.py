"""Plan the staff for given cells, or cells and staff together, and check the answer."""

from dataclasses import replace

import numpy as np

from cells.formation.by_hand import refitted
from cells.formation.layout import Layout
from cells.formation.problem import Problem
from cells.formation.swaps import with_swaps
from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.cells_first import formation_of, with_cell_term
from cells.staffing.diagnose import least_shortfall, plain_obstacles
from cells.staffing.optimise import Found, decide_together, load_kernel_if_needed, staff_cells
from cells.staffing.problem import open_problem, problem_for
from cells.staffing.result import StaffResult, checked_plan, result_of
from cells.staffing.sequential import (
    against_other_model,
    against_sequential,
    better_plan,
    plan_in_sequence,
)
from cells.staffing.settings import StaffSettings
from cells.staffing.teams import at_most
from plant.data import PlantData
from plant.errors import InputError
from plant.solving.budget import Budget, ProgressCallback

SECONDS_FOR_STAFF = 28.0
SECONDS_FOR_BOTH = 55.0
SECONDS_FOR_SWEEP = 110.0
LEAST_SECONDS_FOR_OTHER_MODEL = 1.0
SWEPT_WEIGHTS = [(tenths / 10, (10 - tenths) / 10) for tenths in range(1, 10)]

# Each stage's share of the time that is left when it starts. The last leaves some for the check.
SHARE_FOR_GIVEN_CELLS = 0.97
SHARE_FOR_CENTRES = 0.05
SHARE_FOR_SEQUENTIAL = 0.45
SHARE_FOR_SEQUENTIAL_IN_SWEEP = 0.2
SHARE_FOR_JOINT = 0.8
SHARE_FOR_OTHER_MODEL = 0.9


class NoPlan(InputError):
    """No plan keeps all the limits. The message says what is short."""

    def __init__(self, reasons: list[str]) -> None:
        super().__init__("\n".join(["No plan keeps all the limits.", *reasons]))


def plan_staff(
    plant: PlantData,
    settings: StaffSettings | None = None,
    on_progress: ProgressCallback | None = None,
    layout: Layout | None = None,
) -> StaffResult:
    """Staff `layout`, with its swaps made, or without one decide the cells too.

    In a layout with no cells, the whole shop is one pool. Raises `NoPlan` with the reasons.
    """
    settings = settings or StaffSettings()
    if layout is not None:
        return _staff_layout(plant, settings, on_progress, layout)
    return _redesign(plant, settings, on_progress)


def _staff_layout(
    plant: PlantData, settings: StaffSettings, on_progress: ProgressCallback | None, layout: Layout
) -> StaffResult:
    swapped = with_swaps(plant, layout.swaps)
    fitted = refitted(swapped, replace(layout, swaps=())) if layout.cells else Layout(())
    problem, cell = problem_for(swapped, settings, fitted)
    _refuse_plain_obstacles(problem, cell)
    load_kernel_if_needed(problem)
    budget = Budget(settings.seconds or SECONDS_FOR_STAFF, on_progress)
    found = staff_cells(problem, cell, budget.share(SHARE_FOR_GIVEN_CELLS))
    solution = _solution_or_refusal(found, problem, cell)
    # The checker makes the swaps for itself.
    checked = checked_plan(plant, problem, solution, replace(fitted, swaps=layout.swaps))
    return result_of(plant, settings, checked, found, budget)


def _redesign(
    plant: PlantData, settings: StaffSettings, on_progress: ProgressCallback | None
) -> StaffResult:
    problem, formation = _problems_for_redesign(plant, settings)
    budget = Budget(settings.seconds or SECONDS_FOR_BOTH, on_progress)
    problem = with_cell_term(problem, formation, settings.model, budget.share(SHARE_FOR_CENTRES))
    sequential = plan_in_sequence(plant, problem, formation, budget.share(SHARE_FOR_SEQUENTIAL))
    found = decide_together(
        problem, sequential.solution, sequential.cell_bound, budget.share(SHARE_FOR_JOINT)
    )
    joint = checked_plan(plant, problem, _solution_or_refusal(found, problem))
    joint = better_plan(joint, sequential, settings)

    comparisons = against_sequential(joint, sequential, settings)
    comparisons["models"] = None
    if budget.left:
        # This comparison is a footnote, so it may not take much longer than the plan did.
        seconds = max(LEAST_SECONDS_FOR_OTHER_MODEL, budget.elapsed)
        turn = at_most(budget, seconds, SHARE_FOR_OTHER_MODEL)
        comparisons["models"] = against_other_model(plant, problem, formation, joint, turn)
    return result_of(plant, settings, joint, found, budget, comparisons)


def sweep(
    plant: PlantData,
    settings: StaffSettings | None = None,
    on_progress: ProgressCallback | None = None,
) -> list[StaffResult]:
    """The joint plan for each λ1 from 0.1 to 0.9, with λ2 = 1 − λ1."""
    settings = settings or StaffSettings()
    base, formation = _problems_for_redesign(plant, settings)
    budget = Budget(settings.seconds or SECONDS_FOR_SWEEP, on_progress)
    base = with_cell_term(base, formation, settings.model, budget.share(SHARE_FOR_CENTRES))
    sequential = plan_in_sequence(
        plant, base, formation, budget.share(SHARE_FOR_SEQUENTIAL_IN_SWEEP)
    )

    known = [sequential.solution] if sequential.solution else []
    searches = []
    for done, weights in enumerate(SWEPT_WEIGHTS):
        problem = replace(base, settings=replace(settings, weights=weights))
        start = min(known, key=problem.objective, default=None)
        turn = budget.share(1 / (len(SWEPT_WEIGHTS) - done))
        if start and not turn.left:
            found = Found(start)
        else:
            found = decide_together(problem, start, sequential.cell_bound, turn)
        known.append(_solution_or_refusal(found, problem))
        searches.append((problem, found))

    results = []
    for problem, found in searches:
        # A plan found for later weights may suit earlier ones better than their own.
        best = checked_plan(plant, problem, min(known, key=problem.objective))
        best = better_plan(best, sequential, problem.settings)
        comparisons = against_sequential(best, sequential, problem.settings)
        comparisons["models"] = None
        results.append(result_of(plant, problem.settings, best, found, budget, comparisons))
    return results


def _problems_for_redesign(
    plant: PlantData, settings: StaffSettings
) -> tuple[StaffProblem, Problem]:
    """The staffing problem, and the cell formation problem of the same machines."""
    problem = open_problem(plant, settings)
    _refuse_plain_obstacles(problem, cell=None)
    if problem.posts.shared.all():
        raise InputError("Every machine is shared, so there are no cells to design.")
    load_kernel_if_needed(problem)
    return problem, formation_of(plant, problem)


def _refuse_plain_obstacles(problem: StaffProblem, cell: np.ndarray | None) -> None:
    obstacles = plain_obstacles(problem, cell)
    if obstacles:
        raise NoPlan(obstacles)


def _solution_or_refusal(
    found: Found, problem: StaffProblem, cell: np.ndarray | None = None
) -> Solution:
    if found.solution is not None:
        return found.solution
    if found.infeasible:
        raise NoPlan(least_shortfall(problem, cell))
    raise InputError("No plan was found in the time. Allow more seconds.")
