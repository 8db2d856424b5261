"""Upload or paste, preview and correct, commit."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from plant.accounts.access import Request, needs, plant_or_404
from plant.errors import InputError
from plant.exchange.importing import Preview, commit_import, quick_preview, unused_name
from plant.exchange.naming import plant_name_from
from plant.exchange.progress import progress_of, reporting_progress
from plant.exchange.undoing import NEEDS_MANAGER, NOTHING_TO_UNDO, preview_undo, undo_import
from plant.files.decoding.sources import MEGABYTE, MOST_BYTES, SUFFIXES, File, check_size
from plant.files.report import ImportRefused
from plant.models import Plant, Role, Upload
from plant.text import clean_text
from plant.web.corrections import apply_corrections, corrections_context

KEEP_UPLOADS = timedelta(days=1)
PASTED = "Pasted table"
UNNAMED = "My plant"


def _given_files(request: Request) -> list[File]:
    uploaded = request.FILES.getlist("files")
    pasted = request.POST.get("pasted", "").encode()
    check_size([len(pasted), *(file.size or 0 for file in uploaded)])
    files = [File(clean_text(str(file.name)), file.read()) for file in uploaded]
    if pasted.strip():
        files.append(File(PASTED, pasted))
    if not files:
        raise InputError("Choose a file, or paste a table.")
    return files


def _first_name(request: Request, files: list[File]) -> str:
    """What the preview offers to call a new plant."""
    if given := clean_text(request.POST.get("name", "")):
        return given
    names = [file.name for file in files]
    if names == [PASTED]:
        return PASTED
    return plant_name_from(names, request.POST.get("folder", "")) or UNNAMED


def _rename(request: Request, stored: Upload) -> None:
    name = clean_text(request.POST.get("plant_name", ""))
    if name and not stored.plant:
        stored.new_plant_name = name
        stored.save(update_fields=["new_plant_name"])


def stored_upload(request: Request, plant: Plant | None) -> Upload | None:
    """Keep the posted files for their preview. None if there are none, or they are refused."""
    if request.method != "POST":
        return None
    try:
        files = _given_files(request)
    except InputError as error:
        messages.error(request, str(error))
        return None
    name = _first_name(request, files)
    with transaction.atomic():
        Upload.objects.filter(created_at__lt=timezone.now() - KEEP_UPLOADS).delete()
        stored = request.user.uploads.create(plant=plant, new_plant_name=unused_name(name))
        for file in files:
            stored.files.create(name=file.name, content=file.content)
    return stored


def upload_context() -> dict[str, Any]:
    accept = ",".join([*SUFFIXES, ".zip", ".dat", ".fjs", ".jsp"])
    return {
        "accept": accept,
        "spreadsheet_suffixes": ",".join(SUFFIXES),
        "most_megabytes": MOST_BYTES // MEGABYTE,
    }


def is_confirmed(request: Request, stored: Upload) -> bool:
    """Whether to import now. A correction that comes with the click is previewed first."""
    if request.method != "POST":
        return False
    corrected = apply_corrections(stored, request.POST)
    if corrected and "commit" in request.POST:
        messages.info(request, "Nothing is stored yet. This is the preview with your corrections.")
    return "commit" in request.POST and not corrected


def _done_message(plant: Plant, imported: Preview) -> str:
    done = format_html(
        'The import is done. <a href="{}">Check my data</a> lists what would distort the results.',
        reverse("check-data", args=[plant.pk]),
    )
    if not imported.changes_anything:
        return done
    address = reverse("undo-import", args=[plant.pk])
    return format_html('{} <a href="{}">Undo this import</a>', done, address)


@needs(Role.ENGINEER)
def progress(request: Request) -> HttpResponse:
    return JsonResponse({"message": progress_of(request.user)})


@needs(Role.ENGINEER)
def upload(request: Request, plant: Plant | None = None) -> HttpResponse:
    if stored := stored_upload(request, plant):
        return redirect("preview-import", stored.pk)
    return render(request, "imports/upload.html", upload_context())


@needs(Role.ENGINEER)
def preview(request: Request, upload_id: int) -> HttpResponse:
    stored = get_object_or_404(request.user.uploads, pk=upload_id)
    _rename(request, stored)
    if stored.plant_id:
        # The plant may have been limited since the files were uploaded.
        plant = request.plant = plant_or_404(request.user, stored.plant_id)
    else:
        plant = Plant(name=stored.new_plant_name)
    if is_confirmed(request, stored):
        try:
            with reporting_progress(request.user) as watcher:
                imported = commit_import(plant, stored.contents(), stored.read_options(), watcher)
        except ImportRefused:
            pass  # The preview lists the faults.
        except InputError as error:
            messages.error(request, str(error))
        else:
            stored.delete()
            messages.success(request, _done_message(plant, imported))
            return redirect(plant)
    if request.method == "POST":
        return redirect(request.path)
    with reporting_progress(request.user) as watcher:
        found = quick_preview(plant, stored.contents(), stored.read_options(), watcher)
    context = {"preview": found, "target": plant, **corrections_context(stored, found.reading)}
    return render(request, "imports/preview.html", context)


@needs(Role.ENGINEER)
def undo(request: Request, plant: Plant) -> HttpResponse:
    seen = request.POST.get("import", "")
    if seen.isdecimal():
        try:
            last = undo_import(plant, request.user, int(seen), "delete_plant" in request.POST).last
        except InputError as error:
            messages.error(request, str(error))
            return redirect(request.path)
        outcome = "was deleted" if last.created_plant else "is as it was before"
        messages.success(request, f"The import of {last} is undone, and {plant} {outcome}.")
        return redirect("plants" if last.created_plant else plant)
    context = {
        "undo": preview_undo(plant, request.user),
        "needs_manager": NEEDS_MANAGER,
        "nothing_to_undo": NOTHING_TO_UNDO,
    }
    return render(request, "imports/undo.html", context)
