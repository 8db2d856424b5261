"""On a first start, compile the first run's solver while the database is still being made."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Thread

from django.conf import settings

from plant.solving.compiler_process import start_compiler

# By name, because importing it takes a second or more.
FIRST_SOLVER = "cells.formation.warming:for_usual_routes"


@contextmanager
def compiling_first_solver(command: str) -> Iterator[None]:
    """It needs no `django.setup`. The worker compiles the rest, and this too if it is left undone."""
    process: subprocess.Popen[bytes] | None = None
    # Reading a setting loads them all, and they name the cache.
    if command == "serve" and settings.RUN_KINDS:
        cache = Path(os.environ["NUMBA_CACHE_DIR"])
        if not cache.exists():
            process = start_compiler(FIRST_SOLVER, ahead=True)
    if process:
        # Otherwise it would stay in the list of processes for as long as the server runs.
        Thread(target=process.wait, daemon=True).start()
    try:
        yield
    finally:
        if process:
            with process:
                process.kill()
