"""Each rule of the staffing checker, against a plan that breaks that rule alone."""

from dataclasses import replace

import pytest

from cells.formation.layout import Cell, Layout, Route
from cells.staffing.check import faults_in
from cells.staffing.check_figures import count_trips
from cells.staffing.needs import Need, needs_by_team
from cells.staffing.plan import SHARED_POOL, Duty, Post, StaffPlan, Team
from cells.staffing.settings import StaffSettings
from plant.data import Machine, RoutingStep
from tests.cells.test_staffing import TWO_CELLS, person, planned, shop
from tests.helpers import plant_of

SKILLS = {"X A": 0, "X B": 0, "Y B": 50, "Z A": 0, "Z B": 0}


def plant_with(*changed_people, machines=(), skills=SKILLS):
    people = {code: person(code, hours=200) for code in "XYZ"}
    people |= {operator.code: operator for operator in changed_people}
    return shop(*people.values(), skills=skills, machines=machines)


def team(name, machines, operators, hours=100, shared=False):
    """Its posts claim to need nobody, which the checker must not believe."""
    posts = tuple(Post(machine, hours, 0, None) for machine in machines)
    return Team(name, posts, tuple(operators), shared)


FIRST = team("Cell 1", "A", "X")
SECOND = team("Cell 2", "B", "Y")
X_ON_A = Duty("X", "A", 100)
Y_ON_B = Duty("Y", "B", 100)
WITH_Z = (FIRST, team("Cell 2", "B", "YZ"))
HALF_EACH = (X_ON_A, Duty("Y", "B", 50), Duty("Z", "B", 50))
ONE_CELL = {
    "teams": [team("All", "AB", "X")],
    "duties": [X_ON_A, Duty("X", "B", 100)],
    "layout": None,
}


def faults(
    plant=None, teams=(FIRST, SECOND), duties=(X_ON_A, Y_ON_B), layout=TWO_CELLS, **settings
):
    """Of the sound plan, as changed by the arguments. With no layout it is a redesign."""
    plan = StaffPlan(tuple(teams), tuple(duties))
    return faults_in(plant or plant_with(), plan, StaffSettings(**settings), layout is None, layout)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"layout": None, "cells": 2, "max_machines": 1, "min_hired": 2, "training_budget": 50},
        {"teams": WITH_Z, "duties": HALF_EACH, "no_releases": True},
        {"plant": plant_with(person("Z", employed=False)), "no_releases": True},
        {"plant": plant_with(person("X", hours=1)), "pay": "full"},
        ONE_CELL,
    ],
)
def test_a_sound_plan_passes(change):
    assert faults(**change) == []


@pytest.mark.parametrize("designed", [False, True])
def test_a_plan_with_no_posts_fails(designed):
    found = faults_in(plant_with(), StaffPlan((), ()), StaffSettings(), designed)
    assert found == ["Not every machine is in exactly one cell."]


@pytest.mark.parametrize("layout", [TWO_CELLS, None])
def test_the_hours_come_from_the_plant_and_not_from_the_posts(layout):
    teams = (FIRST, team("Cell 2", "B", "Y", hours=90))
    assert faults(teams=teams, duties=(X_ON_A, Duty("Y", "B", 90)), layout=layout) == [
        "The hours of B are not covered.",
        "The plan misstates the hours of B.",
    ]


@pytest.mark.parametrize(
    ("fault", "change"),
    [
        ("Cell 2 has no team.", {"teams": [FIRST], "duties": [X_ON_A]}),
        ("The layout has no work for Extra.", {"teams": [FIRST, SECOND, team("Extra", "", "Z")]}),
        (
            "Cell 2 does not have the machines that the layout gives it.",
            {"teams": [FIRST, team("Cell 2", "AB", "Y")]},
        ),
        ("B has 1 operators.", {"plant": plant_with(machines=[Machine("B", min_operators=2)])}),
        (
            "B has 2 operators.",
            {
                "plant": plant_with(machines=[Machine("B", max_operators=1)]),
                "teams": WITH_Z,
                "duties": HALF_EACH,
            },
        ),
        ("A has 1 operators.", {"teams": WITH_Z, "duties": HALF_EACH, "two_per_machine": True}),
        ("The hours of B are not covered.", {"duties": [X_ON_A, Duty("Y", "B", 99.99)]}),
        ("The hours of B are not covered.", {"duties": [X_ON_A, Duty("Y", "B", 100.01)]}),
        ("The hours of B are not covered.", {"duties": [X_ON_A, Duty("Y", "B", float("nan"))]}),
        ("The hours of B are not covered.", {"teams": WITH_Z, "duties": HALF_EACH, "pay": "full"}),
        (
            "Someone works on a machine outside their cell.",
            {"duties": [X_ON_A, Y_ON_B, Duty("X", "B", 0)]},
        ),
        (
            "Someone works on a machine that they have no skill for.",
            {"plant": plant_with(skills={"X A": 0})},
        ),
        (
            "Someone is counted twice on one machine.",
            {"duties": [X_ON_A, Y_ON_B, Duty("Y", "B", 0)]},
        ),
        (
            "Someone works fewer than no hours.",
            {"teams": WITH_Z, "duties": [X_ON_A, Duty("Y", "B", 110), Duty("Z", "B", -10)]},
        ),
        ("Too few are employed.", {"min_hired": 3}),
        ("The plant has no operator W.", {"teams": [FIRST, team("Cell 2", "B", "YW")]}),
        ("X is in more than one cell.", {"teams": [FIRST, team("Cell 2", "B", "XY")]}),
        ("Z was to be kept.", {"keep": [["z"]]}),
        ("Z was to be kept.", {"no_releases": True}),
        ("X has 1 machines.", {"plant": plant_with(person("X", min_machines=2))}),
        (
            "X has 2 machines.",
            {"plant": plant_with(person("X", hours=200, max_machines=1)), **ONE_CELL},
        ),
        ("X works too many hours.", {"plant": plant_with(person("X", hours=199.99)), **ONE_CELL}),
        ("Training is over its budget.", {"training_budget": 49.99}),
        ("There are 2 cells.", {"layout": None, "cells": 3}),
        ("All has 2 machines.", {"min_machines": 3, **ONE_CELL}),
        ("All has 2 machines.", {"max_machines": 1, **ONE_CELL}),
        (
            "Not every machine is in exactly one cell.",
            {
                "layout": None,
                "teams": [FIRST, SECOND, team("Cell 3", "B", "Z")],
                "duties": [X_ON_A, Y_ON_B, Duty("Z", "B", 100)],
            },
        ),
        (
            "Not every machine is in exactly one cell.",
            {"layout": None, "plant": plant_with(machines=[Machine("Unrouted", min_operators=1)])},
        ),
        (
            "B does not belong in Cell 2.",
            {"layout": None, "plant": plant_with(machines=[Machine("B", shared=True)])},
        ),
        (
            "B does not belong in Cell 2.",
            {"layout": None, "teams": [FIRST, replace(SECOND, shared=True)]},
        ),
    ],
)
def test_each_broken_rule_is_named(fault, change):
    assert faults(**change) == [fault]


def test_a_cell_may_not_pass_for_the_pool():
    assert "Cell 2 has no team." in faults(teams=[FIRST, replace(SECOND, shared=True)])


def plant_with_a_split_machine():
    """A's three copies stand in the first two of three cells. An hour is ten pieces."""
    routes = {"Own": "A", "Sent": "A", "Stranger": "A Pooled", "Diverted": "Unused"}
    demands = {"Own": 10, "Sent": 20, "Stranger": 40, "Diverted": 80}
    machines = [Machine("A", copies=3, min_operators=3, max_operators=4), Machine("C")]
    plant = plant_of(routes, demands, machines)
    alternative = RoutingStep("Diverted", 10, "C", run_minutes=6, setup_minutes=60)
    cells = (
        Cell("1", ("A",), (), {"A": 1}),
        Cell("2", ("A",), ("Own", "Sent"), {"A": 2}),
        Cell("3", ("C",), ("Stranger", "Diverted")),
    )
    layout = Layout(cells, {"Sent": Route("", ("A",), {"A": 0}), "Diverted": Route("", ("C",))})
    return replace(plant, routings=(*plant.routings, alternative)), layout


def test_needs_follow_the_layouts_copies_and_routes():
    needs = {team.name: team.machines for team in needs_by_team(*plant_with_a_split_machine())}
    unlimited = float("inf")
    assert needs == {
        "1": {"A": Need(hours=2 + 4, min_operators=1, max_operators=2)},
        "2": {"A": Need(hours=1, min_operators=2, max_operators=3)},
        "3": {"C": Need(hours=8 + 1, min_operators=1, max_operators=unlimited)},
        SHARED_POOL: {"Pooled": Need(hours=4, min_operators=1, max_operators=unlimited)},
    }


def test_solver_and_checker_agree_on_a_split_machine():
    plant, layout = plant_with_a_split_machine()
    skills = {f"{code} {machine}": 0 for code in "VWXYZ" for machine in ("A", "C", "Pooled")}
    staff = shop(*map(person, "VWXYZ"), skills=skills)
    plan = planned(replace(plant, operators=staff.operators, skills=staff.skills), layout)
    assert [(cell["hours"], len(cell["operators"])) for cell in plan["cells"]] == [
        (6, 1),
        (1, 2),
        (9, 1),
        (4, 1),
    ]


def test_trips_pass_over_shared_machines_and_repeated_visits():
    plant = plant_of({"P": "A Oven B B C", "Q": "A Oven A"}, {"P": 3, "Q": 5})
    teams = (team("1", "A", ""), team("2", "BC", ""), team(SHARED_POOL, ["Oven"], "", shared=True))
    assert count_trips(plant, StaffPlan(teams, ())) == (3, 3)
