from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.generate import planted_plant, with_operators
from cells.formation.layout import Cell, Layout
from cells.staffing import optimise
from cells.staffing.check import faults_in
from cells.staffing.decomposition import warm_up
from cells.staffing.plan import Duty, Post, StaffPlan, Team
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import NoPlan, plan_staff, sweep
from plant.data import Machine, Operator, Part, Skill
from tests.helpers import example, partitions, plant_of

AS_IN_THE_PAPER = {"cells": 3, "max_machines": 3, "pay": "full"}
TWO_CELLS = Layout((Cell("Cell 1", ("A",), ("P",)), Cell("Cell 2", ("B",), ("Q",))))


AMPLE_SECONDS = 600


@pytest.fixture
def short_search(monkeypatch):
    """The search ends after a count of moves and of failures, long before `AMPLE_SECONDS`."""
    monkeypatch.setattr("cells.staffing.annealer.MOVES_FOR_EACH_POST", (1_000, 8_000))
    monkeypatch.setattr("cells.staffing.improve.PATIENCE", 1)


def planned(plant, layout=None, **settings):
    return plan_staff(plant, StaffSettings(**settings), layout=layout).as_json()


def shop(*operators, skills, machines=()):
    """Machines A and B with 100 hours of work each. `skills` is {'operator machine': training cost}."""
    return replace(
        plant_of({"P": "A", "Q": "B"}, {"P": 1000, "Q": 1000}, machines),
        operators=operators,
        skills=tuple(
            Skill(*pair.split(), not cost, Decimal(cost)) for pair, cost in skills.items()
        ),
    )


def person(code, salary=10, hours=100, employed=True, hiring=0, firing=0, **limits):
    return Operator(
        code, "", employed, Decimal(hiring), Decimal(firing), Decimal(salary), hours=hours, **limits
    )


def outcomes(plan):
    return {row["operator"]: row["outcome"] for row in plan["people"]}


@pytest.mark.parametrize(
    ("model", "weights", "cost", "term", "objective"),
    [
        ("distance", (0.9, 0.1), 4096, 158.00, 3702.20),
        ("distance", (0.1, 0.9), 4179, 100.33, 508.20),
        ("trips", (0.9, 0.1), 4096, 940, 3780.40),
    ],
)
def test_the_computed_optima_of_the_papers_example(model, weights, cost, term, objective):
    plan = planned(example("staffing-8x7"), model=model, weights=weights, **AS_IN_THE_PAPER)
    assert (plan["status"], plan["total_cost"]) == ("optimal", cost)
    assert (plan["cell_term"], plan["objective"]) == pytest.approx((term, objective), abs=0.005)
    assert plan["sequential"]["objective"] == pytest.approx(
        objective + plan["sequential"]["saving"], abs=0.01
    )
    if model == "distance":
        # The paper's f1* is 72, and In is its formula 31.
        assert plan["in_criterion"] == pytest.approx((term - 72.33) / term, abs=1e-3)
        trips = plan["models"]["model_1_trips"], plan["models"]["model_2_trips"]
        assert plan["models"]["efficiency"] == pytest.approx(
            1 - abs(trips[0] - trips[1]) / trips[1]
        )


def test_the_sweep_trades_cost_against_cells():
    plans = [
        r.details
        for r in sweep(example("staffing-8x7"), StaffSettings("distance", **AS_IN_THE_PAPER))
    ]
    assert [plans[0]["total_cost"], plans[-1]["total_cost"]] == [4179, 4096]
    assert all(
        a["total_cost"] >= b["total_cost"] and a["cell_term"] <= b["cell_term"]
        for a, b in pairwise(plans)
    )


def cheapest_hours(plant, duties, hours, pay):
    rate = {(s.operator, s.machine): float(s.hourly_salary) for s in plant.skills}
    if pay == "full":
        return sum(rate[duty] * hours[duty[1]] for duty in duties)
    by_person = [[who == o.code for who, _ in duties] for o in plant.operators]
    by_machine = [[where == machine for _, where in duties] for machine in hours]
    limits = [o.hours for o in plant.operators]
    shared = linprog(
        [rate[duty] for duty in duties], by_person, limits, by_machine, list(hours.values())
    )
    return shared.fun if shared.success else np.inf


def brute_force(plant, pay, inside_cost, layouts=None, trip_weight=1):
    """The least objective over `layouts`, which by default are all those of two cells."""
    parts = {part.code: part for part in plant.parts}
    hours = {
        m.code: sum(r.hours(parts[r.part]) for r in plant.routings if r.machine == m.code)
        for m in plant.machines
    }
    training = {(s.operator, s.machine): float(s.training_cost) for s in plant.skills}
    trips = [
        (a.machine, b.machine, parts[a.part].demand)
        for r in plant.usual_routes.values()
        for a, b in pairwise(r)
    ]
    best = np.inf
    for cells in layouts or [cells for cells in partitions(list(hours)) if len(cells) == 2]:
        together = {(a, b) for cell in cells for a in cell for b in cell}
        term = sum(n * (inside_cost if (a, b) in together else 1) for a, b, n in trips if a != b)
        jobs = [(), *(job for cell in cells for size in (1, 2) for job in combinations(cell, size))]
        for chosen in product(jobs, repeat=len(plant.operators)):
            duties = [
                (o.code, machine)
                for o, job in zip(plant.operators, chosen, strict=True)
                for machine in job
            ]
            contracts = sum(
                o.hiring_cost * (not o.employed) if job else o.firing_cost * o.employed
                for o, job in zip(plant.operators, chosen, strict=True)
            )
            fixed = float(contracts) + sum(training[duty] for duty in duties) + trip_weight * term
            if fixed < best and {machine for _, machine in duties} == set(hours):
                best = min(best, fixed + cheapest_hours(plant, duties, hours, pay))
    return best


def small_plant(seed):
    plant = with_operators(planted_plant(5, 3, 1, 0.3, seed).plant, 3, seed, busy=0.55)
    skills = tuple(
        replace(s, qualified=False, training_cost=Decimal(n * 37 % 90))
        for n, s in enumerate(plant.skills)
    )
    operators = tuple(replace(operator, max_machines=2) for operator in plant.operators)
    return replace(plant, skills=skills, operators=operators)


@pytest.mark.parametrize("pay", ["shared", "full"])
@pytest.mark.parametrize("seed", range(4))
def test_small_plants_equal_brute_force(pay, seed):
    plant = small_plant(seed)
    plan = planned(plant, pay=pay, cells=2, inside_cost=0.25)
    assert plan["objective"] == pytest.approx(brute_force(plant, pay, 0.25), abs=0.05)


@pytest.mark.parametrize(
    "limits",
    [{}, {"pay": "full"}, {"two_per_machine": True, "min_hired": 12}, {"training_budget": 150}],
)
def test_the_decomposition_brackets_the_optimum(monkeypatch, short_search, limits):
    planted = planted_plant(60, 9, 3, seed=1)
    plant = with_operators(planted.plant, 12, seed=1, busy=0.6)
    layout = Layout(tuple(Cell(str(n), tuple(pool), ()) for n, pool in enumerate(planted.pools)))
    optimum = planned(plant, layout, **limits)
    warm_up()
    monkeypatch.setattr(optimise, "SMALL_STAFFING", 0)
    monkeypatch.setattr(optimise, "SECONDS_PER_PAIR", AMPLE_SECONDS)
    decomposed = planned(plant, layout, seconds=AMPLE_SECONDS, **limits)
    assert optimum["status"] == "optimal"
    assert decomposed["bound"] - 0.1 <= optimum["objective"] <= decomposed["objective"] + 0.1
    assert decomposed["gap"] < 0.05


def test_teams_picked_roughly_are_improved_to_near_the_bound(monkeypatch, short_search):
    planted = planted_plant(60, 9, 3, seed=1)
    layout = Layout(tuple(Cell(str(n), tuple(pool), ()) for n, pool in enumerate(planted.pools)))
    warm_up()
    for name, value in {
        "SMALL_STAFFING": 0,
        "HUGE_STAFFING": 0,
        "DIVES": 0,
        "SECONDS_PER_PAIR": AMPLE_SECONDS,
    }.items():
        monkeypatch.setattr(optimise, name, value)
    plant = with_operators(planted.plant, 12, seed=1, busy=0.6)
    assert planned(plant, layout, seconds=AMPLE_SECONDS)["gap"] < 0.1


def test_the_decomposed_joint_plan_is_no_worse_than_the_sequential(monkeypatch, short_search):
    monkeypatch.setattr(optimise, "SMALL_JOINT", 0)
    monkeypatch.setattr("cells.staffing.improve.PATIENCE", 10)
    warm_up()
    plan = planned(
        example("staffing-8x7"), weights=(0.9, 0.1), seconds=AMPLE_SECONDS, **AS_IN_THE_PAPER
    )
    assert plan["bound"] <= 3780.4 <= plan["objective"] < plan["sequential"]["objective"]


def test_hours_are_shared_out_and_nobody_is_overworked():
    plant = shop(
        person("Cheap", 10, 60),
        person("Dear", 20),
        person("Other"),
        skills={"Cheap A": 0, "Dear A": 0, "Other B": 0},
    )
    shared, full = planned(plant, TWO_CELLS), planned(plant, TWO_CELLS, pay="full")
    assert {row["operator"]: row["hours"] for row in shared["assignments"]} == {
        "Cheap": 60,
        "Dear": 40,
        "Other": 100,
    }
    assert (shared["total_cost"], full["total_cost"]) == (2400, 2000)


def test_staff_candidates_and_the_managers_wishes():
    plant = shop(
        person("Old", 30, hiring=999, firing=200, min_machines=1),
        person("New", 10, employed=False, hiring=300, firing=999),
        person("Other", 10),
        person("Spare", 50, employed=False),
        skills={"Old A": 0, "New A": 400, "Other B": 0, "Spare B": 70},
    )
    one_seat = replace(plant, machines=(Machine("A", max_operators=1), Machine("B")))
    plan = planned(one_seat, TWO_CELLS)
    assert outcomes(plan) == {
        "Old": "release",
        "New": "hire",
        "Other": "keep",
        "Spare": "pass over",
    }
    assert plan["costs"] == {"salary": 2000, "training": 400, "hiring": 300, "firing": 200}
    assert [row["machine"] for row in plan["single_points"]] == ["A", "B"]
    for wish in ({"keep": [["old"]]}, {"no_releases": True}, {"training_budget": 399}):
        assert outcomes(planned(one_seat, TWO_CELLS, **wish))["Old"] == "keep"
    covered = planned(plant, TWO_CELLS, two_per_machine=True)
    assert (covered["costs"]["training"], covered["single_points"]) == (470, [])


def test_shared_machines_are_a_pool_of_their_own():
    skills = dict.fromkeys(["X A", "X B", "Y A", "Y B"], 0)
    plant = shop(
        person("X", 10, 500),
        person("Y", 20, 500),
        skills=skills,
        machines=[Machine("B", shared=True)],
    )
    teams = [
        (cell["machines"], cell["shared"], len(cell["operators"]))
        for cell in planned(plant)["cells"]
    ]
    assert teams == [(["A"], False, 1), (["B"], True, 1)]


def test_the_figures_add_up_to_the_cent():
    plan = planned(with_operators(planted_plant(40, 6, 2).plant, 6, busy=0.6), cells=2)

    def cents(amounts):
        return sum(Decimal(str(amount)) for amount in amounts)

    total = Decimal(str(plan["total_cost"]))
    assert cents(plan["costs"].values()) == cents(row["total"] for row in plan["people"]) == total
    assert (
        cents(cell["costs"]["total"] for cell in plan["cells"]) + cents([plan["costs"]["firing"]])
        == total
    )


@pytest.mark.parametrize(
    ("operators", "skills", "wish", "reason"),
    [
        ([person("X")], {"X A": 0}, {}, "B needs 1 operator, and nobody can run it"),
        (
            [person("X"), person("Y", hours=80)],
            {"X A": 0, "Y B": 0},
            {},
            "B needs 100 hours; the people who can run it have 80",
        ),
        (
            [person("X", hours=150)],
            {"X A": 0, "X B": 0},
            {},
            "The plant needs 200 hours; .* have 150",
        ),
        (
            [person("X", hours=900)],
            {"X A": 0, "X B": 0},
            {},
            "needs 100 hours, and with each person in one cell it gets 0",
        ),
        ([person("X"), person("Y")], {"X A": 0, "Y B": 75}, {"training_budget": 10}, "75 would do"),
        (
            [person("X"), person("Y")],
            {"X A": 0, "Y B": 0},
            {"min_hired": 3},
            "there are 2 operators",
        ),
    ],
)
def test_no_plan_comes_with_its_reason(operators, skills, wish, reason):
    with pytest.raises(NoPlan, match=reason):
        planned(shop(*operators, skills=skills), TWO_CELLS, **wish)


def test_a_cell_that_lacks_hours_is_named():
    plant = shop(person("X", hours=156), skills={"X A": 0, "X B": 0})
    with pytest.raises(
        NoPlan, match="Both needs 200 hours; the people who can run its machines have 156"
    ):
        planned(plant, Layout((Cell("Both", ("A", "B"), ("P", "Q")),)))


def test_the_checker_catches_a_wrong_plan():
    plant = shop(person("X"), person("Y", hours=90), skills={"X A": 0, "X B": 0, "Y B": 0})
    # 900 pieces are the 90 hours of B's post.
    plant = replace(plant, parts=(Part("P", demand=1000), Part("Q", demand=900)))
    teams = (
        Team("1", (Post("A", 100, 1, None),), ("X",)),
        Team("2", (Post("B", 90, 1, None),), ("Y",)),
    )

    def faults(*duties):
        return faults_in(
            plant, StaffPlan(teams, (Duty("X", "A", 100), *duties)), StaffSettings(), True
        )

    assert faults(Duty("Y", "B", 90)) == []
    assert faults(Duty("Y", "B", 95)) == [
        "The hours of B are not covered.",
        "Y works too many hours.",
    ]
    assert "Someone works on a machine outside their cell." in faults(Duty("X", "B", 90))
