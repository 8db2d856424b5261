"""Prepare a new worker's solvers, without keeping a run waiting for those that it does not need."""

from collections.abc import Callable

from plant.models import Run, RunState
from plant.runs.kinds import RunKind


def _waiting_kinds() -> list[str]:
    waiting = Run.objects.filter(state=RunState.QUEUED).order_by("pk")
    return list(waiting.values_list("kind", flat=True))


def warm_up_in_turn(kinds: dict[str, RunKind], take_one_run: Callable[[], None]) -> None:
    """Compiling every kind takes minutes, so the kinds that wait go first, and then their runs."""
    cold = dict(kinds)
    while cold:
        wanted = [name for name in _waiting_kinds() if name in cold]
        cold.pop(wanted[0] if wanted else next(iter(cold))).warm_up()
        for name in _waiting_kinds():
            if name in cold:
                break
            take_one_run()
