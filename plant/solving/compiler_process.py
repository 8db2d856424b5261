"""A process that runs one warm-up, so that its kernels are in numba's cache for all the others.

One that compiles `ahead` of any run gives up as soon as a run's search needs the cores. Files
beside the cache carry that word and the locks, so they reach every process that shares it.
"""

import gc
import os
import pkgutil
import secrets
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Thread

from filelock import BaseFileLock, FileLock

from plant.solving.compiled_cache import discard_damaged_kernels
from plant.solving.lifeline import end_with_parent

# The exit code of a process that gave way to a run.
GAVE_WAY = 75
_POLL_SECONDS = 0.05
# The compiler makes millions of objects, and the collector would keep going through them.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_ROOT = Path(__file__).resolve().parents[2]
# Not the lowest, because a run may come to wait for this very process.
_NICENESS = 5


def _beside_cache(name: str) -> Path:
    return Path(os.environ["NUMBA_CACHE_DIR"]) / name


def lock_of(name: str) -> BaseFileLock:
    """A group's lock admits one compiler, since two could mix up a kernel's index.

    A warm-up's own lock shows which of the group is being compiled.
    """
    return FileLock(_beside_cache(f"{name.replace(':', '.')}.lock"))


def _latest_search() -> str:
    try:
        return _beside_cache("latest-search").read_text()
    except OSError:
        return ""


def make_way() -> None:
    """End the processes that are compiling ahead. The kernels that they have finished are kept."""
    with suppress(OSError):
        _beside_cache("latest-search").write_text(secrets.token_hex())


def start_compiler(
    warm_up: str, ahead: bool = False, low_priority: bool = False
) -> subprocess.Popen[bytes]:
    """`warm_up` is named as 'module:name'. The process lives while its `stdin` is open."""
    command = [sys.executable, "-m", __name__, warm_up]
    if ahead:
        command.append(_latest_search())
    flags = 0
    if low_priority:
        flags = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, cwd=_ROOT, creationflags=flags
    )
    if low_priority and hasattr(os, "setpriority"):
        with suppress(OSError):
            ours = os.getpriority(os.PRIO_PROCESS, 0)
            os.setpriority(os.PRIO_PROCESS, process.pid, ours + _NICENESS)
    return process


def _give_way_after(search: str) -> None:
    while _latest_search() == search:
        time.sleep(_POLL_SECONDS)
    os._exit(GAVE_WAY)


def _compile(name: str, latest_search: str | None = None) -> None:
    # Ctrl-C reaches the parent too, and is for it to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent()
    if latest_search is not None:
        Thread(target=_give_way_after, args=[latest_search], daemon=True).start()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    warm_up = pkgutil.resolve_name(name)
    with lock_of(name), lock_of(warm_up.group):
        discard_damaged_kernels()
        warm_up.load()
    # This records the new files' checksums.
    discard_damaged_kernels()
    # Taking the compiler's objects apart would keep a run waiting.
    os._exit(0)


if __name__ == "__main__":
    _compile(*sys.argv[1:])
