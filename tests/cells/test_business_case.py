"""The business case, on shops small enough to work out by hand."""

import json
from dataclasses import replace
from datetime import time
from decimal import Decimal
from types import SimpleNamespace

import pytest

from cells.business import what_ifs
from cells.business.inputs import Assumptions, CaseInputs
from cells.business.result import without_money
from cells.business.solve import business_case
from cells.business.verdict import finding
from cells.floorplan.result import FloorResult
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place
from cells.floorplan.survey import site_of
from cells.formation.layout import Cell, Layout, Swap
from cells.simulation import horizon
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import plan_staff
from plant.data import Machine, Operator, Part, PlantData, RoutingStep, Shift, Skill
from plant.errors import InputError
from plant.solving.budget import Status

LAYOUT = Layout((Cell("A", ("L1", "M1"), ("P1",)), Cell("B", ("L2", "M2"), ("P2",))))
# Ten lots a day of each part.
LOTS = 3650


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(horizon, "USUAL_EVENTS", 40_000)
    monkeypatch.setattr(horizon, "EVENTS_WHEN_SLOW_TO_SETTLE", 40_000)
    for values in ("DEMANDS", "LOT_SCALES", "SETUP_CUTS"):
        monkeypatch.setattr(what_ifs, values, ())


def shop(run=5.0, setup=50.0, lathes=("L1", "L2")):
    """Two parts in lots of ten, each turned and then milled. A lathe is 100/144 loaded."""
    machines = tuple(
        Machine(code, machine_type=code[0], x=x, y=1.0, move_cost=Decimal(1000))
        for code, x in (("L1", 2.0), ("L2", 12.0), ("M1", 22.0), ("M2", 52.0))
    )
    routings = []
    for number, lathe in enumerate(lathes, start=1):
        part = f"P{number}"
        routings.append(RoutingStep(part, 10, lathe, run_minutes=run, setup_minutes=setup))
        routings.append(RoutingStep(part, 20, f"M{number}", run_minutes=run and 1.0))
    parts = tuple(
        Part(code, demand=10 * LOTS, lot_size=10, unit_cost=Decimal(40)) for code in ("P1", "P2")
    )
    return PlantData(parts=parts, machines=machines, routings=tuple(routings))


def floor(plant):
    """Each mill moves beside its lathe: from 20 m and 40 m away to 4 m."""
    places = [Place(code, x, 1.0) for code, x in (("L1", 2), ("L2", 12), ("M1", 6), ("M2", 16))]
    site = site_of(plant, FloorSettings(floor_length=60, floor_width=10), LAYOUT)
    return FloorResult(Status.FEASIBLE, site, places, travel=8 * LOTS)


def priced(**more):
    plant = shop()
    rates = {"cost_per_metre": Decimal("0.01"), "holding_rate": 0.25, "currency": "€"}
    return CaseInputs(plant, LAYOUT, floor=floor(plant), **(rates | more))


def by_key(rows):
    return {row.key: row for row in rows}


def test_cells_win_by_the_transfer_that_they_spare():
    case = business_case(CaseInputs(shop(), LAYOUT, transfer_minutes=120))
    lead_time = by_key(case.measures)["lead_time"]
    assert case.verdict.outcome == "win"
    assert lead_time.today - lead_time.after == pytest.approx(120, abs=1)
    assert case.break_even.setup_cut == 0


def test_cells_lose_a_shared_queue_and_win_from_the_break_even_on():
    inputs = CaseInputs(shop(), LAYOUT)
    case = business_case(inputs, Assumptions(pool_today=True))
    assert case.verdict.outcome == "lose"
    assert case.verdict.sentence.startswith("Do not do it: lead time rises")
    assert case.start.cell is None
    queues = [row.outcome for row in case.what_ifs if row.factor == "pool_today"]
    assert queues == ["noise", "lose"]
    cut = case.break_even.setup_cut
    at_it = business_case(inputs, Assumptions(pool_today=True, setup_cut=cut))
    below = business_case(inputs, Assumptions(pool_today=True, setup_cut=cut - 0.05))
    assert at_it.verdict.outcome == "win"
    assert below.verdict.outcome != "win"


def test_the_money_by_hand():
    money = business_case(priced(transfer_minutes=144), Assumptions(other_cost=500)).money
    yearly = by_key(money.yearly)
    assert money.one_time_total == 2 * 1000 + 500
    handling = LOTS * (16 + 36) * 0.01
    assert yearly["handling"].amount == pytest.approx(handling)
    # 20 lots a day, each a tenth of a day sooner: 2 lots of 10 pieces at 40, held at 25%.
    assert yearly["stock"].amount == pytest.approx(200, rel=0.05)
    assert yearly["pay"].amount is None
    assert money.payback.amount == pytest.approx(2500 / (handling + 200), rel=0.01)
    assert money.verdict.outcome == "win"
    assert money.start.cell == "B"


def test_a_change_too_small_to_count_and_a_missing_rate_save_nothing():
    case = business_case(priced(cost_per_metre=None, transfer_minutes=2))
    yearly = by_key(case.money.yearly)
    assert case.verdict.outcome == "noise"
    assert yearly["stock"].amount == 0
    assert yearly["handling"].amount is None
    assert "190 km less" in yearly["handling"].note
    assert case.money.payback.text == "never"


def test_money_changes_nothing_outside_its_key():
    cheap = business_case(priced()).as_json()
    dear = business_case(priced(cost_per_metre=9), Assumptions(other_cost=7, unit_cost=3)).as_json()
    assert cheap["money"] != dear["money"]
    assert without_money(cheap) == without_money(dear)
    assert "€" not in json.dumps(without_money(dear), ensure_ascii=False)


def test_pay_that_restaffing_alone_saves_is_not_the_cells():
    """One person could do all of the work in one pool, and two cells need two."""
    plant = shop(run=0.1, setup=0.0)
    plant = replace(plant, parts=tuple(replace(part, demand=1000) for part in plant.parts))
    people = tuple(
        Operator(code, employed=True, hourly_salary=Decimal(20), hours=1000, firing_cost=Decimal(9))
        for code in "WXYZ"
    )
    skills = tuple(Skill(one.code, machine.code) for one in people for machine in plant.machines)
    plant = replace(plant, operators=people, skills=skills)
    settings = StaffSettings(pay="contract")
    plan = plan_staff(plant, settings, layout=LAYOUT).as_json()
    money = business_case(CaseInputs(plant, LAYOUT, staffing=plan, staff_settings=settings)).money
    pay = by_key(money.yearly)["pay"]
    assert [term.value for term in pay.inputs] == [80_000, 20_000, 40_000]
    assert pay.amount == -20_000
    assert by_key(money.one_time)["firing"].amount == 0
    assert [(way.one_time, way.yearly) for way in money.alternatives[:3]] == [
        (4 * 1000 + 2 * 9, 40_000),
        (4 * 1000, None),
        (3 * 9, 60_000),
    ]


def test_cells_are_not_charged_against_a_restaffing_that_could_not_work():
    """A lathe runs 69% of the time, so each needs people on two of the three shifts."""
    plant = shop()
    machines = tuple(replace(machine, attendance=0.0) for machine in plant.machines)
    shifts = {"W": (0, 12), "X": (0, 12), "Y": (12, 0), "Z": (12, 0)}
    people = tuple(
        Operator(code, employed=True, hourly_salary=Decimal(20 if start else 10), hours=4380)
        for code, (start, _) in shifts.items()
    )
    plant = replace(
        plant,
        machines=machines,
        operators=people,
        skills=tuple(Skill(one.code, machine.code) for one in people for machine in machines),
        shifts=tuple(
            Shift("Mon-Sun", time(start), time(end), operator=code)
            for code, (start, end) in shifts.items()
        ),
    )
    everyone = plan_staff(plant, StaffSettings(pay="contract", no_releases=True), layout=LAYOUT)
    case = business_case(CaseInputs(plant, LAYOUT, staffing=everyone.as_json()))
    assert by_key(case.alternatives)["restaffing"].lead_time is None
    assert by_key(case.money.yearly)["pay"].amount == 0


def test_a_shared_queue_is_offered_where_it_would_do_more_than_cells():
    plant = shop()
    idle = replace(plant.parts[1], demand=10)
    case = business_case(CaseInputs(replace(plant, parts=(plant.parts[0], idle)), LAYOUT))
    assert {way.key: way.outcome for way in case.alternatives} == {
        "cells": "noise",
        "shared_queues": "win",
    }
    reasons = " ".join(case.verdict.reasons)
    assert "of their waiting at L1 (loaded 69%)" in reasons
    assert "with no machine moved" in reasons


def test_each_family_and_cell_has_its_own_gain():
    """Only the first part's lathe and mill come together."""
    layout = Layout((Cell("A", ("L1", "M1", "L2"), ("P1",)), Cell("B", ("M2",), ("P2",))))
    families = {"P1": "Shafts", "P2": "Gears"}
    case = business_case(CaseInputs(shop(), layout, families=families, transfer_minutes=120))
    gears, shafts = case.families
    assert (gears.outcome, shafts.outcome) == ("noise", "win")
    assert shafts.today - shafts.after == pytest.approx(120, rel=0.05)
    assert shafts.today_95 - shafts.after_95 == pytest.approx(120, rel=0.05)
    assert [cell.outcome for cell in case.cells] == ["win", "noise"]


def test_a_staffing_plan_that_cannot_carry_the_work_is_named_as_the_cause():
    """The plan keeps one person for each cell, who has 103% of work at 135% of the demand."""
    plant = shop()
    people = tuple(
        Operator(code, employed=True, hourly_salary=Decimal(20), hours=7000) for code in "WXYZ"
    )
    skills = tuple(Skill(one.code, machine.code) for one in people for machine in plant.machines)
    plant = replace(plant, operators=people, skills=skills)
    settings = StaffSettings(pay="contract")
    plan = plan_staff(plant, settings, layout=LAYOUT).as_json()
    inputs = CaseInputs(plant, LAYOUT, staffing=plan, staff_settings=settings)
    case = business_case(inputs, Assumptions(demand_scale=1.35))
    assert case.verdict.sentence.startswith("Do not do it with this staffing plan")
    assert "People for" in case.verdict.sentence
    assert any("The staffing plan is too lean" in reason for reason in case.verdict.reasons)
    lathe = next(row for row in case.loads if row.machine == "L1")
    assert lathe.wait_after > lathe.wait_today > 0
    kept = business_case(inputs, Assumptions(demand_scale=1.35, keep_people=True))
    assert (kept.verdict.outcome, kept.overloaded_after) == ("noise", [])
    assert "pay" not in by_key(kept.money.yearly)


def test_an_overload_that_cells_mend_is_compared_at_lower_demand():
    layout = replace(LAYOUT, swaps=(Swap("P2", 10, "L1", "L2"),))
    case = business_case(CaseInputs(shop(lathes=("L1", "L1")), layout))
    assert (case.overloaded_today, case.overloaded_after) == (["L1"], [])
    assert "L1 (139% of its hours)" in case.verdict.sentence
    assert case.compared_at == 0.6
    assert by_key(case.measures)["lead_time"].outcome == "win"


def test_cells_that_overload_a_machine_lose_whatever_they_save():
    case = business_case(priced(cost_per_metre=100), Assumptions(lot_scale=0.5))
    assert case.overloaded_after == ["L1", "L2"]
    assert case.money.verdict.outcome == "lose"
    assert case.money.start.cell is None


def test_routings_without_times_give_moves_and_say_what_times_would_add():
    case = business_case(CaseInputs(shop(run=None, setup=None), LAYOUT))
    crossings = by_key(case.measures)["crossings"]
    assert (crossings.today, crossings.after) == (2 * LOTS, 0)
    assert case.verdict.outcome == case.money.verdict.outcome == "open"
    assert case.more_data[0].startswith("Run and setup minutes")


def test_an_impossible_assumption_is_refused():
    with pytest.raises(InputError, match="The demand"):
        business_case(CaseInputs(shop(), LAYOUT), Assumptions(demand_scale=0))


def test_machines_that_are_overloaded_by_waiting_share_one_remark():
    loads = {"Saw": 0.5, "Lathe": 1.2, "Mill": 0.6}
    machines = [SimpleNamespace(machine=name, load=load) for name, load in loads.items()]
    run = SimpleNamespace(machines=machines, overloaded=list(loads))
    assert finding(SimpleNamespace(cells_overload=True, full_after=run)) == (
        "cells would overload Lathe (120% of its hours), "
        "and Mill and Saw (through waiting for people or pieces)"
    )
