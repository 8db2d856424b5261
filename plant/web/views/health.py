from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseTrouble
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from plant.models import Run, RunState


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """For a monitor, which has no login. It says nothing about any plant."""
    try:
        runs = {
            state: Run.objects.filter(state=state).count()
            for state in (RunState.QUEUED, RunState.RUNNING)
        }
    except DatabaseTrouble:
        return JsonResponse({"status": "The database cannot be reached."}, status=503)
    return JsonResponse({"status": "ok", "runs": runs})
