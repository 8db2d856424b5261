"""Upload, preview, commit."""

from datetime import timedelta
from pathlib import PurePath
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.files.report import CHOICES, ImportRefused, ReadOptions
from plant.files.sheets import SUFFIXES
from plant.importing import commit_import, preview_import, unused_name
from plant.models import Plant, Role, Upload

KEEP_UPLOADS = timedelta(days=1)


def stored_upload(request: Request, plant: Plant | None) -> Upload | None:
    files = request.FILES.getlist("files")
    if not files:
        return None
    Upload.objects.filter(created_at__lt=timezone.now() - KEEP_UPLOADS).delete()
    name = request.POST.get("name", "").strip() or PurePath(str(files[0].name)).stem
    stored = request.user.uploads.create(plant=plant, new_plant_name=unused_name(name))
    for file in files:
        stored.files.create(name=str(file.name), content=file.read())
    return stored


def upload_context(request: Request) -> dict[str, Any]:
    return {
        "accept": ",".join([*SUFFIXES, ".dat", ".fjs", ".jsp"]),
        "no_file": request.method == "POST",
    }


def read_options(request: Request) -> ReadOptions:
    given = request.POST or request.GET
    answers: dict[str, Any] = {o: given[o] for o in CHOICES if given.get(o) in CHOICES[o]}
    return ReadOptions(**answers, with_money=request.user.can_see_money)


@needs(Role.ENGINEER)
def upload(request: Request, plant: Plant | None = None) -> HttpResponse:
    if stored := stored_upload(request, plant):
        return redirect("preview-import", stored.pk)
    return render(request, "imports/upload.html", upload_context(request))


@needs(Role.ENGINEER)
def preview(request: Request, upload_id: int) -> HttpResponse:
    stored = get_object_or_404(request.user.uploads, pk=upload_id)
    plant = stored.plant or Plant(name=stored.new_plant_name)
    if stored.plant:
        request.plant = stored.plant
    files, options = stored.contents(), read_options(request)
    if request.method == "POST":
        try:
            commit_import(plant, files, options)
        except ImportRefused:
            pass  # The preview below lists the faults.
        except InputError as error:
            messages.error(request, str(error))
        else:
            stored.delete()
            messages.success(request, "The import is done.")
            return redirect(plant)
    context = {
        "preview": preview_import(plant, files, options),
        "target": plant,
        "answers": options.answers(),
    }
    return render(request, "imports/preview.html", context)
