"""The pages that draw on every app: a plant's home, and a part."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from cells.models import Grouping, Layout
from cells.services.advice import cell_for
from cells.services.groupings import adopted_grouping
from cells.services.layouts import current_layout
from cells.services.standing import against_today
from cells.services.swaps import routing_as_adopted
from cells.services.upkeep import regrouping_due
from plant.accounts.access import Request, needs
from plant.models import Plant, Role, RunState
from plant.records.kinds import KINDS
from plant.runs.control import visible_runs
from plant.runs.kinds import run_kinds
from plant.web.views.routing import routing_context
from scheduling.services.schedules import schedules_of


@dataclass(frozen=True)
class NextStep:
    title: str
    reason: str
    url_name: str


def next_step(counts: dict[str, int], layout: Layout | None, grouping: Grouping | None) -> NextStep:
    if not counts["routings"] and not (counts["parts"] and counts["features"]):
        reason = "Start with the list from your ERP of which machines each part visits."
        return NextStep("Import routings", reason, "import")
    if counts["routings"] and not layout:
        reason = "The routings are in. Find out which machines belong together."
        return NextStep("Form cells", reason, "form-cells")
    if not grouping:
        reason = "Sort the parts into families, so that a new part can be told its family."
        return NextStep("Group parts", reason, "group-parts")
    if due := regrouping_due(grouping):
        return NextStep("Regroup parts", due, "group-parts")
    reason = "Enter a new part and see its family, similar parts and its cell."
    return NextStep("Add part", reason, "add-part")


@needs(Role.VIEWER)
def plant_home(request: Request, plant: Plant) -> HttpResponse:
    counts = {
        slug: kind.records(plant).count()
        for slug, kind in KINDS.items()
        if slug not in ("shifts", "closures", "obstacles")
    }
    layout = current_layout(plant)
    standing, present = against_today(layout) if layout else (None, None)
    grouping = adopted_grouping(plant)
    step = next_step(counts, layout, grouping)
    active = visible_runs(plant, request.user).filter(state__in=[RunState.QUEUED, RunState.RUNNING])
    context = {
        "counts": counts,
        "layout": layout,
        "standing": standing,
        "present": present,
        "grouping": grouping,
        "staffed": plant.staffingplans.filter(adopted=True).first(),
        "schedule": schedules_of(plant).order_by("-adopted", "-pk").first(),
        "step": step,
        "step_url": reverse(step.url_name, args=[plant.pk]),
        "active_runs": [(run, run_kinds()[run.kind]) for run in active],
    }
    return render(request, "plants/home.html", context)


@needs(Role.VIEWER)
def part_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    part = get_object_or_404(plant.parts, pk=pk)
    features = [
        (feature.label, part.features.get(feature.code))
        for feature in plant.features.order_by("pk")
    ]
    member = part.memberships.filter(grouping__adopted=True).select_related("family").first()
    route = [step.machine for step in routing_as_adopted(part).usual_routes[part.code]]
    context: dict[str, Any] = {
        "features": features,
        "member": member,
        "cell": cell_for(plant, route, part.code),
        "has_families": member is not None or plant.groupings.filter(adopted=True).exists(),
    }
    return render(request, "parts/part.html", routing_context(part) | context)
