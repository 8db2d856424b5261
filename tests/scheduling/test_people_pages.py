"""A schedule with people on its pages, in its chart, in its lists and in its export."""

from dataclasses import replace
from datetime import time

import plotly.graph_objects as go
import pytest

from plant.data import Machine, Operator, Order, Shift, Skill
from plant.exchange.importing import create_plant
from scheduling import charts
from scheduling.exports import schedule_tables
from tests.scheduling.plants import MONDAY, job_shop, later

pytestmark = pytest.mark.django_db
ANN = "<b>Ann"


@pytest.fixture
def schedule(solve):
    """Ann tends A and B by halves from 14:00, and Bob takes A over for the night."""
    plant = job_shop(
        {"X": "A:900 P:100", "Y": "B:60", "Z": "P:2000"},
        machines=(
            Machine("A", attendance=0.5),
            Machine("B", attendance=0.5),
            Machine("P", outside=True),
        ),
        orders=tuple(Order(code, code, 1, due=later(1)) for code in "XYZ"),
        operators=(Operator(ANN), Operator("Bob")),
        skills=tuple(
            Skill(*pair, qualified=True) for pair in [(ANN, "A"), (ANN, "B"), ("Bob", "A")]
        ),
        shifts=(
            Shift("Mon-Fri", time(14), time(22), operator=ANN),
            Shift("Mon-Fri", time(22), time(6), operator="Bob"),
        ),
    )
    rows = (replace(row, wait_minutes=30) if row.machine == "B" else row for row in plant.routings)
    plant = create_plant("Shifts", replace(plant, routings=tuple(rows)))
    solve(
        plant, "schedule", objective="tardiness", start=str(MONDAY), operators=True, iterations=50
    )
    return plant.schedules.get()


def test_the_pages_name_the_people_as_text(schedule, engineer):
    for tab in ("", "orders/", "people/", "dispatch/", "work-lists/", "why/?order=Y"):
        text = engineer.get(schedule.get_absolute_url() + tab).text
        assert ("&lt;b&gt;Ann" in text, ANN in text) == (True, False), tab


def lanes_by_row(figure):
    lanes = {}
    for trace in go.Figure(figure).data:
        for row, top, height in zip(trace.y, trace.offset, trace.width, strict=True):
            lanes.setdefault(row, set()).add((top, height))
    return lanes


def test_the_gantt_stacks_a_persons_shares_and_a_subcontractors_lots(
    schedule, engineer, monkeypatch
):
    address = f"{schedule.get_absolute_url()}charts/gantt/"
    by_person = engineer.get(f"{address}?rows=person")
    halves = {(-0.37, 0.37), (0, 0.37)}
    assert lanes_by_row(by_person.json()) == {0: halves, 1: {(-0.37, 0.37)}}
    assert "<b>" not in by_person.text
    by_machine = engineer.get(f"{address}?colour=family").json()
    assert lanes_by_row(by_machine)[2] == halves
    assert [shape["line"].get("dash") for shape in by_machine["layout"]["shapes"]].count("dot") == 1
    monkeypatch.setattr(charts, "MOST_BARS", 0)
    paths = go.Figure(engineer.get(f"{address}?rows=person&critical=on").json())
    assert sum(len(trace.customdata or ()) for trace in paths.data) == 3


def test_a_list_has_the_handover_and_follows_a_rename(schedule, api):
    schedule.adopt()
    schedule.plant.operators.filter(code="Bob").update(code="Robert")
    route = f"/api/v1/plants/{schedule.plant_id}/schedules/{schedule.pk}/work-lists/"
    answer = api.get(route, {"operator": "robert"}).json()
    (task,) = answer["tasks"]["Robert"]
    assert (task["start"], task["end"], task["takes_over_from"]) == (960, 1380, ANN)
    # The night shift is on Monday's sheet alone.
    assert answer["days"] == ["2027-01-04"]
    assert api.get(route, {"day": "2027-01-09"}).json()["tasks"] == {}
    assert api.get(route, {"operator": "Nobody"}).status_code == 400


def test_the_export_names_the_crew(schedule):
    tables = {table.name: [list(row) for row in table.rows] for table in schedule_tables(schedule)}
    assert [row[-2] for row in tables["operations"]] == [f"{ANN}; Bob", ANN, "", ""]
    assert [(row[0], row[3]) for row in tables["stints"]] == [(ANN, 0.5), (ANN, 0.5), ("Bob", 0.5)]
