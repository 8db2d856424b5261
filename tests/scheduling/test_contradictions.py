"""Marks that cannot all be true are named among the clashes."""

import pytest

from scheduling.services.marks import Report, mark_steps
from tests.scheduling.floors import ORDERS, Floor, at, stop_the_clock

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _stopped_clock(monkeypatch):
    stop_the_clock(monkeypatch)


@pytest.mark.parametrize("transfer_size", ["", "2"])
def test_a_step_is_done_after_the_next_began_only_with_part_lots(solve, transfer_size):
    header = "part,step,machine,run_minutes,transfer_size\n"
    shop = Floor(solve, f"{header}Pin,10,Saw,6,{transfer_size}\nPin,20,Mill,6,\n")
    shop.mark(10, "started", 0)
    shop.mark(20, "started", 30)
    assert not shop.clashes()
    shop.mark(10, "done", 60)
    assert ("J1 has step 10 done after step 20 began" in shop.clashes()) == (not transfer_size)


def test_more_pieces_than_were_ordered(solve):
    shop = Floor(solve)
    shop.mark(10, "started", 0, pieces=10)
    assert not shop.clashes()
    shop.mark(10, "done", 60, pieces=100)
    assert "J1 is for 10, but has 100 pieces marked at step 10" in shop.clashes()


def test_two_orders_under_way_on_one_copy(solve):
    shop = Floor(solve, orders=ORDERS + "J2,Pin,10\n")
    shop.mark(10, "started", 0)
    shop.mark(10, "started", 5, order="J2")
    assert "J2 has step 10 under way on Saw, where step 10 of order J1" in shop.clashes()
    shop.edit(shop.machine("Saw"), outside=True)
    assert not shop.clashes()
    shop.edit(shop.machine("Saw"), outside=False)
    shop.mark(10, "done", 5)
    assert not shop.clashes()


def test_work_that_goes_to_another_machine_takes_a_free_copy(solve):
    orders = ORDERS + "J2,Pin,10\nJ3,Pin,10\nJ4,Pin,10\n"
    shop = Floor(solve, orders=orders, machines="machine,copies\nSaw,1\nMill,1\nBench,3\n")
    bench = shop.machine("Bench")
    shop.mark(10, "started", 0, machine=bench)
    shop.mark(10, "started", 5, order="J2")
    shop.mark(10, "started", 5, order="J2", machine=bench)
    shop.mark(10, "done", 20)
    together = [Report(shop.order(code), 10, "started", at(30), bench) for code in ("J3", "J4")]
    mark_steps(shop.plant, together, None)
    copies = dict(shop.plant.marks.values_list("order_code", "copy"))
    assert copies == {"J1": 1, "J2": 2, "J3": 1, "J4": 3}
    assert not shop.clashes()
