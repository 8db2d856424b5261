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


def rename(record, code):
    record.code = code
    record.save()


def test_a_bar_leads_to_its_reasons_whatever_has_changed_since(week, engineer, api):
    schedule = week.schedules.get()
    figure = engineer.get(f"{schedule.get_absolute_url()}charts/gantt/").json()
    links = [link for trace in figure["data"] for link in trace["customdata"]]
    rename(week.orders.get(code="Y"), "Z")
    rename(week.machines.get(code="A"), "Lathe")
    week.routingsteps.filter(machine__code="C").delete()
    panel = engineer.get(next(link for link in links if "Y&step=2" in link), HTTP_HX_REQUEST="true")
    assert "The order does step 1 first, on B" in panel.text
    assert "It is slower: 150 min against 100." in panel.text
    assert "<html" not in panel.text
    address = f"/api/v1/plants/{week.pk}/schedules/{schedule.pk}/why/"
    steps = api.get(address, {"order": "<b>X"}).json()["steps"]
    assert [[wait["minutes"] for wait in step["waits"]] for step in steps] == [[], [100]]
    assert api.get(address, {"order": "Y", "step": 7}).status_code == 400
    dispatch = engineer.get(f"{schedule.get_absolute_url()}dispatch/?machine=A").text
    assert "<td>Z</td>" in dispatch
    assert "why/?order=Y&amp;step=2" in dispatch


def test_a_schedule_keeps_what_explains_it_or_says_that_it_lacks_that(week, api, solve):
    base = f"/api/v1/plants/{week.pk}"
    pin = {"order": "Y", "step": 2, "machine": "C", "start": "2027-01-04T09:00"}
    api.post(f"{base}/pins/", pin)
    run = solve(week, "schedule", replan=True, start=str(MONDAY), iterations=50)
    week.pins.all().delete()
    address = f"{base}/schedules/{run.result['schedule']}/"
    (step,) = api.get(f"{address}why/?order=Y&step=2").json()["steps"]
    assert step["why_then"] == "It is pinned to start at Mon 4 Jan 09:00."
    assert "basis" not in api.get(address).json()
    stored = week.schedules.get(pk=run.result["schedule"])
    del stored.summary["basis"]
    stored.save()
    answer = api.get(f"{address}why/?order=Y&step=2").json()
    assert "perhaps" in answer["steps"][0]["why_then"]
    assert "stored without" in answer["notes"][0]


def test_a_mark_names_the_machine_used_and_the_pieces_done(week, api, engineer):
    order = week.orders.get(code="Y")
    page = f"/plants/{week.pk}/schedules/floor/orders/{order.pk}/1/"
    assert "no machine" in engineer.post(page, {"state": "started", "machine": "Q"}).text
    engineer.post(page, {"state": "started", "machine": "c", "pieces": 0.25})
    assert "0.25 of 1 pieces are done" in engineer.get(page).text
    assert order.marks.get().machine_code == "C"
    mark = {"order": "Y", "step": 1, "state": "started", "machine": "A", "pieces": 0.5}
    (answer,) = api.post(f"/api/v1/plants/{week.pk}/marks/", mark).json()
    assert mark.items() <= answer.items()


def test_rework_is_added_to_one_order_and_can_be_marked_at_once(week, api, engineer):
    page = f"/plants/{week.pk}/schedules/floor/orders/{week.orders.get(code='Y').pk}/"
    assert "run or setup minutes" in engineer.post(page, {"after": "1", "machine": "C"}).text
    engineer.post(page, {"after": "1", "machine": "C", "run_minutes": 30})
    engineer.post(f"{page}1.5/", {"state": "started"})
    added = {"order": "Y", "after": 2, "machine": "B", "setup_minutes": 5}
    answer = api.post(f"/api/v1/plants/{week.pk}/order-routing/add-step/", added).json()
    rows = {(row["step"], row["state"], row["added"]) for row in answer["routing"]}
    assert sorted(rows) == [
        (1, "done", False),
        (1.5, "started", True),
        (2, "planned", False),
        (answer["step"], "planned", True),
    ]


@pytest.mark.parametrize("by_page", [True, False])
def test_an_older_routing_is_shown_until_it_is_updated(week, api, engineer, by_page):
    base = f"/api/v1/plants/{week.pk}"
    page = f"/plants/{week.pk}/schedules/floor/orders/{week.orders.get(code='Y').pk}/"
    api.post(f"{base}/marks/", {"order": "Y", "step": 1, "state": "done"})
    api.post(f"{base}/routings/", {"part": "Y", "step": 3, "machine": "C", "run_minutes": 9})
    for address in (
        page,
        f"/plants/{week.pk}/schedules/floor/",
        week.schedules.get().get_absolute_url(),
    ):
        assert "keeps the routing that it started with" in engineer.get(address).text
    assert [clash["order"] for clash in api.get(f"{base}/clashes/").json()["results"]] == ["Y"]
    if by_page:
        engineer.post(page, {"update": ""})
    else:
        api.post(f"{base}/order-routing/update/", {"order": "Y"})
    routing = api.get(f"{base}/order-routing/?order=Y").json()
    assert (routing["keeps_older_routing"], routing["routing"][-1]["step"]) == (False, 3)


def test_an_untimed_step_is_named_on_the_page_and_by_the_command(week, api, engineer, solve):
    api.post(f"/api/v1/plants/{week.pk}/routings/", {"part": "Y", "step": 3, "machine": "A"})
    run = solve(week, "schedule", start=str(MONDAY), iterations=50)
    assert "These steps have no time" in engineer.get(run.result_url).text
    assert "Note: These steps have no time" in command("schedule", "Week", "--iterations", "50")
    lists = engineer.get(f"{run.result_url}dispatch/?machine=A").context["lists"]
    assert [len(steps) for _, _, steps in lists] == [3]
