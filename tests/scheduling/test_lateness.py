"""The search for least lateness, and the packed list that it works on."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.solving.budget import LONGEST_RUN_SECONDS, Budget
from scheduling.engine.kernels import shop as k
from scheduling.engine.methods import portfolio_search
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import lateness, starts
from scheduling.engine.search.expediting import Cooling, expedited, packing_of
from scheduling.engine.search.state import TIE_BREAKING_ITERATIONS, SearchState
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, random_plants, scheduled


def tight_shop(seed, orders, machines, slack=1.2, has_alternatives=False):
    """Each order visits every machine, and is due at `slack` times its work."""
    random = np.random.default_rng(seed)
    minutes = random.integers(1, 30, (orders, machines))
    routes = {}
    for number, times in enumerate(minutes):
        visits = zip(random.permutation(machines), times, strict=True)
        steps = [f"M{machine}:{time}" for machine, time in visits]
        if has_alternatives:
            steps[0] += "/Spare:40"
        routes[f"O{number}"] = " ".join(steps)
    plant = job_shop(routes)
    dated = (
        replace(order, due=later(int(slack * times.sum())), priority=int(random.integers(1, 5)))
        for order, times in zip(plant.orders, minutes, strict=True)
    )
    return replace(plant, orders=tuple(dated))


def state_of(plant, situation=None, **chosen):
    chosen = ScheduleSettings(objective="tardiness", start=MONDAY, **chosen)
    problem = Problem(plant, chosen, situation or Situation())
    return SearchState(problem, Budget(LONGEST_RUN_SECONDS))


def assert_times_equal_a_full_decode(state):
    starts.by_rules(state)
    problem = state.problem
    packing = packing_of(problem.shop, state.best)
    unit = max(1.0, state.estimates.least.mean())
    for seed in range(5):
        best = expedited(problem, problem.shop, packing, Cooling(9 * unit, unit, 60), seed)
        decoded = problem.sequence(packing.order, packing.placed[: problem.count, k.OPTION])
        assert (packing.placed[packing.order] == decoded.placed[packing.order]).all()
        assert best.score[k.TARDINESS] <= decoded.score[k.TARDINESS]
    return packing


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.booleans().flatmap(lambda real: random_plants(most_orders=8, real=real)))
def test_times_kept_up_move_by_move_equal_a_full_decode(plant):
    situation = Situation(
        families={order.part: str(at % 2) for at, order in enumerate(plant.orders)},
        cells={"A": ("1",), "B": ("2",)},
    )
    assert_times_equal_a_full_decode(
        state_of(plant, situation, setup_saving=0.5, transfer_minutes=7)
    )


def test_times_in_a_plain_job_shop_equal_a_full_decode():
    state = state_of(tight_shop(0, orders=8, machines=5))
    packing = assert_times_equal_a_full_decode(state)
    assert (packing.placed != state.best.placed).any(), "No move was accepted."


def least_lateness(problem):
    """Of every way to interleave the jobs' steps."""
    job_of = problem.shop.operations[: problem.count, k.JOB].tolist()
    return min(
        problem.sequence(np.argsort(np.argsort(turns, kind="stable"))).score[k.TARDINESS]
        for turns in set(permutations(job_of))
    )


@pytest.mark.parametrize("iterations", [500, 6000], ids=["one run", "a population"])
def test_the_search_alone_finds_what_brute_force_does(iterations):
    improved = 0
    for seed in range(4):
        state = state_of(tight_shop(seed, orders=4, machines=2), iterations=iterations)
        state.offer(state.problem.sequence(np.arange(state.problem.count)))
        first = state.value
        lateness.reduce_lateness(state)
        assert state.best.score[k.TARDINESS] == least_lateness(state.problem)
        improved += state.value < first
    assert improved


@pytest.mark.parametrize("iterations", [2000, 40_000], ids=["one run", "a population"])
def test_a_run_with_an_iteration_limit_repeats(iterations):
    plant = tight_shop(1, orders=14, machines=12 if iterations < 5000 else 4, has_alternatives=True)
    found = []
    for _ in range(2):
        state = state_of(plant, iterations=iterations)
        starts.by_rules(state)
        lateness.reduce_lateness(state)
        found.append((state.best.placed.tolist(), state.seed()))
    assert found[0] == found[1]


def test_lateness_goes_to_its_own_search_and_beats_the_rules():
    messages = []
    plant = tight_shop(2, orders=17, machines=10)
    state = state_of(plant, iterations=3000)
    state.budget = Budget(LONGEST_RUN_SECONDS, lambda progress: messages.append(progress.message))
    portfolio_search(state, "auto", try_proof=False)
    assert any(message.startswith(lateness.STAGE) for message in messages)
    checked = scheduled(plant, objective="tardiness")
    assert checked.tardiness == state.value < state.stages[0]["value"]


def test_a_run_ends_a_moment_after_no_order_is_late():
    state = state_of(tight_shop(3, orders=6, machines=6, slack=9), iterations=1_000_000)
    # No schedule meets this, so only the limit on breaking ties can end the run early.
    state.makespan_bound = 0
    portfolio_search(state, "auto", try_proof=False)
    assert state.value == 0
    assert 0 < state.iterations <= 2 * TIE_BREAKING_ITERATIONS
