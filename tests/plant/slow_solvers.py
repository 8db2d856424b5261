"""Warm-ups whose compiling a test controls, through files in the cache's folder."""

import os
import time
from pathlib import Path

from numba.core import event

from plant.solving.warm_ups import compiles


def note(name):
    return Path(os.environ["NUMBA_CACHE_DIR"]) / name


def _load(name):
    if note(f"{name}.compiled").exists():
        return
    with event.trigger_event("numba:compile"):
        note(f"{name}.begun").touch()
        while note(f"{name}.held").exists():
            time.sleep(0.01)
        if note(f"{name}.fails-once").exists():
            note(f"{name}.fails-once").unlink()
            os._exit(1)
        note(f"{name}.compiled").write_text(str(os.getpid()))


@compiles("the first", group="first")
def first():
    _load("first")


@compiles("the second", group="second")
def second():
    _load("second")


@compiles("the first's sibling", group="first")
def sibling():
    _load("sibling")
