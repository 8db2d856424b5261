"""List, add, edit and delete any kind of record."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from plant.accounts.access import Request, needs
from plant.data import REFERENCES
from plant.models import Plant, Role
from plant.records.editing import InUse, delete_record, dependants, save_record
from plant.records.kinds import KINDS, RecordKind
from plant.text import natural_key
from plant.web.forms import posted, refusals_shown_in
from plant.web.record_forms import record_form
from plant.web.record_tables import record_table

MOST_SUGGESTIONS = 30
# These come all at once, and the browser narrows them down as the user types.
MOST_CATEGORIES_SUGGESTED = 200


def _home_of(kind: RecordKind, record: Any) -> str:
    if record.pk and hasattr(record, "get_absolute_url"):
        return record.get_absolute_url()
    return reverse("records", args=[record.plant_id, kind.slug])


def _return_address(request: Request) -> str:
    """Another page may send people here with some fields filled in, and want them back."""
    address = request.GET.get("next", "")
    is_on_this_site = address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
    return address if is_on_this_site else ""


@needs(Role.VIEWER)
def record_list(request: Request, plant: Plant, slug: str) -> HttpResponse:
    kind = KINDS[slug]
    search = request.GET.get("q", "")
    on_floor = request.GET.get("columns") == "floor"
    table = record_table(kind, request, kind.records(plant, search), on_floor)
    context = {"kind": kind, "table": table, "search": search, "on_floor": on_floor}
    fragment = request.htmx and not request.htmx.history_restore_request
    response = render(request, "records/rows.html" if fragment else "records/list.html", context)
    response["Vary"] = "HX-Request"
    return response


@needs(Role.ENGINEER)
def edit_record(request: Request, plant: Plant, slug: str, pk: int | None = None) -> HttpResponse:
    kind = KINDS[slug]
    record = kind.model(plant=plant)
    if pk is not None:
        record = get_object_or_404(kind.records(plant), pk=pk)
    title = f"Edit {kind.noun} {record}" if pk else f"Add {kind.noun}"
    back = _return_address(request)
    form = record_form(kind, request.user, record, posted(request), initial=request.GET.dict())
    if form.is_valid():
        with refusals_shown_in(form):
            save_record(record, form.seen)
            messages.success(request, f"{kind.noun.capitalize()} {record} was saved.")
            return redirect(back or _home_of(kind, record))
    context = {"form": form, "title": title, "back": back or _home_of(kind, record)}
    if pk:
        context["delete_url"] = reverse("delete-record", args=[plant.pk, slug, pk])
    return render(request, "shared/form_page.html", context)


@needs(Role.ENGINEER)
def confirm_delete(request: Request, plant: Plant, slug: str, pk: int) -> HttpResponse:
    kind = KINDS[slug]
    record = get_object_or_404(kind.records(plant), pk=pk)
    if request.method == "POST":
        try:
            delete_record(record)
        except InUse:
            pass  # The page below says what uses it.
        else:
            messages.success(request, f"{kind.noun.capitalize()} {record} was deleted.")
            return redirect("records", plant.pk, slug)
    context = {
        "kind": kind,
        "record": record,
        "dependants": dependants(record),
        "back": _home_of(kind, record),
    }
    return render(request, "records/delete.html", context)


@needs(Role.VIEWER)
def suggest(request: Request, plant: Plant, slug: str) -> HttpResponse:
    """Codes that contain what has been typed into a box, whatever that box is called."""
    if slug.removesuffix("s") not in REFERENCES:
        raise Http404
    typed = str(request.GET.get(request.htmx.trigger_name or "q", ""))
    codes = KINDS[slug].records(plant, typed).values_list("code", flat=True)
    return render(request, "shared/options.html", {"options": codes[:MOST_SUGGESTIONS]})


@needs(Role.VIEWER)
def suggest_category(request: Request, plant: Plant, pk: int) -> HttpResponse:
    name = get_object_or_404(plant.features, pk=pk).code
    features_of_parts = plant.parts.values_list("features", flat=True)
    in_use = {str(features[name]) for features in features_of_parts if name in features}
    options = sorted(in_use, key=natural_key)[:MOST_CATEGORIES_SUGGESTED]
    return render(request, "shared/options.html", {"options": options})
