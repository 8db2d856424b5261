"""The pages that list, start, show and compare floor plans."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cells.actions.floor_plans import stored_drawing
from cells.charts.few_moves import travel_against_moves
from cells.charts.floor_plan import drawing, today_places
from cells.floorplan.moves import distance_in_words, period_in_words
from cells.floorplan.result import FloorResult
from cells.floorplan.site import Place
from cells.forms.floor_plans import FloorForm
from cells.models import FloorPlan
from cells.services.floor_plans import (
    cell_names,
    floor_plans_of,
    keep_few_moves,
    layout_to_follow,
    result_of,
    with_few_moves,
    with_hall,
)
from cells.views.floor_plan_context import (
    few_moves_options,
    headline,
    moves_list,
    placed_differently,
)
from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.web.forms import posted
from plant.web.views.results import chosen_pair
from plant.web.views.runs import earlier_settings

PLANS_PER_PAGE = 30


def _with_distances(plans: Iterable[FloorPlan]) -> list[tuple[FloorPlan, str, str]]:
    """Each with its travel and today's, in words."""
    return [
        (
            plan,
            f"{distance_in_words(plan.travel)} {period_in_words(plan.period_days)}",
            "" if plan.today_travel is None else distance_in_words(plan.today_travel),
        )
        for plan in plans
    ]


@needs(Role.VIEWER)
def floor_plan_list(request: Request, plant: Plant) -> HttpResponse:
    plans = floor_plans_of(plant).order_by("-adopted", "-pk")
    page = Paginator(plans, PLANS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "floor_plans/list.html", {"page": page, "rows": _with_distances(page)})


@needs(Role.ENGINEER)
def plan_floor(request: Request, plant: Plant) -> HttpResponse:
    layout = layout_to_follow(plant, keep_cells=True)
    untouched = {"keep_cells": bool(layout and layout.adopted)}
    form = FloorForm(
        posted(request), initial=earlier_settings(request, plant, "floor") or untouched
    )
    if form.is_valid():
        return redirect(start_run(plant, "floor", form.chosen(), request.user))
    form.show_as_defaults(with_hall(asdict(plant.plain_settings()), {}))
    machines = plant.machines.filter(outside=False)
    context = {
        "form": form,
        "layout": layout,
        "has_routings": plant.routingsteps.exists(),
        "has_cells": machines.exclude(cell="").exists(),
        "machine_count": machines.count(),
        "without_size": machines.exclude(length__isnull=False, width__isnull=False).count(),
        "without_place": machines.exclude(x__isnull=False, y__isnull=False).count(),
    }
    return render(request, "floor_plans/form.html", context)


def _plan_context(request: Request, floor_plan: FloorPlan, result: FloorResult) -> dict[str, Any]:
    shown: dict[str, Sequence[Place | None]] = {"Proposed": result.places}
    if any(today := today_places(result.site)):
        shown["Today"] = today
    cells = cell_names(floor_plan)
    return {
        "floor_plan": floor_plan,
        "result": result,
        "drawings": [
            (title, drawing(result.site, places, cell_order=cells, title=title))
            for title, places in shown.items()
        ],
        "options": few_moves_options(floor_plan, result),
        **headline(floor_plan, result),
        **moves_list(floor_plan, result, request.user.can_see_money),
    }


@needs(Role.VIEWER)
def floor_plan_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    context = _plan_context(request, floor_plan, result_of(floor_plan))
    context["keeps_cells"] = floor_plan.keeps_cells
    return render(request, "floor_plans/plan.html", context)


@needs(Role.VIEWER)
def option_page(request: Request, plant: Plant, pk: int, moved: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    result = with_few_moves(result_of(floor_plan), moved)
    if result is None:
        raise Http404
    context = _plan_context(request, floor_plan, result) | {"moved": moved}
    return render(request, "floor_plans/few_moves.html", context)


@require_POST
@needs(Role.ENGINEER)
def keep(request: Request, plant: Plant, pk: int, moved: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    try:
        return redirect(keep_few_moves(floor_plan, moved, request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("floor-plans", plant.pk)


@needs(Role.VIEWER)
def chart(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    options = few_moves_options(floor_plan, result_of(floor_plan))
    if not options or floor_plan.today_travel is None:
        raise Http404
    whole = {
        "moved": floor_plan.moved,
        "travel": floor_plan.travel,
        "url": floor_plan.get_absolute_url(),
    }
    period = period_in_words(floor_plan.period_days)
    return JsonResponse(travel_against_moves(options, whole, floor_plan.today_travel, period))


@needs(Role.VIEWER)
def compare(request: Request, plant: Plant) -> HttpResponse:
    plans = chosen_pair(request, plant.floorplans.all())
    if not plans:
        messages.info(request, "Tick two floor plans to compare them.")
        return redirect("floor-plans", plant.pk)
    gap = abs(plans[1].travel - plans[0].travel)
    context = {
        "plans": plans,
        "rows": _with_distances(plans),
        "gap": distance_in_words(gap) if round(gap, 1) else "",
        "drawings": [(plan.name, stored_drawing(plan)) for plan in plans],
        "differences": placed_differently(*plans),
    }
    return render(request, "floor_plans/compare.html", context)
