from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseTrouble
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from plant.models import Run, RunState
from plant.runs import presence


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """For a monitor, which has no login. It says nothing about any plant."""
    try:
        runs = {
            state: Run.objects.filter(state=state).count()
            for state in (RunState.QUEUED, RunState.RUNNING)
        }
        workers = presence.workers_up()
        # A site that has never had a worker lacks one only once a run is waiting.
        needs_a_worker = presence.has_had_workers() or any(runs.values())
    except DatabaseTrouble:
        answer = {"status": "The database cannot be reached."}
        return JsonResponse(answer, status=HTTPStatus.SERVICE_UNAVAILABLE)

    counts = {"runs": runs, "workers": workers}
    if needs_a_worker and not workers:
        return JsonResponse(
            {"status": "No worker is up.", **counts}, status=HTTPStatus.SERVICE_UNAVAILABLE
        )
    return JsonResponse({"status": "ok", **counts})
