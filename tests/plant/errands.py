"""Kinds of run that need no solver, for tests of real worker processes."""

import os
import time

from plant.models import Role
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import Progress


def _work(run, on_progress):
    """Leaves a machine behind for each attempt, and takes as long as its settings say."""
    run.plant.machines.create(code=f"{run.pk}/{run.attempts}", name=run.worker)
    on_progress(Progress("Working", 0, 0.01))
    if run.settings.get("crash"):
        os._exit(1)
    time.sleep(run.settings.get("sleep", 0) if run.attempts == 1 else 0)
    return Outcome({}, "/")


def _warm_up():
    if fault := os.environ.get("ERRAND_FAULT"):
        raise RuntimeError(fault)


ERRAND = RunKind("Errand", _work, "plants", _warm_up)
MANAGERS_ERRAND = RunKind("Errand", _work, "plants", start_role=Role.MANAGER)
