"""Start a worker's process, and hear from it when it is ready and why it ended."""

import os
import signal
import subprocess
import sys
from collections import deque
from contextlib import suppress
from threading import Thread
from typing import IO

from django.conf import settings

from plant.runs.execution import WORKER_NAME

# What a worker writes to standard error when it begins to take runs.
READY = "The worker is ready."
# Enough for a traceback.
_LINES_KEPT = 60
# A process that the worker started may keep the pipe open after the worker's end.
_LAST_WORDS_SECONDS = 2


def start_process(name: str, log_name: str) -> subprocess.Popen[str]:
    environment = os.environ | {
        WORKER_NAME: name,
        "CELLWRIGHT_HOME": str(settings.DATA_FOLDER),
        "PYTHONIOENCODING": "utf-8",
        # A crash in compiled code then says where it happened.
        "PYTHONFAULTHANDLER": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-m", "plant.site", "worker", "--supervised", log_name],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        cwd=settings.BASE_DIR,
        env=environment,
    )


class ErrorStream(Thread):
    """Passes a worker's standard error on to ours, and remembers the end of it."""

    def __init__(self, stream: IO[str]) -> None:
        super().__init__(daemon=True)
        self.said_ready = False
        self._stream = stream
        self._last_lines: deque[str] = deque(maxlen=_LINES_KEPT)

    def run(self) -> None:
        with self._stream:
            for line in self._stream:
                if line.rstrip().endswith(READY):
                    self.said_ready = True
                    continue
                self._last_lines.append(line)
                # Reading must go on even if ours is closed, or the worker would block.
                with suppress(OSError, ValueError):
                    print(line, end="", file=sys.stderr)

    def last_words(self) -> str:
        self.join(_LAST_WORDS_SECONDS)
        return "".join(self._last_lines.copy()).rstrip()


def describe_exit(code: int) -> str:
    if code >= 0:
        return f"ended with code {code}"
    if -code == signal.SIGKILL:
        return "was killed, perhaps by the system for want of memory"
    return f"was ended by signal {-code} ({signal.strsignal(-code)})"
