"""Solve the programs: whole where they are small, and a few cells at a time where they are not."""

from dataclasses import dataclass, replace

import numpy as np

from cells.staffing.decomposition import Master
from cells.staffing.improve import CELLS_AT_A_TIME, improve
from cells.staffing.problem import Solution, StaffProblem
from cells.staffing.program import Program
from cells.staffing.teams import Teams, rough_places
from plant.solving.budget import Budget

# Sizes, in pairs of a person and a post, up to which a program is handed to HiGHS as it is.
SMALL_STAFFING, SMALL_JOINT = 600, 700
# Above this, settling people one by one takes too long, and the first teams are picked roughly.
HUGE_STAFFING = 20_000
# A large plant is not worked on past this gap.
CLOSE_ENOUGH = 0.001
DIVES = 3
# What HiGHS needs before it is worth starting on the whole program.
SECONDS_PER_PAIR = 0.002


@dataclass(frozen=True)
class Found:
    """`bound` is on the cost where the cells are given, and on the objective where they are not."""

    solution: Solution | None
    bound: float = 0.0
    proved: bool = False
    infeasible: bool = False


def _solved(
    program: Program, budget: Budget, message: str, start: Solution | None = None, gap: float = 0
) -> Found:
    solved = program.solve(budget, message, start, gap)
    return Found(
        program.solution() if solved.found else start,
        solved.bound or 0.0,
        solved.proved,
        solved.infeasible,
    )


def _least_wages(problem: StaffProblem) -> float:
    """A bound that takes no time: every hour at the lowest wage that could work it."""
    cheapest = np.where(problem.able, problem.wage, problem.wage.max()).min(axis=0)
    paid = (problem.posts.fewest > 0) | (not problem.pays_full)
    return float(cheapest @ (problem.posts.hours * paid))


def staff_cells(problem: StaffProblem, cell: np.ndarray, budget: Budget) -> Found:
    """Model 4. A large program is decomposed first, and HiGHS gets the whole with what time is left."""
    if problem.able.sum() <= SMALL_STAFFING:
        return _solved(Program(problem, cell), budget, "Choosing operators")
    budget.report("Working out a bound")
    master, teams = Master(problem, cell), Teams(problem.settings.seed)
    is_huge = problem.able.sum() > HUGE_STAFFING
    bound = max(_least_wages(problem), master.generate(budget.share(0.2 if is_huge else 0.5)))
    budget.report("Finding a first plan")
    best = teams.for_places(problem, cell, rough_places(problem, cell), budget) if is_huge else None
    masters = (Master(problem, cell) if again else master for again in range(DIVES))
    best = best or next(
        filter(None, (teams.plan(each, budget.share(0.7)) for each in masters)), None
    )
    if best:
        # With few cells, a few cells are nearly the whole plant, and HiGHS does better.
        share, target = (
            1 if problem.cell_count > CELLS_AT_A_TIME else 0.1,
            bound / (1 - CLOSE_ENOUGH),
        )
        best = improve(problem, best, budget.share(share), target)
        if problem.cost(best) <= target or budget.left < problem.able.sum() * SECONDS_PER_PAIR:
            return Found(best, bound)
    whole = _solved(
        Program(problem, cell), budget.share(0.95), "Choosing operators", best, CLOSE_ENOUGH
    )
    return replace(whole, bound=max(bound, whole.bound))


def decide_together(
    problem: StaffProblem, start: Solution | None, cell_bound: float, budget: Budget
) -> Found:
    """Model 1 or 2, from the sequential plan. `cell_bound` is a bound on the cells' term alone."""
    on_cost, on_cells = problem.settings.weights
    small = problem.able.sum() <= SMALL_JOINT
    bound = on_cells * cell_bound
    if not small:
        # With every machine in one cell, operators cost the least that they can.
        anywhere = Program(problem, problem.posts.shared * problem.cell_count, relaxed=True)
        bound += on_cost * (anywhere.solve(budget.share(0.3), "Working out a bound").bound or 0)
    if start and not small:
        return Found(improve(problem, start, budget), bound)
    found = _solved(Program(problem), budget, "Deciding cells and operators together", start)
    if start and found.solution and problem.objective(start) < problem.objective(found.solution):
        found = replace(found, solution=start)
    return replace(found, bound=max(bound, found.bound))


def without_idle_choices(problem: StaffProblem, solution: Solution) -> Solution:
    """Settle what cost nothing either way: no needless training, no needless hire or release."""
    people, assigned, hired = problem.people, solution.assigned.copy(), solution.hired.copy()
    for k, i in np.argwhere(assigned & (solution.hours < 1e-6)):
        if assigned[:, i].sum() > problem.posts.fewest[i] and assigned[k].sum() > people.fewest[k]:
            assigned[k, i] = False
    for k in np.flatnonzero(
        ~assigned.any(axis=1) & (people.hiring == people.firing) & ~people.kept
    ):
        stays = people.employed[k] and not people.fewest[k]
        hired[k] = stays or (hired[k] and hired.sum() <= problem.settings.min_hired)
    return Solution(solution.cell, assigned, solution.hours * assigned, hired)
