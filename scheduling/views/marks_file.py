from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from plant.accounts.access import Request, needs
from plant.files.decoding.sources import File, check_size
from plant.files.options import ReadOptions
from plant.files.report import ImportRefused
from plant.models import Plant, Role
from plant.text import clean_text
from plant.web.downloads import download
from plant.web.forms import posted, refusals_shown_in
from scheduling.forms import MarksFileForm
from scheduling.services.marks_file.exporting import marks_table
from scheduling.services.marks_file.importing import import_marks


@needs(Role.ENGINEER)
def import_page(request: Request, plant: Plant) -> HttpResponse:
    form = MarksFileForm(posted(request), request.FILES or None)
    report = None
    if form.is_valid():
        given = dict(form.cleaned_data)
        upload = given.pop("file")
        skip = given.pop("skip_unknown_orders")
        with refusals_shown_in(form):
            check_size([upload.size])
            files = [File(clean_text(upload.name), upload.read())]
            options = ReadOptions(**given)
            try:
                imported = import_marks(
                    plant, files, request.user, options, skip_unknown_orders=skip
                )
            except ImportRefused as refusal:
                report = refusal.report
            else:
                messages.success(request, str(imported))
                for warning in imported.warnings:
                    messages.warning(request, warning)
                return redirect("floor", plant.pk)
    return render(request, "schedules/import_marks.html", {"form": form, "report": report})


@needs(Role.VIEWER)
def export(request: Request, plant: Plant, suffix: str) -> HttpResponseBase:
    return download([marks_table(plant)], f"{plant} - marks", suffix)
