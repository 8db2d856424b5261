"""Plan a plant's staff, and store and adopt the plans."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.urls import reverse

from cells.formation.by_hand import refitted
from cells.formation.layout import Cell, Layout, Swap
from cells.formation.solve import assess
from cells.formation.swaps import with_swaps
from cells.models import StaffingPlan
from cells.services.layouts import store_layout, working_layout
from cells.services.swaps import adopted_swaps
from cells.staffing.decomposition import warm_up
from cells.staffing.outlook import Outlook, plan_with_outlook
from cells.staffing.plan import WHOLE_SHOP
from cells.staffing.result import StaffResult
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import SECONDS_FOR_SWEEP, plan_staff, sweep
from plant.data import PlantData
from plant.errors import InputError
from plant.models import Plant, Role, Run, Snapshot, Topic
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback
from plant.storage.snapshots import take_snapshot
from plant.text import counted

TOPICS = [Topic.PRODUCTION, Topic.PEOPLE]
# The settings of a plant that bear on pay by contract.
CONTRACT_SETTINGS = ("period_days", "overtime_rate")
# By contract a small plant's plans are found at once but slow to prove, so its sweep is kept short.
FEWEST_SECONDS_FOR_SWEEP = 10.0
SWEEP_SECONDS_PER_SKILL = 0.1


def staff_settings(chosen: dict[str, Any]) -> StaffSettings:
    return StaffSettings(**{name: value for name, value in chosen.items() if name != "keep_layout"})


def _with_plants_own(plant: Plant | None, chosen: dict[str, Any]) -> dict[str, Any]:
    """A stored plant's period and overtime rate come before any that an earlier run had."""
    if plant is None:
        return chosen
    return chosen | {name: getattr(plant, name) for name in CONTRACT_SETTINGS}


def staffing_for(
    plant: Plant | None, data: PlantData, chosen: dict[str, Any], on_progress: ProgressCallback
) -> tuple[StaffResult, str]:
    """The plan, and the name of the layout that it staffs, which is blank for a redesign."""
    outlook, layout_name = _outlook_for(plant, data, chosen, on_progress)
    return outlook.plan, layout_name


def _outlook_for(
    plant: Plant | None, data: PlantData, chosen: dict[str, Any], on_progress: ProgressCallback
) -> tuple[Outlook, str]:
    settings = staff_settings(_with_plants_own(plant, chosen))
    name, layout = (
        _layout_to_staff(plant, data, settings) if chosen.get("keep_layout") else ("", None)
    )
    # A layout brings its own swaps, which the solver makes.
    swaps_first = adopted_swaps(plant) if layout is None else ()
    if settings.pay == "contract":
        outlook = plan_with_outlook(data, settings, on_progress, layout, swaps_first)
    else:
        outlook = Outlook(plan_staff(with_swaps(data, swaps_first), settings, on_progress, layout))
    swaps = swaps_first if layout is None else layout.swaps
    other = _noting_swaps(outlook.other, data, swaps) if outlook.other else None
    return Outlook(_noting_swaps(outlook.plan, data, swaps), other), name


def _layout_to_staff(
    plant: Plant | None, data: PlantData, settings: StaffSettings
) -> tuple[str, Layout]:
    if working := working_layout(plant, data):
        return working
    if settings.pay == "contract":
        return WHOLE_SHOP, Layout(())
    raise InputError(
        "There is no layout to staff. Form cells first, or let the plan redesign them."
    )


def _noting_swaps(result: StaffResult, data: PlantData, swaps: Sequence[Swap]) -> StaffResult:
    """Where the plan's hours differ from those of the stored routings, it says so."""
    rows = zip(data.routings, with_swaps(data, swaps).routings, strict=True)
    moved = sum(before.machine != after.machine for before, after in rows)
    if not moved:
        return result
    note = f"The hours follow the layout's {counted(moved, 'routing change')}, not yet applied."
    added = {"notes": [*result.details["notes"], note], "swaps": [swap.as_json() for swap in swaps]}
    return replace(result, details=result.details | added)


def _store(
    run: Run, snapshot: Snapshot, result: StaffResult, settings: dict[str, Any], **fields: Any
) -> StaffingPlan:
    return run.plant.staffingplans.create(
        name=run.plant.unused_name("staffingplans", "Plan"),
        settings=settings,
        snapshot=snapshot,
        status=result.status,
        total_cost=f"{result.details['total_cost']:.2f}",
        details=result.as_json(),
        created_by=run.created_by,
        **fields,
    )


def _plan_staff(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, TOPICS)
    outlook, layout_name = _outlook_for(run.plant, data, run.settings, on_progress)
    settings = _kept_settings(run)
    with run.storing():
        plan = _store(run, snapshot, outlook.plan, settings, layout_name=layout_name)
        if outlook.other:
            reversed_wish = settings | {"no_releases": not settings.get("no_releases")}
            _store(run, snapshot, outlook.other, reversed_wish, layout_name=layout_name)
        return Outcome({"staffing_plan": plan.pk}, plan.get_absolute_url()).kept_with(run)


def _kept_settings(run: Run) -> dict[str, Any]:
    if run.settings.get("pay") != "contract":
        return dict(run.settings)
    return _with_plants_own(run.plant, run.settings)


def _store_points(run: Run, snapshot: Snapshot, results: list[StaffResult]) -> list[dict[str, Any]]:
    """Weights that give the same plan share one stored plan."""
    plan_ids: dict[tuple[float, float], int] = {}
    points = []
    for result in results:
        point = {name: result.details[name] for name in ("weights", "total_cost", "cell_term")}
        figures = (point["total_cost"], point["cell_term"])
        if figures not in plan_ids:
            settings = _kept_settings(run) | {"weights": point["weights"], "keep_layout": False}
            plan_ids[figures] = _store(run, snapshot, result, settings, sweep=run).pk
        points.append(point | {"staffing_plan": plan_ids[figures]})
    return points


def _sweep(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, TOPICS)
    swaps = adopted_swaps(run.plant)
    chosen = _with_plants_own(run.plant, run.settings)
    if chosen.get("pay") == "contract" and not chosen.get("seconds"):
        by_size = max(FEWEST_SECONDS_FOR_SWEEP, SWEEP_SECONDS_PER_SKILL * len(data.skills))
        chosen["seconds"] = min(SECONDS_FOR_SWEEP, by_size)
    found = sweep(with_swaps(data, swaps), staff_settings(chosen), on_progress)
    results = [_noting_swaps(result, data, swaps) for result in found]
    address = reverse("sweep", args=[run.plant_id, run.pk])
    with run.storing():
        return Outcome({"sweep": _store_points(run, snapshot, results)}, address).kept_with(run)


@transaction.atomic
def adopt_plan(plan: StaffingPlan) -> None:
    """A plan that designed its own cells brings them along as the plant's layout."""
    was_adopted = plan.adopted
    plan.adopt()
    designed_its_cells = not plan.layout_name
    if designed_its_cells and not was_adopted:
        _adopt_cells_of(plan)


def _adopt_cells_of(plan: StaffingPlan) -> None:
    snapshot, data = take_snapshot(plan.plant, [Topic.PRODUCTION])
    cells = tuple(
        Cell(cell["name"], machines=tuple(cell["machines"]), parts=())
        for cell in plan.details["cells"]
        if not cell["shared"]
    )
    # The cells were designed for these routing changes, so they keep them.
    swaps = tuple(Swap.from_json(swap) for swap in plan.details.get("swaps", []))
    # Refitting gives each part its cell.
    swapped = with_swaps(data, swaps)
    result = assess(swapped, refitted(swapped, Layout(cells)))
    result = replace(result, layout=replace(result.layout, swaps=swaps))
    layout = store_layout(
        plan.plant, snapshot.pk, result, "With staffing", created_by=plan.created_by
    )
    layout.adopt()


_FOR_MANAGERS: dict[str, Any] = {"start_role": Role.MANAGER, "view_role": Role.MANAGER}
PLAN_STAFF = RunKind(
    "Planning the staff", _plan_staff, "plan-staff", solvers=(warm_up,), **_FOR_MANAGERS
)
SWEEP = RunKind(
    "Weighing cost against cells", _sweep, "plan-staff", solvers=(warm_up,), **_FOR_MANAGERS
)
