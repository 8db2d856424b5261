from typing import Any

import numpy as np
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from cells.charts import families as charts
from cells.families.explain import column_names, traits
from cells.forms.families import FamiliesPageForm, GroupingThresholdForm
from cells.models import Grouping
from cells.services import groupings as service
from cells.services.index import space_of
from cells.services.inserting import unplaced_parts
from cells.services.upkeep import changes_on_adopting, regrouping_due
from plant.accounts.access import Request, needs
from plant.files.literature.fuzzy import fuzzy_output
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.web.forms import posted
from plant.web.views.runs import earlier_settings

PER_PAGE = 60
MOST_PAPER_OUTPUT = 5_000_000


def family_tabs(plant: Plant, grouping: Grouping | None) -> list[tuple[str, str]]:
    tabs = []
    if grouping:
        home = (
            reverse("families", args=[plant.pk])
            if grouping.adopted
            else grouping.get_absolute_url()
        )
        tabs = [
            ("Families", home),
            ("Dendrogram", reverse("dendrogram", args=[plant.pk, grouping.pk])),
        ]
    records = {"Insertions": "insertions", "All groupings": "groupings"}
    return tabs + [(title, reverse(name, args=[plant.pk])) for title, name in records.items()]


def _page_of_families(request: Request, grouping: Grouping) -> Page:
    families = service.families_with_sizes(grouping)
    return Paginator(families, PER_PAGE).get_page(request.GET.get("page"))


@needs(Role.VIEWER)
def overview(request: Request, plant: Plant, pk: int | None = None) -> HttpResponse:
    grouping = (
        get_object_or_404(service.groupings_of(plant), pk=pk)
        if pk
        else service.adopted_grouping(plant)
    )
    if grouping is None:
        return render(request, "families/none.html", {"has_others": plant.groupings.exists()})
    if pk and grouping.adopted:
        return redirect("families", plant.pk)
    page = _page_of_families(request, grouping)
    space = space_of(grouping)
    average = np.array(grouping.average)
    marks = (traits(space, centre, average, 5) for centre in service.dense_centres(grouping, page))
    context: dict[str, Any] = {
        "grouping": grouping,
        "tabs": family_tabs(plant, grouping),
        "page": page,
        "families": zip(page, marks, strict=True),
        "part_count": grouping.members.count(),
        "firmness": service.stored_firmness(grouping),
        "blocks": space.blocks,
    }
    if grouping.adopted:
        context |= {"due": regrouping_due(grouping), "unplaced": unplaced_parts(grouping).count()}
    else:
        context["changes"] = changes_on_adopting(grouping)
    return render(request, "families/families.html", context)


@needs(Role.ENGINEER)
def group_parts(request: Request, plant: Plant) -> HttpResponse:
    form = FamiliesPageForm(posted(request), initial=earlier_settings(request, plant, "families"))
    if form.is_valid():
        return redirect(start_run(plant, "families", form.chosen(), request.user))
    return render(
        request, "families/form.html", {"form": form, "regrouping": plant.groupings.exists()}
    )


@needs(Role.VIEWER)
def dendrogram_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    grouping = get_object_or_404(plant.groupings, pk=pk)
    stored = service.stored_closure(grouping)
    context = {
        "grouping": grouping,
        "tabs": family_tabs(plant, grouping),
        "counts": stored and [stored[0].count(step / 100) for step in range(101)],
        "basis": space_of(grouping).basis,
    }
    return render(request, "families/dendrogram.html", context)


@needs(Role.VIEWER)
def chart(request: Request, plant: Plant, pk: int, name: str) -> HttpResponse:
    grouping = get_object_or_404(service.groupings_of(plant), pk=pk)
    if name == "overview":
        families = list(_page_of_families(request, grouping))
        figure = charts.overview(
            names=[family.name for family in families],
            sizes=[family.size for family in families],
            centres=service.dense_centres(grouping, families),
            columns=column_names(space_of(grouping)),
        )
        return JsonResponse(figure)
    if name == "dendrogram" and (stored := service.stored_closure(grouping)):
        return JsonResponse(charts.dendrogram(*stored))
    raise Http404


@needs(Role.VIEWER)
def history(request: Request, plant: Plant) -> HttpResponse:
    groupings = service.groupings_of(plant).defer("space", "average").select_related("created_by")
    context = {
        "page": Paginator(groupings, PER_PAGE).get_page(request.GET.get("page")),
        "tabs": family_tabs(plant, service.adopted_grouping(plant)),
    }
    return render(request, "families/history.html", context)


@needs(Role.ENGINEER)
def set_threshold(request: Request, plant: Plant, pk: int) -> HttpResponse:
    grouping = get_object_or_404(service.groupings_of(plant), pk=pk)
    form = GroupingThresholdForm(posted(request), initial={"threshold": grouping.threshold})
    if form.is_valid():
        grouping.amend(threshold=form.cleaned_data["threshold"])
        messages.success(
            request, f"A new part now needs {grouping.threshold:.0%} to join a family."
        )
        return redirect(grouping)
    context = {
        "form": form,
        "title": "Threshold for new parts",
        "back": grouping.get_absolute_url(),
    }
    return render(request, "shared/form_page.html", context)


@needs(Role.VIEWER)
def paper_output(request: Request, plant: Plant, pk: int) -> HttpResponse:
    grouping = get_object_or_404(service.groupings_of(plant), pk=pk)
    position = {
        family: number
        for number, family in enumerate(grouping.families.values_list("pk", flat=True))
    }
    labels = [
        position[family]
        for family in grouping.members.order_by("part").values_list("family", flat=True)
    ]
    if len(labels) * len(position) > MOST_PAPER_OUTPUT:
        messages.error(
            request, "There are too many families for that format. Export to Excel instead."
        )
        return redirect(grouping)
    headers = {"Content-Disposition": 'attachment; filename="fuzzy_ou.dat"'}
    return HttpResponse(fuzzy_output(labels, len(position)), "text/plain", headers=headers)
