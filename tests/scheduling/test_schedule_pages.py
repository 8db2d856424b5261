from dataclasses import replace
from datetime import time

import plotly.graph_objects as go
import pytest

from plant.data import Order, Shift
from plant.exchange.importing import create_plant
from scheduling import charts
from tests.helpers import EXAMPLES, command, command_json
from tests.scheduling.plants import MONDAY, job_shop, later

pytestmark = pytest.mark.django_db


@pytest.fixture
def week(solve):
    orders = tuple(Order(code, code, 1, MONDAY, later(400)) for code in ("<b>X", "Y"))
    plant = job_shop(
        {"<b>X": "A:100 B:100", "Y": "B:100 A:100/C:150"},
        shifts=(Shift("Mon-Fri", time(6), time(14)),),
    )
    plant = create_plant("Week", replace(plant, orders=orders))
    solve(plant, "schedule", objective="tardiness", start=str(MONDAY), seconds=1)
    plant.schedules.get().adopt()
    return plant


def test_the_command_proves_the_papers_example():
    found = command_json("schedule", EXAMPLES / "plans-3x3", "--start", "2027-01-04 06:00")
    assert (found["status"], found["makespan"], found["lower_bound"], found["tardiness"]) == (
        "optimal",
        18,
        18,
        0,
    )
    assert {"order", "plan", "step", "machine", "start", "end"} <= found["operations"][0].keys()
    assert "Shifting bottleneck: 25" in command(
        "schedule", EXAMPLES / "plans-3x3", "--method", "bottleneck"
    )


def test_the_page_chooses_tardiness_when_orders_have_due_dates(week, engineer, work):
    engineer.post(f"/plants/{week.pk}/schedules/new/", {"start": "2027-01-04T06:00"})
    page = engineer.get(work().result_url)
    assert (page.context["objective"], "No order is late" in page.text) == ("tardiness", True)


@pytest.mark.parametrize("query", ["", "rows=order&colour=family&critical=on"])
@pytest.mark.parametrize("most_bars", [0, 1500])
def test_the_gantt_is_valid_and_keeps_codes_as_text(week, engineer, monkeypatch, query, most_bars):
    monkeypatch.setattr(charts, "MOST_BARS", most_bars)
    response = engineer.get(f"{week.schedules.get().get_absolute_url()}charts/gantt/?{query}")
    assert go.Figure(response.json()).layout.xaxis.range == (
        "2027-01-04 06:00:00",
        "2027-01-04 09:20:00",
    )
    assert "<b>" not in response.text


def test_a_replan_keeps_marks_and_pins_and_lists_what_changed(week, api, engineer, work):
    base, order = f"/api/v1/plants/{week.pk}", week.orders.get(code="Y")
    engineer.post(
        f"/plants/{week.pk}/schedules/floor/orders/{order.pk}/1/",
        {"state": "started", "at": "2027-01-04T06:10"},
    )
    assert api.post(f"{base}/pins/", {"order": "Y", "step": 2, "machine": "B"}).status_code == 400
    assert (
        api.post(
            f"{base}/pins/", {"order": "Y", "step": 2, "machine": "C", "start": "2027-01-04T09:00"}
        ).status_code
        == 201
    )
    api.post(
        f"{base}/closures/",
        {"machine": "A", "start": "2027-01-04T06:00", "end": "2027-01-05T06:00"},
    )
    api.post(f"{base}/schedules/", {"replan": True, "start": "2027-01-04 07:00", "seconds": 0.2})
    found = api.get(f"{base}/schedules/{work().result['schedule']}/").json()
    own = [
        (op["machine"], op["start"], op["state"])
        for op in found["operations"]
        if op["order"] == "Y"
    ]
    assert own == [("B", -50, "started"), ("C", 120, "planned")]
    assert (found["changes"]["became_late"], len(found["changes"]["moved"])) == (["<b>X"], 3)
    ids = "&".join(f"id={schedule.pk}" for schedule in week.schedules.all())
    assert "Became late" in engineer.get(f"/plants/{week.pk}/schedules/compare/?{ids}").text


def test_marking_a_step_marks_those_before_it_and_can_be_undone(week, api):
    def states(step, state):
        marks = api.post(
            f"/api/v1/plants/{week.pk}/marks/", {"order": "Y", "step": step, "state": state}
        ).json()
        return [mark["state"] for mark in marks]

    assert states(2, "started") == ["done", "started"]
    assert states(1, "planned") == []
    assert api.post(
        f"/api/v1/plants/{week.pk}/marks/as-planned/", {"until": "2027-01-04T08:00"}
    ).json() == {"marked": 4}


def test_when_everything_is_done_a_replan_has_nothing_to_move(week, api, solve):
    api.post(f"/api/v1/plants/{week.pk}/marks/as-planned/", {"until": "2027-01-05T08:00"})
    solve(week, "schedule", replan=True)
    assert week.schedules.values_list("makespan", "late_orders").first() == (0, 0)


def test_a_quote_changes_nothing(week, api, engineer):
    before = week.schedules.get().rows
    answer = api.post(f"/api/v1/plants/{week.pk}/quote/", {"part": "Y", "quantity": 2}).json()
    assert answer["ships"] > answer["ships_if_first"]
    assert "could ship on" in engineer.get(f"/plants/{week.pk}/schedules/?part=y&quantity=2").text
    assert (week.schedules.get().rows, week.orders.count()) == (before, 2)


def test_a_dispatch_list_is_in_order_of_start(week, engineer):
    lists = engineer.get(week.schedules.get().get_absolute_url() + "dispatch/?machine=B").context[
        "lists"
    ]
    assert [[op.order for op, *_ in steps] for _, _, steps in lists] == [["Y", "<b>X"]]
