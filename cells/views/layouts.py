from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render

from cells.charts.matrix import block_matrix
from cells.formation.elements import Elements
from cells.forms.layouts import CellsForm
from cells.services.layouts import layouts_of
from plant.accounts.access import Request, needs
from plant.forms import posted
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.views.runs import earlier_settings


@needs(Role.VIEWER)
def layout_list(request: Request, plant: Plant) -> HttpResponse:
    return render(request, "cells/layouts.html", {"layouts": layouts_of(plant)})


@needs(Role.ENGINEER)
def form_cells(request: Request, plant: Plant) -> HttpResponse:
    form = CellsForm(posted(request), initial=earlier_settings(request, plant, "cells"))
    if form.is_valid():
        return redirect(start_run(plant, "cells", form.chosen(), request.user))
    context = {"form": form, "has_routings": plant.routingsteps.exists()}
    return render(request, "cells/form.html", context)


@needs(Role.VIEWER)
def layout_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = get_object_or_404(plant.layouts.defer("elements"), pk=pk)
    return render(request, "cells/layout.html", {"layout": layout})


@needs(Role.VIEWER)
def matrix_chart(request: Request, plant: Plant, pk: int) -> HttpResponse:
    layout = get_object_or_404(plant.layouts, pk=pk)
    elements = Elements.unpacked(layout.elements)
    return JsonResponse(block_matrix(layout.data, elements, before="before" in request.GET))
