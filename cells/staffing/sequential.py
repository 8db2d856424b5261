"""Cells first and then staff: the start of a joint plan, and what the paper compares it with."""

from dataclasses import dataclass
from typing import Any

from cells.formation.problem import Problem
from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.cells_first import best_cells, with_cell_term
from cells.staffing.check_figures import check_bound, tolerance
from cells.staffing.optimise import decide_together, staff_cells
from cells.staffing.result import DECIMALS, CheckedPlan, checked_plan, is_proved_best
from cells.staffing.settings import StaffSettings
from plant.data import PlantData
from plant.solving.budget import Budget

# Each stage's share of the time that is left when it starts.
SHARE_FOR_CELLS = 0.12
SHARE_FOR_OTHER_CENTRES = 0.1
SHARE_FOR_OTHER_SEQUENTIAL = 0.6


@dataclass(frozen=True)
class Sequential:
    """The answer of model 3 and then model 4. `cell_bound` is a bound on any cells' term.

    `solution` and `checked` are None if no staff was found for the cells of model 3.
    """

    cell_term: float
    cell_bound: float
    solution: Solution | None
    checked: CheckedPlan | None


def plan_in_sequence(
    plant: PlantData, problem: StaffProblem, formation: Problem, budget: Budget
) -> Sequential:
    cell, cell_bound = best_cells(problem, formation, budget.share(SHARE_FOR_CELLS))
    cell_term = problem.cell_term(cell)
    check_bound("the cells' term", cell_bound, cell_term)
    solution = staff_cells(problem, cell, budget).solution
    return Sequential(
        cell_term=cell_term,
        cell_bound=cell_bound,
        solution=solution,
        checked=checked_plan(plant, problem, solution) if solution else None,
    )


def better_plan(joint: CheckedPlan, sequential: Sequential, settings: StaffSettings) -> CheckedPlan:
    """The joint plan, unless the sequential one beats it by more than rounding.

    The joint search starts from the sequential plan, but dropping idle choices afterwards can
    save more on the one than on the other.
    """
    if sequential.checked is None:
        return joint
    objective = joint.objective(settings)
    clearly_less = objective - tolerance(objective, joint.rounding(settings))
    return sequential.checked if sequential.checked.objective(settings) < clearly_less else joint


def against_sequential(
    joint: CheckedPlan, sequential: Sequential, settings: StaffSettings
) -> dict[str, Any]:
    """The sequential plan beside the joint one. The In criterion is formula 31, as a ratio."""
    figures: dict[str, float | None] = {
        "cell_term": round(sequential.cell_term, DECIMALS),
        "total_cost": None,
        "objective": None,
        "saving": None,
    }
    if sequential.checked:
        objective = sequential.checked.objective(settings)
        # After `better_plan`, only rounding can take this below 0.
        saving = max(0.0, objective - joint.objective(settings))
        figures["total_cost"] = round(sequential.checked.cost, 2)
        figures["objective"] = round(objective, 2)
        figures["saving"] = round(saving, 2)
    difference = abs(sequential.cell_term - joint.cell_term)
    in_criterion = difference / joint.cell_term if joint.cell_term else 0.0
    return {"sequential": figures, "in_criterion": in_criterion}


def against_other_model(
    plant: PlantData, problem: StaffProblem, formation: Problem, joint: CheckedPlan, budget: Budget
) -> dict[str, Any] | None:
    """The paper's measure of model 1 against model 2, by their trips. It solves the other model."""
    settings = problem.settings
    other_model = "trips" if settings.model == "distance" else "distance"
    other = with_cell_term(problem, formation, other_model, budget.share(SHARE_FOR_OTHER_CENTRES))
    sequential = plan_in_sequence(plant, other, formation, budget.share(SHARE_FOR_OTHER_SEQUENTIAL))
    if sequential.solution is None or budget.stopped:
        return None
    found = decide_together(other, sequential.solution, sequential.cell_bound, budget)
    other_joint = checked_plan(plant, other, found.solution or sequential.solution)
    bound_meets_plan = is_proved_best(other_joint, found, settings)
    trips = {settings.model: joint.trips, other_model: other_joint.trips}
    return {
        "efficiency": _efficiency(trips["distance"], trips["trips"]),
        "model_1_trips": trips["distance"],
        "model_2_trips": trips["trips"],
        "proved": found.proved and bound_meets_plan,
    }


def _efficiency(model_1_trips: float, model_2_trips: float) -> float:
    """1 if the models agree, down to 0 if they differ by all of model 2's trips or more."""
    difference = abs(model_1_trips - model_2_trips)
    if difference == 0:
        return 1.0
    if difference >= model_2_trips:
        return 0.0
    return 1 - difference / model_2_trips
