"""Solve the programs: whole where they are small, and a few cells at a time where they are not."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cells.staffing.annealer import anneal
from cells.staffing.arrays import NO_HOURS, Solution, StaffProblem
from cells.staffing.ascent import ascend
from cells.staffing.decomposition import Master, warm_up
from cells.staffing.improve import CELLS_AT_A_TIME, improve
from cells.staffing.program import Program
from cells.staffing.teams import TeamPlanner, at_most
from plant.solving.budget import Budget

# Sizes, in pairs of a person and a post, up to which a program is handed to HiGHS as it is.
SMALL_STAFFING = 600
SMALL_JOINT = 700
# Above this, the master program of the whole plant takes too long to solve.
HUGE_STAFFING = 20_000
# A large plant is not worked on past this gap.
CLOSE_ENOUGH = 0.001
# A dive can end with no plan, so it is tried this often.
DIVES = 3
# What HiGHS needs before it is worth starting on the whole program.
SECONDS_PER_PAIR = 0.002
# With less time than this, annealing gives a better first plan than a dive.
SECONDS_PER_PAIR_FOR_A_DIVE = 0.0015

# Solving the master adds little to the bound, so it gets this long, and only if that can be spared.
SECONDS_FOR_MASTER = 3

# Each stage's share of the time that is left when it starts.
SHARE_FOR_BOUND = 0.3
SHARE_FOR_ANNEALING = 0.5
SHARE_FOR_DIVING_FIRST = 0.7
SHARE_FOR_JOINT_BOUND = 0.3
SHARE_FOR_A_DIVE = 0.7
SHARE_FOR_IMPROVING_FEW_CELLS = 0.1
SHARE_FOR_WHOLE_PROGRAM = 0.95


@dataclass(frozen=True)
class Found:
    """What a search came back with, as yet unchecked.

    `bound` is on the cost where the cells are given, and on the objective where they are not.
    It is never cut down to the solution's value: that would hide a wrong bound from the check.
    """

    solution: Solution | None
    bound: float = 0.0
    proved: bool = False
    infeasible: bool = False


def load_kernel_if_needed(problem: StaffProblem) -> None:
    if problem.pair_count > SMALL_STAFFING:
        warm_up()


def staff_cells(problem: StaffProblem, cell: np.ndarray, budget: Budget) -> Found:
    """Model 4. A large plant is annealed and improved first, and HiGHS gets what time is left."""
    if problem.pair_count <= SMALL_STAFFING:
        return _solve_whole(Program(problem, cell), budget, "Choosing operators")

    budget.report("Working out a bound")
    bound = max(least_wages(problem), _bound_for(problem, cell, budget.share(SHARE_FOR_BOUND)))
    if math.isinf(bound):
        return Found(None, infeasible=True)
    target = bound / (1 - CLOSE_ENOUGH)

    budget.report("Finding a first plan")
    best = _first_plan(problem, cell, budget, target)
    if best:
        # With few cells, a few cells are nearly the whole plant, and HiGHS does better.
        share = 1 if _has_many_cells(problem) else SHARE_FOR_IMPROVING_FEW_CELLS
        if not _suits_only_annealing(problem):
            best = improve(problem, best, budget.share(share), target)
        if problem.cost(best) <= target or budget.left < problem.pair_count * SECONDS_PER_PAIR:
            return Found(best, bound)
    elif _is_too_large_to_try(problem, budget):
        return Found(None, bound)

    whole = _solve_whole(
        Program(problem, cell),
        budget.share(SHARE_FOR_WHOLE_PROGRAM),
        "Choosing operators",
        start=best,
        gap=CLOSE_ENOUGH,
    )
    return replace(whole, bound=max(bound, whole.bound))


def _bound_for(problem: StaffProblem, cell: np.ndarray, budget: Budget) -> float:
    """The ascent comes near the master's bound at once. Solving the master closes the rest."""
    bound = ascend(Master(problem, cell), budget)
    if math.isinf(bound) or problem.pair_count > HUGE_STAFFING or budget.left < SECONDS_FOR_MASTER:
        return bound
    return max(bound, Master(problem, cell).generate(at_most(budget, SECONDS_FOR_MASTER)))


def _is_too_large_to_try(problem: StaffProblem, budget: Budget) -> bool:
    """Merely building a huge plant's whole program would overrun the time."""
    pairs = problem.pair_count
    return pairs > HUGE_STAFFING and budget.left < pairs * SECONDS_PER_PAIR


def _has_many_cells(problem: StaffProblem) -> bool:
    return problem.cell_count > CELLS_AT_A_TIME


def _suits_only_annealing(problem: StaffProblem) -> bool:
    """A huge plant with few cells has no part that is small enough for a program."""
    return problem.pair_count > HUGE_STAFFING and not _has_many_cells(problem)


def _first_plan(
    problem: StaffProblem, cell: np.ndarray, budget: Budget, target: float
) -> Solution | None:
    """By annealing, or by a dive where that does better. Each stands in if the other finds none."""
    # A dive rounds parts of people to whole ones, which costs little unless pay is by contract.
    suits_a_dive = (
        not problem.pays_contracts
        and _has_many_cells(problem)
        and problem.pair_count <= HUGE_STAFFING
        and budget.left > problem.pair_count * SECONDS_PER_PAIR_FOR_A_DIVE
    )
    if suits_a_dive and (plan := _dive(problem, cell, budget.share(SHARE_FOR_DIVING_FIRST))):
        return plan
    share = 1 if _suits_only_annealing(problem) else SHARE_FOR_ANNEALING
    plan = anneal(problem, cell, budget.share(share), target)
    return plan or _dive(problem, cell, budget)


def _dive(problem: StaffProblem, cell: np.ndarray, budget: Budget) -> Solution | None:
    planner = TeamPlanner(problem.settings.seed)
    for _ in range(DIVES):
        plan = planner.plan(Master(problem, cell), budget.share(SHARE_FOR_A_DIVE))
        if plan:
            return plan
    return None


def decide_together(
    problem: StaffProblem, start: Solution | None, cell_bound: float, budget: Budget
) -> Found:
    """Model 1 or 2, from the sequential plan. `cell_bound` is a bound on the cells' term alone."""
    cost_weight, cell_weight = problem.settings.weights
    bound = cell_weight * cell_bound
    if problem.pair_count > SMALL_JOINT:
        least_cost = least_cost_in_any_cells(problem, budget.share(SHARE_FOR_JOINT_BOUND))
        bound += cost_weight * least_cost
        if start:
            return Found(improve(problem, start, budget), bound)
        if math.isinf(least_cost):
            return Found(None, infeasible=True)
        if _is_too_large_to_try(problem, budget):
            return Found(None, bound)

    found = _solve_whole(Program(problem), budget, "Deciding cells and operators together", start)
    if start and found.solution and problem.objective(start) < problem.objective(found.solution):
        found = replace(found, solution=start)
    return replace(found, bound=max(bound, found.bound))


def _solve_whole(
    program: Program, budget: Budget, message: str, start: Solution | None = None, gap: float = 0
) -> Found:
    solved = program.solve(budget, message, start, gap)
    return Found(
        solution=program.solution() if solved.found else start,
        bound=solved.bound or 0.0,
        proved=solved.proved,
        infeasible=solved.infeasible,
    )


def least_wages(problem: StaffProblem) -> float:
    """A bound on the cost that takes no time: every hour at the lowest wage that could work it."""
    lowest_wage = np.where(problem.able, problem.wage, problem.wage.max()).min(axis=0)
    paid_hours = problem.posts.hours
    if problem.pays_full:
        # With full pay, a machine that needs no operator costs nothing.
        paid_hours = np.where(problem.posts.min_operators > 0, paid_hours, 0.0)
    return float(lowest_wage @ paid_hours)


def least_cost_in_any_cells(problem: StaffProblem, budget: Budget) -> float:
    """A bound on the cost of a redesign: operators cost least with every machine in one cell."""
    one_cell = np.where(problem.posts.shared, problem.shared_pool, 0)
    budget.report("Working out a bound")
    return _bound_for(problem, one_cell, budget)


def without_idle_choices(problem: StaffProblem, solution: Solution) -> Solution:
    """Settle what cost nothing either way: no needless training, no needless hire or release."""
    people = problem.people
    assigned = solution.assigned.copy()
    for person, post in np.argwhere(assigned & (solution.hours < NO_HOURS)):
        post_can_spare = assigned[:, post].sum() > problem.posts.min_operators[post]
        person_can_spare = assigned[person].sum() > people.min_machines[person]
        if post_can_spare and person_can_spare:
            assigned[person, post] = False

    hired = solution.hired.copy()
    has_no_work = ~assigned.any(axis=1)
    costs_the_same = people.hiring == people.firing
    for person in np.flatnonzero(has_no_work & costs_the_same & ~people.kept):
        stays_as_today = people.employed[person] and not people.min_machines[person]
        makes_up_the_number = hired[person] and hired.sum() <= problem.settings.min_hired
        hired[person] = stays_as_today or makes_up_the_number
    return replace(solution, assigned=assigned, hours=solution.hours * assigned, hired=hired)
