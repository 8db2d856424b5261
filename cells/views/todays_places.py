"""Enter today's places, the obstacles and the hall, if wished over a picture."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from cells.charts.floor_plan import cell_colours
from cells.charts.floor_things import machine_thing, obstacle_thing, trip_rows
from cells.floorplan.moves import period_in_words
from cells.forms.floor_editor import edits_sent
from cells.models import HallPicture, Layout
from cells.services import hall_pictures
from cells.services.todays_places import MACHINE_FIELDS, EditConflict, save_edits, site_today
from cells.views.refusals import refuses_in_json
from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Plant, Role
from plant.records.conflicts import version_of
from plant.text import counted


def _identity(record: Any) -> dict[str, Any]:
    return {"kind": record._meta.model_name, "id": record.pk, "version": version_of(record)}


def _picture_address(plant: Plant) -> str | None:
    """It changes with the picture, so that a browser shows the new one."""
    stamp = HallPicture.objects.filter(plant=plant).values_list("updated_at", flat=True).first()
    return f"{reverse('hall-picture', args=[plant.pk])}?{stamp.timestamp()}" if stamp else None


@needs(Role.VIEWER)
def page(request: Request, plant: Plant) -> HttpResponse:
    machines = list(plant.machines.filter(outside=False).order_by("sort_key"))
    if not machines:
        return render(request, "floor_editor/no_machines.html")
    site = site_today(plant, machines)
    todays_cells = plant.layouts.filter(source=Layout.TODAY).order_by("pk").last()
    cell_order = [cell.name for cell in todays_cells.data.cells] if todays_cells else []
    colours = cell_colours(site, cell_order)
    things = []
    for machine, unit in zip(machines, site.units, strict=True):
        name = machine.code if machine.copies == 1 else f"{machine.code} ×{machine.copies}"
        things.append(
            machine_thing(unit, name, colours)
            | {field: getattr(machine, field) for field in MACHINE_FIELDS}
            | {"usual": {"length": unit.length, "width": unit.width}}
            | _identity(machine)
        )
    for obstacle in plant.obstacles.order_by("sort_key"):
        things.append(obstacle_thing(obstacle) | _identity(obstacle))
    hall = {"length": plant.floor_length, "width": plant.floor_width, "clearance": plant.clearance}
    floor = {
        "may_edit": request.user.can_edit,
        "hall": hall | _identity(plant),
        "assumed_hall": {name: getattr(site.hall, name) for name in hall},
        "things": things,
        "trips": trip_rows(site.trips),
        "period": period_in_words(plant.period_days),
        "picture": _picture_address(plant),
    }
    context = {"floor": floor, "colours": colours, "pictures": hall_pictures}
    return render(request, "floor_editor/today.html", context)


@require_POST
@needs(Role.ENGINEER)
@refuses_in_json
def save(request: Request, plant: Plant) -> HttpResponse:
    edits = edits_sent(plant, request.body)
    try:
        save_edits(plant, edits)
    except EditConflict as conflict:
        advice = "\nSave again to overwrite it with yours." if conflict.version else ""
        answer = {
            "refusal": f"{conflict}{advice}",
            "record": f"{conflict.record._meta.model_name} {conflict.record.pk}",
            "version": conflict.version,
        }
        return JsonResponse(answer, status=409)
    messages.success(request, f"Saved {counted(len(edits), 'change')}.")
    return JsonResponse({"next": reverse("todays-places", args=[plant.pk])})


@needs(Role.VIEWER)
def picture(request: Request, plant: Plant) -> HttpResponse:
    stored = get_object_or_404(HallPicture, plant=plant)
    headers = {"X-Content-Type-Options": "nosniff", "Cache-Control": "private, max-age=600"}
    return HttpResponse(bytes(stored.content), content_type=stored.content_type, headers=headers)


@require_POST
@needs(Role.ENGINEER)
@refuses_in_json
def set_picture(request: Request, plant: Plant) -> HttpResponse:
    if file := request.FILES.get("picture"):
        hall_pictures.store_picture(plant, file.name or "", file.read(hall_pictures.MOST_BYTES + 1))
    elif "remove" in request.POST:
        hall_pictures.remove_picture(plant)
    else:
        raise InputError("Choose a PNG or JPEG picture.")
    return JsonResponse({"picture": _picture_address(plant)})
