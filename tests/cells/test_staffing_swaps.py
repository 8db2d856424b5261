from collections import Counter
from dataclasses import replace

import pytest

from cells.services.swaps import apply_swaps
from cells.staffing import solve as staffing
from cells.staffing.solve import NoPlan, plan_staff
from plant.errors import CheckFailed
from plant.exchange.importing import create_plant
from tests.cells.swapped_shop import LAYOUT, SWAPS, lathe_shop, store_swapping_layout


def hours_on_lathes(details):
    hours = Counter()
    for duty in details["assignments"]:
        hours[duty["machine"]] += duty["hours"]
    return hours["LatheA"], hours["LatheB"]


@pytest.fixture
def layout(db):
    layout = store_swapping_layout(create_plant("Lathes", lathe_shop()))
    layout.adopt()
    return layout


def test_hours_go_where_the_layout_sends_them():
    assert hours_on_lathes(plan_staff(lathe_shop(), layout=LAYOUT).details) == (1, 3)
    unswapped = replace(LAYOUT, swaps=())
    assert hours_on_lathes(plan_staff(lathe_shop(), layout=unswapped).details) == (3, 1)


def test_the_checker_catches_a_solver_that_forgets_the_swaps(monkeypatch):
    monkeypatch.setattr(staffing, "with_swaps", lambda plant, swaps: plant)
    with pytest.raises(CheckFailed, match="Lathe"):
        plan_staff(lathe_shop(), layout=LAYOUT)


def test_the_diagnosis_names_the_machine_that_gets_the_work():
    shop = lathe_shop()
    idle_until_swapped = tuple(row for row in shop.routings if row.part != "Cap")
    skills = tuple(skill for skill in shop.skills if skill.machine != "LatheB")
    with pytest.raises(NoPlan, match="LatheB"):
        plan_staff(replace(shop, routings=idle_until_swapped, skills=skills), layout=LAYOUT)


def test_a_plan_is_the_same_before_and_after_the_swaps_are_applied(layout, solve, manager):
    plant = layout.plant
    solve(plant, "staffing", keep_layout=True)
    apply_swaps(layout)
    solve(plant, "staffing", keep_layout=True)
    after, before = plant.staffingplans.all()
    assert hours_on_lathes(before.details) == hours_on_lathes(after.details) == (1, 3)
    assert "2 routing changes" in manager.get(before.get_absolute_url()).text
    assert "routing changes" not in manager.get(after.get_absolute_url()).text


def test_a_redesign_keeps_the_adopted_swaps(layout, solve, manager):
    plant = layout.plant
    solve(plant, "staffing")
    plan = plant.staffingplans.get()
    assert hours_on_lathes(plan.details) == (1, 3)
    manager.post(plan.get_absolute_url() + "adopt/")
    adopted = plant.layouts.get(adopted=True)
    assert adopted != layout
    assert adopted.data.swaps == SWAPS


def test_a_parts_page_follows_the_adopted_swaps(layout, engineer):
    hub = layout.plant.parts.get(code="Hub")
    assert engineer.get(hub.get_absolute_url()).context["cell"].outside == []
