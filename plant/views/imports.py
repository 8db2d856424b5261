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
from plant.files.sheets import SUFFIXES, File
from plant.importing import commit_import, preview_import, unused_name
from plant.models import Plant, Role, Upload

KEEP_UPLOADS = timedelta(days=1)


@needs(Role.ENGINEER)
def upload(request: Request, plant: Plant | None = None) -> HttpResponse:
    files = request.FILES.getlist("files")
    if files:
        Upload.objects.filter(created_at__lt=timezone.now() - KEEP_UPLOADS).delete()
        name = request.POST.get("name", "").strip() or PurePath(str(files[0].name)).stem
        stored = request.user.uploads.create(plant=plant, new_plant_name=unused_name(name))
        for file in files:
            stored.files.create(name=str(file.name), content=file.read())
        return redirect("preview-import", stored.pk)
    context = {"accept": ",".join(SUFFIXES), "no_file": request.method == "POST"}
    return render(request, "imports/upload.html", context)


@needs(Role.ENGINEER)
def preview(request: Request, upload_id: int) -> HttpResponse:
    stored = get_object_or_404(request.user.uploads, pk=upload_id)
    plant = stored.plant or Plant(name=stored.new_plant_name)
    if stored.plant:
        request.plant = stored.plant
    files = [File(file.name, bytes(file.content)) for file in stored.files.order_by("pk")]
    given = request.POST or request.GET
    answers: dict[str, Any] = {o: given[o] for o in CHOICES if given.get(o) in CHOICES[o]}
    options = ReadOptions(**answers, with_money=request.user.can_see_money)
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
        "answers": answers,
    }
    return render(request, "imports/preview.html", context)
