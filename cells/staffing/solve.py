"""Plan the staff for given cells, or cells and staff together, and check the answer."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cells.formation.by_hand import refitted
from cells.formation.layout import Layout
from cells.formation.problem import Problem
from cells.staffing.cells_first import best_cells, formation_of, with_cell_term
from cells.staffing.check import faults_in, ledger_of
from cells.staffing.decomposition import warm_up
from cells.staffing.diagnose import least_shortfall, plain_obstacles
from cells.staffing.optimise import (
    SMALL_STAFFING,
    Found,
    decide_together,
    staff_cells,
    without_idle_choices,
)
from cells.staffing.plan import StaffPlan
from cells.staffing.problem import Solution, StaffProblem, open_problem, problem_for
from cells.staffing.report import report_on
from cells.staffing.settings import StaffSettings
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.text import counted

SECONDS_FOR_STAFF, SECONDS_FOR_BOTH = 28.0, 55.0
SWEPT_WEIGHTS = [(tenths / 10, (10 - tenths) / 10) for tenths in range(1, 10)]


class NoPlan(InputError):
    def __init__(self, reasons: list[str]) -> None:
        super().__init__("\n".join(["No plan keeps all the limits.", *reasons]))


@dataclass(frozen=True)
class StaffResult:
    """`objective` is the cost where the cells were given, and the weighted sum where they were not."""

    status: Status
    objective: float
    bound: float
    details: dict[str, Any]

    def as_json(self) -> dict[str, Any]:
        gap = 1 - self.bound / self.objective if self.objective else 0.0
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": gap,
            **self.details,
        }


@dataclass(frozen=True)
class _Sequential:
    """Models 3 and then 4. `solution` is None if the cells of model 3 cannot be staffed."""

    cell: np.ndarray
    cell_bound: float
    solution: Solution | None


def _require(found: Found, problem: StaffProblem, cell: np.ndarray | None) -> Solution:
    if found.solution is not None:
        return found.solution
    if found.infeasible:
        raise NoPlan(least_shortfall(problem, cell))
    raise InputError("No plan was found in the time. Allow more seconds.")


def _plan(problem: StaffProblem, solution: Solution) -> StaffPlan:
    return problem.plan(without_idle_choices(problem, solution))


def _result(
    plant: PlantData,
    problem: StaffProblem,
    solution: Solution,
    found: Found,
    budget: Budget,
    **extra: Any,
) -> StaffResult:
    designed, settings = problem.trips is not None, problem.settings
    plan = _plan(problem, solution)
    if faults := faults_in(plant, plan, settings, designed):
        raise CheckFailed(" ".join(faults))
    details = report_on(plant, plan, ledger_of(plant, plan))
    objective = details["total_cost"]
    if designed:
        term = round(problem.cell_term(solution.cell), 6)
        details |= {
            "cell_term": term,
            "trips": problem.crossing(solution.cell),
            "weights": list(settings.weights),
        }
        objective = round(settings.weights[0] * objective + settings.weights[1] * term, 6)
    proved = found.proved or objective - found.bound < 1e-6
    bound = objective if proved else round(max(0.0, min(float(found.bound), objective)), 6)
    return StaffResult(
        budget.status(proved), objective, bound, details | extra | {"notes": _notes(plant, problem)}
    )


def _notes(plant: PlantData, problem: StaffProblem) -> list[str]:
    usual = {operator.code: operator.hourly_salary for operator in plant.operators}
    unpaid = {
        s.operator for s in plant.skills if s.hourly_salary is None and usual[s.operator] is None
    }
    untaught = sum(not s.qualified and s.training_cost is None for s in plant.skills)
    notes = [
        f"{counted(len(unpaid), 'operator')} with no salary counted as costing nothing."
    ] * bool(unpaid)
    notes += [
        f"{counted(untaught, 'skill')} with no training cost counted as free to learn."
    ] * bool(untaught)
    return notes + ["The routings give no times, so no hours are paid."] * (
        not problem.posts.hours.any()
    )


def _sequential(problem: StaffProblem, formation: Problem, budget: Budget) -> _Sequential:
    cell, bound = best_cells(problem, formation, budget.share(0.12))
    return _Sequential(cell, bound, staff_cells(problem, cell, budget).solution)


def _compared(
    plant: PlantData, problem: StaffProblem, first: _Sequential, joint: Solution
) -> dict[str, Any]:
    """The sequential plan beside the joint one. The In criterion is formula 31, as a ratio."""
    alone, together = problem.cell_term(first.cell), problem.cell_term(joint.cell)
    figures: dict[str, Any] = {
        "cell_term": round(alone, 6),
        "total_cost": None,
        "objective": None,
        "saving": None,
    }
    if first.solution:
        cost, joint_cost = (
            float(ledger_of(plant, _plan(problem, s)).total) for s in (first.solution, joint)
        )
        on_cost, on_cells = problem.settings.weights
        objective = on_cost * cost + on_cells * alone
        saving = max(0.0, objective - on_cost * joint_cost - on_cells * together)
        figures |= {
            "total_cost": round(cost, 2),
            "objective": round(objective, 2),
            "saving": round(saving, 2),
        }
    return {
        "sequential": figures,
        "in_criterion": abs(alone - together) / together if together else 0.0,
    }


def _efficiency(
    problem: StaffProblem, formation: Problem, joint: Solution, budget: Budget
) -> dict[str, Any] | None:
    """The paper's measure of model 1 against model 2, by their trips. It solves the other model."""
    model = problem.settings.model
    other_model = "trips" if model == "distance" else "distance"
    other = with_cell_term(problem, formation, other_model, budget.share(0.1))
    first = _sequential(other, formation, budget.share(0.6))
    if first.solution is None or budget.stopped:
        return None
    found = decide_together(other, first.solution, first.cell_bound, budget)
    trips = {
        model: problem.crossing(joint.cell),
        other_model: other.crossing((found.solution or joint).cell),
    }
    difference = abs(trips["distance"] - trips["trips"])
    ratio = 1 - difference / trips["trips"] if trips["trips"] else float(not difference)
    return {
        "efficiency": max(0.0, ratio),
        "model_1_trips": trips["distance"],
        "model_2_trips": trips["trips"],
        "proved": found.proved,
    }


def _prepare(problem: StaffProblem, cell: np.ndarray | None) -> None:
    if obstacles := plain_obstacles(problem, cell):
        raise NoPlan(obstacles)
    if problem.able.sum() > SMALL_STAFFING:
        warm_up()


def _open(plant: PlantData, settings: StaffSettings) -> tuple[StaffProblem, Problem]:
    problem = open_problem(plant, settings)
    _prepare(problem, None)
    if problem.posts.shared.all():
        raise InputError("Every machine is shared, so there are no cells to design.")
    return problem, formation_of(plant, problem)


def plan_staff(
    plant: PlantData,
    settings: StaffSettings | None = None,
    on_progress: ProgressCallback | None = None,
    layout: Layout | None = None,
) -> StaffResult:
    """Staff `layout`, or without one decide the cells too. Raises `NoPlan` with the reasons."""
    settings = settings or StaffSettings()
    if layout:
        problem, cell = problem_for(plant, settings, refitted(plant, layout))
        _prepare(problem, cell)
        budget = Budget(settings.seconds or SECONDS_FOR_STAFF, on_progress)
        found = staff_cells(problem, cell, budget.share(0.97))
        return _result(plant, problem, _require(found, problem, cell), found, budget)
    problem, formation = _open(plant, settings)
    budget = Budget(settings.seconds or SECONDS_FOR_BOTH, on_progress)
    problem = with_cell_term(problem, formation, settings.model, budget.share(0.05))
    first = _sequential(problem, formation, budget.share(0.45))
    found = decide_together(problem, first.solution, first.cell_bound, budget.share(0.8))
    joint = _require(found, problem, None)
    # The comparison is a footnote, so it may not take much longer than the plan did.
    leftover = budget.share(min(0.9, max(1.0, budget.elapsed) / max(budget.left, 1e-9)))
    models = _efficiency(problem, formation, joint, leftover) if budget.left else None
    return _result(
        plant,
        problem,
        joint,
        found,
        budget,
        **_compared(plant, problem, first, joint),
        models=models,
    )


def sweep(
    plant: PlantData,
    settings: StaffSettings | None = None,
    on_progress: ProgressCallback | None = None,
) -> list[StaffResult]:
    """The joint plan for each λ1 from 0.1 to 0.9, with λ2 = 1 − λ1."""
    settings = settings or StaffSettings()
    base, formation = _open(plant, settings)
    budget = Budget(settings.seconds or 2 * SECONDS_FOR_BOTH, on_progress)
    base = with_cell_term(base, formation, settings.model, budget.share(0.05))
    first = _sequential(base, formation, budget.share(0.2))
    known, solved = [first.solution] if first.solution else [], []
    for done, weights in enumerate(SWEPT_WEIGHTS):
        problem = replace(base, settings=replace(settings, weights=weights))
        start = min(known, key=problem.objective, default=None)
        turn = budget.share(1 / (len(SWEPT_WEIGHTS) - done))
        found = (
            Found(start)
            if start and not turn.left
            else decide_together(problem, start, first.cell_bound, turn)
        )
        known.append(_require(found, problem, None))
        solved.append((problem, found))
    results = []
    for problem, found in solved:
        # A plan found for later weights may suit earlier ones better than their own.
        best = min(known, key=problem.objective)
        results.append(
            _result(
                plant,
                problem,
                best,
                found,
                budget,
                **_compared(plant, problem, first, best),
                models=None,
            )
        )
    return results
