"""The raw bounds against brute force, and what becomes of a solver's figure that is wrong."""

from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

from cells.formation.by_hand import refitted
from cells.formation.layout import Cell, Layout
from cells.staffing import cells_first, optimise, sequential, solve
from cells.staffing.arrays import StaffProblem
from cells.staffing.decomposition import Master, warm_up
from cells.staffing.kernels import pricing
from cells.staffing.problem import open_problem, problem_for
from cells.staffing.result import checked_plan
from cells.staffing.settings import StaffSettings
from plant.data import Machine
from plant.errors import CheckFailed
from plant.solving.budget import Budget
from tests.cells.test_staffing import TWO_CELLS, brute_force, person, planned, shop, small_plant
from tests.helpers import partitions, plant_of

ROUNDING = 1e-4


def two_people(**changes):
    """They cost 2,000."""
    return shop(person("X"), person("Y"), skills={"X A": 0, "Y B": 0}, **changes)


def redesign_of(plant, settings):
    problem = open_problem(plant, settings)
    formation = cells_first.formation_of(plant, problem)
    return cells_first.with_cell_term(problem, formation, settings.model, Budget(10)), formation


@pytest.mark.parametrize("pay", ["shared", "full"])
@pytest.mark.parametrize("seed", range(3))
def test_no_bound_for_given_cells_is_above_brute_force(monkeypatch, pay, seed):
    plant = small_plant(seed)
    first, *others = (machine.code for machine in plant.machines)
    layout = refitted(plant, Layout((Cell("1", (first,), ()), Cell("2", tuple(others), ()))))
    optimum = brute_force(plant, pay, 0, layouts=[[[first], others]], trip_weight=0)
    problem, cell = problem_for(plant, StaffSettings(pay=pay), layout)
    warm_up()

    assert optimise.staff_cells(problem, cell, Budget(30)).bound == pytest.approx(optimum)
    assert 0 < optimise.least_wages(problem) <= optimum + ROUNDING
    assert 0.8 * optimum < Master(problem, cell).generate(Budget(30)) <= optimum + ROUNDING
    # With no time the master stops after one round, while its own cost is still far too high.
    assert Master(problem, cell).generate(Budget(0)) <= optimum + ROUNDING
    monkeypatch.setattr(optimise, "SMALL_STAFFING", 0)
    monkeypatch.setattr("cells.staffing.improve.PATIENCE", 0)
    for seconds_per_pair in (0, np.inf):
        monkeypatch.setattr(optimise, "SECONDS_PER_PAIR", seconds_per_pair)
        assert optimise.staff_cells(problem, cell, Budget(30)).bound <= optimum + ROUNDING


@pytest.mark.parametrize("pay", ["shared", "full"])
@pytest.mark.parametrize("seed", range(2))
def test_no_bound_for_a_redesign_is_above_brute_force(monkeypatch, pay, seed):
    plant = small_plant(seed)
    optimum = brute_force(plant, pay, 0.25)
    problem, formation = redesign_of(plant, StaffSettings(pay=pay, cells=2, inside_cost=0.25))
    _, cell_bound = cells_first.best_cells(problem, formation, Budget(30))
    whole = optimise.decide_together(problem, None, cell_bound, Budget(30))
    assert whole.bound == pytest.approx(optimum)

    monkeypatch.setattr(optimise, "SMALL_JOINT", 0)
    monkeypatch.setattr("cells.staffing.improve.PATIENCE", 0)
    in_parts = optimise.decide_together(problem, whole.solution, cell_bound, Budget(30))
    assert cell_bound < in_parts.bound <= optimum + ROUNDING


def test_the_bound_of_a_large_redesign_is_weighted_and_can_be_exact(monkeypatch):
    """The cells are forced and nobody is shared, so the bound has nothing to lose."""
    plant = replace(
        plant_of({"P": "A B"}, {"P": 1000}),
        operators=two_people().operators,
        skills=two_people().skills,
    )
    monkeypatch.setattr(optimise, "SMALL_JOINT", 0)
    monkeypatch.setattr("cells.staffing.improve.PATIENCE", 0)
    assert planned(plant, cells=2, weights=(0.5, 0.25))["bound"] == 0.5 * 2000 + 0.25 * 1000


@pytest.mark.parametrize("by_search", [False, True])
def test_no_bound_on_the_cells_term_is_above_brute_force(monkeypatch, by_search):
    """Equal trips join every two machines, so that even the simple bound is exact."""
    routes = {one + other: f"{one} {other}" for one, other in combinations("ABCD", 2)}
    plant = replace(plant_of(routes), operators=(person("X"),))
    problem, formation = redesign_of(plant, StaffSettings(max_machines=2, inside_cost=0.25))
    least = min(
        sum(0.25 if sorted(part) in map(sorted, cells) else 1 for part in routes)
        for cells in partitions(list("ABCD"))
        if [len(cell) for cell in cells] == [2, 2]
    )
    if by_search:
        monkeypatch.setattr(cells_first, "MOST_FOR_TRIANGLES", 0)
        found = SimpleNamespace(machine_cell=np.array([0, 0, 1, 1]))
        monkeypatch.setattr(cells_first, "search", lambda *_: found)
    assert cells_first.best_cells(problem, formation, Budget(30))[1] == pytest.approx(least)


def test_least_wages_leave_out_a_machine_that_full_pay_need_not_staff():
    plant = two_people(machines=[Machine("B", min_operators=0)])
    problem, _ = problem_for(plant, StaffSettings(pay="full"), TWO_CELLS)
    assert (
        optimise.least_wages(problem) == planned(plant, TWO_CELLS, pay="full")["total_cost"] == 1000
    )


def test_an_unfinished_master_gives_no_bound():
    problem, cell = problem_for(two_people(), StaffSettings(), TWO_CELLS)
    master = Master(problem, cell)
    assert master.generate(Budget(30)) == pytest.approx(2000)
    master.highs.getModelStatus = lambda: highspy.HighsModelStatus.kIterationLimit
    assert master.generate(Budget(30)) == 0


def random_market(seed, count=6):
    random = np.random.default_rng(seed)
    return pricing.Market(
        margin=-np.sort(-random.uniform(-1, 5, (1, count))),
        entry=random.uniform(-12, 6, (1, count)),
        options=np.ones((1, count), bool),
        cell_bonus=np.array([2.0]),
        cell=np.zeros(count, np.int64),
        post_hours=random.uniform(1, 8, count),
        hours=np.array([random.uniform(4, 25)]),
        min_machines=random.integers(0, 3, 1),
        max_machines=np.array([float(random.integers(2, 5))]),
        pays_full=False,
        overtime_hours=np.array([random.uniform(0, 4) * (seed % 2)]),
        overtime_wage=np.array([random.uniform(0, 4)]),
    )


def best_profit(market):
    profits = []
    for size in range(max(1, market.min_machines[0]), int(market.max_machines[0]) + 1):
        for posts in combinations(range(len(market.cell)), size):
            profit = market.cell_bonus[0]
            overtime_left = market.overtime_hours[0]
            regular_left = market.hours[0] - overtime_left
            for post in posts:
                margin = market.margin[0, post]
                regular = min(regular_left, market.post_hours[post])
                overtime = min(overtime_left, market.post_hours[post] - regular)
                profit += market.entry[0, post] + max(0, margin) * regular
                profit += max(0, margin - market.overtime_wage[0]) * overtime
                regular_left -= regular
                overtime_left -= overtime
            profits.append(profit)
    return max(profits)


@pytest.mark.parametrize("count", [6, pricing.MANY_POSTS + 2])
def test_pricing_finds_the_best_job_or_a_ceiling_above_it(monkeypatch, count):
    def no_jobs():
        return pricing.Jobs(
            np.zeros((1, count), bool), np.zeros((1, count)), np.array([-1e9]), np.array([-1e9])
        )

    # Compiled code keeps the constant that it was compiled with.
    search_in_python = pricing._search_cell.__wrapped__
    for seed in range(40):
        market = random_market(seed, count)
        best = best_profit(market)
        jobs = no_jobs()
        pricing.best_jobs(market, np.argsort(-market.margin, axis=1), jobs)
        assert [jobs.profit[0], jobs.ceiling[0]] == pytest.approx([best, best])
        with monkeypatch.context() as patch:
            patch.setattr(pricing, "MOST_NODES", 1)
            cut_short = no_jobs()
            search_in_python(market, cut_short, 0, np.arange(count), market.cell_bonus[0])
        assert cut_short.ceiling[0] >= best - ROUNDING


def claim(monkeypatch, module, search, **claims):
    honest = getattr(module, search)
    monkeypatch.setattr(module, search, lambda *arguments: replace(honest(*arguments), **claims))


@pytest.mark.parametrize("proved", [False, True])
@pytest.mark.parametrize("bound", [2000.1, np.inf, np.nan])
def test_a_bound_above_the_plan_fails_the_check(monkeypatch, bound, proved):
    claim(monkeypatch, solve, "staff_cells", bound=bound, proved=proved)
    with pytest.raises(CheckFailed, match="The bound on the objective"):
        planned(two_people(), TWO_CELLS)


@pytest.mark.parametrize(
    ("bound", "proved", "expected"),
    [
        (2000.004, False, ("optimal", 2000, 0)),
        (1999.996, True, ("optimal", 2000, 0)),
        (1999.996, False, ("feasible", 1999.996, pytest.approx(2e-6))),
        (1500, True, ("feasible", 1500, 0.25)),
    ],
)
def test_only_a_bound_that_meets_the_plan_proves_it(monkeypatch, bound, proved, expected):
    claim(monkeypatch, solve, "staff_cells", bound=bound, proved=proved)
    plan = planned(two_people(), TWO_CELLS)
    assert (plan["status"], plan["bound"], plan["gap"]) == expected


def test_a_wrong_bound_from_the_decomposition_is_not_cut_down(monkeypatch):
    monkeypatch.setattr(optimise, "SMALL_STAFFING", 0)
    monkeypatch.setattr(optimise, "least_wages", lambda problem: 2001)
    with pytest.raises(CheckFailed, match="The bound on the objective"):
        planned(two_people(), TWO_CELLS)


def test_a_wrong_bound_on_the_cells_term_fails_the_check(monkeypatch):
    monkeypatch.setattr(sequential, "best_cells", lambda *_: (np.array([0, 1]), 1.0))
    with pytest.raises(CheckFailed, match="The bound on the cells' term"):
        planned(two_people(), cells=2)


def test_a_wrong_bound_for_the_other_model_fails_the_check(monkeypatch):
    claim(monkeypatch, sequential, "decide_together", bound=1e9)
    with pytest.raises(CheckFailed, match="The bound on the objective"):
        planned(two_people(), cells=2)


@pytest.mark.parametrize(
    ("figure", "name"), [("cost", "the cost"), ("cell_term", "the cells' term")]
)
@pytest.mark.parametrize("error", [-1, 1])
def test_a_solver_that_misvalues_its_plan_fails_the_check(monkeypatch, figure, name, error):
    problem, _ = redesign_of(two_people(), StaffSettings(cells=2))
    solution = optimise.decide_together(problem, None, 0, Budget(30)).solution
    honest = getattr(StaffProblem, figure)
    monkeypatch.setattr(StaffProblem, figure, lambda *arguments: honest(*arguments) + error)
    with pytest.raises(CheckFailed, match=f"The solver puts {name}"):
        checked_plan(two_people(), problem, solution)


def test_a_joint_plan_worse_than_the_sequential_gives_way_to_it(monkeypatch):
    plant = shop(
        person("X", 10, 200),
        person("Y", 20, 200),
        skills=dict.fromkeys(["X A", "X B", "Y A", "Y B"], 0),
    )
    honest = solve.decide_together

    def with_the_dearer_person(*arguments):
        best = honest(*arguments).solution
        swapped = replace(
            best, assigned=best.assigned[::-1], hours=best.hours[::-1], hired=best.hired[::-1]
        )
        return optimise.Found(swapped)

    monkeypatch.setattr(solve, "decide_together", with_the_dearer_person)
    plan = planned(plant)
    assert (plan["total_cost"], plan["sequential"]["saving"]) == (2000, 0)


def test_a_solution_that_breaks_a_limit_on_its_cells_fails_the_check():
    problem, _ = redesign_of(two_people(), StaffSettings(cells=2))
    solution = optimise.decide_together(problem, None, 0, Budget(30)).solution
    in_one_cell = replace(solution, cell=np.zeros(2, int))
    with pytest.raises(CheckFailed, match="There are 1 cells"):
        checked_plan(two_people(), problem, in_one_cell)


def test_the_masters_bound_allows_for_jobs_that_pricing_did_not_reach(monkeypatch):
    def ceilings_but_no_jobs(market, by_margin, jobs):
        pricing.best_jobs(market, by_margin, jobs._replace(profit=jobs.profit.copy()))

    monkeypatch.setattr("cells.staffing.decomposition.best_jobs", ceilings_but_no_jobs)
    master = Master(*problem_for(two_people(), StaffSettings(), TWO_CELLS))
    assert master.generate(Budget(30)) <= 2000 < master.cost
