"""Why a run is not searching yet, for its page and the API."""

from dataclasses import dataclass
from enum import StrEnum

from plant.models import Run, RunState
from plant.runs.presence import workers_up
from plant.text import counted


class Reason(StrEnum):
    NO_WORKER = "no_worker"
    OTHER_RUNS = "other_runs"
    WORKER = "worker"
    COMPILER = "compiler"


@dataclass(frozen=True)
class Wait:
    reason: Reason
    message: str
    runs_ahead: int | None = None
    step: int | None = None
    steps: int | None = None


def wait_of(run: Run) -> Wait | None:
    if not run.is_active:
        return None
    workers = workers_up()
    if not workers:
        return Wait(Reason.NO_WORKER, "No worker is up, so this run has to wait.")
    if run.state == RunState.QUEUED:
        return _wait_in_queue(run, workers)
    if not run.compiling:
        return None
    step = run.compiling["step"]
    steps = run.compiling["steps"]
    count = f": step {step} of {steps}" if steps > 1 else ""
    message = f"Compiling {run.compiling['solver']}{count}"
    return Wait(Reason.COMPILER, message, step=step, steps=steps)


def _wait_in_queue(run: Run, workers: int) -> Wait:
    """Other plants' runs are only counted, since the user may not be allowed to see them."""
    running = Run.objects.filter(state=RunState.RUNNING)
    earlier = Run.objects.filter(state=RunState.QUEUED, pk__lt=run.pk)
    ahead = (running | earlier).count()
    if ahead < workers:
        return Wait(Reason.WORKER, "Waiting for the worker…")
    message = f"Waiting behind {counted(ahead, 'other run')}"
    return Wait(Reason.OTHER_RUNS, message, runs_ahead=ahead)
