"""Where a plant stands on the way from its data to a decision, and what to do next."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from cells.models import BusinessCase, FloorPlan, Grouping, Layout, Member, StaffingPlan
from cells.services.floor_plans import floor_plans_of
from cells.services.groupings import groupings_of
from cells.services.layouts import current_layout
from cells.services.upkeep import regrouping_due
from plant.models import Part, Plant, RoutingStep
from plant.records.kinds import KINDS
from scheduling.models import Schedule
from scheduling.services.schedules import schedules_of

_UNCOUNTED = ("shifts", "closures", "obstacles")


@dataclass(frozen=True)
class NextStep:
    """`stage` is the step of the way that it belongs to, if any."""

    title: str
    reason: str
    url_name: str
    stage: str = ""
    url_args: tuple[int, ...] = ()


@dataclass(frozen=True)
class Progress:
    """What a plant has so far. `stale` names those of its results that are out of date."""

    counts: dict[str, int]
    has_times: bool
    has_demand: bool
    layout: Layout | None
    grouping: Grouping | None
    floor_plan: FloorPlan | None
    staffed: StaffingPlan | None
    case: BusinessCase | None
    schedule: Schedule | None
    stale: frozenset[str]


def _count(rows: QuerySet[Any], owner: str) -> Coalesce:
    """The number of rows that belong to the outer query's row, as a column of that query."""
    own = rows.filter(**{owner: OuterRef("pk")}).order_by().values(owner)
    return Coalesce(Subquery(own.annotate(number=Count("pk")).values("number")), 0)


def _data_of(plant: Plant) -> dict[str, Any]:
    """In one query: each table's size, and whether there are times and demand."""
    sizes = {
        f"{slug}_count": _count(kind.model._default_manager.all(), "plant")
        for slug, kind in KINDS.items()
        if slug not in _UNCOUNTED
    }
    timed = RoutingStep.objects.filter(Q(run_minutes__gt=0) | Q(setup_minutes__gt=0), plant=plant)
    # A part with no demand in its file gets 1.
    demanded = Part.objects.filter(plant=plant).exclude(demand__in=(0, 1))
    row = Plant.objects.filter(pk=plant.pk)
    return dict(row.values(**sizes, has_times=Exists(timed), has_demand=Exists(demanded)).get())


def _foremost(results: QuerySet[Any]) -> Any:
    """The adopted result or else the latest, with the revisions of the data that it was made from."""
    return results.annotate(made_from=F("snapshot__revisions")).order_by("-adopted", "-pk").first()


def _has_changed(plant: Plant, result: Any) -> bool:
    return any(plant.revision(topic) != then for topic, then in result.made_from.items())


def _has_lost_a_plan(result: FloorPlan | BusinessCase) -> bool:
    if isinstance(result, FloorPlan):
        return bool(result.layout_name) and result.layout_id is None
    return any(getattr(result, f"{field}_id") is None for field in result.basis)


def _is_outdated(plant: Plant, result: Any, plans: dict[str, Any]) -> bool:
    """As `result.out_of_date`, but from the `plans` at hand, by the result's field for each.

    It asks the database only where the plant has changed.
    """
    for field, plan in plans.items():
        if plan and plan.adopted and plan.pk != getattr(result, f"{field}_id"):
            return True
    if _has_lost_a_plan(result):
        return True
    return _has_changed(plant, result) and result.plant_has_changed


def progress_of(plant: Plant) -> Progress:
    data = _data_of(plant)
    groupings = groupings_of(plant).filter(adopted=True)
    grouping = groupings.annotate(
        family_count=Count("families"), member_count=_count(Member.objects.all(), "grouping")
    ).first()
    layout = current_layout(plant)
    floor_plan = _foremost(floor_plans_of(plant))
    staffed = _foremost(plant.staffingplans.filter(adopted=True))
    case = _foremost(plant.businesscases.all())
    schedule = _foremost(schedules_of(plant))
    plans = {
        "layout": layout,
        "grouping": grouping,
        "floor_plan": floor_plan,
        "staffing_plan": staffed,
    }
    if case and case.settings.get("keep_people"):
        del plans["staffing_plan"]
    stale = {
        "cells": layout and layout.out_of_date,
        "floor": floor_plan and _is_outdated(plant, floor_plan, {"layout": layout}),
        "staffing": staffed and _has_changed(plant, staffed),
        "case": case and _is_outdated(plant, case, plans),
        "schedule": schedule and _has_changed(plant, schedule),
    }
    return Progress(
        counts={slug: data[f"{slug}_count"] for slug in KINDS if slug not in _UNCOUNTED},
        has_times=data["has_times"],
        has_demand=data["has_demand"],
        layout=layout,
        grouping=grouping,
        floor_plan=floor_plan,
        staffed=staffed,
        case=case,
        schedule=schedule,
        stale=frozenset(name for name, is_stale in stale.items() if is_stale),
    )


def _towards_a_decision(progress: Progress, may_staff: bool) -> NextStep | None:
    """A business case works with whatever exists, so once there is one, no step before it is urged."""
    layout = progress.layout
    if not (layout and progress.has_times and progress.has_demand):
        return None
    if "case" in progress.stale:
        reason = "The plant or its plans have changed since the last business case."
        return NextStep("Make the case again", reason, "new-business-case", "case")
    if progress.case:
        return None
    if not layout.adopted:
        reason = "Adopt the cells that you want. The floor plan and the business case go by them."
        return NextStep("Choose the cells", reason, "layout", "cells", (layout.pk,))
    if not progress.floor_plan:
        reason = "Find out where each machine should stand, and how far lots then travel."
        return NextStep("Plan the floor", reason, "plan-floor", "floor")
    if not progress.floor_plan.adopted:
        reason = "Adopt a floor plan, so that the business case counts its moves and travel."
        plan_id = progress.floor_plan.pk
        return NextStep("Choose the floor plan", reason, "floor-plan", "floor", (plan_id,))
    if may_staff and progress.counts["operators"] and not progress.staffed:
        reason = "Find out whom the cells need, and adopt a plan for the business case to count."
        return NextStep("Staff the cells", reason, "staffing", "staffing")
    reason = "Set today beside the plans, and see whether the change is worth it."
    return NextStep("Make the case", reason, "new-business-case", "case")


def next_step(
    counts: dict[str, int],
    layout: Layout | None,
    grouping: Grouping | None,
    progress: Progress | None = None,
    may_staff: bool = False,
) -> NextStep:
    if not counts["routings"] and not (counts["parts"] and counts["features"]):
        reason = "Start with the list from your ERP of which machines each part visits."
        return NextStep("Import routings", reason, "import", "data")
    if counts["routings"] and not layout:
        reason = "The routings are in. Find out which machines belong together."
        return NextStep("Form cells", reason, "form-cells", "cells")
    if not grouping:
        reason = "Sort the parts into families, so that a new part can be told its family."
        return NextStep("Group parts", reason, "group-parts", "families")
    if due := regrouping_due(grouping):
        return NextStep("Regroup parts", due, "group-parts", "families")
    if progress and (step := _towards_a_decision(progress, may_staff)):
        return step
    reason = "Enter a new part and see its family, similar parts and its cell."
    return NextStep("Add part", reason, "add-part")
