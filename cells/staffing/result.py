"""From a solver's answer to a result. Nothing reaches the user but through these checks."""

from dataclasses import dataclass
from typing import Any

from cells.formation.layout import Layout
from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.check import faults_in
from cells.staffing.check_figures import check_bound, check_figure, count_trips, tolerance
from cells.staffing.ledger import HOURS_DECIMALS, Ledger, ledger_of
from cells.staffing.optimise import Found, without_idle_choices
from cells.staffing.plan import StaffPlan
from cells.staffing.report import notes_on, report_on
from cells.staffing.settings import StaffSettings
from cells.staffing.ties import with_ties_settled
from plant.data import PlantData
from plant.errors import CheckFailed
from plant.solving.budget import Budget, Status

DECIMALS = 6
# A bound that comes this close to the objective is a proof by itself.
NO_GAP = 1e-6


@dataclass(frozen=True)
class StaffResult:
    """A checked plan, in `details`, and how far from the best it can be.

    `objective` is the cost where the cells were given, and the weighted sum where they were not.
    """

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
class CheckedPlan:
    """A plan that keeps every rule, with its figures. Only one that is `designed` has trips."""

    plan: StaffPlan
    ledger: Ledger
    designed: bool = False
    cell_term: float = 0.0
    trips: float = 0.0

    @property
    def cost(self) -> float:
        return float(self.ledger.total)

    def objective(self, settings: StaffSettings) -> float:
        if not self.designed:
            return self.cost
        cost_weight, cell_weight = settings.weights
        return round(
            cost_weight * self.cost + cell_weight * round(self.cell_term, DECIMALS), DECIMALS
        )

    def rounding(self, settings: StaffSettings) -> float:
        """The most by which rounding can have moved the objective."""
        if not self.designed:
            return self.ledger.rounding
        cost_weight, cell_weight = settings.weights
        return cost_weight * self.ledger.rounding + cell_weight * 10**-DECIMALS


def checked_plan(
    plant: PlantData, problem: StaffProblem, solution: Solution, layout: Layout | None = None
) -> CheckedPlan:
    """Raises `CheckFailed` if the plan breaks a rule, or is not worth what the solver takes it for."""
    if problem.pays_contracts:
        solution = with_ties_settled(problem, solution)
    else:
        solution = without_idle_choices(problem, solution)
    plan = problem.plan(solution)
    faults = faults_in(plant, plan, problem.settings, problem.designs_cells, layout)
    if faults:
        raise CheckFailed(" ".join(faults))
    ledger = ledger_of(plant, plan, problem.settings)
    check_figure("the cost", problem.cost(solution), float(ledger.total), ledger.rounding)
    if problem.pays_contracts:
        _check_contract_hours(problem, solution, ledger)
    if not problem.designs_cells:
        return CheckedPlan(plan, ledger)

    between, inside = count_trips(plant, plan, problem.settings.demand_scale)
    cell_term = problem.cell_term(solution.cell)
    # Model 1's term rests on the solver's own k-means centres, so the plant cannot confirm it.
    if problem.distances is None:
        check_figure("the cells' term", cell_term, between + problem.settings.inside_cost * inside)
    return CheckedPlan(plan, ledger, designed=True, cell_term=cell_term, trips=between)


def _check_contract_hours(problem: StaffProblem, solution: Solution, ledger: Ledger) -> None:
    """The cost alone would not show a mistake in the hours of someone who has no salary."""
    paid = problem.people.regular_hours * solution.hired
    overtime = problem.overtime(solution)
    rounding = 10**-HOURS_DECIMALS
    for person, line in enumerate(ledger.people):
        who = line["operator"]
        check_figure(f"the paid hours of {who}", paid[person], line["paid_hours"], rounding)
        check_figure(f"the overtime of {who}", overtime[person], line["overtime_hours"], rounding)


def is_proved_best(checked: CheckedPlan, found: Found, settings: StaffSettings) -> bool:
    """Whether the bound meets the plan's objective. Raises `CheckFailed` if it is beyond it."""
    objective = checked.objective(settings)
    rounding = checked.rounding(settings)
    check_bound("the objective", found.bound, objective, rounding)
    gap = objective - float(found.bound)
    if found.proved:
        # The solver's word counts only as far as its bound bears it out.
        return gap <= tolerance(objective, rounding)
    return gap < NO_GAP


def result_of(
    plant: PlantData,
    settings: StaffSettings,
    checked: CheckedPlan,
    found: Found,
    budget: Budget,
    comparisons: dict[str, Any] | None = None,
) -> StaffResult:
    objective = checked.objective(settings)
    proved = is_proved_best(checked, found, settings)
    # A proved bound differs from the objective only by rounding. And no plan costs less than 0.
    bound = objective if proved else round(max(0.0, float(found.bound)), DECIMALS)

    details = report_on(plant, checked.plan, checked.ledger, settings)
    if checked.designed:
        details["cell_term"] = round(checked.cell_term, DECIMALS)
        details["trips"] = checked.trips
        details["weights"] = list(settings.weights)
    details |= comparisons or {}
    details["notes"] = notes_on(plant, checked.plan, settings)
    return StaffResult(
        status=budget.status(proved), objective=objective, bound=bound, details=details
    )
