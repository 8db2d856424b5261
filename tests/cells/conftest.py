from types import SimpleNamespace

import pytest

from cells.formation import flexible, rerouting, search
from plant.solving.parallel import run_in_spells

ITERATIONS_PER_SECOND = 2000
# Takes the clock past a deadline, however the sum is rounded.
TICK_SECONDS = 1e-6


@pytest.fixture(scope="module")
def counted_time():
    """Time passes only in the cell search, and each second buys a fixed number of iterations.

    What a search finds then does not depend on how fast or how busy the computer is.
    """
    now = 0.0

    def run_counted(workers, budget, look, fewest=1):
        nonlocal now
        seconds = budget.left
        now += seconds + TICK_SECONDS
        run_in_spells(workers, budget, look, max(fewest, int(seconds * ITERATIONS_PER_SECOND)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("plant.solving.budget.time", SimpleNamespace(monotonic=lambda: now))
        for stage in (search, flexible, rerouting):
            patch.setattr(stage, "run_in_spells", run_counted)
        yield
