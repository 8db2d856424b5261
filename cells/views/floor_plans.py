"""The pages that list, start, show and compare floor plans."""

from dataclasses import asdict

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cells.floorplan.moves import travel_in_words
from cells.forms.floor_plans import FloorForm
from cells.services.floor_plans import floor_plans_of, layout_to_follow, result_of, with_hall
from plant.accounts.access import Request, needs
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.web.forms import posted
from plant.web.views.runs import earlier_settings

PLANS_PER_PAGE = 30


@needs(Role.VIEWER)
def floor_plan_list(request: Request, plant: Plant) -> HttpResponse:
    plans = floor_plans_of(plant).order_by("-adopted", "-pk")
    page = Paginator(plans, PLANS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "floor_plans/list.html", {"page": page})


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


@needs(Role.VIEWER)
def floor_plan_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    result = result_of(floor_plan)
    context = {
        "floor_plan": floor_plan,
        "result": result,
        "headline": travel_in_words(result.travel, result.today_travel, floor_plan.period_days),
    }
    return render(request, "floor_plans/plan.html", context)
