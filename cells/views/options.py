"""Look at a recommendation's options, which stores nothing, and keep or adopt one."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from cells.actions.layouts import LAYOUT_ACTIONS
from cells.charts.matrix import block_matrix
from cells.charts.options import moves_against_share
from cells.formation.check import shares_of
from cells.formation.elements import Elements
from cells.formation.layout import Layout as LayoutData
from cells.models import Layout
from cells.services.layouts import today_beside
from cells.services.options import design_of, keep_option, option_elements, stored_option
from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Plant, Role
from plant.web.charts import colour
from plant.web.views.runs import ids_in


def _layout(plant: Plant, pk: int) -> Layout:
    return get_object_or_404(plant.layouts.defer("elements"), pk=pk)


def _number(request: Request) -> int | None:
    return next(map(int, ids_in(request, "option")), None)


def _design(layout: Layout, number: int) -> LayoutData:
    try:
        return design_of(layout, number)
    except InputError:
        raise Http404 from None


def _todays_point(layout: Layout) -> dict[str, Any] | None:
    today = today_beside(layout)
    if today is None:
        return None
    return {
        "moves": today.measures["moves"],
        "largest_share": max(shares_of(today.data, Elements.unpacked(today.elements))),
        "url": today.get_absolute_url(),
    }


@needs(Role.VIEWER)
def option_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    number = _number(request)
    if number is None:
        return redirect(layout)
    design = _design(layout, number)
    if stored := stored_option(layout, design):
        return redirect(stored)
    shares = shares_of(design, option_elements(layout, number))
    cells = [
        {"cell": cell, "share": shares[position], "colour": colour(position)}
        for position, cell in enumerate(design.cells)
    ]
    options = layout.details["options"]
    context = {
        "layout": layout,
        "opened": number,
        "summary": options[number - 1],
        "recommended": next(other for other in options if other["recommended"]),
        "today": _todays_point(layout),
        "cells": cells,
    }
    return render(request, "cells/option.html", context)


@needs(Role.VIEWER)
def options_chart(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    address = reverse("layout-option", args=[plant.pk, pk])
    points = [
        option | {"url": f"{address}?option={number}"}
        for number, option in enumerate(layout.details.get("options", []), start=1)
    ]
    return JsonResponse(moves_against_share(points, _todays_point(layout), _number(request)))


@needs(Role.VIEWER)
def option_matrix(request: Request, plant: Plant, pk: int) -> HttpResponse:
    """With no option named, the layout's own."""
    layout = _layout(plant, pk)
    number = _number(request)
    if number is None:
        return redirect("layout-chart", plant.pk, pk, "matrix")
    design = _design(layout, number)
    return JsonResponse(block_matrix(design, option_elements(layout, number)))


@require_POST
@needs(Role.ENGINEER)
def keep(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    try:
        kept = keep_option(layout, _number(request) or 0, request.user)
        if "adopt" in request.POST:
            LAYOUT_ACTIONS.adopt(kept)
            messages.success(request, LAYOUT_ACTIONS.adopted_message.format(kept))
        else:
            messages.success(request, f"Saved as {kept}. {layout} is unchanged.")
    except InputError as error:
        messages.error(request, str(error))
        return redirect(layout)
    return redirect(kept)
