from datetime import timedelta

import pytest

from cells.services.swaps import apply_swaps
from plant.exchange.importing import create_plant
from plant.records.editing import save_record
from scheduling.engine.operations import STARTED
from scheduling.services import floor
from scheduling.services.schedules import quote_for
from tests.cells.swapped_shop import lathe_shop, store_swapping_layout

TURNING = {"O1": 20, "O2": 10, "O3": 20}


@pytest.fixture
def layout(db):
    return store_swapping_layout(create_plant("Lathes", lathe_shop()))


@pytest.fixture
def turning(layout, solve):
    """Makes a schedule, and gives each order's operation on a lathe."""

    def scheduled(**chosen):
        solve(layout.plant, "schedule", iterations=50, **chosen)
        operations = layout.plant.schedules.first().operations
        return {op.order: op for op in operations if op.step == TURNING[op.order]}

    return scheduled


def test_only_an_adopted_layout_reroutes_schedules_and_quotes(layout, turning):
    def lathes():
        quoted = quote_for(layout.plant.parts.get(code="Ring"), 1)["operations"][0]["machine"]
        return {quoted, *(op.machine for op in turning().values())}

    assert lathes() == {"LatheA"}
    layout.adopt()
    assert lathes() == {"LatheB"}
    apply_swaps(layout)
    assert lathes() == {"LatheB"}


@pytest.mark.parametrize("applied", [False, True])
def test_started_and_pinned_work_stays_on_its_old_machine(layout, turning, applied):
    plant = layout.plant
    turning()
    published = plant.schedules.first()
    published.adopt()
    pinned, started, free = plant.orders.order_by("code")
    old_lathe = plant.machines.get(code="LatheA")
    floor.mark_step(started, 10, STARTED, published.start + timedelta(minutes=1), None)
    floor.pin_step(pinned, 20, old_lathe, None, None)
    layout.adopt()
    if applied:
        apply_swaps(layout)

    replanned = turning(replan=True)
    assert [replanned[code].machine for code in TURNING] == ["LatheA", "LatheA", "LatheB"]
    assert replanned["O2"].state == STARTED
    assert replanned["O2"].end - replanned["O2"].start == 60
    assert floor.machines_for(free, "", 20) == ["LatheB"]
    assert floor.machines_for(pinned, "", 20) == ["LatheB", "LatheA"]


def test_swaps_that_are_not_applied_follow_renames(layout):
    plant = layout.plant
    layout.adopt()
    for records, old, new in (
        (plant.machines, "LatheA", "X"),
        (plant.machines, "LatheB", "LatheA"),
        (plant.machines, "X", "LatheB"),
        (plant.parts, "Ring", "Hoop"),
    ):
        record = records.get(code=old)
        record.code = new
        save_record(record)
    assert floor.machines_for(plant.orders.get(code="O2"), "", 10) == ["LatheA"]
    assert plant.orders.get(code="O2").part.code == "Hoop"
    assert apply_swaps(plant.layouts.get()) == len(layout.data.swaps)
