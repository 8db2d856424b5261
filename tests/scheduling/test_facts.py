"""What has happened stays true, whatever becomes of the plant's data."""

from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from plant.errors import InputError
from plant.exchange.undoing import undo_import
from plant.models import Role, User
from plant.records.editing import delete_plant, delete_record
from plant.records.merging import merge_records
from plant.storage.copies import copy_plant
from scheduling.models import Mark, Traveller
from scheduling.services import floor
from scheduling.services.schedules import changes_between, quote_for
from tests.scheduling.floors import ORDERS, ROUTINGS, Floor, at, stop_the_clock

HEADINGS = "part,step,machine,run_minutes,after\n"
OTHER_ORDER = "order,part,quantity\nJ2,Hub,1\n"


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    stop_the_clock(monkeypatch)


@pytest.fixture
def begun(solve):
    """J1 is sawn, and is still to be milled."""
    shop = Floor(solve)
    shop.publish()
    shop.mark(10, "done", 60)
    return shop


def test_codes_that_change_places_change_nothing(begun):
    first = begun.plant.schedules.get()
    for old, new in (("Saw", "X"), ("Mill", "Saw"), ("X", "Mill")):
        begun.edit(begun.machine(old), code=new)
    begun.edit(begun.order(), code="J9")
    begun.edit(begun.order("J9").part, code="Peg")
    assert begun.plant.marks.values_list("order_code", "part_code", "machine_code").get() == (
        "J9",
        "Peg",
        "Mill",
    )
    floor.pin_step(begun.order("J9"), 20, begun.machine("Saw"), None, None)
    assert begun.left(60, "J9") == [(20, "Saw")]
    second = begun.plant.schedules.first()
    for changes in (second.summary["changes"], changes_between(first, second)):
        assert changes["moved"] == changes["new_orders"] == []
    assert not begun.clashes()


def test_merged_machines_and_parts_take_their_facts_and_their_published_work(begun):
    begun.load(routings="part,step,machine,run_minutes\nPeg,10,Mill 1,1\n")
    merge_records(begun.machine("Mill 1"), begun.machine("Mill"))
    merge_records(begun.plant.parts.get(code="Peg"), begun.order().part)
    standing = floor.as_they_stand(begun.plant.schedules.get())
    assert [(op.plan, op.machine) for op in standing] == [("Pin", "Saw"), ("Pin", "Mill 1")]
    assert (begun.left(60), begun.clashes()) == ([(20, "Mill 1")], "")


def test_undoing_an_import_gives_an_order_its_facts_back(begun):
    begun.load(replace=True, orders=OTHER_ORDER)
    assert "J1 was deleted" in begun.clashes()
    undo_import(begun.plant, User.objects.create(username="boss", role=Role.MANAGER))
    assert len(floor.as_they_stand(begun.plant.schedules.get())) == 2
    assert (begun.left(60), begun.clashes()) == ([(20, "Mill")], "")


@pytest.mark.parametrize(
    ("is_finished", "row", "steps", "said"),
    [
        (False, "j1,Pin,10", [20], "taken to be the same order"),
        (False, "j1,Pin,12", [20], "The other 2 are not planned"),
        (True, "j1,Pin,10", [], "taken to be the same order"),
        (True, "j1,Pin,12", [10, 20], "has the code of a deleted order"),
        (False, "j1,Hub,10", [10], "has the code of a deleted order"),
    ],
)
def test_an_order_under_a_deleted_ones_code_is_named(begun, is_finished, row, steps, said):
    if is_finished:
        begun.mark(20, "done", 120)
    delete_record(begun.order())
    begun.load(orders=f"order,part,quantity\n{row}\n")
    assert [step for step, _ in begun.left(120, "j1")] == steps
    assert said in begun.clashes()
    assert begun.plant.marks.count() == 1 + is_finished


def test_a_started_order_keeps_its_routing_until_it_is_updated(begun):
    begun.load(routings=HEADINGS + "Pin,5,Wash,1,\nPin,10,Saw,6,\nPin,20,Laser,6,\n")
    assert begun.left(60) == [(20, "Mill")]
    assert floor.keeps_older_routing(begun.order())
    floor.update_routing(begun.order(), None)
    assert begun.left(60) == [(5, "Wash"), (20, "Laser")]
    assert not begun.clashes()


def test_a_step_whose_machine_is_deleted_goes_where_its_part_goes_now(begun):
    begun.load(replace=True, routings=ROUTINGS.replace("Mill", "Laser"))
    delete_record(begun.machine("Mill"))
    assert begun.left(60) == [(20, "Laser")]
    assert "was still to visit Mill" in begun.clashes()


def test_marks_that_come_after_a_new_routing_go_by_the_published_one(solve):
    shop = Floor(solve)
    shop.publish()
    shop.load(routings=HEADINGS + "Pin,1,Saw,6,\nPin,2,Mill,6,\n")
    assert floor.mark_as_planned_until(shop.plant, at(60), None) == 1
    assert shop.left(60) == [(20, "Mill")]


def test_rework_comes_before_a_step_that_names_its_predecessors(solve):
    rows = "Pin,10,Saw,1,none\nPin,20,Drill,1,none\nPin,30,Mill,1,10 20\n"
    shop = Floor(solve, HEADINGS + rows, ORDERS + "J2,Pin,1\n")
    shop.mark(10, "done", 0)
    step = floor.add_step(shop.order(), 10, shop.machine("Saw"), 10, 0, "Rework", None)
    placed = {(op.order, op.step): op for op in shop.publish().operations}
    assert placed["J1", 30].start >= placed["J1", step].end >= 100
    assert ("J2", step) not in placed
    shop.mark(step, "done", 100)
    assert [mark.step for mark in shop.plant.marks.all()] == [10, step]
    with pytest.raises(InputError, match="has begun"):
        floor.add_step(shop.order(), 10, shop.machine("Saw"), 1, 0, "", None)


def test_counted_pieces_and_a_new_quantity_set_what_is_left(solve):
    shop = Floor(solve, orders="order,part,quantity\nJ1,Hub,10\n")
    shop.mark(10, "started", 0, machine=shop.machine("Saw"))
    shop.mark(10, "started", 60, pieces=2)
    assert shop.publish(60).makespan == 8 * 9
    shop.edit(shop.order(), quantity=20)
    (op,) = shop.publish(60).operations
    assert (op.machine, op.start, op.end) == ("Saw", -60, 18 * 9)


def test_repeating_marks_changes_nothing(begun):
    def sync():
        begun.mark(10, "started", 0)
        begun.mark(10, "done", 60)
        begun.mark(20, "started", 70, pieces=3)
        return list(begun.plant.marks.values()), begun.plant.changes.count()

    assert sync() == sync()


def test_a_quote_starts_now_and_waits_for_work_under_way(solve, monkeypatch):
    shop = Floor(solve, orders="order,part,quantity\nJ1,Hub,10\n")
    shop.publish()
    shop.mark(10, "started", 0)
    shop.mark(10, "started", 200, pieces=5)
    stop_the_clock(monkeypatch, at(210).replace(tzinfo=UTC))
    answer = quote_for(shop.order().part, 1)
    assert (answer["from"], answer["ships"]) == (at(210), at(200 + 5 * 9 + 9))


def test_a_typed_start_in_the_repeated_hour_follows_the_marks(solve):
    shop = Floor(solve)
    shop.plant.time_zone = "Europe/Berlin"
    shop.plant.save()
    floor.mark_step(shop.order(), 10, "started", datetime(2027, 10, 31, 2, 40), None)
    floor.mark_step(shop.order(), 10, "done", datetime(2027, 10, 31, 2, 10), None)
    solve(shop.plant, "schedule", start="2027-10-31 02:10")
    assert shop.plant.schedules.get().clock.zero == datetime(2027, 10, 31, 1, 10, tzinfo=UTC)


def test_a_copy_has_facts_of_its_own(begun):
    original = begun.plant
    begun.plant = copy_plant(original, "Copy")
    delete_plant(original)
    assert len(floor.as_they_stand(begun.plant.schedules.get())) == 2
    assert begun.left(60) == [(20, "Mill")]
    assert Mark.objects.count() == Traveller.objects.count() == 1


def test_queries_do_not_grow_with_the_orders(solve):
    def queries(count):
        orders = "order,part,quantity\n" + "".join(f"J{n},Pin,1\n" for n in range(count))
        shop = Floor(solve, orders=orders, name=str(count))
        shop.publish()
        with CaptureQueriesContext(connection) as captured:
            assert floor.mark_as_planned_until(shop.plant, at(999), None) == 2 * count
            shop.publish(999)
        return len([query for query in captured if "plant_run" not in query["sql"]])

    assert queries(2) == queries(30)


def test_a_count_on_a_schedule_of_long_ago_does_not_move_it_to_today(solve, monkeypatch):
    shop = Floor(solve, orders="order,part,quantity\nJ1,Hub,10\n")
    shop.publish()
    stop_the_clock(monkeypatch, datetime(2035, 1, 1, tzinfo=UTC))
    shop.mark(10, "started", 0, pieces=2)
    assert shop.plant.marks.get().counted_at is None
