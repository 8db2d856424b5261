"""Transfers between cells, after work that has begun and on the way to a pin."""

from dataclasses import replace

import pytest

from plant.data import Machine, Order
from scheduling.engine.operations import DONE, Operation, Pin
from scheduling.engine.settings import Situation
from tests.scheduling.plants import job_shop, later, scheduled


@pytest.mark.parametrize(
    ("release", "cell", "start"), [(-9, "2", 25), (10, "2", 25), (40, "2", 40), (10, "1", 10)]
)
def test_a_lot_travels_while_it_waits_for_its_release(release, cell, start):
    plant = job_shop({"X": "A:10 B:10"}, orders=(Order("X", "X", 1, release=later(release)),))
    done = Operation("X", plant.routings[0].plan, 1, "A", -15, -5, state=DONE)
    situation = Situation(cells={"A": ["1"], "B": [cell]}, previous=[done])
    assert scheduled(plant, situation, transfer_minutes=30).operations[-1].start == start


def twin_shop(routes):
    """B has a copy in each of two cells, with A in the second and C in the first."""
    plant = job_shop(routes, machines=(Machine("A"), Machine("B", copies=2), Machine("C")))
    return plant, Situation(cells={"A": ["2"], "B": ["1", "2"], "C": ["1"]})


def copies_of_b(routes, pins):
    plant, situation = twin_shop(routes)
    pins = [Pin(order, plant.routings[0].plan, *where) for order, *where in pins]
    found = scheduled(plant, replace(situation, pins=pins), transfer_minutes=30, iterations=50)
    return {op.order: op.copy for op in found.operations if op.machine == "B"}


def test_a_pin_takes_the_copy_that_its_lot_can_reach():
    assert copies_of_b({"X": "A:10 B:10"}, [("X", 2, "B", 10)]) == {"X": 2}


def test_a_pin_takes_the_copy_from_which_the_next_pin_can_be_reached():
    assert copies_of_b({"X": "B:10 A:10"}, [("X", 1, "B", 0), ("X", 2, "A", 10)]) == {"X": 2}


def test_a_pin_leaves_a_later_one_the_only_copy_that_it_can_reach():
    pins = [("X", 1, "B", 0), ("Y", 2, "B", 10)]
    assert copies_of_b({"X": "B:50", "Y": "C:10 B:10"}, pins) == {"X": 2, "Y": 1}


def test_steps_that_are_pinned_where_they_stand_stay_on_their_copies():
    plant, situation = twin_shop({"X": "B:10", "Y": "B:10"})
    plan = plant.routings[0].plan
    previous = [Operation("X", plan, 1, "B", 0, 10, copy=2), Operation("Y", plan, 1, "B", 0, 10)]
    pins = [Pin(op.order, plan, 1, "B", 0) for op in previous]
    found = scheduled(plant, replace(situation, previous=previous, pins=pins))
    assert {op.order: op.copy for op in found.operations} == {"X": 2, "Y": 1}
