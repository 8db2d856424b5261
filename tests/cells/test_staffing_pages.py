from dataclasses import replace
from decimal import Decimal

import numpy as np
import plotly.graph_objects as go
import pytest
from django.utils.html import escape

from cells.services.layouts import current_layout
from cells.staffing import solve as staffing
from plant.data import Machine
from plant.exchange.importing import create_plant
from plant.models import Role, RunState
from plant.runs.control import start_run
from tests.cells.test_staffing import AS_IN_THE_PAPER, person, shop
from tests.helpers import EXAMPLES, command_json, example

pytestmark = pytest.mark.django_db


@pytest.fixture
def paper(db):
    return create_plant("Paper", example("staffing-8x7"))


def test_the_command_gives_the_papers_optimum():
    options = [
        "--model",
        "trips",
        "--weights",
        0.9,
        0.1,
        "--pay",
        "full",
        "--cells",
        3,
        "--max-machines",
        3,
    ]
    plan = command_json("plan_staff", EXAMPLES / "staffing-8x7", *options)
    assert (plan["status"], plan["objective"], plan["bound"], sum(plan["costs"].values())) == (
        "optimal",
        3780.4,
        3780.4,
        4096,
    )
    assert {"operator", "machine", "hours", "needs_training"} <= plan["assignments"][0].keys()


def test_the_page_staffs_the_layout_unless_told_to_redesign(paper, solve, manager, work):
    solve(paper, "cells", cells=2)
    manager.post(f"/plants/{paper.pk}/settings/", {"name": "Paper", "currency": "€"})
    manager.post(f"/plants/{paper.pk}/staffing/new/", {})
    kept = manager.get(work().result_url)
    assert [set(cell["machines"]) for cell in kept.context["cells"]] == [
        set(cell.machines) for cell in current_layout(paper).data.cells
    ]
    assert f"costs €\u00a0{kept.context['total_cost']:,.2f}" in kept.text
    manager.post(
        f"/plants/{paper.pk}/staffing/new/",
        {"redesign": "on", "weights": "0.9 0.1", **AS_IN_THE_PAPER},
    )
    joint = work().result_url
    assert "together saves 476.30" in manager.get(joint).text
    for name in ("costs", "loads"):
        assert go.Figure(manager.get(f"{joint}charts/{name}/").json()).data
    ids = "&".join(f"id={plan.pk}" for plan in paper.staffingplans.all())
    assert "Plan 2 costs" in manager.get(f"/plants/{paper.pk}/staffing/compare/?{ids}").text


def test_an_adopted_plan_brings_its_cells_and_engineers_see_only_who_works_where(
    paper, solve, manager, engineer, api
):
    run = solve(paper, "staffing", **AS_IN_THE_PAPER)
    assert "No plan yet" in engineer.get(f"/plants/{paper.pk}/staffing/").text
    manager.post(run.result_url + "adopt/")
    assert (current_layout(paper).adopted, current_layout(paper).cell_count) == (True, 3)
    released = [
        p["operator"]
        for p in paper.staffingplans.get().details["people"]
        if p["outcome"] == "release"
    ]
    roster = api.get(f"/api/v1/plants/{paper.pk}/roster/").json()["results"]
    assert (len(roster), bool(released)) == (14, True)
    assert not {row["operator"] for row in roster} & set(released)
    assert [engineer.get(a).status_code for a in (run.result_url, run.get_absolute_url())] == [
        403,
        404,
    ]
    assert api.post(f"/api/v1/plants/{paper.pk}/staffing-plans/", {}).status_code == 403


def with_nobody_at_work(found):
    nobody = np.zeros_like(found.solution.assigned)
    idle = replace(found.solution, assigned=nobody, hours=np.zeros(nobody.shape))
    return replace(found, solution=idle)


def with_too_high_a_bound(found):
    return replace(found, bound=found.bound + 1)


@pytest.mark.parametrize(
    ("spoil", "logged"),
    [(with_nobody_at_work, "A has 0 operators"), (with_too_high_a_bound, "The bound on")],
)
@pytest.mark.parametrize(
    ("kind", "search", "chosen"),
    [
        ("staffing", "staff_cells", {"keep_layout": True}),
        ("staffing", "decide_together", {}),
        ("sweep", "decide_together", {}),
    ],
)
def test_a_failed_check_is_a_failed_run(
    manager, work, monkeypatch, caplog, kind, search, chosen, spoil, logged
):
    machines = [Machine("A", cell="1"), Machine("B", cell="2")]
    data = shop(person("X"), person("Y"), skills={"X A": 0, "Y B": 0}, machines=machines)
    plant = create_plant("Small", data)
    honest = getattr(staffing, search)
    monkeypatch.setattr(staffing, search, lambda *arguments: spoil(honest(*arguments)))
    start_run(plant, kind, chosen, None)
    run = work()
    assert run.state == RunState.FAILED
    assert logged in caplog.text
    assert escape(run.error) in manager.get(run.get_absolute_url()).text
    assert not plant.staffingplans.exists()


def test_a_point_of_the_sweep_opens_its_plan(paper, solve, manager):
    address = solve(paper, "sweep", model="distance", **AS_IN_THE_PAPER).result_url
    trace = manager.get(address + "chart/").json()["data"][0]
    assert [manager.get(link).context["total_cost"] for link in trace["customdata"]] == trace["y"]
    assert len(trace["y"]) > 1


def test_the_skills_matrix_is_edited_entry_by_entry(paper, log_in):
    operator, machine = paper.operators.get(code="W1"), paper.machines.get(code="M2")

    def change(role, field, value, row=False):
        entry = f"{field}:{operator.pk}" + ("" if row else f":{machine.pk}")
        return log_in(role).post(
            f"/plants/{paper.pk}/skills/matrix/set/", {"entry": entry, "value": value}
        )

    change(Role.ENGINEER, "skill", "qualified")
    assert operator.skills.values_list("qualified", "hourly_salary").get(machine=machine) == (
        True,
        5,
    )
    assert change(Role.ENGINEER, "hourly_salary", "1").status_code == 403
    assert "Not saved" in change(Role.MANAGER, "hourly_salary", "-1").json()["message"]
    change(Role.ENGINEER, "skill", "")
    assert operator.skills.count() == 6
    change(Role.ENGINEER, "skill", "trainable", row=True)
    change(Role.MANAGER, "training_cost", "250.50", row=True)
    assert operator.skills.get(machine=machine).training_cost == Decimal("250.50")
    assert operator.skills.get(machine__code="M3").training_cost == 9
    salaries = f"/plants/{paper.pk}/skills/matrix/?show=hourly_salary"
    assert "hourly_salary:" in log_in(Role.MANAGER).get(salaries).text
    assert "hourly_salary:" not in log_in(Role.ENGINEER).get(salaries).text
