"""A plan by contract fits two sheets, however long its lists are."""

import re
from datetime import date
from types import SimpleNamespace

import pytest
from django.template.loader import render_to_string

from cells.formation.by_hand import todays_layout
from cells.staffing.outlook import plan_with_outlook
from cells.staffing.settings import StaffSettings
from cells.views.staffing_context import plan_context
from plant.examples.demo import PERIOD_DAYS, demo_plant
from tests.helpers import ROOT

MARGINS = dict.fromkeys(("top", "right", "bottom", "left"), "0.4in")
REFUSAL = "No plan exists: Horizontal machining centre is short of 120 hours. " * 4


@pytest.fixture(scope="module")
def demo_details(browser):
    demo = demo_plant(date(2027, 1, 1))
    settings = StaffSettings(pay="contract", period_days=PERIOD_DAYS, seconds=5)
    return plan_with_outlook(demo, settings, layout=todays_layout(demo)).plan.as_json()


def with_long_lists(details):
    person = next(person for person in details["people"] if person["cell"])
    machines = [{"machine": "Machine 10 - Grinding", "hours": 120.0}] * 6
    training = {"operator": "ID0420", "machine": "Machine 10 - Grinding", "cost": 900.0}
    why = (
        "Those who are qualified for Machine 10 - Grinding (ID0937, ID0997) have no hours to spare."
    )
    absence = {
        "operator": "ID0420",
        "uncovered_hours": 720.0,
        "machines": machines,
        "remedy": [training] * 6,
        "remedy_cost": 5400.0,
        "uncovered_after": 0.0,
    }
    kinds = [
        {"outcome": "hire"},
        {"outcome": "release", "cell": None},
        {"overtime_hours": 30.0},
        {"machines": []},
    ]
    return details | {
        "period_days": 365,
        "notes": [REFUSAL],
        "people": [person | kind for kind in kinds] * 60,
        "cells": [cell | {"hours": 2.0} for cell in details["cells"]] * 5,
        "trainings": [training | {"why": why}] * 80,
        "absences": [absence] * 200,
        "demand": [{"scale": tenths / 10, "refusal": REFUSAL} for tenths in range(7, 16)],
        "today": details["today"] | {"can_cover": False, "short": machines},
    }


def opened(browser, details):
    plan = SimpleNamespace(pk=1, layout_name="Layout 1", adopted=False)
    context = {
        "plant": SimpleNamespace(pk=1),
        "plan": plan,
        "staffed": "Layout 1",
        "currency": "€",
        **details,
    }
    html = render_to_string("staffing/plan.html", context | plan_context(details))
    page = browser.new_page()
    page.set_content(html)
    page.add_style_tag(path=ROOT / "static" / "cellwright.css")
    return page


def sheets(page, paper):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper, margin=MARGINS)))


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_demos_plan_prints_on_two_sheets_at_most(browser, demo_details, paper):
    assert sheets(opened(browser, demo_details), paper) in (1, 2)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_long_lists_are_cut_on_paper_and_point_to_the_export(browser, demo_details, paper):
    page = opened(browser, with_long_lists(demo_details))
    pointer = "of 80. The Excel export has them all."
    assert pointer not in page.inner_text("main")
    page.emulate_media(media="print")
    assert pointer in page.inner_text("main")
    assert sheets(page, paper) == 2
