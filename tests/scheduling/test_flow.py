"""Loads, waits, outside work, part lots and assemblies, in the searches that work on the list."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from plant.data import Closure, Machine, Order
from plant.errors import InputError
from plant.solving.budget import LONGEST_RUN_SECONDS, Budget
from scheduling.engine.checking.check import Checker
from scheduling.engine.kernels import dispatch
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.part_lots import unstarved_start
from scheduling.engine.model.bounds import estimates
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import DONE, STARTED, Operation, Pin, Progress
from scheduling.engine.search import lateness, list_search, starts
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, scheduled
from tests.scheduling.random_cases import FEATURES, random_case


def shop_with(routes, quantity=1, after=None, **columns):
    """`columns` give each routing column's value by machine, and `after` each order's components."""
    plant = job_shop(routes)
    rows = [
        replace(row, **{name: values.get(row.machine) for name, values in columns.items()})
        for row in plant.routings
    ]
    orders = [Order(code, code, quantity, after=(after or {}).get(code, "")) for code in routes]
    return replace(plant, routings=tuple(rows), orders=tuple(orders))


def times(found):
    return {(op.order, op.step): (op.start, op.end) for op in found.operations}


def problem_of(plant, objective="makespan"):
    return Problem(plant, ScheduleSettings(objective=objective, start=MONDAY), Situation())


def test_a_part_load_takes_as_long_as_a_full_one():
    assert scheduled(shop_with({"X": "A:30"}, 11, load_size={"A": 5})).makespan == 90


def test_a_wait_holds_the_lot_but_not_the_machine():
    found = scheduled(shop_with({"X": "A:2 B:1", "Y": "A:2"}, wait_minutes={"A": 10.25, "B": 1}))
    assert times(found) == {("X", 1): (0, 2), ("Y", 1): (2, 4), ("X", 2): (12.25, 13.25)}
    assert [op.wait for op in found.operations] == [10.25, 10.25, 1]
    assert found.makespan == 14.25


def test_a_subcontractor_has_no_queue_and_never_closes():
    plant = replace(
        job_shop({"X": "A:50", "Y": "A:50"}, setup=10),
        machines=(Machine("A", outside=True),),
        closures=(Closure(later(5), later(500)),),
    )
    found = scheduled(plant, Situation(families={"X": "F", "Y": "F"}), setup_saving=0.5)
    assert [(op.start, op.end, op.copy) for op in found.operations] == [(0, 60, 1)] * 2


@pytest.mark.parametrize(("pieces", "end"), [(10, 33), (10_000, 30_003)])
def test_single_pieces_flow_at_the_pace_of_the_slowest_step(pieces, end):
    plant = shop_with({"X": "A:2 B:3 C:1"}, pieces, transfer_size={"A": 1, "B": 1})
    assert scheduled(plant).makespan == end


def test_ticks_are_fine_enough_for_one_batch():
    found = scheduled(shop_with({"X": "A:0.25 B:1"}, 4, transfer_size={"A": 1}))
    assert times(found)["X", 2] == (0.25, 4.25)


def random_spans(draw):
    edges = sorted(draw.sample(range(600), 2 * draw.randint(0, 4) + 1))
    return np.array([*edges, k.NEVER]).reshape(-1, 2)


def open_minutes(spans):
    return [minute for start, end in spans.tolist() for minute in range(start, min(end, 2500))]


def test_the_start_is_the_least_that_never_starves_the_step():
    """Against trying each minute, and each piece at it."""
    for seed in range(200):
        draw = Random(seed)
        pieces, batch = draw.randint(5, 150), draw.randint(1, 4)
        loads = [draw.choice([0, 0, 2, 3, 7]) for _ in range(2)]
        sent_pace, pace = draw.randint(1, 5), draw.randint(0, 5)
        setup, delay, ready = draw.randint(1, 9), draw.randint(0, 9), draw.choice([0, 0, 200])
        feeder_spans, spans = random_spans(draw), random_spans(draw)
        sending, working = open_minutes(feeder_spans)[draw.randint(0, 50) :], open_minutes(spans)
        sent_runs, runs = (math.ceil(pieces / (load or 1)) for load in loads)
        arrives = []
        for piece in range(pieces):
            last_in_batch = min(pieces, (piece // batch + 1) * batch)
            work = math.ceil(last_in_batch / (loads[0] or 1)) * sent_pace
            arrives.append(sending[work - 1] + 1 + delay)
        expected = next(
            start
            for at, start in enumerate(working)
            if start >= max(ready, arrives[0])
            and all(
                working[at + setup + piece // (loads[1] or 1) * pace] >= arrives[piece]
                for piece in reversed(range(pieces))
            )
        )
        feeder = tuple(map(float, (pieces, batch, loads[0], sent_runs * sent_pace)))
        lot = tuple(map(float, (pieces, 0, loads[1], runs * pace)))
        end = arrives[-1] - delay
        found = unstarved_start(feeder_spans, 0, end, feeder, delay, spans, 0, ready, setup, lot)
        assert next(minute for minute in working if minute >= found) == expected, seed


@pytest.mark.parametrize(
    ("progress", "following"), [([], (0, 30)), ([Progress("X", 1, 100)], (69, 99))]
)
def test_a_started_step_feeds_part_lots_at_its_own_pace(progress, following):
    plant = shop_with({"X": "A:2 B:3"}, 10, transfer_size={"A": 1})
    begun = Operation("X", "", 1, "A", -4, 16, state=STARTED)
    found = scheduled(plant, Situation(previous=[begun], progress=progress))
    assert times(found)["X", 2] == following


def test_the_wait_of_done_work_holds_up_its_next_step_and_its_assembly():
    routes = {"X": "A:5 B:1", "Y": "C:5", "Z": "D:1"}
    plant = shop_with(routes, after={"Z": "Y"}, wait_minutes={"A": 20, "C": 40})
    done = [Operation(order, "", 1, at, -8, -3, state=DONE) for order, at in ("XA", "YC")]
    found = times(scheduled(plant, Situation(previous=done)))
    assert (found["X", 2], found["Z", 1]) == ((17, 18), (37, 38))


def test_an_assembly_waits_for_known_components_and_notes_the_rest():
    found = scheduled(shop_with({"Z": "C:1", "X": "A:4", "Y": "B:6"}, after={"Z": "x; Y; GONE"}))
    assert times(found)["Z", 1] == (6, 7)
    assert "count as finished: GONE (for Z)." in " ".join(found.report["notes"])


@pytest.mark.parametrize(
    ("after", "words"),
    [
        ({"X": "Y", "Y": "X"}, "Orders . and . wait for each other"),
        ({"Y": "y"}, "Y waits for itself"),
    ],
)
def test_a_circle_of_orders_is_refused(after, words):
    with pytest.raises(InputError, match=words):
        scheduled(shop_with({"X": "A:1", "Y": "A:1"}, after=after))


def test_a_component_is_as_urgent_as_its_assembly():
    plant = job_shop({"X": "A:5", "Y": "A:5", "Z": "B:5"})
    orders = Order("X", "X", 1, due=later(10)), Order("Y", "Y", 1)
    plant = replace(plant, orders=(*orders, Order("Z", "Z", 1, due=later(11), after="Y")))
    problem = problem_of(plant, "tardiness")
    first = starts.dispatched(problem, estimates(problem), dispatch.EARLIEST_DUE)
    assert first.score[k.TARDINESS] == 0


def test_any_list_is_timed_with_components_first():
    plant = shop_with({"Z": "A:1", "Y": "B:2", "X": "C:4"}, after={"Z": "Y", "Y": "X"})
    assert problem_of(plant).sequence(np.arange(3)).score[k.MAKESPAN] == 7


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"after": {"Y": "X"}}, "its component X is not finished until 2027-01-04 06:40"),
        ({"wait_minutes": {"B": 20}}, "the wait after step 1 of order Y is not over until .*06:32"),
        ({"transfer_size": {"B": 1}}, "the batches from step 1 of order Y do not come soon enough"),
    ],
)
def test_a_missed_pin_names_what_is_in_its_way(changes, words):
    plant = shop_with({"X": "A:10", "Y": "B:3 C:1"}, 4, **changes)
    with pytest.raises(InputError, match=words):
        scheduled(plant, Situation(pins=[Pin("Y", "", 2, "C", 8)]), iterations=200)


def test_the_papers_method_takes_waits_and_part_lots_but_not_assemblies():
    plant = shop_with({"X": "A:2 B:3"}, 10, transfer_size={"A": 1}, wait_minutes={"A": 5})
    assert scheduled(plant, method="kangaroo").makespan == 37
    with pytest.raises(InputError, match=r"assemblies.*auto"):
        scheduled(shop_with({"X": "A:1", "Y": "A:1"}, after={"Y": "X"}), method="tabu")


@pytest.mark.parametrize("search", [list_search.by_annealing, lateness.reduce_lateness])
def test_each_search_improves_on_the_rules_and_keeps_them_all(search):
    features = (*FEATURES[:-1], "shifts", "setups", "cells", "plans")
    gains = []
    for seed in range(4):
        plant, settings, situation = random_case(seed, features, "tardiness", steps=[3] * 10)
        problem = Problem(plant, replace(settings, iterations=3000), situation)
        state = SearchState(problem, Budget(LONGEST_RUN_SECONDS))
        starts.by_rules(state)
        by_rules = state.value
        search(state)
        gains.append(by_rules - state.value)
        assert Checker(plant, problem.operations(state.best), settings, situation).faults() == []
    assert sum(gain > 0 for gain in gains) >= 3
