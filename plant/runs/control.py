"""Start, find and stop runs."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from plant.models import Plant, Run, RunState, User
from plant.runs.execution import execute_run
from plant.runs.kinds import run_kinds
from plant.solving.compilers import STOPPED_EARLY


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
    this_run = Run.objects.filter(pk=run.pk)
    this_run.filter(state=RunState.QUEUED).update(state=RunState.FAILED, error=STOPPED_EARLY)
    this_run.filter(state=RunState.RUNNING).update(stop_requested=True)
    run.refresh_from_db()
