"""Business cases as stored results: their inputs, who sees what, and when they are out of date."""

import json
from dataclasses import replace
from datetime import time
from decimal import Decimal

import pytest

from cells.formation.layout import Cell, Layout, Swap
from cells.services import business_cases
from cells.services.swaps import apply_swaps
from plant.data import Machine, Operator, Part, Skill
from plant.exchange.importing import create_plant
from plant.models import Order, Role, RunState, Shift
from plant.records.editing import save_record, save_settings
from plant.storage.copies import copy_plant
from tests.cells.test_floor_plan_pages import TWO_CELLS, adopt_layout, fresh
from tests.helpers import plant_of
from tests.plant.test_every_route import text_of

# Round enough for a page to show it as it is.
OTHER_COST = 864_000


@pytest.fixture
def small_shop(db):
    machines = [
        Machine("Saw", x=1, y=1, length=1, width=1, move_cost=Decimal(700)),
        Machine("Lathe", x=8, y=1, length=1, width=1, machine_type="Cutting"),
        Machine("Mill", x=4, y=1, length=1, width=1, machine_type="Cutting"),
    ]
    data = plant_of({"Shaft": "Saw Lathe", "Cam": "Mill"}, machines=machines)
    people = {"Ann": ("Saw", "Lathe"), "Bob": ("Mill",)}
    data = replace(
        data,
        parts=tuple(Part(part.code, demand=500, lot_size=10) for part in data.parts),
        # With no times there is nothing to simulate, which keeps these tests quick.
        routings=tuple(replace(step, run_minutes=None) for step in data.routings),
        operators=tuple(Operator(code, hourly_salary=Decimal(20), hours=2000) for code in people),
        skills=tuple(Skill(code, machine) for code, own in people.items() for machine in own),
    )
    plant = create_plant("Small", data)
    adopt_layout(plant)
    return plant


@pytest.fixture
def boss(log_in):
    return log_in(Role.MANAGER, api=True)


@pytest.fixture
def case_of(boss, work):
    def made(plant, client=boss, **chosen):
        assert client.post(f"/api/v1/plants/{plant.pk}/business-cases/", chosen).status_code == 202
        run = work()
        assert run.state == RunState.DONE, run.error
        return plant.businesscases.get(pk=run.result["business_case"])

    return made


def test_money_and_its_assumptions_reach_only_managers(small_shop, case_of, boss, api):
    case = case_of(small_shop, other_cost=OTHER_COST, setup_cut=0.25)
    run = small_shop.runs.get()
    pages = f"/plants/{small_shop.pk}/business-cases"
    root = f"/api/v1/plants/{small_shop.pk}"
    for url in (
        f"{root}/business-cases/",
        f"{root}/business-cases/{case.pk}/",
        f"{root}/business-cases/{case.pk}/export/xlsx/",
        f"{root}/runs/",
        f"{root}/runs/{run.pk}/",
        f"{pages}/{case.pk}/",
        f"{pages}/{case.pk}/export.xlsx",
        f"{pages}/new/?again={run.pk}",
        f"{pages}/new/?like={case.pk}",
    ):
        assert str(OTHER_COST) in text_of(boss.get(url)).replace(",", ""), url
        assert str(OTHER_COST) not in text_of(api.get(url)).replace(",", ""), url
    assert api.post(f"{root}/runs/{run.pk}/stop/").json()["settings"] == {"setup_cut": 0.25}


def test_an_engineer_makes_a_case_without_money(small_shop, case_of, boss, api):
    url = f"/api/v1/plants/{small_shop.pk}/business-cases/"
    assert api.post(url, {"other_cost": 1}).status_code == 403
    case = case_of(small_shop, api)
    shown = api.get(f"{url}{case.pk}/").json()
    assert shown["verdict"]["sentence"]
    assert set(boss.get(f"{url}{case.pk}/").json()) - set(shown) == {"money"}


def test_a_case_is_refused_without_a_layout_that_fits(small_shop, shop, api, work):
    refusal = api.post(f"/api/v1/plants/{shop.pk}/business-cases/", {})
    assert refusal.json() == {"detail": business_cases.NO_LAYOUT}
    saw = small_shop.machines.get(code="Saw")
    saw.code = "Band saw"
    save_record(saw)
    api.post(f"/api/v1/plants/{small_shop.pk}/business-cases/", {})
    assert "renamed or deleted: Saw" in work().error


def test_a_case_takes_what_is_adopted(small_shop, case_of, solve, api, monkeypatch):
    small_shop.routingsteps.update(run_minutes=2)
    solve(small_shop, "families")
    solve(small_shop, "floor", iterations=50, keep_cells=True)
    solve(small_shop, "staffing", keep_layout=True, pay="contract")
    staffing = small_shop.staffingplans.earliest("pk")
    staffing.amend(name="Without Bob")
    for result in (small_shop.groupings.get(), small_shop.floorplans.get(), staffing):
        result.adopt()
    ann = small_shop.operators.get(code="Ann")
    ann.code = "Anna"
    save_record(ann)
    small_shop.cost_per_metre = Decimal("0.002")
    save_settings(small_shop)
    given = []
    real = business_cases.business_case

    def watched(inputs, *others):
        given.append(inputs)
        return real(inputs, *others)

    monkeypatch.setattr(business_cases, "business_case", watched)
    case = case_of(small_shop)

    (inputs,) = given
    assert inputs.layout == TWO_CELLS
    assert set(inputs.families) == {"Shaft", "Cam"}
    assert inputs.floor.travel == small_shop.floorplans.get().travel
    assert (inputs.move_costs, inputs.cost_per_metre) == ({"Saw": 700}, Decimal("0.002"))
    assert inputs.staff_settings.pay == "contract"
    assert '"Anna"' in json.dumps(inputs.staffing)
    assert '"Ann"' not in json.dumps(inputs.staffing)
    assert "since the adopted staffing plan was made" in case.details["notes"][0]
    assert "Bob" not in api.get(f"/api/v1/plants/{small_shop.pk}/business-cases/{case.pk}/").text

    copy = copy_plant(small_shop, "Copy").businesscases.get()
    assert copy.staffing_plan.plant == copy.plant
    assert not copy.out_of_date
    staffing.delete()
    assert fresh(case).changed_plans == ["staffing plan"]


def test_only_what_bears_on_a_case_outdates_it(small_shop, case_of):
    case = case_of(small_shop)
    part = small_shop.parts.first()
    save_record(Order(plant=small_shop, code="1", part=part, quantity=1))
    assert not fresh(case).out_of_date

    shift = Shift(plant=small_shop, days="Mon-Fri", start=time(6), end=time(14))
    save_record(shift)
    assert fresh(case).out_of_date
    shift.delete()
    small_shop.transfer_minutes = 5
    save_settings(small_shop)
    assert fresh(case).out_of_date
    small_shop.transfer_minutes = 0
    save_settings(small_shop)
    assert not fresh(case).out_of_date

    part.unit_cost = 3
    save_record(part)
    assert fresh(case).out_of_date
    assert not small_shop.layouts.get().out_of_date


def test_another_layout_outdates_a_case_but_its_own_swaps_do_not(small_shop, case_of):
    first = case_of(small_shop)
    cells = (Cell("West", ("Saw", "Lathe"), ("Shaft", "Cam")), Cell("East", ("Mill",), ()))
    layout = adopt_layout(small_shop, Layout(cells, swaps=(Swap("Cam", 10, "Mill", "Lathe"),)))
    assert fresh(first).changed_plans == ["layout"]
    second = case_of(small_shop)
    apply_swaps(layout)
    assert not fresh(second).out_of_date
