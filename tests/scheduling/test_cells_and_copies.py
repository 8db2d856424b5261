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
