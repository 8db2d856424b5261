"""Move a step on the Gantt chart: the panel under it, the preview, keeping and undoing."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.errors import InputError
from plant.models import Plant, Role
from scheduling.charts.handles import Ruler, handles
from scheduling.engine.dragging.moves import CannotMove, Move
from scheduling.engine.dragging.obstacles import LATEST_START
from scheduling.models import Schedule
from scheduling.services.dragging import prepare_moves
from scheduling.services.kept_moves import Outcome, move_step, undo_move

MOST_ORDERS_NAMED = 6


class UndoForm(forms.Form):
    revision = forms.IntegerField()


class MoveForm(UndoForm):
    """`along` is the start, in minutes along the chart."""

    order = forms.CharField()
    step = forms.FloatField()
    machine = forms.CharField()
    copy = forms.IntegerField()
    along = forms.FloatField(min_value=-LATEST_START, max_value=LATEST_START)


def _moved(request: Request, schedule: Schedule, keep: bool) -> Outcome:
    form = MoveForm(request.POST)
    if not form.is_valid():
        raise CannotMove("Choose a step, a machine and a start within ten years.")
    given = form.cleaned_data
    move = Move(
        order=given["order"],
        step=given["step"],
        machine=given["machine"],
        start=Ruler(schedule).minutes(given["along"]),
        copy=given["copy"],
    )
    return move_step(schedule, move, request.user, keep, given["revision"])


def _in_words(schedule: Schedule, follows: dict[str, Any]) -> str:
    became_late = follows["became_late"]
    later = sum(row["by"] > 0 for row in follows["moved"])
    context = follows | {
        "schedule": schedule,
        "later": later,
        "earlier": len(follows["moved"]) - later,
        "named_late": [
            (code, follows["late_by"][code]) for code in became_late[:MOST_ORDERS_NAMED]
        ],
        "more_late": len(became_late[MOST_ORDERS_NAMED:]),
    }
    return render_to_string("schedules/move_preview.html", context)


@needs(Role.ENGINEER)
def steps(request: Request, plant: Plant, pk: int) -> HttpResponse:
    """The page asks as it opens, so that the kernels are loaded before the first move."""
    schedule = get_object_or_404(plant.schedules, pk=pk)
    try:
        return JsonResponse(handles(schedule, prepare_moves(schedule)))
    except InputError as error:
        return JsonResponse({"refusal": str(error)})


@require_POST
@needs(Role.ENGINEER)
def preview(request: Request, plant: Plant, pk: int) -> HttpResponse:
    schedule = get_object_or_404(plant.schedules, pk=pk)
    ruler = Ruler(schedule)
    try:
        follows = _moved(request, schedule, keep=False).consequences
    except InputError as error:
        earliest = error.earliest if isinstance(error, CannotMove) else None
        along = None if earliest is None else ruler.along(earliest)
        return JsonResponse({"refusal": str(error), "earliest": along})
    bars = [
        row | {"start": ruler.along(row["start"]), "end": ruler.along(row["end"])}
        for row in (follows["step"], *follows["moved"])
    ]
    late = set(follows["became_late"])
    return JsonResponse(
        {
            "words": _in_words(schedule, follows),
            "step": bars[0],
            "moved": [bar | {"becomesLate": bar["order"] in late} for bar in bars[1:]],
        }
    )


@require_POST
@needs(Role.ENGINEER)
def keep(request: Request, plant: Plant, pk: int) -> HttpResponse:
    schedule = get_object_or_404(plant.schedules, pk=pk)
    try:
        draft = _moved(request, schedule, keep=True).schedule
    except InputError as error:
        messages.error(request, f"Nothing was moved. {error}")
        return redirect(schedule)
    if draft.pk != schedule.pk:
        messages.success(
            request,
            f"The move is in this new draft. The floor has {schedule} until you publish it.",
        )
    return redirect(draft)


@require_POST
@needs(Role.ENGINEER)
def undo(request: Request, plant: Plant, pk: int) -> HttpResponse:
    schedule = get_object_or_404(plant.schedules, pk=pk)
    form = UndoForm(request.POST)
    revision = form.cleaned_data["revision"] if form.is_valid() else None
    try:
        schedule = undo_move(schedule, request.user, revision)
    except InputError as error:
        messages.error(request, f"Nothing was undone. {error}")
    return redirect(schedule)
