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
    rows = []
    for plan in plans:
        for alternatives in plan:
            for row in alternatives:
                is_first_choice = row is alternatives[0]
                is_usual = is_first_choice and plan is plans[0]
                rows.append({"row": row, "usual": is_usual, "alternative": not is_first_choice})
    return {"part": part, "routing": rows}


def _next_step(part: Part) -> RoutingStep:
    """An unsaved step after the part's last."""
    last = part.routing.order_by("step").last()
    if last is None:
        return RoutingStep(plant=part.plant, part=part, plan="", step=STEP_GAP)
    return RoutingStep(plant=part.plant, part=part, plan=last.plan, step=last.step + STEP_GAP)


def _table(request: Request, part: Part, **extra: Any) -> HttpResponse:
    return render(request, "parts/routing.html", routing_context(part) | extra)


@needs(Role.VIEWER)
def routing(request: Request, plant: Plant, part_id: int) -> HttpResponse:
    return _table(request, get_object_or_404(plant.parts, pk=part_id))


@needs(Role.ENGINEER)
def edit_step(request: Request, plant: Plant, part_id: int, pk: int | None = None) -> HttpResponse:
    part = get_object_or_404(plant.parts, pk=part_id)
    row = get_object_or_404(part.routing, pk=pk) if pk else _next_step(part)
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
