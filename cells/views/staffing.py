"""The staffing pages. All but the overview and the roster are for managers."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from cells.actions.staffing import roster_download
from cells.charts import staffing as charts
from cells.forms.staffing import StaffingPageForm
from cells.models import StaffingPlan
from cells.services.layouts import TODAYS_NAME, current_layout
from cells.staffing.compare import differences, skills_matrix
from cells.staffing.plan import WHOLE_SHOP
from cells.views.staffing_context import plan_context
from plant.accounts.access import Request, needs
from plant.models import Plant, Role, Run
from plant.runs.control import start_run
from plant.storage.snapshots import snapshot_data
from plant.web.forms import posted
from plant.web.views.results import chosen_pair
from plant.web.views.runs import named_run

PLANS_PER_PAGE = 30
CHARTS = {"costs": charts.costs_by_cell, "loads": charts.loads}
TABS = {"Cost": "staffing-plan", "People": "staffing-people", "Skills": "staffing-skills"}
# What a plan staffs, where the name of its layout does not read as one.
IN_A_SENTENCE = {
    "": "the redesigned cells",
    WHOLE_SHOP: "the whole shop",
    TODAYS_NAME: "today's layout",
}


@needs(Role.VIEWER)
def overview(request: Request, plant: Plant) -> HttpResponse:
    adopted = plant.staffingplans.filter(adopted=True).first()
    context: dict[str, Any] = {"roster": adopted.roster() if adopted else None}
    if request.user.can_see_money:
        plans = plant.staffingplans.defer("details").order_by("-adopted", "-pk")
        context["page"] = Paginator(plans, PLANS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "staffing/overview.html", context)


@needs(Role.VIEWER)
def export_roster(request: Request, plant: Plant, suffix: str) -> HttpResponseBase:
    return roster_download(plant, suffix)


@needs(Role.MANAGER)
def plan_staff(request: Request, plant: Plant) -> HttpResponse:
    layout = current_layout(plant)
    has_cells = layout is not None or plant.machines.exclude(cell="").exists()
    earlier_run = named_run(request, plant, "again", "staffing", "sweep")
    initial = earlier_run.settings if earlier_run else {"keep_layout": has_cells}
    initial = initial | {"redesign": not initial.get("keep_layout")}
    form = StaffingPageForm(posted(request), initial=initial)
    if form.is_valid():
        kind = "sweep" if "sweep" in request.POST else "staffing"
        return redirect(start_run(plant, kind, form.chosen(), request.user))
    context = {
        "form": form,
        "layout": layout,
        "has_cells": has_cells,
        "operators": plant.operators.order_by("sort_key"),
    }
    return render(request, "staffing/form.html", context)


def _context(plan: StaffingPlan) -> dict[str, Any]:
    tabs = [(title, reverse(name, args=[plan.plant_id, plan.pk])) for title, name in TABS.items()]
    return {"plan": plan, "tabs": tabs, "currency": plan.plant.currency, **plan.details}


@needs(Role.MANAGER)
def plan_page(request: Request, plant: Plant, pk: int, tab: str) -> HttpResponse:
    plan = get_object_or_404(plant.staffingplans, pk=pk)
    context = _context(plan) | plan_context(plan.details)
    context["other_plan"] = plan.alternative()
    context["staffed"] = IN_A_SENTENCE.get(plan.layout_name, plan.layout_name)
    return render(request, f"staffing/{tab}.html", context)


@needs(Role.MANAGER)
def skills_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    plan = get_object_or_404(plant.staffingplans, pk=pk)
    teams = skills_matrix(snapshot_data(plan.snapshot_id, "skills"), plan.details)
    return render(request, "staffing/skills.html", _context(plan) | {"teams": teams})


@needs(Role.MANAGER)
def chart(request: Request, plant: Plant, pk: int, name: str) -> HttpResponse:
    if name not in CHARTS:
        raise Http404
    plan = get_object_or_404(plant.staffingplans, pk=pk)
    return JsonResponse(CHARTS[name](plan.details))


@needs(Role.MANAGER)
def compare(request: Request, plant: Plant) -> HttpResponse:
    plans = chosen_pair(request, plant.staffingplans.all())
    if not plans:
        messages.info(request, "Tick two plans to compare them.")
        return redirect("staffing", plant.pk)
    context = {
        "plans": plans,
        "currency": plant.currency,
        **differences(plans[0].details, plans[1].details),
    }
    return render(request, "staffing/compare.html", context)


def _sweep_points(run: Run) -> list[dict[str, Any]]:
    """A point for each of the sweep's plans, with all the weights on cost that gave it."""
    points = []
    for plan in run.plans.defer("details").order_by("pk"):
        results = [point for point in run.result["sweep"] if point["staffing_plan"] == plan.pk]
        points.append(
            {
                "name": plan.name,
                "url": plan.get_absolute_url(),
                **results[0],
                "lambdas": [result["weights"][0] for result in results],
            }
        )
    return points


def _cell_term_name(run: Run) -> str:
    if run.settings.get("model") == "distance":
        return "Distance to the centres"
    return "Trips between cells"


@needs(Role.MANAGER)
def sweep_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(plant.runs, pk=pk, kind="sweep", state="done")
    context = {"run": run, "points": _sweep_points(run), "term": _cell_term_name(run)}
    return render(request, "staffing/sweep.html", context)


@needs(Role.MANAGER)
def sweep_chart(request: Request, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(plant.runs, pk=pk, kind="sweep", state="done")
    return JsonResponse(charts.trade_off(_sweep_points(run), _cell_term_name(run)))
