"""A plan by contract, set beside today, its alternative, other demands and absences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cells.formation.layout import Cell, Layout, Swap
from cells.formation.swaps import with_swaps
from cells.staffing.absences import absences
from cells.staffing.demand import SCALES, Plans, first_short, plans_by_demand
from cells.staffing.figures import alternative_figures, demand_figures, releases_anyone
from cells.staffing.optimise import Found, load_kernel_if_needed
from cells.staffing.plan import StaffPlan
from cells.staffing.problem import open_problem
from cells.staffing.restaff import Case, carried_over, checked_result, plan_in, restaff, result_from
from cells.staffing.result import DECIMALS, StaffResult
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import NoPlan, plan_staff
from cells.staffing.today import today_of
from cells.staffing.trainings import trainings
from plant.data import PlantData
from plant.solving.budget import Budget, Progress, ProgressCallback
from plant.text import listed

SECONDS_FOR_ALL = 58.0
# Each stage's share of the time that is left when it starts. What one leaves goes to the next.
SHARE_FOR_PLAN = 0.45
SHARE_FOR_REDESIGN = 0.6
# A time limit that the user gives is meant for the plan above all.
SHARE_FOR_PLAN_IN_GIVEN_TIME = 0.75
SHARE_FOR_TODAY = 0.25
SHARE_FOR_ALTERNATIVE = 0.35
SHARE_FOR_DEMAND = 0.65
SHARE_FOR_FIRST_SHORT = 0.35
SHARE_FOR_OWN_ABSENCES = 0.65
# Beyond this gap, the plan says that a what-if is rough.
ROUGH_GAP = 0.05
# A plan is better only if it gains more than rounding can.
LEAST_GAIN = 0.5


@dataclass(frozen=True)
class Outlook:
    """The plan that was asked for, and the `other` of the two alternatives if that differs from it.

    `other` has `no_releases` the other way round, and staffs the same cells.
    """

    plan: StaffResult
    other: StaffResult | None = None


def plan_with_outlook(
    plant: PlantData,
    settings: StaffSettings,
    on_progress: ProgressCallback | None = None,
    layout: Layout | None = None,
    swaps: Sequence[Swap] = (),
) -> Outlook:
    """As `plan_staff` with contract pay, and the rest in what is left of `settings.seconds`.

    `swaps` are made before a redesign. The plan's `left_out` says what there was no time for.
    """
    swapped = with_swaps(plant, swaps)
    load_kernel_if_needed(open_problem(swapped, settings))
    budget = Budget(settings.seconds or SECONDS_FOR_ALL, on_progress)
    plan = _main_plan(swapped, settings, layout, budget)
    case = Case(swapped, _cells_of(plan) if layout is None else layout, settings)

    today, todays_plan = today_of(plant, settings, budget.share(SHARE_FOR_TODAY))
    if today["can_cover"] and (as_today := result_from(case, todays_plan, budget)):
        plan = _better_of(plan, as_today, case, budget)
    other_case = replace(case, settings=replace(settings, no_releases=not settings.no_releases))
    other = _alternative(other_case, plan, todays_plan, budget.share(SHARE_FOR_ALTERNATIVE))
    if isinstance(other, StaffResult) and _keeps_wishes(other, settings):
        plan = _better_of(plan, other, case, budget)

    plans = plans_by_demand(case, plan, budget.share(SHARE_FOR_DEMAND))
    carried_down = plans[settings.demand_scale]
    assert isinstance(carried_down, StaffResult)
    plan = plans[settings.demand_scale] = _better_of(plan, carried_down, case, budget)
    if _serves_as_both(plan, other, settings):
        other = plan
    shortage, is_settled = first_short(case, plans, budget.share(SHARE_FOR_FIRST_SHORT))

    shared = {"today": today, "first_short": shortage, "first_short_is_settled": is_settled}
    has_other = isinstance(other, StaffResult) and other is not plan
    turn = budget.share(SHARE_FOR_OWN_ABSENCES if has_other else 1)
    result = _with_outlook(case, plan, other, shared, plans, turn)
    if not isinstance(other, StaffResult) or not has_other:
        return Outlook(result)
    return Outlook(result, _with_outlook(other_case, other, plan, shared, None, budget))


def _main_plan(
    plant: PlantData, settings: StaffSettings, layout: Layout | None, budget: Budget
) -> StaffResult:
    def pass_on(progress: Progress) -> bool:
        budget.report(progress.message, progress.best, progress.bound)
        return budget.stopped

    share = SHARE_FOR_REDESIGN if layout is None else SHARE_FOR_PLAN
    if settings.seconds:
        share = SHARE_FOR_PLAN_IN_GIVEN_TIME
    return plan_staff(plant, replace(settings, seconds=share * budget.seconds), pass_on, layout)


def _cells_of(plan: StaffResult) -> Layout:
    cells = [cell for cell in plan.details["cells"] if not cell["shared"]]
    return Layout(tuple(Cell(cell["name"], tuple(cell["machines"]), parts=()) for cell in cells))


def _keeps_wishes(plan: StaffResult, settings: StaffSettings) -> bool:
    return not (settings.no_releases and releases_anyone(plan.details))


def _alternative(
    case: Case, plan: StaffResult, todays_plan: StaffPlan, budget: Budget
) -> StaffResult | NoPlan | None:
    """The plan with `no_releases` the other way round, or None if there was no time for it."""
    if case.settings.no_releases and not releases_anyone(plan.details):
        return plan
    label = "with nobody released" if case.settings.no_releases else "with releases allowed"

    def pass_on(progress: Progress) -> bool:
        budget.report(f"Planning {label}")
        return budget.stopped

    known = [plan_in(plan), todays_plan]
    try:
        return restaff(case, Budget(budget.left, pass_on), known)
    except NoPlan as refusal:
        return refusal


def _serves_as_both(
    plan: StaffResult, other: StaffResult | NoPlan | None, settings: StaffSettings
) -> bool:
    if releases_anyone(plan.details):
        return False
    if not settings.no_releases:
        return True
    return isinstance(other, StaffResult) and not _is_cheaper(other, plan)


def _is_cheaper(one: StaffResult, other: StaffResult) -> bool:
    return bool(one.details["total_cost"] < other.details["total_cost"] - LEAST_GAIN)


def _better_of(plan: StaffResult, rival: StaffResult, case: Case, budget: Budget) -> StaffResult:
    """`rival` staffs the same cells. If it is cheaper, it takes the plan's place under its bound."""
    if rival.details["total_cost"] >= plan.details["total_cost"]:
        return plan
    is_redesign = "cell_term" in plan.details
    found = Found(carried_over(case, plan_in(rival)), bound=0.0 if is_redesign else plan.bound)
    better = checked_result(case, found, budget)
    if not is_redesign:
        return better
    cost_gain = plan.details["total_cost"] - better.details["total_cost"]
    gain = case.settings.weights[0] * cost_gain
    details = plan.details | better.details
    sequential = details["sequential"]
    if sequential["saving"] is not None:
        details["sequential"] = sequential | {"saving": round(sequential["saving"] + gain, 2)}
    objective = round(plan.objective - gain, DECIMALS)
    return replace(plan, objective=objective, bound=min(plan.bound, objective), details=details)


def _with_outlook(
    case: Case,
    plan: StaffResult,
    other: StaffResult | NoPlan | None,
    shared: dict[str, Any],
    plans: Plans | None,
    budget: Budget,
) -> StaffResult:
    keys = ["cheapest", "nobody_released"]
    if case.settings.no_releases:
        keys.reverse()
    added = dict(shared)
    for key, result in zip(keys, (plan, other), strict=True):
        if result is not None:
            added[key] = alternative_figures(result, shared["today"], is_this_plan=result is plan)
    added["trainings"] = trainings(case.plant, plan.details)
    added["absences"] = absences(case.plant, plan.details, budget)
    added["demand"] = [
        demand_figures(scale, plans[scale]) for scale in SCALES if plans and scale in plans
    ]

    added["left_out"] = _left_out(added, wants_demand=plans is not None)
    notes = list(plan.details["notes"])
    if added["left_out"]:
        cause = "The run was stopped before" if budget.stopped else "There was no time for"
        notes.append(f"{cause} {listed(added['left_out'])}. Plan again with more seconds.")
    notes.extend(_notes_on_roughness(added))
    if plans is None:
        wish = "with" if case.settings.no_releases else "without"
        notes.append(f"To see other demands for this plan, plan again {wish} “Release nobody”.")
    return replace(plan, details=plan.details | added | {"notes": notes})


def _notes_on_roughness(added: dict[str, Any]) -> Iterator[str]:
    others = [added.get("cheapest", {}), added.get("nobody_released", {})]
    what_ifs = {
        "The other option": [row for row in others if not row.get("is_this_plan")],
        "A plan for another demand": added["demand"],
    }
    for name, rows in what_ifs.items():
        gap = max((row.get("gap", 0) for row in rows), default=0)
        if gap > ROUGH_GAP:
            yield f"{name} had little time, and the best might cost up to {gap:.0%} less."
    if added["today"]["can_cover"] is not None and not added["today"]["is_exact"]:
        yield "Today's overtime and hours short are the best figures that the time allowed."
    if any(row["remedy"] and not row["remedy_is_cheapest"] for row in added["absences"]):
        yield "For some absences, the training is the cheapest that was found in the time."


def _left_out(added: dict[str, Any], wants_demand: bool) -> list[str]:
    missing = []
    if added["today"]["can_cover"] is None:
        missing.append("the check of whether today's people can cover the work")
    if "cheapest" not in added:
        missing.append("the cheapest plan")
    if "nobody_released" not in added:
        missing.append("the plan with nobody released")
    if wants_demand and len(added["demand"]) < len(SCALES):
        missing.append(f"{len(SCALES) - len(added['demand'])} of the {len(SCALES)} demands")
    if not added["first_short_is_settled"]:
        missing.append("the exact demand at which something first runs short")
    unmended = sum(row["remedy_cost"] is None for row in added["absences"])
    if unmended:
        missing.append(f"the training for {unmended} of the absences")
    return missing
