"""Each feature alone and all together, held against brute force and the checker."""

import pytest

from plant.calendars import Clock
from scheduling.engine.checking.check import Checker, measures
from scheduling.engine.settings import OBJECTIVES
from tests.scheduling.brute_force import best_schedule
from tests.scheduling.plants import MONDAY
from tests.scheduling.random_cases import CIRCUMSTANCES, FEATURES, random_case

MIXES = {
    **{feature: (feature,) for feature in FEATURES},
    "all but people": (*FEATURES[:-1], *CIRCUMSTANCES),
    "all": (*FEATURES, *CIRCUMSTANCES),
}


@pytest.mark.parametrize("mix", MIXES)
def test_brute_force_and_the_checker_agree(mix):
    for seed in range(2):
        plant, settings, situation = random_case(seed, MIXES[mix], OBJECTIVES[seed % 2])
        best, operations = best_schedule(plant, settings, situation)
        assert Checker(plant, operations, settings, situation).faults() == []
        assert measures(plant, operations, Clock(MONDAY, "UTC"))[seed % 2] == best
