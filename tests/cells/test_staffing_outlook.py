"""Today, the alternatives and the what-ifs of a plan by contract."""

from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import numpy as np
import pytest

from cells.formation.layout import Layout
from cells.staffing.absences import absences
from cells.staffing.outlook import plan_with_outlook
from cells.staffing.settings import StaffSettings
from cells.staffing.summary import summary
from cells.staffing.today import today_of
from plant.data import Machine, Skill
from plant.solving.budget import Budget
from tests.cells.test_staffing import TWO_CELLS, person, shop

POOL = Layout(())
CONTRACT = StaffSettings(pay="contract", period_days=30)


def overstaffed():
    """Ann and Bob would do, once Bob has learnt B. Cy knows B, but costs three times as much."""
    return shop(
        person("Ann", overtime_hours=10),
        person("Bob"),
        person("Cy", salary=30, firing=500),
        skills={"Ann A": 0, "Bob A": 0, "Bob B": 100, "Cy B": 0},
    )


def outlook_of(plant, layout=POOL, on_progress=None, **settings):
    return plan_with_outlook(plant, replace(CONTRACT, **settings), on_progress, layout)


def today(plant):
    return today_of(plant, CONTRACT, Budget(10))[0]


@pytest.fixture(scope="module")
def outlook():
    return outlook_of(overstaffed())


def test_the_cheapest_plan_stands_beside_today_and_keeping_everyone(outlook):
    plan = outlook.plan.as_json()
    figures = ("recurring", "one_time", "saving", "payback_days", "people", "is_this_plan")
    assert (plan["today"]["cost"], plan["today"]["can_cover"]) == (5000, True)
    # 600 once against 3,000 saved in 30 days.
    assert [plan["cheapest"][name] for name in figures] == [2000, 600, 3000, 6, 2, True]
    assert [plan["nobody_released"][name] for name in figures] == [5000, 0, 0, 0, 3, False]
    assert outlook.other.details["total_cost"] == 5000
    assert outlook.other.details["nobody_released"]["is_this_plan"]
    assert plan["trainings"][0]["why"] == "Nobody in the plan is qualified for B."
    assert plan["left_out"] == []


def test_asking_to_release_nobody_gives_the_same_two_plans(outlook):
    kept = outlook_of(overstaffed(), no_releases=True)
    assert (kept.plan.details["total_cost"], kept.other.details["total_cost"]) == (5000, 2600)
    assert kept.plan.details["cheapest"] == outlook.other.details["cheapest"]


def test_demand_is_planned_until_a_skill_runs_short(outlook):
    plan = outlook.plan.details
    rows = {row["scale"]: row for row in plan["demand"]}
    assert list(rows) == [0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
    assert [rows[scale]["people"] for scale in (0.7, 1.0, 1.1)] == [2, 2, 3]
    # All three have 310 hours, for 300 of work.
    assert (rows[1.5]["people"], plan["first_short"]) == (3, None)


@pytest.mark.parametrize(
    ("machines", "limit", "scale", "machine", "kind"),
    [
        # Ann and Bob have 247 hours for both machines.
        ((), None, 1.236, None, "skill"),
        # With one machine each, Bob's 110 hours are all that B can get.
        ((), 1, 1.101, "B", "skill"),
        ((Machine("A", hours=52.5, copies=2),), None, 1.051, "A", "machine"),
    ],
)
def test_the_first_shortage_is_found_between_the_steps(machines, limit, scale, machine, kind):
    plant = shop(
        person("Ann", hours=137, max_machines=limit),
        person("Bob", overtime_hours=10, max_machines=limit),
        skills={"Ann A": 0, "Ann B": 5, "Bob B": 0},
        machines=machines,
    )
    plan = outlook_of(plant).plan.details
    short = plan["first_short"]
    assert (short["scale"], short["kind"]) == (scale, kind)
    assert machine in (None, short["machine"])
    assert "refusal" in plan["demand"][-1]
    assert plan["first_short_is_settled"]


def test_today_counts_only_the_overtime_that_the_work_needs():
    plant = shop(
        person("Ann", hours=80, overtime_hours=50),
        person("Bob", salary=20, hours=110, overtime_hours=50),
        person("New", employed=False),
        skills={"Ann A": 0, "Bob A": 0, "Bob B": 0, "New A": 0},
    )
    figures = today(plant)
    # Bob has 10 hours to spare, and Ann's overtime is the cheaper for the other 10.
    assert (figures["salary"], figures["overtime"], figures["people"]) == (3000, 150, 2)


def test_today_neither_trains_nor_crosses_cells():
    people = (person("Ann", hours=150), person("Bob", hours=70), person("Cy"))
    skills = {"Ann A": 0, "Ann B": 0, "Bob B": 0, "Cy B": 5}
    assert today(shop(*people, skills=skills))["can_cover"]
    cells = (Machine("A", cell="North"), Machine("B", cell="South"))
    apart = today(shop(*people, skills=skills, machines=cells))
    assert apart["can_cover"] is False
    assert [(row["machine"], row["hours"]) for row in apart["short"]] == [("B", 30)]


def test_with_no_time_today_says_only_what_counting_shows():
    assert today_of(overstaffed(), CONTRACT, Budget(0))[0]["can_cover"] is None
    plant = shop(person("Ann", hours=170), skills={"Ann A": 0, "Ann B": 0})
    figures, _ = today_of(plant, CONTRACT, Budget(0))
    assert (figures["can_cover"], figures["short"][0]["hours"]) == (False, 30)


def test_with_only_candidates_today_costs_nothing_and_covers_nothing():
    figures = today(shop(person("New", employed=False), skills={"New A": 0}))
    assert (figures["cost"], [row["hours"] for row in figures["short"]]) == (0, [100, 100])


def test_where_nobody_can_be_kept_the_alternative_says_why():
    plant = overstaffed()
    plant = replace(plant, operators=(*plant.operators, person("Dee", min_machines=1)))
    found = outlook_of(plant, TWO_CELLS)
    assert "Dee" in found.plan.details["nobody_released"]["refusal"]
    assert found.other is None


def test_a_stop_keeps_the_plan_and_names_what_is_missing():
    def stop_after_the_plan(progress):
        return "today" in progress.message

    plan = outlook_of(overstaffed(), on_progress=stop_after_the_plan).plan.details
    assert (plan["total_cost"], plan["today"]["salary"]) == (2600, 5000)
    assert [row["scale"] for row in plan["demand"]] == [1]
    assert any("stopped" in note and "8 of the 9 demands" in note for note in plan["notes"])


def test_a_redesign_has_its_alternative_in_the_same_cells():
    found = outlook_of(overstaffed(), layout=None, cells=2)
    cells = [
        [cell["machines"] for cell in plan.details["cells"]] for plan in (found.plan, found.other)
    ]
    assert cells[0] == cells[1] and len(cells[0]) == 2
    assert (found.plan.details["total_cost"], found.other.details["total_cost"]) == (2600, 5000)


def test_the_summary_leads_with_the_three_figures(outlook):
    lines = list(summary(outlook.plan.as_json()))
    assert lines[1] == "  Today: 5,000 for 3 people. They can cover the work."
    assert "3,000 less than today, and 600 once, paid back in 6 days" in lines[3]
    assert "0.0%" not in "".join(lines)


def uncovered_by_hall(work, most_hours, can_run):
    """The worst excess of a set of machines' work over the hours of those who can run any of it."""
    machines = range(len(work))
    sets = [list(chosen) for size in machines for chosen in combinations(machines, size + 1)]
    excess = [work[each].sum() - most_hours[can_run[:, each].any(axis=1)].sum() for each in sets]
    return max(0, *excess)


@pytest.mark.parametrize("seed", range(12))
def test_absences_and_their_remedies_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    operators, machines = list("PQRS"), list("ABC")
    worked = random.integers(5, 60, (4, 3)) * (random.random((4, 3)) < 0.45)
    paid = worked.sum(axis=1) + random.integers(0, 25, 4)
    overtime = random.integers(0, 15, 4)
    qualified = (worked > 0) | (random.random((4, 3)) < 0.1)
    cost = random.integers(1, 9, (4, 3)) * (random.random((4, 3)) < 0.8) * ~qualified
    plant = replace(
        shop(skills={}),
        operators=tuple(person(operators[p], overtime_hours=overtime[p]) for p in range(4)),
        skills=tuple(
            Skill(operators[p], machines[m], bool(qualified[p, m]), Decimal(int(cost[p, m])))
            for p, m in np.argwhere(qualified | (cost > 0))
        ),
    )
    plan = {
        "cells": [{"name": "One", "operators": operators, "machines": machines}],
        "people": [
            {"operator": code, "name": "", "paid_hours": paid[p]}
            for p, code in enumerate(operators)
        ],
        "assignments": [
            {"operator": operators[p], "machine": machines[m], "hours": worked[p, m]}
            for p, m in np.argwhere(worked)
        ],
    }

    rows = absences(plant, plan, Budget(30))
    assert sorted(rows, key=lambda row: -row["uncovered_hours"]) == rows and len(rows) == 4
    for row in rows:
        away = operators.index(row["operator"])
        most_hours = (paid + overtime) * (np.arange(4) != away)
        lessons = [(p, m) for p, m in np.argwhere(cost) if p != away]
        outcomes = []
        for size in range(len(lessons) + 1):
            for chosen in combinations(lessons, size):
                can_run = qualified.copy()
                for pair in chosen:
                    can_run[pair] = True
                left = uncovered_by_hall(worked.sum(axis=0), most_hours, can_run)
                outcomes.append((left, sum(cost[pair] for pair in chosen)))
        assert row["uncovered_hours"] == outcomes[0][0]
        assert (row["uncovered_after"], row["remedy_cost"]) == min(outcomes)
        assert all(worked[away, machines.index(each["machine"])] for each in row["machines"])
