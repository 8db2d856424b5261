"""Start, find, stop and recover runs."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from plant.models import Plant, Run, RunState, User
from plant.runs.execution import execute_run
from plant.runs.kinds import run_kinds

SILENCE_ALLOWED = timedelta(seconds=30)
MOST_ATTEMPTS = 2


@transaction.atomic
def start_run(plant: Plant, kind: str, settings: dict[str, Any], user: User | None) -> Run:
    run = plant.runs.create(kind=kind, settings=settings, created_by=user)
    execute_run.enqueue(run.pk)
    return run


def visible_runs(plant: Plant, user: User) -> QuerySet[Run]:
    kinds = [name for name, kind in run_kinds().items() if user.has_role(kind.view_role)]
    return plant.runs.filter(kind__in=kinds)


def stop_run(run: Run) -> None:
    """A run that has begun keeps its best answer so far. One that has not is cancelled."""
    same = Run.objects.filter(pk=run.pk)
    same.filter(state=RunState.QUEUED).update(
        state=RunState.FAILED, error="It was stopped before it began."
    )
    same.filter(state=RunState.RUNNING).update(stop_requested=True)
    run.refresh_from_db()


def recover_lost_runs() -> None:
    """Retry once, or fail, each run whose worker has fallen silent."""
    lost = Run.objects.filter(
        state=RunState.RUNNING, heartbeat__lt=timezone.now() - SILENCE_ALLOWED
    )
    for run in lost:
        with transaction.atomic():
            still_lost = lost.filter(pk=run.pk)
            if run.attempts >= MOST_ATTEMPTS or run.stop_requested:
                error = "The background worker ended while it was working on this run."
                still_lost.update(state=RunState.FAILED, error=error)
            elif still_lost.update(state=RunState.QUEUED, progress={}):
                execute_run.enqueue(run.pk)
