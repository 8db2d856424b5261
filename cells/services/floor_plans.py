"""Plan a plant's floor, and store the plans."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from cells.floorplan.moves import moved_count
from cells.floorplan.result import FloorResult
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place
from cells.floorplan.solve import assess, plan_floor, warm_up
from cells.floorplan.stored import (
    places_as_json,
    places_from_json,
    result_as_json,
    result_from_json,
)
from cells.formation.layout import Layout as LayoutData
from cells.models import FloorPlan, Layout
from cells.services.layouts import current_layout, layouts_of
from plant.data import PlantData
from plant.errors import Conflict, InputError
from plant.models import Plant, Run, Topic, User
from plant.runs.control import start_run
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback, Status
from plant.storage.snapshots import snapshot_data, take_snapshot
from plant.text import counted

TOPICS = [Topic.PRODUCTION, Topic.FLOOR]
HALL_SETTINGS = ("floor_length", "floor_width", "clearance")
# In a run's settings: the id of the stored plan that it starts from.
FROM_PLAN = "from_plan"


def floor_plans_of(plant: Plant) -> QuerySet[FloorPlan]:
    return plant.floorplans.defer("design", "details")


def result_of(floor_plan: FloorPlan) -> FloorResult:
    """In the codes that the machines had when it was made."""
    return result_from_json(floor_plan.details, Status(floor_plan.status))


def layout_of(floor_plan: FloorPlan) -> LayoutData | None:
    """The cells, swaps and copies that it was made with."""
    return LayoutData.from_json(floor_plan.design) if floor_plan.design else None


def cell_names(floor_plan: FloorPlan) -> list[str]:
    """In the layout's order, which gives them their colours."""
    return [cell["name"] for cell in floor_plan.design["cells"]] if floor_plan.design else []


def settings_of(floor_plan: FloorPlan) -> FloorSettings:
    """Those that give its site again. The hall is named, since it may have been assumed."""
    hall = floor_plan.details["hall"]
    return replace(
        _settings(floor_plan.settings),
        floor_length=hall["length"],
        floor_width=hall["width"],
        clearance=hall["clearance"],
    )


def _settings(chosen: Mapping[str, Any]) -> FloorSettings:
    return FloorSettings(**{**chosen, "held": places_from_json(chosen.get("held", []))})


def with_hall(plant_settings: Mapping[str, Any], chosen: dict[str, Any]) -> dict[str, Any]:
    """The plant's hall and clearance, where the run does not ask for others."""
    given = [name for name in HALL_SETTINGS if plant_settings.get(name) is not None]
    return {name: plant_settings[name] for name in given} | chosen


def layout_to_follow(plant: Plant | None, keep_cells: bool) -> Layout | None:
    """The adopted layout. Until there is one, the latest is followed only to keep its cells."""
    if plant is None:
        return None
    return current_layout(plant) if keep_cells else layouts_of(plant).filter(adopted=True).first()


def floor_for(
    stored: Layout | None, data: PlantData, chosen: dict[str, Any], on_progress: ProgressCallback
) -> tuple[FloorResult, LayoutData | None]:
    """The plan, and the design that it follows. With no layout, the machines' own cells count."""
    design = None
    if stored:
        design = replace(stored.data, cells=stored.cells_today, swaps=stored.swaps_today)
    result = plan_floor(data, _settings(chosen), on_progress, design)
    if stored and stored.out_of_date:
        note = f"The plant has changed since {stored} was formed, so its cells may no longer fit."
        result = replace(result, notes=[*result.notes, note])
    return result, design


def _store(plant: Plant, result: FloorResult, **fields: Any) -> FloorPlan:
    return plant.floorplans.create(
        name=plant.unused_name("floorplans", "Floor plan"),
        status=result.status,
        travel=result.travel,
        today_travel=result.today_travel,
        moved=moved_count(result.site, result.places),
        details=result_as_json(result),
        **fields,
    )


@transaction.atomic
def _store_variant(source: FloorPlan, result: FloorResult, **fields: Any) -> FloorPlan:
    """A further plan for the same data and layout, which goes out of date along with its source."""
    source.plant.lock()
    stored = floor_plans_of(source.plant).filter(pk=source.pk).first()
    if stored is None:
        raise Conflict(f"Someone has just deleted {source}.")
    assumed = source.details["assumed"]
    result = replace(
        result,
        site=replace(result.site, notes=tuple(assumed)),
        notes=list(dict.fromkeys([*assumed, *result.notes])),
    )
    return _store(
        source.plant,
        result,
        snapshot_id=stored.snapshot_id,
        layout_id=stored.layout_id,
        layout_name=stored.layout_name,
        design=source.design,
        period_days=stored.period_days,
        renamed=stored.renamed,
        **fields,
    )


def _holding(floor_plan: FloorPlan, held: Sequence[Place]) -> dict[str, Any]:
    """Its settings, with these places held and no limit on the machines that move."""
    kept = {name: value for name, value in floor_plan.settings.items() if name != "most_moved"}
    return kept | {"held": places_as_json(held)}


def save_by_hand(
    floor_plan: FloorPlan, places: Sequence[Place], held: Sequence[Place], user: User | None
) -> FloorPlan:
    """Store the places as a new plan. `held` are those that the user fixed; they are remembered."""
    settings = replace(settings_of(floor_plan), held=tuple(held), most_moved=None)
    data = snapshot_data(floor_plan.snapshot_id)
    result = assess(data, settings, list(places), layout_of(floor_plan))
    chosen = _holding(floor_plan, held)
    return _store_variant(
        floor_plan, result, origin=FloorPlan.BY_HAND, settings=chosen, created_by=user
    )


def optimise_rest(floor_plan: FloorPlan, held: Sequence[Place], user: User | None) -> Run:
    """Start a run on the plan's own data, which places all but `held` anew."""
    chosen = _holding(floor_plan, held) | {FROM_PLAN: floor_plan.pk}
    return start_run(floor_plan.plant, "floor", chosen, user)


def with_few_moves(result: FloorResult, moved: int) -> FloorResult | None:
    """The point of the chart that moves so many copies, as a result of its own."""
    for few in result.few_moves:
        if few.moved == moved:
            notes = list(result.site.notes)
            return replace(
                result, status=Status.FEASIBLE, places=few.places, travel=few.travel, notes=notes
            )
    return None


def keep_few_moves(floor_plan: FloorPlan, moved: int, user: User | None) -> FloorPlan:
    """Store that point as a plan. The machines that stay do not stand in the layout's cells."""
    result = with_few_moves(result_of(floor_plan), moved)
    if result is None:
        raise InputError(f"{floor_plan} has no option that moves {counted(moved, 'machine')}.")
    chosen = floor_plan.settings | {"keep_cells": False, "most_moved": moved}
    return _store_variant(
        floor_plan, result, origin=FloorPlan.FEW_MOVES, settings=chosen, created_by=user
    )


def _outcome(run: Run, floor_plan: FloorPlan) -> Outcome:
    return Outcome({"floor_plan": floor_plan.pk}, floor_plan.get_absolute_url()).kept_with(run)


def _from_stored_plan(run: Run, on_progress: ProgressCallback) -> Outcome:
    chosen = dict(run.settings)
    source = run.plant.floorplans.filter(pk=chosen.pop(FROM_PLAN)).first()
    if source is None:
        raise InputError("The floor plan to start from has been deleted.")
    settings = replace(settings_of(source), held=places_from_json(chosen["held"]), most_moved=None)
    result = plan_floor(snapshot_data(source.snapshot_id), settings, on_progress, layout_of(source))
    with run.storing():
        origin = "Around fixed machines"
        stored = _store_variant(
            source, result, origin=origin, settings=chosen, created_by=run.created_by
        )
        return _outcome(run, stored)


def _origin(chosen: dict[str, Any], result: FloorResult) -> str:
    if "most_moved" in chosen:
        return FloorPlan.FEW_MOVES
    if chosen.get("keep_cells") and any(unit.cell for unit in result.site.units):
        return "Cells kept"
    return "Least travel"


def _from_plant(run: Run, on_progress: ProgressCallback) -> Outcome:
    plant = run.plant
    snapshot, data = take_snapshot(plant, TOPICS)
    # Read after the snapshot's revisions, so that a change in between outdates the plan.
    plant_settings = Plant.objects.get(pk=plant.pk).plain_settings()
    chosen = with_hall(asdict(plant_settings), run.settings)
    layout = layout_to_follow(plant, bool(chosen.get("keep_cells")))
    result, design = floor_for(layout, data, chosen, on_progress)
    with run.storing():
        stored = _store(
            plant,
            result,
            snapshot=snapshot,
            # It may have been deleted during the search.
            layout=layouts_of(plant).filter(pk=layout.pk).first() if layout else None,
            layout_name=layout.name if layout else "",
            design=design.as_json() if design else None,
            origin=_origin(chosen, result),
            period_days=plant_settings.period_days,
            settings=chosen,
            created_by=run.created_by,
        )
        return _outcome(run, stored)


def _plan_floor(run: Run, on_progress: ProgressCallback) -> Outcome:
    make = _from_stored_plan if FROM_PLAN in run.settings else _from_plant
    return make(run, on_progress)


PLAN_FLOOR = RunKind("Planning the floor", _plan_floor, "plan-floor", solvers=(warm_up,))
