"""Check my data: what will distort results, each with its remedy."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from plant.accounts.access import Request, needs
from plant.checkup.check import NOTHING_FOUND
from plant.checkup.findings import MOST_LISTED
from plant.errors import InputError
from plant.models import Plant, Role
from plant.records.checkup import apply_remedy, check_stored
from plant.text import counted

# Of a finding that is mended as a whole.
EXAMPLES_SHOWN = 5


@needs(Role.VIEWER)
def checkup_page(request: Request, plant: Plant) -> HttpResponse:
    findings = [
        (finding, finding.first_items(MOST_LISTED if finding.needs_review else EXAMPLES_SHOWN))
        for finding in check_stored(plant).findings
    ]
    context = {
        "findings": findings,
        "nothing_found": NOTHING_FOUND,
        "has_parts": plant.parts.exists(),
    }
    return render(request, "plants/checkup.html", context)


@require_POST
@needs(Role.ENGINEER)
def remedy(request: Request, plant: Plant) -> HttpResponse:
    given = request.POST
    only = None if "all" in given else given.getlist("only")
    edited = dict(zip(given.getlist("subject"), given.getlist("value"), strict=False))
    try:
        count = apply_remedy(plant, given.get("kind", ""), only, edited)
    except InputError as error:
        messages.error(request, str(error))
    else:
        if count:
            messages.success(request, f"{counted(count, 'change')} made, and noted in the history.")
        else:
            messages.info(request, "Nothing was changed: none was ticked, or it is mended already.")
    return redirect("check-data", plant.pk)
