"""Messages go to standard error, since standard output is kept free for a command's JSON."""

import sys
import time

_SECONDS_BETWEEN_LOG_LINES = 5


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class StatusLine:
    """A line that is rewritten on a terminal, and repeated now and then in a log."""

    def __init__(self) -> None:
        self._shown = ""
        self._shown_at = time.monotonic()

    def show(self, status: str) -> None:
        if status == self._shown:
            return
        if sys.stderr.isatty():
            print("\r" + status.ljust(len(self._shown)), end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._shown_at >= _SECONDS_BETWEEN_LOG_LINES:
            say(status)
        else:
            return
        self._shown = status
        self._shown_at = time.monotonic()

    def end(self) -> None:
        if self._shown and sys.stderr.isatty():
            say("")
