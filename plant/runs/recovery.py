"""No run stays queued or running for ever, whatever becomes of its worker."""

import logging
import time
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import TaskResultStatus
from django_tasks_db.models import DBTaskResult

from plant.models import Run, RunState
from plant.runs.execution import execute_run

logger = logging.getLogger(__name__)
SILENCE_ALLOWED = timedelta(seconds=30)
LAST_CHANCE_SECONDS = 2.0
MOST_ATTEMPTS = 2
# Reading a large plant, checking the answer and storing it come on top of a solver's limit.
GRACE_SECONDS = 120
_UNKNOWN_LIMIT_SECONDS = 300
_TASKS_KEPT = timedelta(days=1)


def running(**filters: object) -> QuerySet[Run]:
    return Run.objects.filter(state=RunState.RUNNING, **filters)


def retry_or_fail(lost: QuerySet[Run]) -> bool:
    """Each run is tried again once. True if there was any."""
    found = False
    for run in lost:
        with transaction.atomic():
            still_lost = lost.filter(pk=run.pk)
            if run.attempts >= MOST_ATTEMPTS or run.stop_requested:
                error = "The background worker ended while it was working on this run."
                recovered = still_lost.update(state=RunState.FAILED, error=error)
            elif recovered := still_lost.update(state=RunState.QUEUED, progress={}):
                execute_run.enqueue(run.pk)
        if recovered:
            logger.warning("%s lost its worker, %s, in attempt %d.", run, run.worker, run.attempts)
            found = True
    return found


def recover_silent_runs(worker: str) -> bool:
    """True if one was this worker's. Another's gets longer, so that its own supervisor comes first."""
    now = timezone.now()
    if not running(heartbeat__lt=now - SILENCE_ALLOWED).exists():
        return False
    # On SQLite a long import holds every heartbeat up, so wait for it and give them a chance.
    with transaction.atomic():
        pass
    time.sleep(LAST_CHANCE_SECONDS)
    own = retry_or_fail(running(worker=worker, heartbeat__lt=now - SILENCE_ALLOWED))
    retry_or_fail(running(heartbeat__lt=now - 1.5 * SILENCE_ALLOWED))
    return own


def fail_overrunning_run(worker: str) -> bool:
    for run in running(worker=worker):
        limit = run.progress.get("seconds") or run.settings.get("seconds") or _UNKNOWN_LIMIT_SECONDS
        allowed = timedelta(seconds=2 * limit + GRACE_SECONDS)
        error = f"The solver ran far past its limit of {limit:g} s and was ended."
        overdue = running(pk=run.pk, started_at__lt=timezone.now() - allowed)
        if run.started_at and run.started_at < timezone.now() - allowed:
            logger.warning("%s: %s", run, error)
            return bool(overdue.update(state=RunState.FAILED, error=error))
    return False


def requeue_forgotten_runs() -> None:
    """A worker may end between taking a task and claiming its run. A spare task does no harm."""
    waiting = list(Run.objects.filter(state=RunState.QUEUED).values_list("pk", flat=True))
    tasks = DBTaskResult.objects
    if waiting and not tasks.filter(status=TaskResultStatus.READY).exists():
        for pk in reversed(waiting):
            execute_run.enqueue(pk)
    old = tasks.exclude(status=TaskResultStatus.READY).filter(
        enqueued_at__lt=timezone.now() - _TASKS_KEPT
    )
    if old.exists():
        old.delete()
