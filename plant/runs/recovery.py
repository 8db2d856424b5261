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
# Longer for another supervisor's worker, so that its own supervisor comes first.
SILENCE_ALLOWED_ELSEWHERE = timedelta(seconds=45)
LAST_CHANCE_SECONDS = 2.0
MOST_ATTEMPTS = 2
# Reading a large plant, checking the answer and storing it come on top of a solver's limit.
GRACE_SECONDS = 120
# A solver looks at the clock only between its steps, and on a busy machine those are long.
_OVERRUN_FACTOR = 2
_UNKNOWN_LIMIT_SECONDS = 300
# Waiting for the compiler is no part of a run's limit, but a compiler may hang too.
LONGEST_COMPILE_SECONDS = 1800
_TASKS_KEPT = timedelta(days=1)


def running(**filters: object) -> QuerySet[Run]:
    return Run.objects.filter(state=RunState.RUNNING, **filters)


def retry_or_fail(lost: QuerySet[Run]) -> bool:
    """Each run is tried again once, unless it had stored its result. True if there was any."""
    found = False
    for run in lost:
        with transaction.atomic():
            still_lost = lost.filter(pk=run.pk)
            if still_lost.exclude(result_url="").update(state=RunState.DONE):
                recovered = 1
            elif run.attempts >= MOST_ATTEMPTS or run.stop_requested:
                error = "The background worker ended while it was working on this run."
                recovered = still_lost.update(state=RunState.FAILED, error=error)
            else:
                recovered = still_lost.update(state=RunState.QUEUED, progress={})
                if recovered:
                    execute_run.enqueue(run.pk)
        if recovered:
            logger.warning("%s lost its worker, %s, in attempt %d.", run, run.worker, run.attempts)
            found = True
    return found


def recover_silent_runs(worker: str) -> bool:
    """Retry or fail the runs whose heartbeat has stopped. True if one was this worker's."""
    now = timezone.now()
    if not running(heartbeat__lt=now - SILENCE_ALLOWED).exists():
        return False
    # On SQLite a long import holds every heartbeat up, so wait for it and give them a chance.
    with transaction.atomic():
        pass
    time.sleep(LAST_CHANCE_SECONDS)
    own = retry_or_fail(running(worker=worker, heartbeat__lt=now - SILENCE_ALLOWED))
    retry_or_fail(running(heartbeat__lt=now - SILENCE_ALLOWED_ELSEWHERE))
    return own


def fail_overrunning_run(worker: str) -> bool:
    """True if this worker's run was far past its time limit, and so has been failed."""
    for run in running(worker=worker):
        limit = run.progress.get("seconds") or run.settings.get("seconds") or _UNKNOWN_LIMIT_SECONDS
        compiling = min(run.compile_seconds, LONGEST_COMPILE_SECONDS)
        allowed = timedelta(seconds=_OVERRUN_FACTOR * limit + GRACE_SECONDS + compiling)
        earliest_start = timezone.now() - allowed
        if run.started_at and run.started_at < earliest_start:
            error = f"The solver ran far past its limit of {limit:g} s and was ended."
            if run.compiling:
                error = "The solver took far too long to compile, and was ended."
            logger.warning("%s: %s", run, error)
            still_overdue = running(pk=run.pk, started_at__lt=earliest_start)
            return bool(still_overdue.update(state=RunState.FAILED, error=error))
    return False


def requeue_forgotten_runs() -> None:
    """A worker may end between taking a task and claiming its run. A spare task does no harm."""
    queued = Run.objects.filter(state=RunState.QUEUED).order_by("pk")
    waiting = list(queued.values_list("pk", flat=True))
    if waiting and not DBTaskResult.objects.filter(status=TaskResultStatus.READY).exists():
        for pk in waiting:
            execute_run.enqueue(pk)


def delete_old_tasks() -> None:
    taken = DBTaskResult.objects.exclude(status=TaskResultStatus.READY)
    old = taken.filter(enqueued_at__lt=timezone.now() - _TASKS_KEPT)
    # Looking first spares SQLite's write lock.
    if old.exists():
        old.delete()
