from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cells.forms.new_part import NewPart
from cells.models import Insertion
from cells.services import inserting
from cells.services.advice import advise
from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Part, Plant, Role
from plant.text import counted
from plant.web.corrections import corrections_context
from plant.web.forms import posted, refusals_shown_in
from plant.web.views.imports import is_confirmed, stored_upload, upload_context


def _outcome(part: Part, insertion: Insertion | None) -> str:
    if insertion is None:
        return f"{part} was saved. It has no family yet."
    if insertion.opened_family:
        return f"{part} was saved. No family was similar enough, so it opened {insertion.family}."
    return f"{part} was saved in {insertion.family}, with similarity {insertion.similarity:.0%}."


@needs(Role.ENGINEER)
def add_part(request: Request, plant: Plant) -> HttpResponse:
    new = NewPart(plant, request.user, posted(request))
    if new.is_valid():
        with refusals_shown_in(new.form):
            part = new.form.instance
            if "regroup" in request.POST:
                return redirect(inserting.add_part_and_regroup(part, new.routing(), request.user))
            insertion = inserting.add_part(
                part, new.routing(), request.user, new.threshold, new.chosen_family
            )
            messages.success(request, _outcome(part, insertion))
            return redirect(part)
    context = {"new": new, "advice": advise(plant, new.profile(), new.threshold)}
    return render(request, "parts/add.html", context)


@require_POST
@needs(Role.ENGINEER)
def live_advice(request: Request, plant: Plant, source: int | None = None) -> HttpResponse:
    """The answer so far. With `source`, the routing is first taken from that part."""
    new = NewPart(plant, request.user, request.POST)
    if source:
        new.copy_routing(get_object_or_404(plant.parts, pk=source))
    context = {"new": new, "advice": advise(plant, new.profile(), new.threshold), "copied": source}
    return render(request, "parts/advice.html", context)


@needs(Role.ENGINEER)
def upload_parts(request: Request, plant: Plant) -> HttpResponse:
    if stored := stored_upload(request, plant):
        return redirect("classify-file", plant.pk, stored.pk)
    return render(request, "families/upload.html", upload_context())


@needs(Role.ENGINEER)
def classify_file(request: Request, plant: Plant, upload_id: int) -> HttpResponse:
    stored = get_object_or_404(request.user.uploads, plant=plant, pk=upload_id)
    confirmed = is_confirmed(request, stored)
    files = stored.contents()
    options = stored.read_options()
    try:
        preview, verdicts = inserting.classify_files(plant, files, options)
        if confirmed and preview.report.ok:
            inserted = inserting.insert_files(plant, files, options, request.user)
            stored.delete()
            messages.success(request, f"{counted(len(inserted), 'new part')} went into families.")
            return redirect("insertions", plant.pk)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("families", plant.pk)
    context = {
        "preview": preview,
        "verdicts": verdicts,
        **corrections_context(stored, preview.reading),
    }
    return render(request, "families/classify.html", context)
