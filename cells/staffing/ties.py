"""Among contract plans that cost the same, choose one that a manager would sign.

A contract costs the same however its hours are used, so the cheapest plan is seldom the only one.
Each team is solved again, at no greater cost, for the fewest hires and releases, then the fewest
trainings, then the least overtime, and last the most even loads.
"""

from dataclasses import replace

import numpy as np

from cells.staffing.arrays import NO_HOURS, Solution, StaffProblem
from cells.staffing.operator_constraints import OperatorConstraints
from cells.staffing.program import Program
from cells.staffing.variables import Expression, sum_of, weighted_sum
from plant.solving.budget import Budget

# The plan is sound as it is, so tidying it gets little time.
SECONDS_TO_SETTLE = 1.5
MOST_NODES = 20
# Evenness need not be proved closer than this share of the team's hours.
UNEVENNESS_TO_ALLOW = 0.005
# An hour counts once for each of these shares of its worker's regular hours that it lies beyond.
LOAD_STEPS = (0.15, 0.3, 0.45, 0.6, 0.75, 0.9)
OVERTIME_WEIGHT = 10 * len(LOAD_STEPS)
MONEY_NOISE = 1e-6
NO_CELL = -1


def with_ties_settled(problem: StaffProblem, solution: Solution) -> Solution:
    """The same cells, at no greater cost."""
    plan = solution.copy()
    _drop_idle_duties(problem, plan)
    _settle_idle_people(problem, plan)
    budget = Budget(SECONDS_TO_SETTLE)
    home = np.where(plan.hired, problem.home_cells(plan), NO_CELL)
    for cell in np.unique(plan.cell):
        if budget.left:
            _settle_team(problem, plan, plan.cell == cell, home == cell, budget)
    _drop_idle_duties(problem, plan)
    return plan


def _drop_idle_duties(problem: StaffProblem, plan: Solution) -> None:
    idle = plan.assigned & (plan.hours < NO_HOURS)
    # Those that would take training go first.
    for among in (idle & ~problem.needs_no_training, idle & problem.needs_no_training):
        for person, post in np.argwhere(among):
            post_can_spare = plan.assigned[:, post].sum() > problem.posts.min_operators[post]
            person_can_spare = plan.assigned[person].sum() > problem.people.min_machines[person]
            if post_can_spare and person_can_spare:
                plan.assigned[person, post] = False
                plan.hours[person, post] = 0


def _settle_idle_people(problem: StaffProblem, plan: Solution) -> None:
    """Someone with no duty stays if that is cheaper, or if it costs the same and changes nothing."""
    people = problem.people
    extra_cost = people.cost_if_hired - people.firing
    may_stay = (extra_cost < 0) | ((extra_cost == 0) & people.employed)
    plan.hired[may_stay & (people.min_machines == 0)] = True
    needless = plan.hired & ~plan.assigned.any(axis=1) & ~may_stay & ~people.kept
    dearest_first = sorted(np.flatnonzero(needless), key=lambda person: -extra_cost[person])
    above_the_least = max(0, int(plan.hired.sum()) - problem.settings.min_hired)
    plan.hired[dearest_first[:above_the_least]] = False


def _settle_team(
    problem: StaffProblem, plan: Solution, here: np.ndarray, members: np.ndarray, budget: Budget
) -> None:
    """`here` marks the team's posts and `members` its people. The result is written into `plan`."""
    staff = problem.people.employed
    qualified = problem.needs_no_training
    if (members & ~staff).any():
        # Someone who is to be released might do a newcomer's work.
        members = members | (staff & ~plan.hired & qualified[:, here].any(axis=1))
    pairs = np.ix_(members, here)
    start = Solution(
        cell=np.zeros(here.sum(), int),
        assigned=plan.assigned[pairs],
        hours=plan.hours[pairs],
        hired=plan.hired[members],
    )
    if not start.assigned.any():
        return
    people = problem.people.take(members)
    hired_elsewhere = int(plan.hired[~members].sum())
    team = StaffProblem(
        people=replace(people, kept=people.kept | (people.employed & start.hired)),
        posts=problem.posts.take(here),
        # No training is added, so the budget for it holds by itself.
        able=start.assigned | qualified[pairs],
        training=problem.training[pairs],
        wage=problem.wage[pairs],
        settings=replace(
            problem.settings,
            min_hired=problem.settings.min_hired - hired_elsewhere,
            training_budget=None,
        ),
        qualified=qualified[pairs],
    )
    found = _least_upheaval(team, start, budget)
    plan.assigned[pairs] = found.assigned
    plan.hours[pairs] = found.hours
    plan.hired[members] = found.hired


def _least_upheaval(team: StaffProblem, start: Solution, budget: Budget) -> Solution:
    program = Program(team, start.cell)
    operators = program.operators
    assert operators is not None
    cost = team.cost(start)
    program.lp += operators.cost <= cost + MONEY_NOISE
    program.lp.setObjective(_upheaval(team, operators))
    gap = UNEVENNESS_TO_ALLOW * float(team.posts.hours.sum())
    if not program.solve(budget, "", start, mip_max_nodes=MOST_NODES, mip_abs_gap=gap).found:
        return start
    found = program.solution()
    return found if team.cost(found) <= cost + 2 * MONEY_NOISE else start


def _upheaval(team: StaffProblem, operators: OperatorConstraints) -> Expression:
    """Each kind of change weighs more than the next could win back."""
    training_weight = OVERTIME_WEIGHT * (1 + float(team.posts.hours.max()))
    person_weight = training_weight * (1 + len(team.posts))
    staff_changes = weighted_sum(
        zip(operators.hired, np.where(team.people.employed, -1, 1), strict=True)
    )
    trainings = sum_of(
        flag for pair, flag in operators.assigned.items() if not team.needs_no_training[pair]
    )
    overtime = sum_of(operators.overtime.values())
    return (
        person_weight * staff_changes
        + training_weight * trainings
        + OVERTIME_WEIGHT * overtime
        + _unevenness(team, operators)
    )


def _unevenness(team: StaffProblem, operators: OperatorConstraints) -> Expression:
    beyond_steps = []
    for person, regular in enumerate(team.people.regular_hours.tolist()):
        worked = operators.hours_worked(person, np.flatnonzero(team.able[person]).tolist())
        for number, step in enumerate(LOAD_STEPS):
            beyond = operators.variables.amount("beyond", person, number)
            operators.lp += beyond >= worked - step * regular
            beyond_steps.append(beyond)
    return sum_of(beyond_steps)
