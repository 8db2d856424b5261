"""The overview's way from data to decision, and the menu."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from plant.exchange.importing import create_plant
from tests.helpers import TWO_LINES, plant_of


@pytest.fixture
def works(db, solve):
    plant = create_plant("Works", plant_of(TWO_LINES, dict.fromkeys(TWO_LINES, 40)))
    solve(plant, "cells")
    solve(plant, "families")
    return plant


def test_the_next_step_leads_through_to_the_business_case(works, engineer, solve, work):
    def overview():
        return engineer.get(works.get_absolute_url()).context

    layout = overview()["layout"]
    assert overview()["step_url"] == layout.get_absolute_url()
    layout.adopt()
    assert overview()["step"].title == "Plan the floor"
    solve(works, "floor", seconds=0.1)
    assert overview()["step"].title == "Choose the floor plan"
    works.floorplans.get().adopt()
    assert overview()["step"].title == "Make the case"

    engineer.post(overview()["step_url"])
    work()
    with CaptureQueriesContext(connection) as queries:
        assert overview()["verdict"] == works.businesscases.get().details["verdict"]["sentence"]
    assert len(queries) < 20
    assert overview()["stale"] == set()

    works.floorplans.get().delete()
    assert overview()["stale"] == {"case"}
    assert overview()["step"].title == "Make the case again"


def test_a_staffing_plan_does_not_outdate_a_case_that_leaves_it_out(works, engineer, solve):
    def stale():
        return engineer.get(works.get_absolute_url()).context["stale"]

    solve(works, "case")
    snapshot = works.businesscases.get().snapshot
    details = {"period_days": 365}
    works.staffingplans.create(snapshot=snapshot, adopted=True, total_cost=0, details=details)
    assert stale() == {"case"}
    solve(works, "case", keep_people=True)
    assert stale() == set()


def test_the_overview_counts_only_its_own_plant(shop, engineer):
    create_plant("Other", plant_of({"Pin": "Saw Lathe"}))
    counts = engineer.get(shop.get_absolute_url()).context["counts"]
    assert (counts["parts"], counts["machines"], counts["routings"]) == (6, 6, 18)
    assert counts["orders"] == 0


def test_the_menu_unfolds_its_tables_only_on_one_of_them(shop, engineer):
    def is_unfolded(slug):
        text = engineer.get(f"{shop.get_absolute_url()}{slug}/").text
        return bool(re.search(r"<details open>\s*<summary>More tables", text))

    assert is_unfolded("orders")
    assert not is_unfolded("parts")
