from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from cells.forms.new_part import NewPart
from cells.models import Insertion
from cells.services import inserting
from cells.services.advice import advise
from plant.accounts.access import Request, needs
from plant.forms import posted, refusals_shown_in
from plant.models import Part, Plant, Role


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
            insertion = inserting.add_part(part, new.routing(), request.user, new.threshold)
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
