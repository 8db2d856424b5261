"""One order on the shop floor: its steps, and marking, pinning and adding them."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from plant.accounts.access import Request, needs
from plant.calendars import Clock
from plant.errors import InputError
from plant.models import Plant, Role
from plant.text import tidy
from plant.web.forms import refusals_shown_in
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.forms import AddStepForm, MarkForm, PinForm
from scheduling.models import Pin
from scheduling.services import floor
from scheduling.services.order_progress import OrderProgress, StepProgress, progress_of


@needs(Role.ENGINEER)
def order_page(request: Request, plant: Plant, order_id: int) -> HttpResponse:
    order = get_object_or_404(plant.orders, pk=order_id)
    if "update" in request.POST:
        try:
            floor.update_routing(order, request.user)
            messages.success(request, f"{order} now follows today's routing. Replan to make it so.")
        except InputError as error:
            messages.error(request, str(error))
        return redirect("floor-order", plant.pk, order.pk)
    progress = progress_of(order)
    if "remove" in request.POST:
        step = _step_named(progress, request.POST["remove"]).step
        try:
            floor.remove_step(order, step, request.user)
            messages.success(request, f"Step {tidy(step)} was removed.")
        except InputError as error:
            messages.error(request, str(error))
        return redirect("floor-order", plant.pk, order.pk)
    begun = [each.step for each in progress.steps if each.mark]
    form = AddStepForm(
        plant,
        sorted({each.step for each in progress.steps}),
        request.POST if "after" in request.POST else None,
        initial={"after": tidy(max(begun, default=0))},
    )
    if form.is_valid():
        with refusals_shown_in(form):
            step = floor.add_step(order, **form.cleaned_data, user=request.user)
            messages.success(request, f"Step {tidy(step)} was added. Replan to give it a time.")
            return redirect("floor-order", plant.pk, order.pk)
    context = {
        "order": order,
        "progress": progress,
        "schedule": progress.schedule,
        "form": form,
        "clashes": [clash for clash in floor.clashes(plant) if clash.order == order.code],
    }
    return render(request, "schedules/order.html", context)


def _step_named(progress: OrderProgress, step: str) -> StepProgress:
    """Of several plans that have the number, the published one."""
    try:
        own = [each for each in progress.steps if each.step == float(step)]
        return min(own, key=lambda each: each.planned is None)
    except ValueError:
        raise Http404 from None


def _initial_pin(planned_machine: str, pin: Pin | None, clock: Clock) -> dict[str, Any]:
    if pin is None:
        return {"machine": planned_machine}
    start = clock.wall(clock.minutes_at(pin.start)) if pin.start else None
    return {"machine": pin.machine.code, "start": start}


def _way_back(plant: Plant, progress: OrderProgress, step: StepProgress) -> str:
    """To its machine's dispatch list, or else to its order."""
    if progress.schedule is None or step.planned is None:
        return reverse("floor-order", args=[plant.pk, progress.order.pk])
    machine = step.mark.machine_code if step.mark else step.planned.machine
    dispatch_url = reverse("dispatch", args=[plant.pk, progress.schedule.pk])
    return f"{dispatch_url}?{urlencode({'machine': machine})}"


@needs(Role.ENGINEER)
def step_page(request: Request, plant: Plant, order_id: int, step: str) -> HttpResponse:
    """A form to mark one step and, if it is published and still to start, a form to pin it."""
    order = get_object_or_404(plant.orders, pk=order_id)
    progress = progress_of(order)
    shown = _step_named(progress, step)
    given = request.POST
    back = _way_back(plant, progress, shown)
    marking = MarkForm(plant, given if given.get("state") in (STARTED, DONE, PLANNED) else None)
    if marking.is_valid():
        with refusals_shown_in(marking):
            said = marking.cleaned_data
            floor.mark_step(order, shown.step, given["state"], user=request.user, **said)
            return redirect(back)
    pin = order.pins.filter(step=shown.step).select_related("machine").first()
    pinning = None
    if progress.schedule and shown.planned and not shown.mark:
        pinning = PinForm(
            floor.machines_for(order, shown.plan, shown.step),
            given if "pin" in given else None,
            initial=_initial_pin(shown.planned.machine, pin, progress.schedule.clock),
        )
    if pinning and pinning.is_valid():
        with refusals_shown_in(pinning):
            machine = plant.machines.get(code=pinning.cleaned_data["machine"])
            floor.pin_step(order, shown.step, machine, pinning.cleaned_data["start"], request.user)
            messages.success(request, "The step is pinned. Replan to make it so.")
            return redirect(back)
    context = {
        "order": order,
        "schedule": progress.schedule,
        "step": shown,
        "pin": pin,
        "marking": marking,
        "pinning": pinning,
        "back": back,
    }
    return render(request, "schedules/step.html", context)
