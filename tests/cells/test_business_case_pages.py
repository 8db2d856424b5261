"""A business case's pages and exports, and who gets its money."""

import re
from html import unescape

import pytest

from plant.exchange.importing import create_plant
from plant.models import Role
from tests.helpers import TWO_LINES, plant_of
from tests.plant.test_every_route import text_of

OTHER_COST = 7310
MONEY = re.compile(r"7,?310|pay(s )?.?back|one.time|savings.a.year", re.I)
FORM = "{}business-cases/new/"


@pytest.fixture
def case(db, solve, manager, work):
    routes = {part: route.replace("Saw", "<b>Saw") for part, route in TWO_LINES.items()}
    plant = create_plant("Works", plant_of(routes, dict.fromkeys(routes, 40)))
    solve(plant, "cells")
    assumed = {"other_cost": OTHER_COST, "setup_cut_percent": 25}
    manager.post(FORM.format(plant.get_absolute_url()), assumed)
    assert not work().error
    return plant.businesscases.get()


def test_only_a_manager_gets_the_money(case, manager, log_in):
    page = case.get_absolute_url()
    home = case.plant.get_absolute_url()
    again = f"{FORM.format(home)}?like={case.pk}"
    with_amounts = [page, f"{page}export.xlsx", f"{page}export.csv", again]
    for address in with_amounts:
        assert re.search("7,?310", text_of(manager.get(address))), address

    # A manager's verdict may name sums, and stands on the overview and the list too.
    case.details["money"]["verdict"]["sentence"] = "It costs 7,310."
    case.save()
    with_verdict = [page, home, f"{home}business-cases/"]
    for address in with_verdict:
        assert "It costs 7,310." in manager.get(address).text, address
        assert "This assumes setups 25% shorter" in manager.get(address).text, address

    for role in (Role.VIEWER, Role.ENGINEER):
        client = log_in(role)
        assert client.get(page).status_code == 200
        for address in with_amounts + with_verdict:
            assert not MONEY.search(text_of(client.get(address))), (role, address)


def test_the_verdict_comes_first_and_codes_stay_text(case, engineer):
    response = engineer.get(case.get_absolute_url())
    assert response.context["report"]["verdict"] == case.details["verdict"]
    assert response.text.index('class="lead"') < response.text.index("Before and after")
    assert "&lt;b&gt;Saw" in response.text
    assert "<b>Saw" not in response.text


def test_a_case_that_is_out_of_date_says_why_and_runs_again_as_it_was(case, engineer):
    again = engineer.get(case.get_absolute_url()).context["again_url"]
    assert case.settings["setup_cut"] == 0.25
    assert engineer.get(again).context["form"]["setup_cut"].value() == "25"

    assert "Out of date" not in engineer.get(case.get_absolute_url()).text
    case.layout.delete()
    assert "there are changes to the layout" in engineer.get(case.get_absolute_url()).text


def test_without_cells_the_form_leads_to_them_and_starts_nothing(shop, engineer):
    home = shop.get_absolute_url()
    response = engineer.post(FORM.format(home), {"seed": 1})
    assert f'href="{home}cells/form/"' in response.text
    assert not shop.runs.exists()


def test_a_staffing_plan_that_loses_can_be_left_out(case, engineer):
    def page_with(staffed, unstaffed):
        outcomes = {"cells_and_staffing": staffed, "cells": unstaffed}
        # An overloaded way has no lead time, and its outcome is open.
        case.details["alternatives"] = [
            {"key": key, "outcome": outcome, "lead_time": None if outcome == "open" else 60}
            for key, outcome in outcomes.items()
        ]
        type(case).objects.update(details=case.details)
        return engineer.get(case.get_absolute_url()).text

    assert "keep_people" not in page_with("win", "win")
    assert "keep_people" not in page_with("lose", "lose")
    assert "keep_people" in page_with("open", "noise")
    link = re.search(r'href="([^"]*keep_people[^"]*)"', page_with("lose", "noise"))[1]
    form = engineer.get(unescape(link)).context["form"]
    assert (form["keep_people"].value(), form["setup_cut"].value()) == (True, "25")


def test_money_with_no_currency_says_where_to_set_one(case, manager, engineer, solve):
    assert "no currency" in manager.get(case.get_absolute_url()).text
    assert "no currency" not in engineer.get(case.get_absolute_url()).text
    case.plant.currency = "€"
    case.plant.save()
    assert "no currency" not in manager.get(solve(case.plant, "case").result_url).text


def test_the_verdict_says_what_was_assumed_to_change(case, engineer):
    case.settings["lot_scale"] = 1
    type(case).objects.update(settings=case.settings)
    page = engineer.get(case.get_absolute_url()).text
    assert "This assumes setups 25% shorter in cells." in page
