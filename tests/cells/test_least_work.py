"""A search whose time is gone before it starts still gives a sound answer, unless it is stopped."""

import pytest

from benchmarks.generate import planted_plant
from cells.formation.methods import SOLVERS
from cells.formation.problem import Problem
from cells.formation.search import FEWEST_ITERATIONS, fewest_iterations
from cells.formation.settings import OBJECTIVES, CellSettings
from plant.data import Machine
from plant.solving.budget import Budget
from plant.solving.parallel import run_in_spells
from tests.helpers import plant_of


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_copies_are_spread_with_no_time_at_all(objective):
    routes = {"P": "A B Wash", "Q": "A B Wash", "R": "C D Wash", "S": "C D Wash"}
    plant = plant_of(routes, machines=[Machine("Wash", copies=2)])
    problem = Problem(plant, CellSettings(objective=objective, max_machines=3))
    cells = SOLVERS["search"](problem, Budget(0)).layout.cells
    assert {cell.machines for cell in cells} == {("A", "B", "Wash"), ("C", "D", "Wash")}


def test_a_worker_gets_its_fewest_iterations_and_no_more():
    spells = []
    run_in_spells([spells.append], Budget(0), lambda: False, fewest=100)
    assert sum(spells) == 100


def test_a_stop_does_not_wait_for_the_fewest_iterations():
    budget = Budget(0, on_progress=lambda progress: True)
    budget.report("Stop")
    spells = []
    run_in_spells([spells.append], budget, lambda: False, fewest=100)
    assert spells == [1]


def test_a_large_plant_is_owed_few_iterations():
    problem = Problem(planted_plant(600, 48, 8).plant, CellSettings())
    assert 1 <= fewest_iterations(problem) < FEWEST_ITERATIONS / 10
