"""The bounds as the solvers give them, before any check, against every layout of small plants."""

from functools import cache

import numpy as np
import pytest
from ortools.sat.python import cp_model

from cells.formation import exact
from cells.formation.bounds import simple_bound
from cells.formation.check import faults_in, measure
from cells.formation.elements import elements_of
from cells.formation.problem import Assignment, Problem
from cells.formation.settings import MAXIMISED, OBJECTIVES, CellSettings
from plant.errors import CheckFailed
from plant.solving.budget import Budget
from tests.cells.test_cell_properties import every_layout
from tests.helpers import plant_of

LARGEST = 2
SEEDS = range(8)
# Within the limits for five machines and three parts, and seldom good.
POOR = Assignment(np.array([0, 1, 2, 0, 1]), np.array([2, 1, 0]))


@cache
def small_plant(seed):
    """Three parts that use five machines between them. Odd seeds have fractional demands."""
    random = np.random.default_rng(seed)
    routes = {}
    while set("".join(routes.values())) != set("ABCDE "):
        for part in "PQR":
            routes[part] = " ".join(random.choice(list("ABCDE"), random.integers(2, 6)))
    scale = 0.37 if seed % 2 else 1
    return plant_of(routes, {part: scale * int(random.integers(1, 10)) for part in routes})


@cache
def all_measures(seed):
    plant = small_plant(seed)
    return [measure(layout, elements_of(plant, layout)) for layout in every_layout(plant, LARGEST)]


def optimum(seed, objective):
    best = max if objective in MAXIMISED else min
    return best(measures.of(objective) for measures in all_measures(seed))


def problem_of(plant, objective, **limits):
    return Problem(plant, CellSettings("exact", objective, **{"max_machines": LARGEST, **limits}))


def holds(bound, seed, objective):
    best = optimum(seed, objective)
    return bound >= best - 1e-9 if objective in MAXIMISED else bound <= best + 1e-9


@pytest.fixture
def poor_start(monkeypatch):
    monkeypatch.setattr(exact, "search", lambda *_: POOR)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_layout_beats_the_simple_bound(objective):
    for seed in SEEDS:
        assert holds(simple_bound(problem_of(small_plant(seed), objective)), seed, objective)


@pytest.mark.parametrize(
    ("objective", "routes", "bound"),
    [
        # One square, so one exception or void.
        ("efficacy", {"P": "A B", "Q": "A"}, 3 / 4),
        # P's gap at B is the fourth corner of two squares, and may count only once.
        ("efficacy", {"P": "A C", "Q": "A B", "R": "C B"}, 6 / 7),
        # P's cell lacks one of its machines: at best an end, with a quarter of the flow.
        ("exceptions", {"P": "A B C", "Q": "C"}, 1),
        ("flow", {"P": "A B C", "Q": "C"}, 4 / 5),
        # B can be with only one of its two neighbours.
        ("moves", {"P": "A B C", "Q": "C"}, 0.5),
    ],
)
def test_the_simple_bound_by_hand(objective, routes, bound):
    plant = plant_of(routes, dict.fromkeys(routes, 1))
    assert simple_bound(problem_of(plant, objective)) == pytest.approx(bound)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_proofs_own_bound_is_the_optimum(poor_start, objective):
    for seed in SEEDS:
        plant = small_plant(seed)
        problem = problem_of(plant, objective)
        proof = exact.prove(problem, Budget(60))
        layout = problem.layout(proof.assignment)
        elements = elements_of(plant, layout)
        assert proof.proved
        assert faults_in(plant, layout, elements, problem.settings) == []
        assert proof.bound == pytest.approx(optimum(seed, objective), abs=1e-6)
        assert measure(layout, elements).of(objective) == pytest.approx(optimum(seed, objective))


def test_the_bound_on_efficacy_holds_after_one_round(monkeypatch, poor_start):
    solve_model = exact.solve_model

    def solve_and_stop(model, budget, *arguments, **options):
        solved = solve_model(model, Budget(60), *arguments, **options)
        budget.report("Stop")
        return solved

    monkeypatch.setattr(exact, "solve_model", solve_and_stop)
    monkeypatch.setattr(exact, "simple_bound", lambda problem: np.inf)
    for seed in SEEDS:
        problem = problem_of(small_plant(seed), "efficacy")
        proof = exact.prove(problem, Budget(60, lambda progress: progress.message == "Stop"))
        # A round that finds a better layout proves nothing about that layout.
        assert proof.proved == (problem.efficacy(POOR) == optimum(seed, "efficacy"))
        assert holds(proof.bound, seed, "efficacy")


def test_a_cell_that_no_part_prefers_is_kept_when_moves_are_proved(monkeypatch):
    # C and D belong together for Q's sake, though Q and every other part have more flow elsewhere.
    routes = {"P": "A B", "Q": "A B A B A C D", "R": "E F", "S": "E F E F E C", "T": "A B"}
    plant = plant_of(routes, dict.fromkeys(routes, 1) | {"Q": 5})
    problem = problem_of(plant, "moves", max_machines=3)
    start = Assignment(np.array([0, 1, 0, 1, 0, 1]), np.array([0, 1, 0, 1, 0]))
    monkeypatch.setattr(exact, "search", lambda *_: start)
    proof = exact.prove(problem, Budget(60))
    layout = problem.layout(proof.assignment)
    assert measure(layout, elements_of(plant, layout)).moves == proof.bound == 6


def test_a_model_that_allows_no_layout_fails_the_check(monkeypatch, poor_start):
    monkeypatch.setattr(exact, "solve_model", lambda *_, **__: (None, cp_model.INFEASIBLE))
    with pytest.raises(CheckFailed, match="allows no layout"):
        exact.prove(problem_of(small_plant(0), "moves"), Budget(60))
