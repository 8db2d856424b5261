"""Staff the same cells again under other settings, within a stage of a longer run."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cells.formation.by_hand import refitted
from cells.formation.layout import Layout
from cells.formation.swaps import with_swaps
from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.check import faults_in
from cells.staffing.diagnose import plain_obstacles
from cells.staffing.optimise import Found, staff_cells
from cells.staffing.plan import Duty, StaffPlan, Team
from cells.staffing.problem import problem_for
from cells.staffing.result import StaffResult, checked_plan, result_of
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import NoPlan
from plant.data import PlantData
from plant.solving.budget import Budget

# A search is worth starting with these seconds times the root of the problem's size: about one for
# 50 people, and five for 240.
LEAST_SECONDS_FACTOR = 0.02
SHARE_FOR_SEARCH = 0.9


@dataclass(frozen=True)
class Case:
    """A plant, its cells and the settings: one question for the solvers."""

    plant: PlantData
    layout: Layout
    settings: StaffSettings

    def at_demand(self, scale: float) -> "Case":
        return replace(self, settings=replace(self.settings, demand_scale=scale))

    @cached_property
    def _swapped(self) -> PlantData:
        return with_swaps(self.plant, self.layout.swaps)

    @cached_property
    def fitted(self) -> Layout:
        """The layout on the plant as it is now. The checker makes its swaps for itself."""
        if not self.layout.cells:
            return self.layout
        fitted = refitted(self._swapped, replace(self.layout, swaps=()))
        return replace(fitted, swaps=self.layout.swaps)

    @cached_property
    def problem_and_cells(self) -> tuple[StaffProblem, np.ndarray]:
        return problem_for(self._swapped, self.settings, replace(self.fitted, swaps=()))

    @property
    def least_seconds(self) -> float:
        return LEAST_SECONDS_FACTOR * math.sqrt(self.problem_and_cells[0].pair_count)


def restaff(case: Case, budget: Budget, known: list[StaffPlan]) -> StaffResult | None:
    """The best of a search and the `known` plans, or None if there is none in the time.

    A known plan counts only if it keeps all the limits once it is carried over. Raises `NoPlan`.
    """
    problem, cell = case.problem_and_cells
    obstacles = plain_obstacles(problem, cell)
    if obstacles:
        raise NoPlan(obstacles)
    found = Found(None, bound=float(problem.people.cost_if_hired[problem.people.kept].sum()))
    if budget.left > case.least_seconds:
        searched = staff_cells(problem, cell, budget.share(SHARE_FOR_SEARCH))
        found = replace(searched, bound=max(found.bound, searched.bound))
    if found.infeasible:
        raise NoPlan(["The people cannot be shared among the machines within their limits."])
    carried = (carried_over(case, plan) for plan in known)
    solutions = [solution for solution in carried if solution and _keeps_limits(case, solution)]
    if found.solution is not None:
        solutions.insert(0, found.solution)
    if not solutions:
        return None
    return checked_result(case, replace(found, solution=min(solutions, key=problem.cost)), budget)


def checked_result(case: Case, found: Found, budget: Budget) -> StaffResult:
    assert found.solution is not None
    problem, _ = case.problem_and_cells
    checked = checked_plan(case.plant, problem, found.solution, case.fitted)
    return result_of(case.plant, case.settings, checked, found, budget)


def result_from(case: Case, plan: StaffPlan, budget: Budget) -> StaffResult | None:
    """The plan carried over, with no bound, or None if it then breaks a limit."""
    solution = carried_over(case, plan)
    if solution is None or not _keeps_limits(case, solution):
        return None
    return checked_result(case, Found(solution), budget)


def _keeps_limits(case: Case, solution: Solution) -> bool:
    plan = case.problem_and_cells[0].plan(solution)
    return not faults_in(case.plant, plan, case.settings, designed=False, layout=case.fitted)


def plan_in(result: StaffResult) -> StaffPlan:
    """Its teams and duties, which are all that is carried over."""
    details = result.details
    teams = (Team(cell["name"], (), tuple(cell["operators"])) for cell in details["cells"])
    duties = (Duty(row["operator"], row["machine"], row["hours"]) for row in details["assignments"])
    return StaffPlan(tuple(teams), tuple(duties))


def carried_over(case: Case, plan: StaffPlan) -> Solution | None:
    """The same people on the same machines, each with the same share of a machine's hours.

    Those whom the case keeps are kept as well. It is None if the plan has machines elsewhere.
    """
    problem, cell = case.problem_and_cells
    team_of = {operator: team.name for team in plan.teams for operator in team.operators}
    person_number = {code: person for person, code in enumerate(problem.people.code)}
    posts_of_machine: dict[str, dict[str, int]] = defaultdict(dict)
    for number, machine in enumerate(problem.posts.code):
        posts_of_machine[machine][problem.team_names[cell[number]]] = number

    assigned = np.zeros_like(problem.able)
    hours = np.zeros(assigned.shape)
    for duty in plan.duties:
        posts = posts_of_machine[duty.machine]
        # Only a machine that stands in several cells needs the cell's name to tell them apart.
        post = next(iter(posts.values())) if len(posts) == 1 else posts.get(team_of[duty.operator])
        if post is None:
            return None
        assigned[person_number[duty.operator], post] = True
        hours[person_number[duty.operator], post] += duty.hours
    before = hours.sum(axis=0)
    hours *= np.divide(problem.posts.hours, before, out=np.zeros_like(before), where=before > 0)
    hired = np.isin(problem.people.code, list(team_of)) | problem.people.kept
    return Solution(cell=cell, assigned=assigned, hours=hours, hired=hired)
