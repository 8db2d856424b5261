from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from cells.charts.flows import cell_flows, from_to, product_quantity
from cells.charts.matrix import block_matrix
from cells.formation.elements import Elements
from cells.formation.report import ranked_exceptions
from cells.forms.layouts import CellsForm, CellsPageForm, settings_in_words
from cells.models import Layout
from cells.services.layouts import layouts_of, today_beside
from cells.services.standing import (
    Standing,
    against_today,
    change_in_moves,
    change_in_ratio,
    sites_of,
    standings_of,
)
from cells.services.swaps import APPLIED, routing_changes
from plant.accounts.access import Request, needs
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.web.charts import Figure, colour
from plant.web.forms import posted
from plant.web.views.results import chosen_pair
from plant.web.views.runs import named_run

PER_PAGE = 50
CHARTS: dict[str, Callable[..., Figure]] = {
    "matrix": block_matrix,
    "before": partial(block_matrix, before=True),
    "cell-flows": cell_flows,
    "from-to": from_to,
    "product-quantity": product_quantity,
}


def layout_context(request: Request, layout: Layout) -> dict[str, Any]:
    names = {"Cells": "layout", "Exceptions": "layout-exceptions", "Flow": "layout-flow"}
    if layout.data.swaps:
        names["Routing changes"] = "layout-swaps"
    if layout.settings:
        names["Method"] = "layout-method"
    if request.user.can_edit:
        names["Change by hand"] = "layout-draft"
    tabs = [
        (title, reverse(name, args=[layout.plant_id, layout.pk])) for title, name in names.items()
    ]
    return {"layout": layout, "tabs": tabs, "today": today_beside(layout)}


def _changes_from(present: Standing, proposed: Standing) -> dict[str, Any]:
    return {
        "moves": change_in_moves(present.moves, proposed.moves),
        "share": change_in_ratio(
            present.largest_share, proposed.largest_share, more_is_better=False
        ),
    }


def _layout(plant: Plant, pk: int) -> Layout:
    return get_object_or_404(plant.layouts.defer("elements"), pk=pk)


@needs(Role.VIEWER)
def layout_list(request: Request, plant: Plant) -> HttpResponse:
    page = Paginator(layouts_of(plant).order_by("-adopted", "-pk"), PER_PAGE).get_page(
        request.GET.get("page")
    )
    newest = max((layout.snapshot_id for layout in page), default=None)
    standings = standings_of(page)
    current = [standing for standing in standings if standing.layout.snapshot_id == newest]
    best = {}
    if len(current) > 1:
        best["moves"] = min(standing.moves for standing in current)
        best["largest_share"] = min(standing.largest_share for standing in current)
    run = named_run(request, plant, "run", "every-method")
    context = {
        "page": page,
        "standings": standings,
        "best": best,
        "newest": newest,
        "refusals": run and run.result.get("refusals"),
    }
    return render(request, "cells/layouts.html", context)


@needs(Role.ENGINEER)
def form_cells(request: Request, plant: Plant) -> HttpResponse:
    """The rules of the last run are offered again: an oven that could not move still cannot."""
    kinds = ("cells", "every-method")
    again = named_run(request, plant, "again", *kinds)
    last = plant.runs.filter(kind__in=kinds).first()
    rules = {name: last.settings.get(name) for name in CellsForm.RULES} if last else {}
    form = CellsPageForm(posted(request), initial=again.settings if again else rules)
    if form.is_valid():
        kind = "every-method" if "every" in request.POST else "cells"
        return redirect(start_run(plant, kind, form.chosen(), request.user))
    machines = plant.machines.filter(shared=False, outside=False).order_by("sort_key")
    context = {"form": form, "machines": machines, "has_routings": plant.routingsteps.exists()}
    return render(request, "cells/form.html", context)


@needs(Role.VIEWER)
def layout_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    standing, present = against_today(layout)
    sites = sites_of(layout)
    cells = [
        {**load, "cell": cell, "share": share, "colour": colour(number)}
        for number, (cell, load, share) in enumerate(
            zip(layout.data.cells, layout.details["loads"], standing.shares, strict=True)
        )
    ]
    arrivals = [arrival for site in sites for arrival in site.arrivals]
    to_make = [change.swap for change in routing_changes(layout) if change.state != APPLIED]
    context = {
        "standing": standing,
        "present": present,
        "changes": _changes_from(present, standing) if present else {},
        "cells": cells,
        "sites": sites,
        "moving": sum(arrival.copies for arrival in arrivals),
        "machine_count": sum(row["copies"] for cell in cells for row in cell["machines"]),
        "some_have_no_cell": any(not arrival.origin for arrival in arrivals),
        "swaps_to_make": len(to_make),
        "swapped_parts": len({swap.part for swap in to_make}),
    }
    return render(request, "cells/layout.html", layout_context(request, layout) | context)


@needs(Role.VIEWER)
def exceptions_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    page = Paginator(range(layout.measures["exceptional_elements"]), PER_PAGE).get_page(
        request.GET.get("page")
    )
    first = PER_PAGE * (page.number - 1)
    context = {
        "page": page,
        "exceptions": ranked_exceptions(
            layout.data, Elements.unpacked(layout.elements), first, first + PER_PAGE
        ),
        "best": max(
            layout.details["remedies"], key=lambda remedy: remedy["copy_saves"], default=None
        ),
    }
    return render(request, "cells/exceptions.html", layout_context(request, layout) | context)


@needs(Role.VIEWER)
def plain_page(request: Request, plant: Plant, pk: int, template: str) -> HttpResponse:
    return render(request, template, layout_context(request, _layout(plant, pk)))


@needs(Role.VIEWER)
def method_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = _layout(plant, pk)
    context = {"settings_shown": settings_in_words(layout.settings)}
    return render(request, "cells/method.html", layout_context(request, layout) | context)


@needs(Role.VIEWER)
def chart(request: Request, plant: Plant, pk: int, name: str) -> HttpResponse:
    if name not in CHARTS:
        raise Http404
    layout = get_object_or_404(plant.layouts.defer("details"), pk=pk)
    return JsonResponse(CHARTS[name](layout.data, Elements.unpacked(layout.elements)))


@needs(Role.VIEWER)
def compare(request: Request, plant: Plant) -> HttpResponse:
    layouts = chosen_pair(request, layouts_of(plant))
    if not layouts:
        messages.info(request, "Tick two layouts to compare them.")
        return redirect("layouts", plant.pk)
    sides = [
        {
            "standing": standing,
            "cells": zip(standing.layout.data.cells, standing.shares, strict=True),
        }
        for standing in standings_of(layouts)
    ]
    return render(request, "cells/compare.html", {"layouts": layouts, "sides": sides})
