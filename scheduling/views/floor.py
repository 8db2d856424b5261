from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.calendars import Clock
from plant.errors import InputError
from plant.models import Plant, Role
from plant.text import counted
from plant.web.forms import refusals_shown_in
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.forms import MomentForm, PinForm
from scheduling.models import Pin
from scheduling.services import floor

# The page has no paging, so its list is cut short.
MOST_UNDER_WAY = 200


@needs(Role.ENGINEER)
def floor_page(request: Request, plant: Plant) -> HttpResponse:
    form = MomentForm(request.POST if "at" in request.POST else None)
    form.fields["at"].required = True
    if form.is_valid():
        with refusals_shown_in(form):
            count = floor.mark_as_planned_until(plant, form.cleaned_data["at"], request.user)
            messages.success(request, f"{counted(count, 'step')} marked as started or done.")
            return redirect("replan", plant.pk)
    under_way = plant.marks.filter(state=STARTED).select_related("order", "machine")
    context = {
        "form": form,
        "pins": plant.pins.select_related("order", "machine"),
        "under_way": under_way[:MOST_UNDER_WAY],
        "done_count": plant.marks.filter(state=DONE).count(),
    }
    return render(request, "schedules/floor.html", context)


def _initial_pin(planned_machine: str, pin: Pin | None, clock: Clock) -> dict[str, Any]:
    if pin is None:
        return {"machine": planned_machine}
    start = clock.wall(clock.minutes_at(pin.start)) if pin.start else None
    return {"machine": pin.machine.code, "start": start}


@needs(Role.ENGINEER)
def step_page(request: Request, plant: Plant, order_id: int, step: str) -> HttpResponse:
    """One step of the published schedule, with a form to mark it and a form to pin it."""
    order = get_object_or_404(plant.orders, pk=order_id)
    given = request.POST
    try:
        schedule, operations, position = floor.published_step(order, float(step))
    except (InputError, ValueError):
        raise Http404 from None
    op = operations[position]
    pin = order.pins.filter(step=op.step).select_related("machine").first()
    is_marking = given.get("state") in (STARTED, DONE, PLANNED)
    marking = MomentForm(given if is_marking else None)
    pinning = PinForm(
        floor.machines_for(order, op.plan, op.step),
        given if "pin" in given else None,
        initial=_initial_pin(op.machine, pin, schedule.clock),
    )
    dispatch_url = reverse("dispatch", args=[plant.pk, schedule.pk])
    query = urlencode({"machine": op.machine})
    back = f"{dispatch_url}?{query}"
    if marking.is_valid():
        floor.mark_step(order, op.step, given["state"], marking.cleaned_data["at"], request.user)
        return redirect(back)
    if pinning.is_valid():
        with refusals_shown_in(pinning):
            machine = plant.machines.get(code=pinning.cleaned_data["machine"])
            floor.pin_step(order, op.step, machine, pinning.cleaned_data["start"], request.user)
            messages.success(request, "The step is pinned. Replan to make it so.")
            return redirect(back)
    context = {
        "schedule": schedule,
        "op": op,
        "pin": pin,
        "marking": marking,
        "pinning": pinning,
        "back": back,
    }
    return render(request, "schedules/step.html", context)


@require_POST
@needs(Role.ENGINEER)
def unpin(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor.unpin(get_object_or_404(plant.pins, pk=pk))
    messages.success(request, "The pin was removed.")
    return redirect("floor", plant.pk)
