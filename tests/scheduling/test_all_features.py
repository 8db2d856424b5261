"""Each feature alone and all together, held against brute force and the checker."""

from dataclasses import replace
from itertools import pairwise

import pytest

from plant.calendars import Clock
from plant.errors import InputError
from scheduling.engine.checking.check import Checker, measures
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.engine.settings import OBJECTIVES
from scheduling.engine.solve import schedule
from tests.scheduling.brute_force import best_schedule
from tests.scheduling.plants import MONDAY, later
from tests.scheduling.random_cases import CIRCUMSTANCES, FEATURES, random_case

MIXES = {
    **{feature: (feature,) for feature in FEATURES},
    "all but people": (*FEATURES[:-1], *CIRCUMSTANCES),
    "all": (*FEATURES, *CIRCUMSTANCES),
}


def lets_other_work_go_first(operations):
    """Whether a person takes up other work while an operation stands paused.

    The search resumes paused work as soon as it can, so it may miss such a schedule.
    """
    starts = [stint.start for op in operations for stint in op.crew]
    pauses = [(one.end, other.start) for op in operations for one, other in pairwise(op.crew)]
    return any(since <= start < until for since, until in pauses for start in starts)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("mix", MIXES)
def test_the_search_equals_brute_force(mix, objective):
    for seed in range(8 if mix.startswith("all") else 3):
        plant, settings, situation = random_case(seed, MIXES[mix], objective)
        best, operations = best_schedule(plant, settings, situation)
        if operations is None:
            with pytest.raises(InputError, match="pin"):
                schedule(plant, settings, situation=situation)
            continue
        assert Checker(plant, operations, settings, situation).faults() == [], seed
        measured = measures(plant, operations, Clock(MONDAY, "UTC"))
        assert measured[OBJECTIVES.index(objective)] == best, seed
        found = schedule(plant, settings, situation=situation)
        assert found.lower_bound <= best <= getattr(found, objective), seed
        if not lets_other_work_go_first(operations):
            assert getattr(found, objective) == best, seed


def as_it_stands(op, now):
    """If all has gone to plan, in minutes from `now`."""
    state = PLANNED
    if op.start < now:
        state = DONE if op.end <= now else STARTED
    crew = tuple(replace(each, start=each.start - now, end=each.end - now) for each in op.crew)
    return replace(op, start=op.start - now, end=op.end - now, state=state, crew=crew)


@pytest.mark.parametrize("mix", ["all but people", "all"])
def test_a_larger_plant_with_uneven_times_is_replanned_halfway(mix):
    features = set(MIXES[mix]) - {"pins"}
    for seed in range(4):
        case = random_case(seed, features, OBJECTIVES[seed % 2], steps=(3, 4, 2, 3, 3), unit=7.3)
        plant, settings, situation = case
        first = schedule(plant, settings, situation=situation)
        now = int(first.makespan / 2)
        settings = replace(settings, start=later(now))
        situation = replace(situation, previous=[as_it_stands(op, now) for op in first.operations])
        second = schedule(plant, settings, situation=situation)
        assert Checker(plant, second.operations, settings, situation).faults() == [], seed
