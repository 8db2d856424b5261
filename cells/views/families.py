import numpy as np
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cells.exports import insertions_table
from cells.families.explain import traits
from cells.forms.families import MoveForm
from cells.models import Family
from cells.services import upkeep
from cells.services.groupings import adopted_grouping, dense_centres, groupings_of
from cells.services.index import space_of
from cells.services.inserting import insert_parts
from cells.views.groupings import PER_PAGE, family_tabs
from plant.accounts.access import Request, needs
from plant.models import Plant, Role
from plant.text import counted
from plant.web.downloads import download
from plant.web.forms import posted, refusals_shown_in
from plant.web.views.results import NameForm


def _family(plant: Plant, pk: int) -> Family:
    family = get_object_or_404(Family, grouping__plant=plant, pk=pk)
    family.grouping = groupings_of(plant).get(pk=family.grouping_id)
    return family


@needs(Role.VIEWER)
def family_page(request: Request, plant: Plant, pk: int) -> HttpResponse:
    family = _family(plant, pk)
    grouping = family.grouping
    context = {
        "family": family,
        "traits": traits(
            space_of(grouping), dense_centres(grouping, [family])[0], np.array(grouping.average), 10
        ),
        "typical": upkeep.members_of(family).order_by("-similarity", "pk").first(),
        "borderline": upkeep.borderline_members(family)[:10],
        "page": Paginator(upkeep.members_of(family), PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "families/family.html", context)


@needs(Role.ENGINEER)
def rename(request: Request, plant: Plant, pk: int) -> HttpResponse:
    family = _family(plant, pk)
    form = NameForm(posted(request), initial={"name": family.name})
    if form.is_valid():
        with refusals_shown_in(form):
            upkeep.rename_family(family, form.cleaned_data["name"])
            return redirect(family)
    context = {"form": form, "title": f"Rename {family}", "back": family.get_absolute_url()}
    return render(request, "shared/form_page.html", context)


@needs(Role.ENGINEER)
def move(request: Request, plant: Plant, pk: int) -> HttpResponse:
    part = get_object_or_404(plant.parts, pk=pk)
    grouping = get_object_or_404(groupings_of(plant), adopted=True)
    now = grouping.members.filter(part=part).values_list("family", flat=True).first()
    form = MoveForm(grouping, posted(request), initial={"family": now})
    if form.is_valid():
        member = upkeep.move_part(part, form.cleaned_data["family"])
        messages.success(
            request, f"{part} is now in {member.family}, with similarity {member.similarity:.0%}."
        )
        return redirect(part)
    context = {
        "form": form,
        "title": f"Move {part}",
        "back": part.get_absolute_url(),
        "button": "Move",
    }
    return render(request, "shared/form_page.html", context)


@needs(Role.VIEWER)
def insertions(request: Request, plant: Plant) -> HttpResponse:
    page = Paginator(plant.insertions.select_related("user"), PER_PAGE).get_page(
        request.GET.get("page")
    )
    context = {"page": page, "tabs": family_tabs(plant, adopted_grouping(plant))}
    return render(request, "families/insertions.html", context)


@needs(Role.VIEWER)
def export_insertions(request: Request, plant: Plant, suffix: str) -> HttpResponseBase:
    return download([insertions_table(plant)], f"{plant} - insertions", suffix)


@require_POST
@needs(Role.ENGINEER)
def insert_unplaced(request: Request, plant: Plant) -> HttpResponse:
    if inserted := insert_parts(plant, plant.parts.all(), request.user):
        messages.success(request, f"{counted(len(inserted), 'part')} went into families.")
        return redirect("insertions", plant.pk)
    messages.warning(
        request, "Those parts have no routing or features to compare. Give them some first."
    )
    return redirect("families", plant.pk)
