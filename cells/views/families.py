import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cells.families.explain import Trait, traits
from cells.forms.families import FamiliesForm
from cells.models import Family, Grouping
from cells.services.groupings import adopted_grouping, families_with_sizes, groupings_of
from cells.services.index import space_of
from plant.accounts.access import Request, needs
from plant.forms import posted
from plant.models import Plant, Role
from plant.runs.control import start_run
from plant.views.runs import earlier_settings

PER_PAGE = 60


def _traits(grouping: Grouping, families: list[Family], most: int) -> list[list[Trait]]:
    space, average = space_of(grouping), np.array(grouping.average)
    centres = np.zeros((len(families), len(average)))
    for centre, family in zip(centres, families, strict=True):
        centre[family.centre[0]] = family.centre[1]
    return [traits(space, centre, average, most) for centre in centres]


@needs(Role.VIEWER)
def families(request: Request, plant: Plant, pk: int | None = None) -> HttpResponse:
    grouping = get_object_or_404(groupings_of(plant), pk=pk) if pk else adopted_grouping(plant)
    if grouping is None:
        return render(request, "families/none.html")
    page = Paginator(families_with_sizes(grouping), PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "grouping": grouping,
        "page": page,
        "families": zip(page, _traits(grouping, list(page), 4), strict=True),
        "part_count": grouping.members.count(),
    }
    return render(request, "families/families.html", context)


@needs(Role.ENGINEER)
def group_parts(request: Request, plant: Plant) -> HttpResponse:
    form = FamiliesForm(posted(request), initial=earlier_settings(request, plant, "families"))
    if form.is_valid():
        return redirect(start_run(plant, "families", form.chosen(), request.user))
    return render(request, "families/form.html", {"form": form})


@needs(Role.VIEWER)
def family_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    family = get_object_or_404(Family, grouping__plant=plant, pk=pk)
    family.grouping = groupings_of(plant).get(pk=family.grouping_id)
    members = family.members.select_related("part").order_by("-similarity", "pk")
    context = {
        "family": family,
        "traits": _traits(family.grouping, [family], 10)[0],
        "page": Paginator(members, PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "families/family.html", context)
