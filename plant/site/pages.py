"""The pages that draw on every app: a plant's home, and a part."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from cells.floorplan.moves import travel_in_words
from cells.services.advice import cell_for
from cells.services.standing import against_today
from cells.services.swaps import routing_as_adopted
from cells.views.business_cases import verdict_for
from plant.accounts.access import Request, needs
from plant.models import Plant, Role, RunState
from plant.runs.control import visible_runs
from plant.runs.kinds import run_kinds
from plant.site.overview import next_step, progress_of
from plant.web.views.routing import routing_context


@needs(Role.VIEWER)
def plant_home(request: Request, plant: Plant) -> HttpResponse:
    progress = progress_of(plant)
    layout = progress.layout
    standing, present = against_today(layout) if layout else (None, None)
    step = next_step(
        progress.counts, layout, progress.grouping, progress, request.user.can_see_money
    )
    active = visible_runs(plant, request.user).filter(state__in=[RunState.QUEUED, RunState.RUNNING])
    context: dict[str, Any] = vars(progress) | {
        "standing": standing,
        "present": present,
        "step": step,
        "step_url": reverse(step.url_name, args=[plant.pk, *step.url_args]),
        "active_runs": [(run, run_kinds()[run.kind]) for run in active],
    }
    if step.stage == "case" and progress.case:
        context["step_url"] += f"?like={progress.case.pk}"
    if floor_plan := progress.floor_plan:
        context["travel"] = travel_in_words(
            floor_plan.travel, floor_plan.today_travel, floor_plan.period_days
        )
    if progress.case:
        context["verdict"] = verdict_for(progress.case, request.user)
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
