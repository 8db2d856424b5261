"""Only numba knows whether its cache holds a kernel, and it says no by starting to compile."""

from collections.abc import Callable
from typing import Any

from numba.core import event


class _NotInCache(Exception):
    pass


class _RefuseToCompile(event.Listener):
    def on_start(self, started: Any) -> None:
        raise _NotInCache

    def on_end(self, ended: Any) -> None:
        pass


def runs_from_cache(function: Callable[[], None]) -> bool:
    """Call the function, but give up at the first kernel that would have to be compiled."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            function()
    except _NotInCache:
        return False
    return True
