"""Quotes with loads, waits, outside work, part lots and people."""

from dataclasses import replace
from datetime import time

import pytest

from cells.simulation.settings import Worker
from plant.data import Closure, Machine, Operator, Order, Part, Shift, Skill
from plant.errors import InputError
from scheduling.engine.checking.check import Checker
from scheduling.engine.operations import STARTED, Operation, Pin, Stint
from scheduling.engine.quote import quote
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.brute_force import best_schedule
from tests.scheduling.plants import MONDAY, later, shop
from tests.scheduling.random_cases import CIRCUMSTANCES, FEATURES, random_case

SETTINGS = ScheduleSettings(start=MONDAY, operators=True)
ANN = {"operators": (Operator("Ann"),), "skills": (Skill("Ann", "A"), Skill("Ann", "B"))}


def quoted(plant, quantity=1, **situation):
    return quote(plant, "X", quantity, SETTINGS, Situation(**situation))


def on_b(start, end, share=1.0, **more):
    return Operation("Y", "", 1, "B", start, end, crew=(Stint("Ann", start, end, share),), **more)


def faults_with_a_quote(plant, settings, situation, operations, quantity):
    """For a new part that is made like the first. Its steps are pinned, as they save no setups."""
    rows = [replace(row, part="N") for row in plant.rows_by_part[plant.parts[0].code]]
    plant = replace(plant, parts=(*plant.parts, Part("N")), routings=(*plant.routings, *rows))
    new = quote(plant, "N", quantity, settings, replace(situation, previous=operations)).operations
    pins = [Pin(op.order, op.plan, op.step, op.machine, op.start) for op in new]
    plant = replace(plant, orders=(*plant.orders, Order(new[0].order, "N", quantity)))
    situation = replace(situation, pins=[*situation.pins, *pins])
    return Checker(plant, [*operations, *new], settings, situation).faults()


@pytest.mark.parametrize("people", [(), ("people",)])
def test_a_quote_added_to_its_schedule_passes_the_checker(people):
    for seed in range(12):
        features = (*FEATURES[:-1], *people, *(set(CIRCUMSTANCES) - {"pins"}))
        plant, settings, situation = random_case(seed, features, steps=(2, 1))
        _, operations = best_schedule(plant, settings, situation, thorough=False)
        assert faults_with_a_quote(plant, settings, situation, operations, 1 + seed % 5) == []


def test_loads_waits_and_outside_work():
    plant = shop(
        {"X": "A:10 B:100", "Y": "B:500"},
        rows={"A": {"load_size": 4, "wait_minutes": 5}, "B": {"load_size": 9, "wait_minutes": 7}},
        machines=(Machine("A"), Machine("B", outside=True)),
        closures=(Closure(later(40), later(90)),),
    )
    found = quoted(plant, 9, previous=[Operation("Y", "", 1, "B", 0, 500)])
    assert (found.end, found.alone) == (30 + 5 + 100 + 7,) * 2


def test_part_lots():
    ones = {"transfer_size": 1}
    plant = shop({"X": "A:2 B:3 C:1"}, rows={"A": ones, "B": ones})
    assert [op.start for op in quoted(plant, 10).operations] == [0, 2, 23]
    assert quoted(shop({"X": "A:2 A:3"}, rows={"A": ones}), 10).end == 50
    assert quoted(shop({"X": "A:2 B:3"}, rows={"A": ones}, **ANN), 10).end == 50
    many = quoted(shop({"X": "A:0.0002 B:0.0001"}, rows={"A": ones}), 1e9)
    assert 200_000 < many.end < 200_010


@pytest.mark.parametrize(("attendance", "share", "end"), [(1, 0.5, 60), (0.5, 0.5, 10), (0, 1, 10)])
def test_a_person_gives_only_what_the_schedule_leaves(attendance, share, end):
    machines = (Machine("A", attendance=attendance), Machine("B"))
    plant = shop({"X": "A:10", "Y": "B:45"}, machines=machines, **ANN)
    found = quoted(plant, previous=[on_b(5, 50, share)])
    assert (found.end, found.alone) == (end, 10)


def test_a_setup_is_not_begun_if_nobody_could_then_run_the_machine():
    plant = shop({"X": "A:10", "Y": "B:45"}, setup=4, **ANN)
    (op,) = quoted(plant, previous=[on_b(5, 50)]).operations
    assert op.crew == (Stint("Ann", 50, 64),)


def test_delayed_work_keeps_its_person():
    plant = shop({"X": "A:10", "Y": "B:45"}, **ANN)
    assert quoted(plant, previous=[on_b(-5, 20, state=STARTED)]).end == 50


def test_work_is_handed_over_between_shifts_and_does_not_outlast_its_gap():
    shifts = (
        Shift("Mon-Fri", time(6), time(7), operator="Ann"),
        Shift("Mon-Fri", time(8), time(14), operator="Bob"),
    )
    plant = shop({"X": "A:90", "Y": "A:10"}, shifts=shifts)
    staff = [Worker("Ann", frozenset("A")), Worker("Bob", frozenset("A"))]
    (op,) = quoted(plant, staff=staff).operations
    assert op.crew == (Stint("Ann", 0, 60), Stint("Bob", 120, 150))
    assert quoted(plant, staff=staff, previous=[Operation("Y", "", 1, "A", 130, 140)]).end == 230


def test_people_keep_to_their_cell():
    plant = shop({"X": "A:10"}, machines=(Machine("A", copies=2),))
    found = quoted(plant, cells={"A": ["1", "2"]}, staff=[Worker("Ann", frozenset("A"), "2")])
    assert found.operations[0].copy == 2


def test_work_that_nobody_can_do_is_refused_by_name():
    assert quoted(shop({"X": "C:1/A:10"}, **ANN)).end == 10
    with pytest.raises(InputError, match="needs C, and nobody"):
        quoted(shop({"X": "A:10 C:1"}, **ANN))
    apart = (Shift("Mon", time(6), time(7)), Shift("Tue", time(6), time(7), operator="Ann"))
    with pytest.raises(InputError, match="needs A, and nobody"):
        quoted(shop({"X": "A:10"}, shifts=apart, **ANN))
    with pytest.raises(InputError, match="three years"):
        quoted(shop({"X": "A:10"}, **ANN), 1e6)


def test_a_quote_needs_no_routing_but_its_own():
    plant = shop({"X": "B:10"}, orders=(Order("Y", "Y", 1),))
    assert quoted(plant, previous=[on_b(-5, 20, state=STARTED)]).end == 30
