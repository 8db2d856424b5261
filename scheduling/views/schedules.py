from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from plant.accounts.access import Request, needs
from plant.data import PlantData
from plant.errors import InputError
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.storage.snapshots import snapshot_data
from plant.storage.store import load_records
from plant.text import natural_key
from plant.web.forms import posted, refusals_shown_in
from plant.web.views.results import chosen_pair
from plant.web.views.runs import earlier_settings
from scheduling.charts import Gantt
from scheduling.engine.operations import Operation, grouped
from scheduling.forms import PeopleScheduleForm, QuoteForm, ScheduleForm
from scheduling.models import Schedule
from scheduling.services.explanations import explanations
from scheduling.services.floor import Today, as_they_stand, clashes
from scheduling.services.schedules import changes_between, quote_for, schedules_of, wants_people
from scheduling.services.situations import start_for
from scheduling.services.work_lists import work_lists

SCHEDULES_PER_PAGE = 30
ORDERS_PER_PAGE = 100
STEPS_PER_PAGE = 400
TABS = {
    "Gantt": "schedule",
    "Orders": "schedule-orders",
    "Machines": "schedule-machines",
    "People": "schedule-people",
    "Dispatch lists": "dispatch",
    "Lists by person": "work-lists",
}
TABS_FOR_PEOPLE = {"schedule-people", "work-lists"}


def _tab_context(schedule: Schedule) -> dict[str, Any]:
    tabs = [
        (title, reverse(name, args=[schedule.plant_id, schedule.pk]))
        for title, name in TABS.items()
        if schedule.summary.get("people") or name not in TABS_FOR_PEOPLE
    ]
    return {**schedule.summary, "schedule": schedule, "tabs": tabs}


@needs(Role.VIEWER)
def schedule_list(request: Request, plant: Plant) -> HttpResponse:
    form = QuoteForm(plant, request.GET if "part" in request.GET else None)
    answer = None
    if form.is_valid():
        with refusals_shown_in(form):
            answer = quote_for(form.cleaned_data["part"], form.cleaned_data["quantity"])
    schedules = schedules_of(plant).order_by("-adopted", "-pk")
    page = Paginator(schedules, SCHEDULES_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "form": form,
        "quote": answer,
        "published": plant.schedules.filter(adopted=True).exists(),
    }
    return render(request, "schedules/list.html", context)


@needs(Role.ENGINEER)
def new_schedule(request: Request, plant: Plant, replan: bool = False) -> HttpResponse:
    earlier = earlier_settings(request, plant, "schedule")
    replan = replan or earlier.get("replan", False)
    orders = load_records("orders", plant=plant)
    objective = "tardiness" if any(order.due for order in orders) else "makespan"
    start = start_for(plant, PlantData(orders=orders))
    operators = wants_people(plant, {"replan": True}) if replan else True
    initial = {"objective": objective, "start": start, "operators": operators}
    has_skills = plant.skills.filter(qualified=True).exists()
    form_class = PeopleScheduleForm if has_skills else ScheduleForm
    form = form_class(posted(request), initial=initial | earlier)
    if form.is_valid():
        chosen = {"objective": objective} | form.chosen()
        if replan:
            chosen["replan"] = True
        return redirect(start_run(plant, "schedule", chosen, request.user))
    context = {
        "form": form,
        "replan": replan,
        "order_count": len(orders),
        "start": start,
        "pins": [str(pin) for pin in plant.pins.select_related("order")],
        "has_shifts": plant.shifts.filter(operator=None).exists(),
    }
    return render(request, "schedules/form.html", context)


@needs(Role.VIEWER)
def schedule_page(request: Request, plant: Plant, pk: int, tab: str) -> HttpResponse:
    context = _tab_context(get_object_or_404(plant.schedules.defer("rows"), pk=pk))
    for previous, stage in pairwise(context["stages"]):
        stage["gain"] = 1 - stage["value"] / previous["value"] if previous["value"] else 0
    context["setup_hours"] = context["setup_saved"] / 60
    context["late"] = [row for row in context["orders"] if row["late_by"]]
    context["page"] = Paginator(context["orders"], ORDERS_PER_PAGE).get_page(
        request.GET.get("page")
    )
    schedule = context["schedule"]
    if tab == "schedule" and schedule.adopted and schedule.out_of_date:
        known = context.get("notes", [])
        context["new_clashes"] = [each.text for each in clashes(plant) if each.text not in known]
    return render(request, f"schedules/{tab}.html", context)


@needs(Role.VIEWER)
def chart(request: Request, plant: Plant, pk: int, name: str) -> HttpResponse:
    if name != "gantt":
        raise Http404
    schedule = get_object_or_404(plant.schedules, pk=pk)
    asked = request.GET
    calendars = snapshot_data(schedule.snapshot_id, "shifts", "closures")
    gantt = Gantt(
        schedule,
        calendars,
        by_order=asked.get("rows") == "order",
        by_family=asked.get("colour") == "family",
        by_person=asked.get("rows") == "person",
    )
    return JsonResponse(gantt.figure(with_critical_path="critical" in asked))


@needs(Role.VIEWER)
def why(request: Request, plant: Plant, pk: int) -> HttpResponse:
    """An order's steps, or just one of them. The Gantt asks for that as a panel."""
    schedule = get_object_or_404(plant.schedules, pk=pk)
    code = request.GET.get("order")
    if not code:
        return redirect("schedule-orders", plant.pk, pk)
    try:
        step = float(request.GET["step"]) if "step" in request.GET else None
        found, notes = explanations(schedule, code, step)
    except (InputError, ValueError):
        raise Http404 from None
    code = found[0].operation.order
    context = {
        "explanations": found,
        "caveats": notes,
        "row": next(row for row in schedule.summary["orders"] if row["order"] == code),
        "is_one_step": step is not None,
    }
    if schedule.adopted and request.user.can_edit:
        context["order"] = plant.orders.filter(
            pk__in=schedule.order_links.filter(code=code).values("order")
        ).first()
    template = "why_panel" if "HX-Request" in request.headers else "why"
    return render(request, f"schedules/{template}.html", _tab_context(schedule) | context)


def _sheets(by_machine: dict[tuple, list[Operation]], only_machine: str) -> list[list[tuple]]:
    """Each page's machines and copies. It takes whole lists until it has `STEPS_PER_PAGE` steps."""
    sheets: list[list[tuple]] = []
    steps_on_sheet = 0
    for machine, copy in sorted(by_machine, key=lambda key: (natural_key(key[0]), key[1])):
        if only_machine and machine != only_machine:
            continue
        if not sheets or steps_on_sheet >= STEPS_PER_PAGE:
            sheets.append([])
            steps_on_sheet = 0
        sheets[-1].append((machine, copy))
        steps_on_sheet += len(by_machine[machine, copy])
    return sheets


@needs(Role.VIEWER)
def dispatch(request: Request, plant: Plant, pk: int) -> HttpResponse:
    schedule = get_object_or_404(plant.schedules, pk=pk)
    orders = {row["order"]: row for row in schedule.summary["orders"]}
    operations = schedule.operations
    only_machine = request.GET.get("machine", "")
    if schedule.adopted:
        # The floor works from these lists, so they have today's marks and codes.
        today = Today(schedule)
        operations = as_they_stand(schedule)
        orders = {now.code: orders[then] | {"part": now.part} for then, now in today.orders.items()}
        if only_machine and not plant.machines.filter(code=only_machine).exists():
            only_machine = today.machine(only_machine)
    # A step with no work holds no copy of its machine, and is listed with the first.
    operations = [op if op.copy else replace(op, copy=1) for op in operations]
    by_machine = grouped(operations, "machine", "copy")
    sheets = _sheets(by_machine, only_machine)
    page = Paginator(sheets, per_page=1).get_page(request.GET.get("page"))
    # With its order's id, a step links to the page where it is marked or pinned.
    order_ids = {}
    if schedule.adopted and request.user.can_edit:
        order_ids = dict(plant.orders.values_list("code", "pk"))
    lists = []
    for sheet in page:
        for machine, copy in sheet:
            steps = [
                (op, orders[op.order], order_ids.get(op.order)) for op in by_machine[machine, copy]
            ]
            lists.append((machine, copy, steps))
    context = {
        "lists": lists,
        "page": page,
        "codes": sorted({machine for machine, _ in by_machine}, key=natural_key),
    }
    return render(request, "schedules/dispatch.html", _tab_context(schedule) | context)


@needs(Role.VIEWER)
def lists_by_person(request: Request, plant: Plant, pk: int) -> HttpResponse:
    schedule = get_object_or_404(plant.schedules, pk=pk)
    try:
        day = date.fromisoformat(request.GET["day"]) if request.GET.get("day") else None
        lists = work_lists(schedule, request.GET.get("operator", ""), day)
    except (InputError, ValueError):
        raise Http404 from None
    full_names = dict(plant.operators.values_list("code", "name"))
    context = {
        "lists": lists,
        "sheets": [(code, full_names.get(code), tasks) for code, tasks in lists.tasks.items()],
        "days": sorted({*lists.days, day} if day else lists.days),
    }
    return render(request, "schedules/work_lists.html", _tab_context(schedule) | context)


@needs(Role.VIEWER)
def compare(request: Request, plant: Plant) -> HttpResponse:
    pair = chosen_pair(request, plant.schedules.all())
    if not pair:
        messages.info(request, "Tick two schedules to compare them.")
        return redirect("schedules", plant.pk)
    first, second = pair
    changes = changes_between(first, second)
    return render(
        request,
        "schedules/compare.html",
        {"schedules": pair, "schedule": second, "changes": changes},
    )
