"""Contract pay, with overtime and attendance, against brute force and by hand."""

import math
import random
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, product

import pytest
from scipy.optimize import linprog

from cells.formation.layout import Cell, Layout
from cells.staffing.problem import problem_for
from cells.staffing.program import Program
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import NoPlan, plan_staff, sweep
from plant.data import Machine, Operator, Part, PlantData, RoutingStep, Skill
from plant.errors import InputError
from plant.solving.budget import Budget
from tests.cells.test_staffing import TWO_CELLS, outcomes, person, planned, shop

ONE_POOL = Layout(())
SPLITS = [("AB", "C"), ("AC", "B"), ("BC", "A")]


def by_contract(plant, layout=ONE_POOL, **settings):
    return planned(plant, layout, pay="contract", **settings)


def column(plan, key):
    return {row["operator"]: row[key] for row in plan["people"]}


def random_shop(seed):
    """Three machines with a part each, and four people: staff, candidates and part-timers."""
    draw = random.Random(seed)
    operators = tuple(
        Operator(
            code,
            employed=draw.choice([True, True, False, None]),
            hiring_cost=Decimal(draw.randrange(400)),
            firing_cost=Decimal(draw.randrange(900)),
            hourly_salary=draw.choice([None, Decimal(draw.randrange(10, 20))]),
            max_machines=2,
            hours=draw.choice([None, 80, 80, 35]),
            overtime_hours=draw.choice([None, 10, 30]),
        )
        for code in "WXYZ"
    )
    skills = tuple(
        Skill(
            operator.code,
            machine,
            qualified=draw.random() < 0.5,
            training_cost=Decimal(draw.randrange(200)),
            hourly_salary=Decimal(draw.randrange(10, 20)),
        )
        for operator in operators
        for machine in draw.sample("ABC", draw.choice([2, 3]))
    )
    return PlantData(
        parts=tuple(Part(code, demand=draw.randrange(300, 700), lot_size=100) for code in "abc"),
        machines=tuple(Machine(code, attendance=draw.choice([None, 0.5, 0.8])) for code in "ABC"),
        routings=tuple(
            RoutingStep(code.lower(), 10, code, run_minutes=7, setup_minutes=90) for code in "ABC"
        ),
        operators=operators,
        skills=skills,
    )


def hours_needed(plant, scale):
    needed = {}
    for part, machine in zip(plant.parts, plant.machines, strict=True):
        pieces = part.demand * scale
        minutes = 90 * math.ceil(pieces / 100) + 7 * pieces * (machine.attendance or 1)
        needed[machine.code] = minutes / 60
    return needed


def least_overtime_pay(team, duties, needed):
    """`team` has each person's code, regular hours, most overtime and overtime wage."""
    limits = [
        [who == code for who, _ in duties] + [-(code == other[0]) for other in team]
        for code, *_ in team
    ]
    cover = [[where == machine for _, where in duties] + [0] * len(team) for machine in needed]
    answer = linprog(
        [0] * len(duties) + [wage for *_, wage in team],
        limits,
        [regular for _, regular, *_ in team],
        cover,
        list(needed.values()),
        [(0, None)] * len(duties) + [(0, most) for _, _, most, _ in team],
    )
    return answer.fun if answer.success else math.inf


def brute_force(plant, cells, scale):
    """The least cost over every choice of machines for every person, in a period of 14 days."""
    needed = hours_needed(plant, scale)
    choices = []
    terms = {}
    for operator in plant.operators:
        skills = [skill for skill in plant.skills if skill.operator == operator.code]
        mean = sum(skill.hourly_salary for skill in skills) / len(skills)
        rate = float(operator.hourly_salary or mean)
        regular = operator.hours or 80
        terms[operator.code] = (operator.code, regular, operator.overtime_hours or 0, 1.5 * rate)
        contract = regular * rate + float(operator.hiring_cost) * (not operator.employed)
        own = [(float(operator.firing_cost) * (operator.employed is not False), [])]
        for job in (job for size in range(3) for job in combinations(skills, size)):
            if any(all(skill.machine in cell for skill in job) for cell in cells):
                training = sum(skill.training_cost for skill in job if not skill.qualified)
                own.append((contract + float(training), [(s.operator, s.machine) for s in job]))
        choices.append(own)

    best = math.inf
    for chosen in sorted(product(*choices), key=lambda plan: sum(cost for cost, _ in plan)):
        fixed = sum(cost for cost, _ in chosen)
        duties = [duty for _, job in chosen for duty in job]
        team = [terms[code] for code in {who for who, _ in duties}]
        has_the_hours = sum(regular + most for _, regular, most, _ in team) >= sum(needed.values())
        if fixed < best and has_the_hours and {where for _, where in duties} == set(needed):
            best = min(best, fixed + least_overtime_pay(team, duties, needed))
    return best


@pytest.mark.parametrize("cells", [("ABC",), ("AB", "C")])
@pytest.mark.parametrize("seed", range(10))
def test_given_cells_equal_brute_force_and_raw_bounds_stay_below_it(seed, cells):
    plant = random_shop(seed)
    scale = 1.25 if seed % 2 else 1
    settings = StaffSettings(pay="contract", period_days=14, demand_scale=scale)
    layout = ONE_POOL
    if len(cells) > 1:
        layout = Layout(tuple(Cell(cell, tuple(cell), tuple(cell.lower())) for cell in cells))
    least = brute_force(plant, cells, scale)
    if least == math.inf:
        with pytest.raises(NoPlan, match=r"Hours short: [\d.]+ on [ABC]"):
            plan_staff(plant, settings, layout=layout)
        return
    result = plan_staff(plant, settings, layout=layout)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, abs=0.05))
    problem, cell = problem_for(plant, settings, layout)
    assert Program(problem, cell).solve(Budget(10), "").bound == pytest.approx(least)
    assert Program(problem, cell, relaxed=True).solve(Budget(10), "").bound <= least + 1e-6


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_redesign_equals_brute_force(seed):
    plant = random_shop(seed)
    least = min(brute_force(plant, cells, 1) for cells in SPLITS)
    plan = by_contract(plant, None, cells=2, period_days=14)
    assert plan["total_cost"] == pytest.approx(least, abs=0.05)


def test_the_sweep_pays_contracts():
    plant = shop(person("X", hours=150), person("Y", hours=120), skills={"X A": 0, "Y B": 0})
    plans = sweep(plant, StaffSettings(pay="contract", cells=2))
    assert {plan.details["total_cost"] for plan in plans} == {2700}


def test_overtime_is_paid_where_it_is_cheaper_than_another_person():
    people = person("X", hours=180, overtime_hours=30), person("Y", firing=70)
    plan = by_contract(shop(*people, skills={"X A": 0, "X B": 5, "Y B": 0}), overtime_rate=2)
    assert plan["costs"] == {
        "salary": 1800,
        "overtime": 400,
        "training": 5,
        "hiring": 0,
        "firing": 70,
    }
    assert column(plan, "action") == {"X": "keep", "Y": "release"}
    (pool,) = plan["cells"]
    assert pool["name"] == "Whole shop"
    assert (pool["hours"], pool["paid_hours"], pool["overtime_hours"]) == (200, 180, 20)


def test_the_relaxation_pays_for_whole_people():
    people = [person(code, hours=90, overtime_hours=5) for code in "WXYZ"]
    plant = shop(*people, skills={f"{who} {machine}": 0 for who in "WXYZ" for machine in "AB"})
    plant = replace(plant, machines=(Machine("A", attendance=0.85), Machine("B")))
    problem, cell = problem_for(plant, StaffSettings(pay="contract"), ONE_POOL)
    # 185 hours take two people and 5 hours of overtime, and not 2.06 people.
    assert Program(problem, cell, relaxed=True).solve(Budget(10), "").bound == pytest.approx(1875)


def test_someone_with_no_hours_is_full_time_and_the_plan_says_so():
    plant = shop(person("X", hours=None), skills={"X A": 0, "X B": 0})
    plan = by_contract(plant, period_days=91)
    assert (column(plan, "paid_hours"), plan["total_cost"]) == ({"X": 520}, 5200)
    assert "520 hours in 91 days, at 40 a week" in plan["notes"][0]


def test_attendance_and_overtime_belong_to_contract_pay():
    machines = [Machine("A", attendance=0.25)]
    plant = shop(
        person("X", hours=190, overtime_hours=50), skills={"X A": 0, "X B": 0}, machines=machines
    )
    assert by_contract(plant)["cells"][0]["hours"] == 125
    with pytest.raises(
        NoPlan, match="needs 200 hours; the people who can run its machines have 190"
    ):
        planned(plant, ONE_POOL)


@pytest.mark.parametrize("pay", ["shared", "full", "contract"])
@pytest.mark.parametrize(("scale", "pieces", "lots"), [(1.1, 110, 11), (0.75, 75, 8)])
def test_lots_and_trips_follow_the_scaled_demand(pay, scale, pieces, lots):
    plant = replace(
        shop(person("X", hours=500), person("Y", hours=500), skills={"X A": 0, "Y B": 0}),
        parts=(Part("P", demand=100, lot_size=10),),
        routings=(
            RoutingStep("P", 10, "A", run_minutes=60, setup_minutes=120),
            RoutingStep("P", 20, "B", run_minutes=60),
        ),
    )
    plan = planned(plant, pay=pay, cells=2, demand_scale=scale)
    assert column(plan, "hours") == {"X": pieces + 2 * lots, "Y": pieces}
    assert plan["trips"] == pytest.approx(pieces)


@pytest.mark.parametrize("name", ["demand_scale", "period_days", "overtime_rate"])
@pytest.mark.parametrize("figure", [0, -1, math.nan, math.inf])
def test_an_impossible_figure_is_refused(name, figure):
    with pytest.raises(InputError, match="must be a number above 0"):
        by_contract(shop(person("X"), skills={"X A": 0}), **{name: figure})


def test_someone_kept_with_no_work_is_paid_and_has_a_cell():
    people = person("X"), person("Y"), person("Z"), person("N", employed=False)
    plant = shop(*people, skills={"X A": 0, "Y B": 0, "Z B": 40, "N A": 0})
    plan = by_contract(plant, TWO_CELLS, no_releases=True)
    assert column(plan, "cell") == {"X": "Cell 1", "Y": "Cell 2", "Z": "Cell 2", "N": None}
    assert (plan["total_cost"], column(plan, "action")["N"]) == (3000, None)
    assert outcomes(by_contract(plant, TWO_CELLS))["Z"] == "release"


@pytest.mark.parametrize(
    ("skills", "layout", "wishes", "short"),
    [
        ({"X A": 0}, ONE_POOL, {}, "100 on B"),
        ({"X A": 0, "Y B": 0}, ONE_POOL, {"demand_scale": 1.3}, "20 on A"),
        ({"X A": 0, "Y A": 0, "X B": 9, "Y B": 9}, ONE_POOL, {"demand_scale": 1.3}, "50 on B"),
        ({"X A": 0, "X B": 0, "Y B": 0}, TWO_CELLS, {"demand_scale": 1.04}, "4 on B"),
        ({"X A": 0, "X B": 0, "Y B": 50}, ONE_POOL, {"training_budget": 10}, "90 on [AB]"),
    ],
)
def test_a_refusal_names_the_machine_and_the_hours_short(skills, layout, wishes, short):
    plant = shop(person("X", overtime_hours=10), person("Y"), skills=skills)
    with pytest.raises(NoPlan, match=f"Hours short: {short}"):
        by_contract(plant, layout, **wishes)
