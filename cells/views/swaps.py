"""A layout's routing changes: see them, export them and apply them."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cells.exports.swaps import swaps_table
from cells.models import Layout
from cells.services.swaps import CHANGED, apply_swaps, by_machines, count_states, routing_changes
from cells.views.layouts import PER_PAGE, layout_context
from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Plant, Role
from plant.text import counted
from plant.web.downloads import download


def _layout(plant: Plant, pk: int) -> Layout:
    return get_object_or_404(plant.layouts.defer("elements"), pk=pk)


@needs(Role.VIEWER)
def swaps_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    changes = routing_changes(layout)
    # Those that need a look come first.
    changes.sort(key=lambda change: change.state != CHANGED)
    context = {
        "page": Paginator(changes, PER_PAGE).get_page(request.GET.get("page")),
        "sums": by_machines(layout.data.swaps),
        "states": count_states(changes),
        "part_count": len({change.swap.part for change in changes}),
    }
    return render(request, "cells/swaps.html", layout_context(request, layout) | context)


@needs(Role.VIEWER)
def export(request: Request, plant: Plant, pk: int, suffix: str) -> HttpResponseBase:
    layout = _layout(plant, pk)
    return download([swaps_table(layout)], f"{plant} - {layout} - routing changes", suffix)


@require_POST
@needs(Role.ENGINEER)
def apply(request: Request, plant: Plant, pk: int) -> HttpResponse:
    try:
        count = apply_swaps(_layout(plant, pk), skip_changed="skip_changed" in request.POST)
    except InputError as error:
        messages.error(request, str(error))
    else:
        if count:
            messages.success(request, f"{counted(count, 'step')} moved in the routings.")
        else:
            messages.info(request, "There was nothing left to apply.")
    return redirect("layout-swaps", plant.pk, pk)
