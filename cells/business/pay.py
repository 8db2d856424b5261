"""The staffing plan against the best that restaffing could do without the cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cells.business.inputs import CaseInputs
from cells.business.sides import employees, has_cells_today
from cells.business.words import DAYS_A_YEAR
from cells.formation.by_hand import todays_layout
from cells.formation.layout import Layout
from cells.staffing import restaff
from cells.staffing.figures import RECURRING_COSTS
from cells.staffing.ledger import usual_salaries
from cells.staffing.needs import contract_hours
from cells.staffing.optimise import load_kernel_if_needed
from cells.staffing.plan import Duty, StaffPlan, Team
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import NoPlan
from plant.solving.budget import Budget, ProgressCallback

SECONDS_FOR_RESTAFFING = 3.0
ONE_TIME_COSTS = ("training", "hiring", "firing")


@dataclass(frozen=True)
class Payroll:
    """`yearly` is pay with overtime. `once` has each of `ONE_TIME_COSTS`."""

    people: int
    yearly: float
    once: dict[str, float]


@dataclass(frozen=True)
class Pay:
    """`today` is None unless the plan pays by contract, and `without_cells` unless one was found.

    `may_gain` says that no plan without cells can be as cheap as the one with them.
    """

    with_cells: Payroll
    today: Payroll | None = None
    without_cells: Payroll | None = None
    may_gain: bool = False
    plan_without_cells: Mapping[str, Any] | None = None

    @property
    def baseline(self) -> Payroll | None:
        return self.without_cells or self.today

    @property
    def saving(self) -> float | None:
        """What the cells cost more always counts, and what they cost less only if that is proved."""
        if self.baseline is None:
            return None
        saving = self.baseline.yearly - self.with_cells.yearly
        return saving if self.may_gain else min(0.0, saving)

    @property
    def saving_is_uncounted(self) -> bool:
        cheaper = self.baseline is not None and self.baseline.yearly > self.with_cells.yearly
        return cheaper and not self.may_gain

    def once(self, kind: str) -> float:
        """What restaffing alone would cost is no more the cells' than what it would save."""
        if kind == "firing" and self.saving_is_uncounted and not self.without_cells:
            return 0.0
        anyway = self.without_cells.once[kind] if self.without_cells else 0.0
        return max(0.0, self.with_cells.once[kind] - anyway)


def pay_of(inputs: CaseInputs, on_progress: ProgressCallback | None) -> Pay | None:
    plan = inputs.staffing
    if not plan:
        return None
    with_cells = _payroll(plan, plan.get("period_days", inputs.period_days))
    if plan.get("pay") != "contract":
        return Pay(with_cells)
    settings = replace(
        inputs.staff_settings or StaffSettings(),
        pay="contract",
        period_days=plan["period_days"],
        demand_scale=plan["demand_scale"],
    )
    today = _payroll_today(inputs, plan, settings)
    plant = inputs.plant
    layout = todays_layout(plant, skip_unrouted=True) if has_cells_today(plant) else None
    case = restaff.Case(plant, layout or Layout(()), settings)
    load_kernel_if_needed(case.problem_and_cells[0])
    budget = Budget(SECONDS_FOR_RESTAFFING, on_progress)
    try:
        best = restaff.restaff(case, budget, _known_plans(case, plan))
    except NoPlan:
        best = None
    if best is None:
        return Pay(with_cells, today)
    without_cells = _payroll(best.details, settings.period_days)
    may_gain = best.bound > plan["total_cost"]
    return Pay(with_cells, today, without_cells, may_gain, plan_without_cells=best.details)


def _known_plans(case: restaff.Case, plan: Mapping[str, Any]) -> list[StaffPlan]:
    """The cells' own people, which may well do without the cells."""
    problem, _ = case.problem_and_cells
    teams = tuple(Team(cell["name"], (), tuple(cell["operators"])) for cell in plan["cells"])
    if not {code for team in teams for code in team.operators} <= set(problem.people.code):
        return []
    posts = set(problem.posts.code)
    duties = (
        Duty(row["operator"], row["machine"], row["hours"])
        for row in plan["assignments"]
        if row["machine"] in posts
    )
    return [StaffPlan(teams, tuple(duties))]


def _payroll(plan: Mapping[str, Any], period_days: float) -> Payroll:
    costs = plan["costs"]
    return Payroll(
        people=sum(len(cell["operators"]) for cell in plan["cells"]),
        yearly=sum(costs.get(kind, 0.0) for kind in RECURRING_COSTS) * DAYS_A_YEAR / period_days,
        once={kind: costs[kind] for kind in ONE_TIME_COSTS},
    )


def _payroll_today(inputs: CaseInputs, plan: Mapping[str, Any], settings: StaffSettings) -> Payroll:
    """The plan's own figure for today has the overtime too."""
    employed = employees(inputs.plant)
    if "today" in plan:
        cost = plan["today"]["cost"]
    else:
        salaries = usual_salaries(inputs.plant)
        cost = sum(
            float(salaries[operator.code] or 0) * contract_hours(operator, settings)
            for operator in employed
        )
    yearly = cost * DAYS_A_YEAR / settings.period_days
    return Payroll(len(employed), yearly, dict.fromkeys(ONE_TIME_COSTS, 0.0))
