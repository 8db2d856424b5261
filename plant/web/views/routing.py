"""A part's routing, edited in place. Every view answers with the whole routing table."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.data import STEP_GAP, plans_of
from plant.models import Part, Plant, Role, RoutingStep
from plant.records.editing import InUse, delete_record, make_usual, save_record
from plant.records.kinds import KINDS
from plant.web.forms import posted, refusals_shown_in
from plant.web.record_forms import record_form


def routing_context(part: Part) -> dict[str, Any]:
    stored: Any = part.routing.select_related("machine").order_by("position", "pk")
    plans = list(plans_of(stored).values())
    rows = [
        {
            "row": row,
            "usual": plan is plans[0] and row is step[0],
            "alternative": row is not step[0],
        }
        for plan in plans
        for step in plan
        for row in step
    ]
    return {"part": part, "routing": rows}


def _table(request: Request, part: Part, **extra: Any) -> HttpResponse:
    return render(request, "parts/routing.html", routing_context(part) | extra)


@needs(Role.VIEWER)
def routing(request: Request, plant: Plant, part_id: int) -> HttpResponse:
    return _table(request, get_object_or_404(plant.parts, pk=part_id))


@needs(Role.ENGINEER)
def edit_step(request: Request, plant: Plant, part_id: int, pk: int | None = None) -> HttpResponse:
    part = get_object_or_404(plant.parts, pk=part_id)
    if pk:
        row = get_object_or_404(part.routing, pk=pk)
    else:
        last = part.routing.order_by("step").last()
        step, plan = (last.step, last.plan) if last else (0, "")
        row = RoutingStep(plant=plant, part=part, plan=plan, step=step + STEP_GAP)
    form = record_form(KINDS["routings"], request.user, row, posted(request), without="part")
    form.fields["machine"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with refusals_shown_in(form):
            save_record(row, form.seen)
            return _table(request, part)
    return _table(request, part, form=form, editing=pk)


@require_POST
@needs(Role.ENGINEER)
def delete_step(request: Request, plant: Plant, part_id: int, pk: int) -> HttpResponse:
    row = get_object_or_404(plant.routingsteps, part=part_id, pk=pk)
    try:
        delete_record(row)
    except InUse as refusal:
        return _table(request, row.part, refusal=refusal)
    return _table(request, row.part)


@require_POST
@needs(Role.ENGINEER)
def use_step(request: Request, plant: Plant, part_id: int, pk: int) -> HttpResponse:
    row = get_object_or_404(plant.routingsteps, part=part_id, pk=pk)
    make_usual(row)
    return _table(request, row.part)
