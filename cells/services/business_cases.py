"""Make a plant's business case from what it has adopted, store it, and show it by role."""

from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from cells.business.inputs import MONEY_ASSUMPTIONS, Assumptions, CaseInputs
from cells.business.result import without_money
from cells.business.solve import business_case
from cells.models import BusinessCase, FloorPlan, Grouping, Layout, StaffingPlan
from cells.models.business_cases import FLOW_SETTINGS
from cells.services.adopted import design_today, details_today, families_in
from cells.services.floor_moves import move_costs
from cells.services.floor_plans import result_of
from cells.services.layouts import current_layout
from cells.services.staffing import staff_settings
from cells.simulation.solve import warm_up
from plant.data import PlantData
from plant.errors import InputError
from plant.models import Plant, Result, Run, Topic, User
from plant.runs.control import start_run
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback, Status
from plant.storage.snapshots import take_snapshot
from plant.text import listed

TOPICS = [Topic.PRODUCTION, Topic.PEOPLE, Topic.ORDERS, Topic.FLOOR, Topic.COSTS]
NO_LAYOUT = "There is no layout to set beside today. Form cells first."


@dataclass(frozen=True)
class Plans:
    """What a case rests on. Until a layout is adopted, the latest stands in."""

    layout: Layout | None
    grouping: Grouping | None
    floor_plan: FloorPlan | None
    staffing_plan: StaffingPlan | None

    def present(self) -> dict[str, Result]:
        return {field: result for field, result in vars(self).items() if result}


@dataclass(frozen=True)
class ShownCase:
    """All of a stored case that one user may see.

    `details` is `Case.as_json`, `settings` are the assumptions that were given, and `basis` has
    the names of the results that it rests on, by the fields of `Plans`.
    """

    details: dict[str, Any]
    settings: dict[str, Any]
    basis: dict[str, str]


def business_cases_of(plant: Plant) -> QuerySet[BusinessCase]:
    return plant.businesscases.all()


def case_for(case: BusinessCase, user: User) -> ShownCase:
    """The one way from a stored case to a page, the API or an export."""
    if user.can_see_money:
        return ShownCase(case.details, case.settings, case.basis)
    basis = dict(case.basis)
    if "staffing_plan" in basis:
        # A manager may have named it after what it does, or to whom.
        basis["staffing_plan"] = "The adopted staffing plan"
    return ShownCase(
        without_money(case.details), MAKE_CASE.settings_for(case.settings, user), basis
    )


def plans_of(plant: Plant) -> Plans:
    return Plans(
        layout=current_layout(plant),
        grouping=plant.groupings.filter(adopted=True).first(),
        floor_plan=plant.floorplans.filter(adopted=True).first(),
        staffing_plan=plant.staffingplans.filter(adopted=True).first(),
    )


def start_case(plant: Plant, chosen: dict[str, Any], user: User) -> Run:
    """`chosen` are fields of `Assumptions`. Raises `InputError` if the plant has no layout."""
    withheld = set(chosen) - set(MAKE_CASE.settings_for(chosen, user))
    if withheld:
        raise PermissionDenied(f"Only a manager can set {listed(sorted(withheld))}.")
    if current_layout(plant) is None:
        raise InputError(NO_LAYOUT)
    return start_run(plant, "case", chosen, user)


def case_inputs(plant: Plant, data: PlantData, plans: Plans) -> CaseInputs:
    if plans.layout is None:
        raise InputError(NO_LAYOUT)
    floor = plans.floor_plan
    staffing = plans.staffing_plan
    return CaseInputs(
        plant=data,
        layout=design_today(plans.layout, data),
        families=families_in(plans.grouping),
        floor=result_of(floor) if floor else None,
        staffing=details_today(staffing) if staffing else None,
        staff_settings=staff_settings(staffing.settings) if staffing else None,
        move_costs=move_costs(floor) if floor else {},
        period_days=plant.period_days,
        setup_saving=plant.setup_saving,
        transfer_minutes=plant.transfer_minutes,
        currency=plant.currency,
        cost_per_metre=plant.cost_per_metre,
        holding_rate=plant.holding_rate,
    )


def doubts_about(plans: Plans) -> list[str]:
    """Where the plans do not fit the plant or each other. Anyone may read these."""
    layout = plans.layout
    if layout is None:
        return []
    doubts = []
    if not layout.adopted:
        doubts.append(f"No layout is adopted, so the case is for {layout}.")
    if layout.out_of_date:
        doubts.append(f"The plant has changed since {layout} was formed.")
    if floor := plans.floor_plan:
        if floor.layout_id != layout.pk:
            doubts.append(
                f"{floor} was not made for {layout}, so its moves and travel may not fit."
            )
        elif floor.plant_has_changed:
            doubts.append(f"The plant has changed since {floor} was made.")
    if staffing := plans.staffing_plan:
        if not _staffs(staffing, layout):
            doubts.append(f"The adopted staffing plan is for other cells than those of {layout}.")
        elif staffing.out_of_date:
            doubts.append("The plant has changed since the adopted staffing plan was made.")
    return doubts


def _staffs(plan: StaffingPlan, layout: Layout) -> bool:
    """By their machines, since a layout can be renamed. A plan may leave idle machines out."""
    staffed = [set(cell["machines"]) for cell in details_today(plan)["cells"]]
    cells = [set(cell.machines) for cell in layout.data.cells]
    in_cells = set().union(*cells)
    return all(any(machines & in_cells <= cell for cell in cells) for machines in staffed)


def _still_stored(result: Result) -> Result | None:
    """It may have been deleted during the run."""
    return result if type(result)._default_manager.filter(pk=result.pk).exists() else None


def _make_case(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, TOPICS)
    # Read after the snapshot's revisions, so that a change in between outdates the case.
    plant = Plant.objects.get(pk=run.plant_id)
    assumptions = Assumptions(**run.settings)
    plans = plans_of(plant)
    if assumptions.keep_people:
        plans = replace(plans, staffing_plan=None)
    doubts = doubts_about(plans)
    warm_up()
    case = business_case(case_inputs(plant, data, plans), assumptions, on_progress)
    case = replace(case, notes=[*doubts, *case.notes])
    with run.storing():
        stored = plant.businesscases.create(
            name=plant.unused_name("businesscases", "Business case"),
            snapshot=snapshot,
            status=Status.FEASIBLE,
            settings=run.settings,
            basis={field: result.name for field, result in plans.present().items()},
            flow_settings={name: getattr(plant, name) for name in FLOW_SETTINGS},
            details=case.as_json(),
            created_by=run.created_by,
            **{field: _still_stored(result) for field, result in plans.present().items()},
        )
        return Outcome({"business_case": stored.pk}, stored.get_absolute_url()).kept_with(run)


MAKE_CASE = RunKind(
    "Making the business case",
    _make_case,
    "new-business-case",
    solvers=(warm_up,),
    money_settings=MONEY_ASSUMPTIONS,
)
