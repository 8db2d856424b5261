from dataclasses import replace
from datetime import time

import pytest
from hypothesis import given, settings

from plant.data import Closure, Machine, Order, Shift
from scheduling.engine.explain import explain
from scheduling.engine.explain.placement import Timeline
from scheduling.engine.operations import DONE, Operation, Pin
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, random_plants, scheduled


def op(order, step, machine, start, end, **more):
    return Operation(order, "", step, machine, start, end, **more)


def last_of(plant, operations, situation=None, **chosen):
    asked = ScheduleSettings(start=MONDAY, **chosen)
    return explain(Timeline(plant, operations, asked, situation or Situation()), operations[-1])


def minutes_by_cause(why):
    return [(wait.cause, wait.minutes) for wait in why.waits]


def test_the_time_before_a_step_is_shared_among_its_causes():
    plant = job_shop(
        {"X": "A:20 B:10", "Y": "B:70"},
        orders=(Order("X", "X", 1, later(10)), Order("Y", "Y", 1)),
        closures=(Closure(later(50), later(80), "B"),),
    )
    operations = [op("X", 1, "A", 10, 30), op("Y", 1, "B", 0, 100), op("X", 2, "B", 100, 110)]
    cells = Situation(cells={"A": ["East"], "B": ["West"]})
    why = last_of(plant, operations, cells, transfer_minutes=5)
    assert minutes_by_cause(why) == [
        ("release", 10),
        ("earlier_step", 20),
        ("transfer", 5),
        ("closed", 30),
        ("machine_busy", 35),
    ]
    assert why.why_then == "B is busy with step 1 of Y until Mon 4 Jan 07:40."
    assert why.why_there == "B is the only machine for this step."


def test_a_machine_that_stands_free_is_not_called_busy():
    plant = job_shop({"X": "A:10", "Y": "B:30 A:5"})
    operations = [op("Y", 1, "B", 0, 30), op("Y", 2, "A", 30, 35), op("X", 1, "A", 35, 45)]
    assert minutes_by_cause(last_of(plant, operations)) == [("sequence", 30), ("machine_busy", 5)]


def test_pins_and_begun_work_are_their_own_reasons():
    plant = job_shop({"X": "A:10/B:1"})
    pins = Situation(pins=[Pin("X", "", 1, "A", 60)])
    pinned = last_of(plant, [op("X", 1, "A", 60, 70, pinned=True)], pins)
    assert minutes_by_cause(pinned) == [("pin", 60)]
    assert (pinned.why_there, pinned.alternatives) == ("It is pinned to A.", [])
    done = last_of(plant, [op("X", 1, "A", 60, 70, state=DONE)])
    assert (done.waits, done.why_there) == ([], "It is marked as done on A.")


def test_each_other_machine_says_what_speaks_against_it():
    plant = job_shop(
        {"X": "A:30/B:50/C:30/D:30/E:1/F:10", "Y": "C:40"},
        shifts=(Shift("Mon-Fri", time(14), time(22), "D"),),
    )
    rows = [replace(r, run_minutes=None) if r.machine == "E" else r for r in plant.routings]
    plant = replace(plant, routings=tuple(rows))
    why = last_of(plant, [op("Y", 1, "C", 10, 50), op("X", 1, "A", 0, 30)])
    assert [(other.machine, other.causes, other.could_end) for other in why.alternatives] == [
        ("B", ["slower"], 50),
        ("C", ["busy"], 80),
        ("D", ["closed"], 510),
        ("E", ["untimed"], None),
        ("F", [], 10),
    ]
    assert "could end sooner" in why.alternatives[-1].text


def test_another_copy_of_its_own_machine_is_an_alternative():
    plant = job_shop({"X": "A:30", "Y": "A:40"}, machines=(Machine("A", copies=2),))
    why = last_of(plant, [op("Y", 1, "A", 0, 40, copy=2), op("X", 1, "A", 0, 30)])
    assert [(other.copy, other.causes, other.could_end) for other in why.alternatives] == [
        (2, ["busy"], 70)
    ]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(random_plants(real=True))
def test_every_minute_before_a_scheduled_step_has_a_known_cause(plant):
    situation = Situation(cells={"A": ["East"], "C": ["West", "East"]})
    found = scheduled(plant, situation, method="tabu", iterations=20, transfer_minutes=25)
    timeline = Timeline(plant, found.operations, found.settings, situation)
    for operation in found.operations:
        waits = explain(timeline, operation).waits
        assert sum(wait.minutes for wait in waits) == pytest.approx(operation.start, abs=0.01)
        assert "unknown" not in [wait.cause for wait in waits]
