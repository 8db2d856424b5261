"""Compile warm-ups in other processes: side by side, and so that a wait for them can be ended."""

import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass

from filelock import Timeout

from plant.errors import InputError
from plant.solving.budget import core_count
from plant.solving.compiler_process import GAVE_WAY, lock_of, make_way, start_compiler
from plant.solving.warm_ups import WarmUp, loading_by

STOPPED_EARLY = "It was stopped before it began."
POLL_SECONDS = 0.1
# Each takes some hundred megabytes.
MOST_PROCESSES = 4


@dataclass(frozen=True)
class Compiling:
    """How far a run's wait has got. Each step is a warm-up that the cache lacked."""

    solver: str
    step: int
    steps: int


# It is given None when the wait is over. Returning True ends the wait, and the run with it.
CompilingCallback = Callable[[Compiling | None], bool | None]


def _is_being_compiled(name: str) -> bool:
    try:
        with lock_of(name).acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        # Where no lock can be made, nobody holds one.
        return False


class Compilers:
    """Works through the `waiting` warm-ups in their order. Those `ahead` of a run leave a core free."""

    def __init__(self, warm_ups: Sequence[WarmUp], ahead: bool = False) -> None:
        self.waiting = list(warm_ups)
        self._ahead = ahead
        cores = core_count() - 1 if ahead else core_count()
        self._width = max(1, min(cores, MOST_PROCESSES))
        self._processes: dict[WarmUp, subprocess.Popen[bytes]] = {}

    def advance(self) -> None:
        """Load what has been compiled, and start what there is room for. It waits for no process."""
        self._collect()
        busy = {warm_up.group for warm_up in self._processes}
        for warm_up in list(self.waiting):
            if len(busy) >= self._width:
                return
            if warm_up.group in busy:
                continue
            if _is_being_compiled(warm_up.group):
                busy.add(warm_up.group)
                if not self._ahead and not self._any_is_being_compiled():
                    # The group is held for a warm-up that this run does not need.
                    make_way()
            elif warm_up.load_if_compiled():
                self.waiting.remove(warm_up)
                # Loading takes a moment, in which a run may have arrived.
                return
            else:
                busy.add(warm_up.group)
                self._processes[warm_up] = start_compiler(
                    warm_up.name, ahead=self._ahead, low_priority=self._ahead
                )

    def _any_is_being_compiled(self) -> bool:
        return any(_is_being_compiled(warm_up.name) for warm_up in self.waiting)

    def _collect(self) -> None:
        """One that failed is not tried again: a run that needs it compiles it, and meets the fault."""
        for warm_up, process in list(self._processes.items()):
            if process.poll() is None:
                continue
            self._end(warm_up)
            if process.returncode != GAVE_WAY:
                warm_up.load_if_compiled()
                self.waiting.remove(warm_up)

    def _end(self, warm_up: WarmUp) -> None:
        with self._processes.pop(warm_up) as process:
            process.kill()

    def close(self) -> None:
        for warm_up in list(self._processes):
            self._end(warm_up)


def _wait_for(warm_ups: Sequence[WarmUp], on_compiling: CompilingCallback) -> None:
    cold = [warm_up for warm_up in warm_ups if not warm_up.load_if_compiled()]
    if not cold:
        return

    def report(left: list[WarmUp]) -> None:
        step = len(cold) - len(left) + 1
        if on_compiling(Compiling(solver=left[0].title, step=step, steps=len(cold))):
            raise InputError(STOPPED_EARLY)

    try:
        with closing(Compilers(cold)) as compilers:
            while compilers.waiting:
                report(compilers.waiting)
                time.sleep(POLL_SECONDS)
                compilers.advance()
        # The other process failed, or could not write to the cache.
        while left := [warm_up for warm_up in cold if not warm_up.is_loaded]:
            report(left)
            left[0].load()
    finally:
        on_compiling(None)


@contextmanager
def compiling_apart(on_compiling: CompilingCallback) -> Iterator[None]:
    """Within the block, a solver that is not compiled yet waits for other processes to do it."""
    with loading_by(lambda warm_ups: _wait_for(warm_ups, on_compiling)):
        yield
