"""A step that was added to one order can be taken out again, and holds on to its machine."""

import pytest

from plant.errors import InputError
from plant.records.editing import InUse, delete_record
from scheduling.services import floor
from tests.scheduling.floors import Floor


@pytest.fixture
def shop(solve):
    return Floor(solve, machines="machine\nSaw\nMill\nBench\n")


def add(shop, after):
    return floor.add_step(shop.order(), after, shop.machine("Bench"), 1, 0, "Rework", None)


def test_removing_added_steps_leaves_the_order_as_it_was(shop):
    first = add(shop, 10)
    second = add(shop, first)
    floor.remove_step(shop.order(), first, None)
    assert sorted(row.step for row in floor.own_routing(shop.order())) == [10, second, 20]
    floor.remove_step(shop.order(), second, None)
    assert not shop.plant.travellers.exists()


def test_only_an_added_step_that_has_not_begun_is_removed(shop):
    step = add(shop, 10)
    shop.mark(step, "started", 60)
    for refused, reason in ((step, "has begun"), (20, "Only an added"), (99, "no step 99")):
        with pytest.raises(InputError, match=reason):
            floor.remove_step(shop.order(), refused, None)


def test_its_machine_stays_until_an_added_step_has_begun(shop):
    step = add(shop, 10)
    with pytest.raises(InUse, match="added step still to start, in 1 order: J1"):
        delete_record(shop.machine("Bench"))
    shop.mark(step, "done", 70)
    delete_record(shop.machine("Bench"))


def test_an_added_step_that_lost_its_machine_anyway_is_named(shop):
    step = add(shop, 10)
    shop.machine("Bench").delete()
    assert "added step 10.5 on Bench" in shop.clashes()
    floor.remove_step(shop.order(), step, None)
    assert not shop.clashes()


def test_the_page_and_the_api_remove_an_added_step(shop, engineer, api):
    first = add(shop, 10)
    second = add(shop, 20)
    page = f"/plants/{shop.plant.pk}/schedules/floor/orders/{shop.order().pk}/"
    assert engineer.get(page).text.count('name="remove"') == 2
    assert "Only an added step" in engineer.post(page, {"remove": 20}, follow=True).text
    engineer.post(page, {"remove": first})
    route = f"/api/v1/plants/{shop.plant.pk}/order-routing/added-step/?order=J1&step="
    assert api.delete(f"{route}10").status_code == 400
    assert [row["step"] for row in api.delete(f"{route}{second}").json()["routing"]] == [10, 20]
