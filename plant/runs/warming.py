"""Compile a new worker's solvers between its runs, so that no run waits for one it does not need."""

import time
from collections.abc import Callable
from contextlib import closing

from plant.models import Run, RunState
from plant.runs.kinds import RunKind
from plant.solving.compilers import POLL_SECONDS, Compilers


def compile_between_runs(kinds: dict[str, RunKind], take_one_run: Callable[[], None]) -> None:
    """Returns when all are compiled. They go in the order of the kinds, which is a new user's."""
    solvers = dict.fromkeys(solver for kind in kinds.values() for solver in kind.solvers)
    with closing(Compilers(list(solvers), ahead=True)) as compilers:
        while compilers.waiting:
            if Run.objects.filter(state=RunState.QUEUED).exists():
                take_one_run()
            else:
                compilers.advance()
            time.sleep(POLL_SECONDS)
