"""Follow a floor plan's flows, and change it by hand. Nothing is stored until it is saved."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from cells.charts.floor_plan import cell_colours, drawing, today_places, unit_names
from cells.charts.floor_things import Thing, machine_thing, obstacle_thing, trip_rows
from cells.floorplan.moves import distance_in_words, period_in_words, travel_in_words
from cells.floorplan.result import FloorResult
from cells.floorplan.site import Place, Site
from cells.floorplan.survey import Trips
from cells.forms.floor_editor import FlowFilterForm, cleaned, places_sent
from cells.models import FloorPlan
from cells.services.floor_flows import adopted_families, travel_of, trips_of
from cells.services.floor_plans import (
    cell_names,
    optimise_rest,
    result_of,
    save_by_hand,
    settings_of,
)
from cells.views.refusals import refuses_in_json
from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Plant, Role


def _things(floor_plan: FloorPlan, result: FloorResult, colours: dict[str, str]) -> list[Thing]:
    site = result.site
    held = {(place.machine, place.copy) for place in settings_of(floor_plan).held}
    machines = [
        machine_thing(unit, name, colours)
        | asdict(place)
        | {"locked": unit.fixed, "fixed": unit.fixed or (unit.machine, unit.copy) in held}
        for unit, name, place in zip(site.units, unit_names(site), result.places, strict=True)
    ]
    return machines + [obstacle_thing(each) | {"locked": True} for each in site.hall.obstacles]


@needs(Role.VIEWER)
def editor_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    result = result_of(floor_plan)
    hall = result.site.hall
    colours = cell_colours(result.site, cell_names(floor_plan))
    floor = {
        "may_edit": request.user.can_edit,
        "hall": {"length": hall.length, "width": hall.width, "clearance": hall.clearance},
        "things": _things(floor_plan, result, colours),
        "trips": trip_rows(result.site.trips),
        "travel": result.travel,
        "today_travel": result.today_travel,
        "period": period_in_words(floor_plan.period_days),
    }
    context = {
        "floor_plan": floor_plan,
        "floor": floor,
        "colours": colours,
        "families": adopted_families(plant),
    }
    return render(request, "floor_editor/proposal.html", context)


@require_POST
@needs(Role.ENGINEER)
@refuses_in_json
def save(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    places, held = places_sent(request.body)
    saved = save_by_hand(floor_plan, places, held, request.user)
    messages.success(request, f"Saved as {saved}. {floor_plan} is unchanged.")
    return JsonResponse({"next": saved.get_absolute_url()})


@require_POST
@needs(Role.ENGINEER)
@refuses_in_json
def optimise(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    _, held = places_sent(request.body)
    return JsonResponse({"next": optimise_rest(floor_plan, held, request.user).get_absolute_url()})


def _chosen_trips(request: Request, floor_plan: FloorPlan, site: Site) -> Trips | None:
    chosen = cleaned(FlowFilterForm(request.plant, request.GET))
    return trips_of(floor_plan, site, chosen["family"], chosen["part"])


@needs(Role.VIEWER)
@refuses_in_json
def trips(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    chosen = _chosen_trips(request, floor_plan, result_of(floor_plan).site)
    return JsonResponse({"trips": None if chosen is None else trip_rows(chosen)})


@needs(Role.VIEWER)
def flows_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    """Today beside proposed, with the flows of one family or part."""
    floor_plan = get_object_or_404(plant.floorplans, pk=pk)
    result = result_of(floor_plan)
    site = result.site
    context: dict[str, Any] = {"floor_plan": floor_plan, "families": adopted_families(plant)}
    try:
        chosen = _chosen_trips(request, floor_plan, site)
    except InputError as error:
        context["refusal"] = error
        chosen = None
    shown: dict[str, Sequence[Place | None]] = {"Proposed": result.places}
    if any(today := today_places(site)):
        shown["Today"] = today
    cells = cell_names(floor_plan)
    context["drawings"] = [
        (title, drawing(site, places, cell_order=cells, trips=chosen, title=title))
        for title, places in shown.items()
    ]
    travel, today_travel = result.travel, result.today_travel
    if chosen is not None:
        travel = travel_of(chosen, result.places) or 0.0
        today_travel = travel_of(chosen, today)
        context["whole"] = distance_in_words(result.travel)
    context["headline"] = travel_in_words(travel, today_travel, floor_plan.period_days)
    return render(request, "floor_editor/flows.html", context)
