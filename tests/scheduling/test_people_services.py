"""Stored schedules with people: whose they are, what is kept, and who may see what."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from plant.calendars import Clock
from plant.data import Machine, Operator, Order, Part, PlantData, RoutingStep, Skill
from plant.exchange.importing import create_plant
from plant.records.editing import save_record
from plant.storage.copies import copy_plant
from plant.storage.snapshots import snapshot_data
from plant.storage.store import load_plant
from scheduling.engine.operations import Stint
from scheduling.services.published import Today
from scheduling.services.schedules import quote_for
from scheduling.services.situations import settings_for, situation_for
from tests.helpers import command_json
from tests.scheduling.plants import MONDAY

pytestmark = pytest.mark.django_db

START = {"start": str(MONDAY), "seconds": 0.2}
# Ann knows the saw and can learn the oven. Bo knows both, and costs far more.
SHOP = PlantData(
    parts=(Part("A"), Part("B")),
    machines=(Machine("Saw"), Machine("Oven")),
    routings=(
        RoutingStep("A", 10, "Saw", run_minutes=1),
        RoutingStep("B", 10, "Oven", run_minutes=30, wait_minutes=5, load_size=4),
    ),
    operators=(
        Operator("Ann", employed=True, hourly_salary=Decimal(20)),
        Operator("Bo", employed=True, hourly_salary=Decimal(9137)),
    ),
    skills=(
        Skill("Ann", "Saw"),
        Skill("Ann", "Oven", qualified=False, training_cost=Decimal(77)),
        Skill("Bo", "Saw"),
        Skill("Bo", "Oven"),
    ),
    orders=(Order("J1", "A", 60), Order("J2", "B", 6)),
)


@pytest.fixture
def plant():
    return create_plant("Shop", SHOP)


@pytest.fixture
def published(plant, solve):
    solve(plant, "schedule", operators=True, **START)
    schedule = plant.schedules.get()
    schedule.adopt()
    return schedule


def rename(records, old, new):
    record = records.get(code=old)
    record.code = new
    save_record(record)


def situation_of(plant):
    data = load_plant(plant)
    return situation_for(plant, data, settings_for(plant, data, {"operators": True}), None)


def people_in(schedule):
    return {stint.operator for op in schedule.operations for stint in op.crew}


def test_the_adopted_plan_says_who_works_whatever_is_renamed(plant, solve):
    assert situation_of(plant).staff is None
    solve(plant, "staffing", keep_layout=True, pay="contract")
    plant.staffingplans.order_by("total_cost").first().adopt()
    rename(plant.operators, "Bo", "Bob")
    rename(plant.operators, "Ann", "Anna")
    rename(plant.machines, "Oven", "Kiln")
    save_record(plant.operators.model(plant=plant, code="New"))
    staff = {person.operator: person.machines for person in situation_of(plant).staff}
    assert staff == {"Anna": {"Saw", "Kiln"}, "New": set()}


def test_crews_and_waits_come_back_on_any_clock_and_in_todays_codes(plant, published):
    rename(plant.operators, "Bo", "Bob")
    earlier = Clock(MONDAY - timedelta(hours=1), plant.time_zone)
    copied = copy_plant(plant, "Copy").schedules.get()
    for schedule in (published, copied):
        (baked,) = Today(schedule).operations(earlier, order="J2")
        assert (baked.wait, baked.crew) == (5, (Stint("Bob", 60, 120),))


def test_only_a_schedule_with_people_depends_on_them_and_it_holds_no_money(plant, published, solve):
    solve(plant, "schedule", **START)
    rename(plant.operators, "Bo", "Bob")
    assert [each.out_of_date for each in plant.schedules.order_by("pk")] == [True, False]
    frozen = snapshot_data(published.snapshot_id)
    assert [operator.hourly_salary for operator in frozen.operators] == [None, None]
    assert {skill.training_cost for skill in frozen.skills} == {None}


@pytest.mark.parametrize(("asked", "has_people"), [({}, True), ({"operators": False}, False)])
def test_a_replan_inherits_people_unless_told_otherwise(published, api, work, asked, has_people):
    plant = published.plant
    api.post(f"/api/v1/plants/{plant.pk}/schedules/", {"replan": True, **START, **asked})
    replanned = plant.schedules.get(pk=work().result["schedule"])
    assert (replanned.has_people, bool(people_in(replanned))) == (has_people, has_people)
    flags = [] if has_people else ["--no-operators"]
    found = command_json("schedule", "Shop", "--replan", "--seconds", "0.2", *flags)
    assert bool(found["operations"][0]["crew"]) == has_people


def test_the_page_offers_people_only_to_a_plant_with_skills(plant, engineer):
    page = f"/plants/{plant.pk}/schedules/new/"
    assert "checked" in str(engineer.get(page).context["form"]["operators"])
    assert 'name="operators"' in engineer.get(page).text
    plant.skills.all().delete()
    assert 'name="operators"' not in engineer.get(page).text


def test_a_quote_waits_for_people_if_the_published_schedule_has_them(solve):
    alone = replace(
        SHOP, operators=SHOP.operators[1:], skills=SHOP.skills[2:], orders=SHOP.orders[:1]
    )
    ships = []
    for operators in (False, True):
        plant = create_plant(f"Shop {operators}", alone)
        solve(plant, "schedule", operators=operators, **START)
        plant.schedules.get().adopt()
        ships.append(quote_for(plant.parts.get(code="B"), 4)["ships"] - MONDAY)
    assert ships == [timedelta(minutes=35), timedelta(minutes=95)]


@pytest.mark.parametrize(
    ("records", "code", "part", "operators", "minutes"),
    [("machines", "Saw", "A", False, 64), ("operators", "Bo", "B", True, 95)],
)
def test_a_quote_waits_for_work_that_was_planned_under_another_code(
    solve, records, code, part, operators, minutes
):
    alone = replace(
        SHOP, operators=SHOP.operators[1:], skills=SHOP.skills[2:], orders=SHOP.orders[:1]
    )
    plant = create_plant("Shop", alone)
    solve(plant, "schedule", operators=operators, **START)
    plant.schedules.get().adopt()
    rename(getattr(plant, records), code, "Renamed")
    assert quote_for(plant.parts.get(code=part), 4)["ships"] == MONDAY + timedelta(minutes=minutes)


def test_a_started_step_keeps_its_loads_and_its_wait(plant, solve, engineer):
    solve(plant, "schedule", **START)
    plant.schedules.get().adopt()
    order = plant.orders.get(code="J2")
    marked = {"state": "started", "at": f"{MONDAY:%Y-%m-%dT%H:%M}", "pieces": 5}
    engineer.post(f"/plants/{plant.pk}/schedules/floor/orders/{order.pk}/10/", marked)
    plant.routingsteps.update(load_size=None, wait_minutes=None)
    plant.orders.filter(pk=order.pk).update(quantity=13)
    situation = situation_of(plant)
    (work,), (row,), (started,) = situation.progress, situation.routings["J2"], situation.previous
    assert (work.run_minutes, work.share_done) == (4 * 30, 1 / 4)
    assert (row.load_size, row.wait_minutes, started.wait) == (4, 5, 5)


def test_adopting_or_deleting_a_staffing_plan_outdates_only_schedules_with_people(
    plant, published, solve
):
    solve(plant, "schedule", **START)
    solve(plant, "staffing", keep_layout=True, pay="contract")
    assert not published.out_of_date
    plan = plant.staffingplans.order_by("total_cost").first()
    plan.adopt()
    solve(plant, "schedule", operators=True, **START)
    for each in (plant, copy_plant(plant, "Copy")):
        assert [one.out_of_date for one in each.schedules.order_by("pk")] == [True, False, False]
    plan.delete()
    assert [one.out_of_date for one in plant.schedules.order_by("pk")] == [False, False, True]
