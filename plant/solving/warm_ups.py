"""Warm-ups: tiny runs that load or compile a solver's kernels, so that no time limit pays for it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(eq=False)
class WarmUp:
    """Call it before a budget starts. Warm-ups that share a kernel must be of one `group`."""

    function: Callable[[], None]
    # Follows "Compiling" on a run's page.
    title: str
    group: str
    is_loaded: bool = False

    def __call__(self) -> None:
        prepare(self)

    @property
    def name(self) -> str:
        return f"{self.function.__module__}:{self.function.__name__}"

    def load(self) -> None:
        """Compiles, in this process, whatever the cache lacks."""
        if not self.is_loaded:
            self.function()
            self.is_loaded = True

    def load_if_compiled(self) -> bool:
        # Importing numba would slow down every command that has no use for it.
        from plant.solving.cache_only import runs_from_cache

        return runs_from_cache(self.load)


def compiles(title: str, group: str) -> Callable[[Callable[[], None]], WarmUp]:
    """Make a warm-up of a function at the top level of its module."""
    return lambda function: WarmUp(function, title, group)


Loader = Callable[[Sequence[WarmUp]], None]
_loader: ContextVar[Loader | None] = ContextVar("loader", default=None)


@contextmanager
def loading_by(loader: Loader) -> Iterator[None]:
    """Within the block, `prepare` leaves its work to the loader."""
    token = _loader.set(loader)
    try:
        yield
    finally:
        _loader.reset(token)


def prepare(*warm_ups: WarmUp) -> None:
    """Load all that a run needs. Named together, they can be counted, and compiled side by side."""
    missing = [warm_up for warm_up in warm_ups if not warm_up.is_loaded]
    loader = _loader.get()
    if missing and loader:
        loader(missing)
    for warm_up in missing:
        warm_up.load()
