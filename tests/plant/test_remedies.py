"""Check my data on stored plants: the page, the API, the command and the remedies."""

from dataclasses import replace
from datetime import time
from decimal import Decimal

import pytest

from plant.checkup.check import NOTHING_FOUND, check_plant
from plant.data import Machine, Operator, Order, RoutingStep, Shift, Skill
from plant.exchange.importing import create_plant
from plant.models import Role, Topic
from plant.records.checkup import apply_remedy
from plant.storage.store import load_plant
from scheduling.services.floor import mark_step
from tests.helpers import TWO_LINES, command, command_json, plant_of, routings_csv


@pytest.fixture
def messy(db):
    routes = {part: f"{route} Pack" for part, route in TWO_LINES.items()}
    routes |= {"Pin": "Press1 Pack", "Cap": "Press2 Pack"}
    data = plant_of(routes, dict.fromkeys(routes, 50.0) | {"Pin": 1.0})
    minutes = {("Pin", "Pack"): 0.1, ("Cap", "Pack"): None}
    rows = [replace(r, run_minutes=minutes.get((r.part, r.machine), 6.0)) for r in data.routings]
    return create_plant(
        "Messy", replace(data, routings=tuple(rows), orders=(Order("O", "Pin", 80),))
    )


def api_of(plant):
    return f"/api/v1/plants/{plant.pk}/check/"


def test_the_api_the_command_and_plain_data_agree(messy, api):
    answer = api.get(api_of(messy)).json()
    kinds = ["busy-machines", "missing-demand", "wild-times", "missing-times", "machine-types"]
    assert [finding["kind"] for finding in answer["findings"]] == kinds
    assert command_json("check_plant", "Messy") == answer | {"warnings": []}
    assert [finding.as_json() for finding in check_plant(load_plant(messy))] == answer["findings"]


def test_the_remedies_leave_nothing_to_report_and_are_in_the_history(messy, api, engineer):
    for finding in api.get(api_of(messy)).json()["findings"]:
        remedy = {"kind": finding["kind"]}
        assert api.post(api_of(messy) + "remedy/", remedy).json() == {"mended": finding["count"]}
        assert api.post(api_of(messy) + "remedy/", remedy).json() == {"mended": 0}
    assert NOTHING_FOUND in engineer.get(f"/plants/{messy.pk}/check/").text
    assert NOTHING_FOUND in command("check_plant", "Messy")
    data = load_plant(messy)
    assert {row.run_minutes for row in data.routings} == {6}
    noted = messy.changes.get(subject="Pin")
    assert (noted.user.username, noted.values) == ("the-engineer", {"demand": [1, 80]})
    assert messy.changes.filter(kind="remedy").count() == 5
    assert messy.revision(Topic.PRODUCTION) == 6


def test_types_can_be_edited_or_left_out_on_the_page(messy, engineer, log_in):
    page = f"/plants/{messy.pk}/check/"
    assert "Set these types" in engineer.get(page).text
    assert "Set these types" not in log_in(Role.VIEWER).get(page).text
    form = {"kind": "machine-types", "subject": ["Press1", "Press2"], "value": ["Stamp", "Press"]}
    engineer.post(page + "remedy/", form)
    assert not messy.machines.exclude(machine_type="").exists()
    engineer.post(page + "remedy/", form | {"only": ["Press1"]})
    typed = messy.machines.exclude(machine_type="").values_list("code", "machine_type")
    assert list(typed) == [("Press1", "Stamp")]


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"kind": "tidy-up"}, "busy-machines"),
        ({"kind": "machine-types", "values": {"Press2": "x" * 101}}, "Press2 is over 100"),
        ({"kind": "wild-times", "values": {"Pin": "3"}}, "takes no values"),
    ],
)
def test_a_bad_remedy_is_refused_and_changes_nothing(messy, api, given, reason):
    before = load_plant(messy)
    refused = api.post(api_of(messy) + "remedy/", given)
    assert refused.status_code == 400
    assert reason in refused.json()["detail"]
    assert load_plant(messy) == before


def test_an_import_offers_the_check_and_still_lands_on_the_plants_home(db, engineer):
    preview = engineer.post("/import/", {"pasted": routings_csv(TWO_LINES)}).url
    home = engineer.post(preview, {"commit": ""}, follow=True)
    assert home.context["step"].title == "Form cells"
    assert f'done. <a href="{home.request["PATH_INFO"]}check/">' in home.text


def test_a_plant_with_no_data_has_nothing_to_check(db, engineer):
    plant = create_plant("Empty", plant_of({}))
    assert "nothing to check yet" in engineer.get(f"/plants/{plant.pk}/check/").text


def test_the_command_reads_a_file(db, tmp_path):
    (tmp_path / "routings.csv").write_text("part,step,machine\nA,1,Saw-1\nB,1,Saw 01\nC,1,Saw-1\n")
    assert "Saw-1: Also written “Saw 01”" in command("check_plant", tmp_path)


def test_merging_machines_loses_nothing(db):
    routes = {"A": "Saw1", "B": "Saw1", "C": "Saw1 Saw-01"}
    data = plant_of(routes, machines=[Machine("Saw1", name="Big"), Machine("Saw-01", "Old", 2)])
    plant = create_plant(
        "Typos",
        replace(
            data,
            routings=(*data.routings, RoutingStep("A", 10, "Saw-01", setup_minutes=9)),
            operators=(Operator("Ann"), Operator("Bo")),
            skills=(
                Skill("Ann", "Saw1", qualified=False),
                Skill("Ann", "Saw-01", hourly_salary=Decimal(21)),
                Skill("Bo", "Saw-01"),
            ),
            orders=(Order("O", "C", 1),),
            shifts=(Shift("Mon", time(6), time(14), "Saw-01"),),
        ),
    )
    where = {"order": plant.orders.get(), "machine": plant.machines.get(code="Saw-01")}
    plant.pins.create(step=20, **where)
    mark_step(where["order"], 10, "done", None, None, where["machine"])

    assert apply_remedy(plant, "duplicate-machines") == 1
    merged = load_plant(plant)
    assert merged.machines == (Machine("Saw1", "Big", copies=2),)
    assert len(merged.routings) == 4
    assert merged.rows_by_part["A"] == [
        RoutingStep("A", 10, "Saw1", run_minutes=6, setup_minutes=9)
    ]
    assert merged.skills == (Skill("Ann", "Saw1", hourly_salary=Decimal(21)), Skill("Bo", "Saw1"))
    assert merged.shifts[0].machine == plant.pins.get().machine.code == "Saw1"
    assert plant.marks.get().machine.code == "Saw1"
    assert plant.changes.get(action="deleted", kind="machine").values["name"] == ["Old", None]


@pytest.mark.parametrize(
    ("rows", "demand", "plans"),
    [
        ([(10, "Saw"), (20, "Mill")], 60, {"": ["Saw", "Mill"]}),
        ([(15, "Drill")], 30, {"": ["Saw", "Drill", "Mill"]}),
        ([(10, "Drill")], 60, {"": ["Saw", "Mill"], "P-01": ["Drill"]}),
    ],
    ids=["the same routing", "one mistyped row", "another routing"],
)
def test_merging_parts_keeps_their_routings_demand_and_orders(db, rows, demand, plans):
    data = plant_of({"P1": "Saw Mill", "P-01": ""}, {"P1": 30, "P-01": 30}, [Machine("Drill")])
    own = tuple(RoutingStep("P-01", step, machine, run_minutes=6) for step, machine in rows)
    data = replace(data, routings=data.routings + own, orders=(Order("O", "P-01", 5),))
    plant = create_plant("Typos", data)
    plant.pins.create(order=plant.orders.get(), step=10, machine=plant.machines.first())

    apply_remedy(plant, "duplicate-parts")
    merged = load_plant(plant)
    assert [(part.code, part.demand) for part in merged.parts] == [("P1", demand)]
    assert merged.orders == (Order("O", "P1", 5),)
    found = {name: [step[0].machine for step in plan] for name, plan in merged.plans["P1"].items()}
    assert list(found.items()) == list(plans.items())
    assert plant.pins.get().plan == list(plans)[-1]
