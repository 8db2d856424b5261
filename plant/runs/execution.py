"""Carry out one run in the worker."""

import logging
import os
import time
from dataclasses import asdict
from threading import Event, Thread
from typing import Any

from django.db import Error as DatabaseTrouble
from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone
from django_tasks import task

from plant.errors import InputError
from plant.models import Run, RunState
from plant.runs.kinds import Outcome, run_kinds
from plant.solving.budget import Progress
from plant.solving.compiler_process import make_way
from plant.solving.compilers import Compiling, compiling_apart

logger = logging.getLogger(__name__)
# The environment variable by which a supervisor names its worker.
WORKER_NAME = "CELLWRIGHT_WORKER"
BEAT_SECONDS = 0.3
MOST_CURVE_POINTS = 200


class Heartbeat(Thread):
    """Shows that the run is alive, stores its progress and fetches a request to stop.

    It is a thread so that a solver never waits for the database.
    """

    def __init__(self, claim: QuerySet[Run]) -> None:
        super().__init__(daemon=True)
        self.claim = claim
        self.progress: dict[str, Any] = {}
        self.curve: list[list[Any]] = []
        self.compiling: dict[str, Any] | None = None
        self.compile_seconds = 0.0
        self.stop_requested = False
        self.finished = Event()

    def on_progress(self, progress: Progress) -> bool:
        if not self.progress:
            make_way()
        if progress.best is not None and progress.bound is not None:
            self._extend_curve(progress)
        self.progress = asdict(progress) | {"curve": self.curve}
        return self.stop_requested

    def on_compiling(self, compiling: Compiling | None) -> bool:
        self.compiling = asdict(compiling) if compiling else None
        if not compiling and not self.stop_requested:
            make_way()
        return self.stop_requested

    def _extend_curve(self, progress: Progress) -> None:
        """The curve has a point [seconds, best, bound] for each change of the best or the bound."""
        figures = [progress.best, progress.bound]
        if self.curve and self.curve[-1][1:] == figures:
            return
        kept = self.curve
        if len(kept) > MOST_CURVE_POINTS:
            kept = kept[::2]
        # A new list, because the other thread may be storing the old one.
        self.curve = [*kept, [round(progress.elapsed, 2), *figures]]

    def run(self) -> None:
        last_beat = time.monotonic()
        while not self.finished.wait(BEAT_SECONDS):
            now = time.monotonic()
            if self.compiling:
                self.compile_seconds += now - last_beat
            last_beat = now
            try:
                self.claim.update(
                    heartbeat=timezone.now(),
                    progress=self.progress,
                    compiling=self.compiling,
                    compile_seconds=self.compile_seconds,
                )
                # The claim is also gone if the plant was deleted or the run given to another.
                self.stop_requested = not self.claim.filter(stop_requested=False).exists()
            except DatabaseTrouble:
                logger.warning("A heartbeat could not be stored.", exc_info=True)
                connection.close()
        connection.close()


def _work_on(run: Run, heartbeat: Heartbeat) -> Outcome:
    """Compiling ahead ends before the search begins; not sooner, if it may be for this very run."""
    kind = run_kinds()[run.kind]
    if all(solver.is_loaded for solver in kind.solvers):
        make_way()
    with compiling_apart(heartbeat.on_compiling):
        return kind.work(run, heartbeat.on_progress)


@task()
def execute_run(run_id: int) -> None:
    claimed = Run.objects.filter(pk=run_id, state=RunState.QUEUED).update(
        state=RunState.RUNNING,
        worker=os.environ.get(WORKER_NAME, ""),
        started_at=timezone.now(),
        heartbeat=timezone.now(),
        attempts=F("attempts") + 1,
        compiling=None,
        compile_seconds=0,
    )
    if not claimed:
        return
    run = Run.objects.select_related("plant").get(pk=run_id)
    claim = run.claim
    logger.info("%s of %r began on %s.", run, run.plant.name, run.worker)
    began = time.monotonic()
    heartbeat = Heartbeat(claim)
    heartbeat.start()
    ending: dict[str, Any]
    try:
        outcome = _work_on(run, heartbeat)
        ending = {"state": RunState.DONE, "result": outcome.result, "result_url": outcome.url}
    except InputError as error:
        ending = {"state": RunState.FAILED, "error": str(error)}
    except Exception:
        logger.exception("%s failed.", run)
        message = "Cellwright ran into a fault of its own. The server's log has the details."
        ending = {"state": RunState.FAILED, "error": message}
    finally:
        heartbeat.finished.set()
        heartbeat.join()
    claim.update(**ending, progress=heartbeat.progress, compiling=None)
    logger.info("%s is %s after %.1f s.", run, ending["state"], time.monotonic() - began)
