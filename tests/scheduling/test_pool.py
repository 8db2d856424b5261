"""The search for shops whose people are interchangeable."""

import random
from dataclasses import replace

import pytest

from benchmarks.operators import with_operators
from plant.data import Closure, Machine, Order, Part, PlantData, RoutingStep
from plant.solving.budget import LONGEST_RUN_SECONDS, Budget
from scheduling.engine.checking.check import Checker
from scheduling.engine.kernels import shop as k
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import crew_starts
from scheduling.engine.search.pool import PoolSearch, people_in_pool
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import schedule
from tests.scheduling.brute_force import optimum
from tests.scheduling.plants import MONDAY, later

SETTINGS = ScheduleSettings(start=MONDAY, iterations=4000, operators=True)


def shop(seed, orders, steps, people, longest=9):
    """With releases, two copies of B, a subcontractor at E, and some steps that take no time."""
    draw = random.Random(seed)
    parts = [f"P{number}" for number in range(orders)]
    rows = [
        RoutingStep(part, step, machine, run_minutes=draw.randint(0, longest))
        for part in parts
        for step, machine in enumerate(draw.sample("ABCDE", steps), 1)
    ]
    plant = PlantData(
        parts=tuple(map(Part, parts)),
        machines=(*map(Machine, "ACD"), Machine("B", copies=2), Machine("E", outside=True)),
        routings=tuple(rows),
        orders=tuple(
            Order(part, part, 1, release=later(draw.randrange(longest))) for part in parts
        ),
    )
    return with_operators(plant, people)


def searched(plant):
    state = SearchState(Problem(plant, SETTINGS, Situation()), Budget(LONGEST_RUN_SECONDS))
    crew_starts.by_rules(state)
    state.makespan_bound = 0
    search = PoolSearch(state)
    search.run()
    return search


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_it_finds_the_optimum_of_a_small_shop(seed):
    plant = shop(seed, orders=3, steps=2, people=2)
    search = searched(plant)
    found = min(member.makespan for member in search.members)
    assert search.state.problem.minutes(found) == optimum(plant, SETTINGS, Situation())


@pytest.mark.parametrize("seed", range(4))
def test_real_crews_keep_the_makespan_that_it_claims(seed):
    plant = shop(seed, orders=12, steps=5, people=2 + seed, longest=60)
    search = searched(plant)
    for member in search.members:
        sequence = search._sequence(member)
        assert sequence.score[k.MAKESPAN] <= member.makespan
        operations = search.state.problem.operations(sequence)
        assert not Checker(plant, operations, SETTINGS, Situation()).faults()


def test_it_leaves_nobody_idle_where_the_rules_do():
    plant = shop(1, orders=12, steps=4, people=3, longest=60)
    plant = replace(plant, orders=tuple(replace(order, release=None) for order in plant.orders))
    work = sum(row.run_minutes for row in plant.routings if row.machine != "E")
    found = schedule(plant, replace(SETTINGS, iterations=40_000))
    assert found.stages[0]["value"] > found.makespan == -(-work // 3)


def test_only_people_who_are_alike_whole_and_always_there_are_a_pool():
    plant = shop(0, orders=4, steps=5, people=3)

    def size(settings=SETTINGS, **changes):
        return people_in_pool(Problem(replace(plant, **changes), settings, Situation()))

    assert size() == 3
    assert size(skills=plant.skills[1:]) == 0
    assert size(machines=(Machine("A", attendance=0.5), *plant.machines[1:])) == 0
    assert size(closures=(Closure(later(5), later(9), operator="W1"),)) == 0
    assert size(closures=(Closure(later(5), later(9)),)) == 0
    assert size(replace(SETTINGS, objective="tardiness")) == 0
