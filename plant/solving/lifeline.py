"""A child process ends with its parent, which holds the other end of its standard input."""

import os
import sys
from threading import Thread


def _exit_when_closed(pipe: int) -> None:
    # The pipe closes however the parent ends, on Windows too.
    os.read(pipe, 1)
    os._exit(0)


def end_with_parent() -> None:
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    Thread(target=_exit_when_closed, args=[pipe], daemon=True).start()
