"""The methods for large plants, on small ones whose optimum is known."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generate import planted_plant, with_contracts, with_operators
from cells.formation.by_hand import refitted
from cells.formation.layout import Cell, Layout
from cells.staffing import optimise
from cells.staffing.annealer import Annealer
from cells.staffing.ascent import ascend
from cells.staffing.decomposition import Master, warm_up
from cells.staffing.kernels import pricing
from cells.staffing.problem import problem_for
from cells.staffing.program import Program
from cells.staffing.result import checked_plan
from cells.staffing.settings import StaffSettings
from plant.solving.budget import Budget
from tests.cells.test_staffing import brute_force, small_plant

ROUNDING = 1e-4
AMPLE_SECONDS = 60
WISHES = [
    {},
    {"no_releases": True},
    {"two_per_machine": True},
    {"min_hired": 7},
    {"training_budget": 10},
]


@pytest.fixture(autouse=True)
def compiled():
    warm_up()


def two_cells(seed, busy=0.55):
    planted = planted_plant(30, 6, 2, seed=seed)
    plant = with_contracts(with_operators(planted.plant, 7, seed, busy), seed)
    cells = tuple(Cell(str(number), tuple(pool), ()) for number, pool in enumerate(planted.pools))
    return plant, refitted(plant, Layout(cells))


def optimum_of(problem, cell):
    solved = Program(problem, cell).solve(Budget(AMPLE_SECONDS), "")
    assert solved.proved
    return solved.bound


@pytest.mark.parametrize("pay", ["shared", "full"])
@pytest.mark.parametrize("seed", range(3))
def test_the_ascent_stays_below_brute_force(pay, seed):
    plant = small_plant(seed)
    first, *others = (machine.code for machine in plant.machines)
    layout = refitted(plant, Layout((Cell("1", (first,), ()), Cell("2", tuple(others), ()))))
    optimum = brute_force(plant, pay, 0, layouts=[[[first], others]], trip_weight=0)
    master = Master(*problem_for(plant, StaffSettings(pay=pay), layout))
    assert 0.8 * optimum < ascend(master, Budget(AMPLE_SECONDS)) <= optimum + ROUNDING


@pytest.mark.parametrize("pay", ["contract", "shared", "full"])
@pytest.mark.parametrize(("seed", "wishes"), list(enumerate(WISHES)))
def test_the_bounds_and_the_annealed_plan_bracket_the_optimum(pay, seed, wishes):
    plant, layout = two_cells(seed)
    problem, cell = problem_for(plant, StaffSettings(pay=pay, **wishes), layout)
    optimum = optimum_of(problem, cell)

    by_simplex = Master(problem, cell).generate(Budget(AMPLE_SECONDS))
    by_ascent = ascend(Master(problem, cell), Budget(AMPLE_SECONDS))
    assert 0.97 * by_simplex < by_ascent <= by_simplex + 0.01
    assert 0.8 * optimum < by_simplex <= optimum + ROUNDING

    solution = Annealer(problem, cell).cool(60_000, seed, Budget(AMPLE_SECONDS))
    cost = checked_plan(plant, problem, solution, layout).cost
    assert optimum - 0.1 <= cost < 1.03 * optimum


def test_one_pool_with_overtime_is_bracketed():
    machine_count = pricing.MANY_POSTS + 2
    staffed = with_operators(planted_plant(40, machine_count, 1, seed=2).plant, 4, 2, busy=0.9)
    operators = tuple(
        replace(operator, overtime_hours=operator.hours / 2, max_machines=None)
        for operator in staffed.operators
    )
    plant = replace(staffed, operators=operators)
    problem, cell = problem_for(plant, StaffSettings(pay="contract"), Layout(()))
    optimum = optimum_of(problem, cell)
    solution = Annealer(problem, cell).cool(60_000, 0, Budget(AMPLE_SECONDS))

    assert problem.overtime(solution).sum() > 1
    assert checked_plan(plant, problem, solution, Layout(())).cost < 1.02 * optimum
    bound = ascend(Master(problem, cell), Budget(AMPLE_SECONDS))
    assert 0.9 * optimum < bound <= optimum + ROUNDING


def test_prices_show_that_too_much_work_has_no_plan(monkeypatch):
    plant, layout = two_cells(0, busy=1.2)
    problem, cell = problem_for(plant, StaffSettings(), layout)
    assert ascend(Master(problem, cell), Budget(AMPLE_SECONDS)) == np.inf
    assert Annealer(problem, cell).cool(1000, 0, Budget(AMPLE_SECONDS)) is None
    monkeypatch.setattr(optimise, "SMALL_STAFFING", 0)
    assert optimise.staff_cells(problem, cell, Budget(AMPLE_SECONDS)).infeasible


def test_a_dive_gives_the_plan_when_annealing_finds_none(monkeypatch):
    plant, layout = two_cells(1)
    problem, cell = problem_for(plant, StaffSettings(), layout)
    monkeypatch.setattr(optimise, "SMALL_STAFFING", 0)
    monkeypatch.setattr(optimise, "SECONDS_PER_PAIR", np.inf)
    monkeypatch.setattr(optimise, "anneal", lambda *_: None)
    monkeypatch.setattr(optimise, "improve", lambda problem, start, *_: start)
    monkeypatch.setattr(optimise, "_solve_whole", None)
    found = optimise.staff_cells(problem, cell, Budget(AMPLE_SECONDS))
    assert found.bound <= checked_plan(plant, problem, found.solution, layout).cost
