"""The checker's rules for loads, waits, outside work, part lots, assemblies and people.

Each is broken alone, in a schedule that is otherwise right.
"""

from dataclasses import replace
from datetime import time

import pytest

from cells.simulation.settings import Worker
from plant.calendars import Clock
from plant.data import Closure, Machine, Operator, Order, Shift, Skill
from scheduling.engine.checking.check import Checker, measures
from scheduling.engine.operations import DONE, STARTED, Operation, Progress, Stint
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, later, shop


def op(step, machine, start, end, order="X", **more):
    return Operation(order, "", step, machine, start, end, **more)


def faults(plant, operations, situation=None, **settings):
    chosen = ScheduleSettings(start=MONDAY, **settings)
    return Checker(plant, operations, chosen, situation or Situation()).faults()


def only_fault(*arguments, **settings):
    (found,) = faults(*arguments, **settings)
    return found


@pytest.mark.parametrize(("quantity", "load", "end"), [(9, 4, 35), (8, 4, 25), (2.1, 0.7, 35)])
def test_loads_are_whole_and_follow_one_setup(quantity, load, end):
    plant = shop({"X": "A:10"}, quantity, setup=5, rows={"A": {"load_size": load}})
    assert faults(plant, [op(1, "A", 0, end, setup=5)]) == []
    assert "open time" in only_fault(plant, [op(1, "A", 0, end - 1, setup=5)])


def test_a_wait_holds_the_lot_and_frees_the_machine():
    plant = shop({"X": "A:10 B:10", "Y": "A:10"}, rows={"A": {"wait_minutes": 30}})
    cells = Situation(cells={"A": ["1"], "B": ["2"]})

    def found(start, wait=30):
        operations = [op(1, "A", 0, 10, wait=30), op(2, "B", start, start + 10)]
        operations.append(op(1, "A", 10, 20, "Y", wait=wait))
        return faults(plant, operations, cells, transfer_minutes=7)

    assert found(47) == []
    assert found(46) == ["Step 2 of X starts before the wait after step 1 is over."]
    assert found(47, wait=0) == ["Step 1 of Y shows the wrong wait."]


def test_an_order_is_finished_after_its_wait():
    plant = shop({"X": "A:10"}, orders=(Order("X", "X", 1, due=later(15), priority=2),))
    assert measures(plant, [op(1, "A", 0, 10, wait=30)], Clock(MONDAY, "UTC")) == (40, 50)


def test_outside_work_has_no_queue_hours_cell_or_saving():
    plant = shop(
        {"X": "A:6 S:100", "Y": "S:100"},
        setup=4,
        machines=(Machine("A"), Machine("S", copies=2, outside=True)),
        shifts=(Shift("Mon", time(6), time(7)),),
        closures=(Closure(later(20), later(30)),),
    )
    situation = Situation({"X": "F", "Y": "F"}, {"A": ["1"], "S": ["2"]})

    def found(**changes):
        second = replace(op(1, "S", 20, 124, "Y", setup=4), **changes)
        operations = [op(1, "A", 0, 10, setup=4), op(2, "S", 10, 114, setup=4), second]
        return faults(plant, operations, situation, transfer_minutes=7, setup_saving=0.5)

    assert found() == []
    assert found(copy=2) == ["Step 1 of Y is done outside, where there is no copy 2."]
    assert found(setup=2) == ["Step 1 of Y shows the wrong setup."]
    assert found(end=134) == ["Step 1 of Y does not get the open time that it takes."]


def test_ten_pieces_in_batches_of_one_end_at_33():
    ones = {"transfer_size": 1}
    plant = shop({"X": "A:2 B:3 C:1"}, 10, rows={"A": ones, "B": ones})
    first = [op(1, "A", 0, 20), op(2, "B", 2, 32)]
    assert faults(plant, [*first, op(3, "C", 23, 33)]) == []
    assert "not arrived" in only_fault(plant, [*first, op(3, "C", 22.9, 32.9)])


@pytest.mark.parametrize(
    ("route", "sender", "receiver", "end", "start", "minutes"),
    [
        # The first batch decides, even for the setup.
        ("A:2 B:3", {"transfer_size": 4}, {"setup_minutes": 5}, 20, 8, 35),
        # The second batch is there at 48, after 4 minutes' work; the rest at 60, after 8.
        ("A:6 B:1", {"transfer_size": 4}, {}, 60, 52, 10),
        # The middle batch decides: it is there at 32, after 12 minutes' work.
        ("A:4 B:3", {"transfer_size": 4}, {}, 40, 20, 30),
        ("A:2 B:3", {"transfer_size": 1, "wait_minutes": 5}, {}, 20, 7, 30),
        # Pieces 7 and 8 come with the second load.
        ("A:10 B:1", {"transfer_size": 2, "load_size": 6}, {}, 20, 14, 10),
        # The first load needs two batches.
        ("A:2 B:30", {"transfer_size": 3}, {"load_size": 5}, 20, 12, 60),
        ("A:2 B:0", {"transfer_size": 1}, {"setup_minutes": 5}, 20, 15, 5),
        ("A:2 B:1", {"transfer_size": 0.001}, {}, 20, 10.001, 10),
    ],
)
def test_the_earliest_start_on_part_lots(route, sender, receiver, end, start, minutes):
    plant = shop({"X": route}, 10, rows={"A": sender, "B": receiver})
    first = op(1, "A", 0, end, wait=sender.get("wait_minutes", 0))

    def second(start):
        return op(2, "B", start, start + minutes, setup=receiver.get("setup_minutes", 0))

    assert faults(plant, [first, second(start)]) == []
    assert "not arrived" in only_fault(plant, [first, second(start - 0.001)])


def test_part_lots_follow_closed_time_and_work_under_way():
    rows = {"A": {"transfer_size": 5}}
    plant = shop({"X": "A:2 B:3"}, 10, rows=rows, closures=(Closure(later(10), later(50), "A"),))
    assert faults(plant, [op(1, "A", 0, 60), op(2, "B", 45, 75)]) == []
    assert "not arrived" in only_fault(plant, [op(1, "A", 0, 60), op(2, "B", 44, 74)])
    plant = replace(plant, closures=(Closure(later(20), later(50), "B"),))
    assert faults(plant, [op(1, "A", 0, 20), op(2, "B", 10, 70)]) == []
    started = op(1, "A", -4, 6, state=STARTED)
    situation = Situation(previous=[started], progress=[Progress("X", 1, 10)])
    assert faults(plant, [started, op(2, "B", 1, 61)], situation) == []
    assert "not arrived" in only_fault(plant, [started, op(2, "B", 0, 60)], situation)


def test_a_batch_of_the_whole_lot_is_no_part_lot():
    plant = shop({"X": "A:2 B:3"}, 10, rows={"A": {"transfer_size": 10}})
    assert "X is in two places at once." in faults(plant, [op(1, "A", 0, 20), op(2, "B", 19, 49)])


def test_an_assembly_waits_for_its_components():
    orders = (Order("X", "X", 1), Order("Y", "Y", 1, after="gone; x"))
    plant = shop({"X": "A:10", "Y": "B:10"}, rows={"A": {"wait_minutes": 5}}, orders=orders)
    component = op(1, "A", 0, 10, wait=5)
    assert faults(plant, [component, op(1, "B", 15, 25, "Y")]) == []
    assert "its component x" in only_fault(plant, [component, op(1, "B", 14, 24, "Y")])
    begun = op(1, "B", -10, 0, "Y", state=DONE)
    assert faults(plant, [component, begun], Situation(previous=[begun])) == []


# Ann leaves at 60, and Bob is away from 20 to 70. A closes from 100 to 110.
STAFFED = shop(
    {"X": "A:30"},
    setup=10,
    machines=(Machine("A", attendance=0.5),),
    operators=(*map(Operator, ["Ann", "Bob", "Cy", "Di"]), Operator("Ed", employed=False)),
    skills=(*(Skill(who, "A") for who in ["Ann", "Bob", "Cy", "Ed"]), Skill("Di", "A", False)),
    shifts=(Shift("Mon", time(6), time(7), operator="Ann"),),
    closures=(Closure(later(20), later(70), operator="Bob"), Closure(later(100), later(110))),
)


def crewed(text, **changes):
    """From 'Ann 0 10 1, Bob 10 40 .5'."""
    words = [stint.split() for stint in text.split(",")]
    crew = tuple(Stint(who, *map(float, numbers)) for who, *numbers in words)
    return replace(op(1, "A", crew[0].start, crew[-1].end, setup=10, crew=crew), **changes)


@pytest.mark.parametrize(
    "crew",
    [
        "Ann 0 10 1, Ann 10 40 .5",
        "Bob 0 10 1, Ann 10 40 .5",
        "Ann 40 50 1, Ann 50 60 .5, Cy 60 80 .5",
        "Ann 40 50 1, Ann 50 60 .5, Bob 70 90 .5",
        "Ann 50 60 1, Bob 70 100 .5",
        "Bob 95 100 1, Cy 115 120 1, Cy 120 150 .5",
    ],
)
def test_right_crews(crew):
    assert faults(STAFFED, [crewed(crew)], operators=True) == []


@pytest.mark.parametrize(
    ("crew", "changes", "fault"),
    [
        ("Di 0 10 1, Ann 10 40 .5", {}, "may not run"),
        ("Ed 0 10 1, Ann 10 40 .5", {}, "may not run"),
        ("Ann 21 31 1, Ann 31 61 .5", {}, "not at work"),
        ("Bob 0 10 1, Bob 10 40 .5", {}, "not at work"),
        ("Cy 80 90 1, Cy 90 120 .5", {}, "while A is closed"),
        ("Ann 0 40 .5", {}, "whole person"),
        ("Ann 0 40 1", {}, "share of a person"),
        ("Ann 0 10 1, Ann 10 39 .5", {}, "just the time"),
        ("Ann 0 10 1, Ann 10 40 .5", {"crew": ()}, "just the time"),
        ("Ann 0 10 1, Cy 9 39 .5", {}, "one person at a time"),
        ("Ann 0 10 1, Ann 10 40 .5", {"end": 39}, "one person at a time"),
        ("Ann 0 10 1, Ann 11 41 .5", {}, "pauses"),
        ("Ann 0 10 1, Ann 10 20 .5, Cy 20 40 .5", {}, "taken from Ann"),
        ("Ann 1 11 1, Ann 11 41 .5", {"start": 0}, "before anyone"),
        ("Ann 0 10 1, Ann 10 40 .5", {"end": 41}, "work is over"),
    ],
)
def test_each_rule_for_crews(crew, changes, fault):
    assert fault in only_fault(STAFFED, [crewed(crew, **changes)], operators=True)


def test_without_people_there_are_no_crews_and_their_hours_close_nothing():
    alone = op(1, "A", 30, 70, setup=10)
    assert faults(STAFFED, [alone]) == []
    assert faults(replace(STAFFED, operators=(), skills=()), [alone], operators=True) == []
    assert "needs nobody" in only_fault(STAFFED, [crewed("Ann 0 10 1, Ann 10 40 .5")])


def test_a_staffing_plan_names_the_people_and_their_cells():
    staff = [Worker("Ed", frozenset("A"), "1"), Worker("Di", frozenset("A"), "2")]
    situation = Situation(cells={"A": ["1"]}, staff=staff)

    def found(who):
        return faults(STAFFED, [crewed(f"Ed 0 10 1, {who} 10 40 .5")], situation, operators=True)

    assert found("Ed") == []
    assert found("Di") == ["Step 1 of X is given to Di, who works in another cell."]
    assert found("Ann") == ["Step 1 of X is given to Ann, who may not run A."]


def test_an_unattended_machine_needs_a_person_only_for_its_setup():
    plant = replace(STAFFED, machines=(Machine("A", attendance=0),))
    assert faults(plant, [crewed("Ann 50 60 1", end=90)], operators=True) == []
    assert "left alone" in only_fault(plant, [crewed("Ann 51 60 1", end=91)], operators=True)
    assert "share of" in only_fault(plant, [crewed("Ann 0 10 1, Ann 10 40 0")], operators=True)


def test_nobody_gives_more_than_all_of_themselves():
    machines = (Machine("A", copies=2, attendance=0.5),)
    plant = replace(STAFFED, machines=machines, orders=(Order("X", "X", 1), Order("Y", "X", 1)))
    first = crewed("Ann 0 10 1, Ann 10 40 .5")
    second = crewed("Cy 0 10 1, Ann 10 40 .5", order="Y", copy=2)
    assert faults(plant, [first, second], operators=True) == []
    second = crewed("Ann 39 49 1, Cy 49 79 .5", order="Y", copy=2)
    assert "Ann has more" in only_fault(plant, [first, second], operators=True)


def test_started_work_needs_a_crew_for_what_is_left():
    situation = Situation(previous=[op(1, "A", -6, 34, setup=10, state=STARTED)])
    started = crewed("Ann 5 9 1, Ann 9 39 .5", start=-6, state=STARTED)
    assert faults(STAFFED, [started], situation, operators=True) == []
    assert "that is left" in only_fault(STAFFED, situation.previous, situation, operators=True)


def test_part_lots_follow_paused_work():
    plant = shop(
        {"X": "A:4 B:3"},
        10,
        rows={"A": {"transfer_size": 5}},
        machines=(Machine("A"), Machine("B", attendance=0)),
        operators=(Operator("Ann"),),
        skills=(Skill("Ann", "A"),),
        closures=(Closure(later(10), later(60), operator="Ann"),),
    )
    first = crewed("Ann 0 10 1, Ann 60 90 1", setup=0)
    assert faults(plant, [first, op(2, "B", 75, 105)], operators=True) == []
    assert "not arrived" in only_fault(plant, [first, op(2, "B", 74, 104)], operators=True)
