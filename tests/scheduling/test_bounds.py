"""The bounds as the searches find them, before any schedule is set beside them."""

from dataclasses import replace
from datetime import time
from itertools import product
from random import Random

import pytest

from plant.data import Closure, Order, Shift
from plant.errors import CheckFailed
from plant.solving.budget import Budget
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import balance, exact, starts
from scheduling.engine.search import state as search_state
from scheduling.engine.settings import OBJECTIVES, ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, scheduled

# C is shared.
CELLS = {"A": ["1"], "B": ["2"]}
FAMILIES = {"X": "F", "Y": "F", "Z": "G"}
SETUP, SAVING, TRANSFER = 2, 0.5, 3


def tiny_plant(seed, real):
    draw = Random(seed)
    routes = {}
    for order, steps in zip("XYZ", draw.choice([(3, 1, 1), (2, 2, 1), (1, 1, 1)]), strict=True):
        choices = [draw.sample("ABC", draw.choice([1, 1, 2])) for _ in range(steps)]
        routes[order] = " ".join(
            "/".join(f"{m}:{draw.randint(1, 6)}" for m in own) for own in choices
        )
    orders = tuple(
        Order(
            code, code, 1, later(draw.randint(0, 2)), later(draw.randint(2, 12)), draw.randint(1, 3)
        )
        for code in routes
    )
    plant = job_shop(routes, setup=SETUP, orders=orders)
    if not real:
        return plant
    shifts = (Shift("Mon", time(6), time(6, 9)), Shift("Mon", time(6, 12), time(14)))
    return replace(plant, shifts=shifts, closures=(Closure(later(3), later(7), "A"),))


def brute_force(plant, objective, real):
    """Every order of steps on every machine, timed a minute at a time."""

    def finish(machine, now, work):
        while work > 0:
            closed = real and (9 <= now < 12 or (machine == "A" and 3 <= now < 7))
            work -= not closed
            now += 1
        return now

    def extend(lots, machines):
        for code, (steps, ready, cell) in lots.items():
            for row in steps[0] if steps else ():
                free, family = machines.get(row.machine, (0, None))
                new_cell = CELLS.get(row.machine, cell)
                arrives = ready + (TRANSFER if real and cell not in (None, new_cell) else 0)
                setup = SETUP * (1 - SAVING) if real and family == FAMILIES[code] else SETUP
                end = finish(row.machine, max(arrives, free), setup + row.run_minutes)
                yield from extend(
                    lots | {code: (steps[1:], end, new_cell)},
                    machines | {row.machine: (end, FAMILIES[code])},
                )
        if not any(steps for steps, _, _ in lots.values()):
            ends = [(order, lots[order.code][1]) for order in plant.orders]
            if objective == "makespan":
                yield max(end for _, end in ends)
            else:
                yield sum(order.priority * max(0, end - minutes(order.due)) for order, end in ends)

    return min(
        extend(
            {o.code: (plant.plans[o.part][""], minutes(o.release), None) for o in plant.orders}, {}
        )
    )


def minutes(moment):
    return (moment - MONDAY).total_seconds() / 60


@pytest.mark.parametrize(("objective", "real"), list(product(OBJECTIVES, [False, True])))
def test_raw_bounds_hold_and_the_search_equals_brute_force(objective, real):
    situation = Situation(FAMILIES, CELLS)
    chosen = {"objective": objective}
    if real:
        chosen |= {"setup_saving": SAVING, "transfer_minutes": TRANSFER}
    for seed in range(20):
        plant = tiny_plant(seed, real)
        best = brute_force(plant, objective, real)
        problem = Problem(plant, ScheduleSettings(start=MONDAY, iterations=1, **chosen), situation)
        state = search_state.SearchState(problem, Budget(600))
        assert state.bound <= best
        if objective == "makespan" and not real:
            assert balance.balanced(state, state.budget, 0).bound <= best
        starts.by_rules(state)
        exact.prove(state, state.budget)
        assert state.bound <= best if real else state.bound == best
        assert getattr(scheduled(plant, situation, **chosen), objective) == best


@pytest.mark.parametrize(
    ("objective", "bounds"), [("makespan", (6, 0)), ("tardiness", (5, 1)), ("tardiness", (6, 0))]
)
def test_a_bound_above_the_answer_fails_the_check(monkeypatch, objective, bounds):
    monkeypatch.setattr(search_state, "lower_bounds", lambda *_: bounds)
    with pytest.raises(CheckFailed, match="lower bound"):
        scheduled(job_shop({"X": "A:3 B:2"}), objective=objective)


def test_an_exact_model_that_rules_out_a_known_schedule_fails_the_check():
    problem = Problem(job_shop({"X": "A:3 B:2"}), ScheduleSettings(start=MONDAY), Situation())
    state = search_state.SearchState(problem, Budget(600))
    starts.by_rules(state)
    state.estimates.heads[0] = 1
    with pytest.raises(CheckFailed, match="rules out"):
        exact.prove(state, state.budget)


def test_an_even_load_meets_the_bound_exactly():
    assert scheduled(job_shop({"X": "A:4/B:4", "Y": "A:4/B:4"})).lower_bound == 4


def test_the_bound_of_a_lone_order_counts_closed_time():
    plant = job_shop({"X": "A:4 B:4"}, closures=(Closure(later(2), later(5), "A"),))
    problem = Problem(plant, ScheduleSettings(start=MONDAY), Situation())
    assert search_state.SearchState(problem, Budget(600)).bound == 11
