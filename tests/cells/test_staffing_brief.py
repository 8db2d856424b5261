"""The manager's page for a plan by contract, and its export."""

import io
from decimal import Decimal
from html import unescape

import pytest
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook

from cells.views.staffing_context import period_misfit, plan_context
from plant.data import Machine, Operator, Part, PlantData, RoutingStep, Skill
from plant.exchange.importing import create_plant
from plant.templatetags.display import about_days, period, rounded_money


def text_of(response):
    return " ".join(unescape(strip_tags(response.text)).split())


@pytest.fixture
def works(db):
    """400 hours of turning. Either person could do it, and Bo is dearer by far."""
    people = tuple(
        Operator(code, employed=True, hours=520.0, hourly_salary=pay, firing_cost=Decimal(5000))
        for code, pay in (("Ada", Decimal("20.01")), ("Bo", Decimal(30)))
    )
    data = PlantData(
        parts=(Part("Shaft", demand=400.0),),
        machines=(Machine("Lathe"),),
        routings=(RoutingStep("Shaft", 10.0, "Lathe", run_minutes=60.0),),
        operators=people,
        skills=tuple(Skill(person.code, "Lathe", qualified=True) for person in people),
    )
    plant = create_plant("Works", data)
    plant.currency = "€"
    plant.period_days = 91
    plant.save()
    return plant


@pytest.fixture
def address(works, solve):
    return solve(works, "staffing", keep_layout=True, pay="contract").result_url


def test_the_page_sets_the_plan_beside_today(address, manager):
    text = text_of(manager.get(address))
    for phrase in (
        "1 person and € 10,400 in pay for 91 days: € 15,600 less than today.",
        "Today € 26,000 in pay for 91 days, to 2 people",
        "With nobody released € 26,000",
        # 5,000 against 15,600 in 91 days.
        "€ 5,000 once, paid back in 30 days.",
        "Today's people can cover the work",
        "Not needed: 1, whose release costs € 5,000 once Bo",
        "All 1 520 0 400 120 (23%)",
        "Ada 400 Lathe (400 h) None would help",
    ):
        assert phrase in text
    assert "do not seem to be for" not in text


def test_people_who_are_fully_booked_are_counted(works, address, solve, manager):
    assert "booked for" not in text_of(manager.get(address))
    busier = solve(works, "staffing", keep_layout=True, pay="contract", demand_scale=1.2)
    assert "1 person is booked for 90%" in text_of(manager.get(busier.result_url))


def test_a_cell_that_keeps_a_person_for_little_work_is_counted(works, address):
    details = works.staffingplans.earliest("pk").details
    cell = details["cells"][0] | {"shared": False}
    cells = [cell, cell | {"hours": 20.0}, cell | {"hours": 20.0, "shared": True}]
    assert plan_context(details | {"cells": cells})["thin_cells"] == 1


def test_the_other_option_opens_until_it_is_deleted(address, manager):
    other = manager.get(address).context["other_plan"]
    assert "takes 2 people" in text_of(manager.get(other.get_absolute_url()))
    assert "Open Plan 2" in manager.get(address).text
    other.delete()
    assert "Open Plan 2" not in manager.get(address).text


def test_the_export_is_exact_and_has_every_table(works, address, manager):
    content = manager.get(f"{address}export.xlsx").getvalue()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    book = {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}
    header, *rows = book["against today"]
    pay = {row[0]: row[header.index("recurring")] for row in rows}
    assert pay == {"today": 26005.2, "nobody released": 26005.2, "cheapest": 10405.2}
    assert len(book["if demand changes"]) == 10
    assert book["hours uncovered"][1:] == [["Ada", "Lathe", 400]]


def test_only_managers_see_the_adopted_plans_cost_at_home(works, address, manager, engineer):
    manager.post(f"{address}adopt/")
    assert "€ 15,400 for 91 days" in text_of(manager.get(works.get_absolute_url()))
    assert "15,400" not in text_of(engineer.get(works.get_absolute_url()))


def test_a_plan_by_the_hour_says_what_it_leaves_out(works, address, solve, manager):
    by_the_hour = solve(works, "staffing", pay="shared")
    assert "it is not the payroll" in text_of(manager.get(by_the_hour.result_url))
    ids = f"id={works.staffingplans.earliest('pk').pk}&id={by_the_hour.result['staffing_plan']}"
    compared = manager.get(f"/plants/{works.pk}/staffing/compare/?{ids}")
    assert "not like for like" in text_of(compared)


@pytest.mark.parametrize(
    ("hours", "days", "fits"),
    [(520, 91, True), (520, 365, False), (1000, 365, True), (1800, 91, False), (None, 7, True)],
)
def test_hours_that_plainly_do_not_fit_the_period_are_noticed(hours, days, fits):
    assert (period_misfit([{"available_hours": hours}], days) is None) == fits


def test_money_and_times_read_as_a_manager_would_say_them():
    sums = [0, 7.5, 476.3, -3680.4, Decimal("682240.00"), 1_234_567, -0.001]
    expected = ["0", "7.50", "476", "-3,680", "682,200", "1,235,000", "0"]
    assert [rounded_money(amount) for amount in sums] == expected
    assert [period(days) for days in (365.0, 91.0)] == ["a year", "91 days"]
    assert [about_days(days) for days in (1, 150, 900)] == ["1 day", "5 months", "2.5 years"]


def test_an_adopted_plan_leads_to_the_business_case(address, manager):
    assert "Make the case" not in manager.get(address).text
    manager.post(f"{address}adopt/")
    assert 'business-cases/new/">Make the case' in manager.get(address).text
