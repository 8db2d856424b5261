from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.models import Plant, Role
from plant.text import counted
from plant.web.forms import refusals_shown_in
from scheduling.engine.operations import STARTED
from scheduling.forms import MomentForm, OrderForm
from scheduling.services import floor
from scheduling.services.standings import Standings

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
    finding = OrderForm(plant, request.GET if "order" in request.GET else None)
    if finding.is_valid():
        return redirect("floor-order", plant.pk, finding.cleaned_data["order"].pk)
    standings = Standings(plant)
    marks = [mark for standing in standings.by_order.values() for mark in standing.marks.values()]
    under_way = [mark for mark in marks if mark.state == STARTED]
    clashes = floor.clashes(plant, standings)
    order_ids = dict(plant.orders.values_list("code", "pk"))
    context = {
        "form": form,
        "finding": finding,
        "is_published": plant.schedules.filter(adopted=True).exists(),
        "clashes": [(clash, order_ids.get(clash.order)) for clash in clashes],
        "pins": plant.pins.select_related("order", "machine"),
        "under_way": under_way[:MOST_UNDER_WAY],
        "under_way_count": len(under_way),
        "done_count": len(marks) - len(under_way),
    }
    return render(request, "schedules/floor.html", context)


@require_POST
@needs(Role.ENGINEER)
def unpin(request: Request, plant: Plant, pk: int) -> HttpResponse:
    floor.unpin(get_object_or_404(plant.pins, pk=pk))
    messages.success(request, "The pin was removed.")
    return redirect("floor", plant.pk)
