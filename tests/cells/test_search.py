from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.generate import planted_plant
from cells.formation.check import faults_in
from cells.formation.layout import Cell, Layout
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from plant.data import Machine
from plant.errors import InputError
from tests.helpers import TWO_LINES, example, partitions, plant_of

ROUTES = st.lists(
    st.lists(st.sampled_from("ABCDE"), min_size=1, max_size=4).map(" ".join), min_size=1, max_size=5
).map(lambda routes: {f"P{number}": route for number, route in enumerate(routes)})


def cells_of(plant, **settings):
    return form_cells(plant, CellSettings(**{"seconds": 0.1, **settings}))


def groups(result):
    return {(frozenset(cell.machines), frozenset(cell.parts)) for cell in result.layout.cells}


def best_efficacy(routes):
    visits = [set(route.split()) for route in routes.values()]
    total, best = sum(map(len, visits)), 0
    for cells in partitions(sorted(set().union(*visits))):
        for homes in product(cells, repeat=len(visits)):
            if all(cell in homes for cell in cells):
                inside = sum(len(own & set(home)) for own, home in zip(visits, homes, strict=True))
                best = max(best, inside / (total + sum(map(len, homes)) - inside))
    return best


@given(ROUTES)
def test_the_search_equals_brute_force(routes):
    assert cells_of(plant_of(routes)).measures.efficacy == pytest.approx(best_efficacy(routes))


def test_the_measures_of_a_small_shop():
    result = cells_of(plant_of(TWO_LINES, demands={"Shaft 3": 10}))
    # Shaft 3 leaves for the mill and comes back; Plate 3 skips the mill.
    measures = result.measures
    assert (measures.exceptional_elements, measures.voids, measures.moves) == (1, 1, 20)
    assert measures.efficacy == 17 / 19
    assert measures.wgci == 58 / 78


def test_ribeiros_example():
    assert groups(cells_of(example("colouring-5x4"), cells=2)) == {
        (frozenset({"M2", "M4"}), frozenset({"P1", "P3"})),
        (frozenset({"M1", "M3"}), frozenset({"P2", "P4", "P5"})),
    }


def test_planted_cells_are_found():
    planted = planted_plant(600, 48, 8)
    found = cells_of(planted.plant, seconds=0.5, cells=8).layout.cells
    assert {frozenset(cell.machines) for cell in found} == set(map(frozenset, planted.pools))


def test_a_perfect_layout_is_optimal():
    assert cells_of(plant_of({"P": "A B", "Q": "C"}), seconds=3000).status == "optimal"


def test_shared_and_unused_machines_are_in_no_cell():
    machines = [Machine("Mill", shared=True), Machine("Oven")]
    result = cells_of(plant_of(TWO_LINES, machines=machines))
    assert result.measures.efficacy == 1
    assert ["Mill" in result.notes[0], "Oven" in result.notes[1]] == [True, True]


def test_a_part_with_no_steps_counts_unless_left_out():
    plant = plant_of({"P": "A B", "Q": ""})
    assert cells_of(plant, cells=1).measures.voids == 2
    assert cells_of(plant, cells=1, skip_unrouted=True).measures.voids == 0


@pytest.mark.parametrize(
    ("limits", "named"),
    [
        ({"cells": 2, "max_machines": 2}, "at most 2 to a cell, need 3 cells, but the number"),
        ({"cells": 3, "min_parts": 3}, "6 parts, at least 3 to a cell"),
        ({"min_machines": 4, "max_machines": 3}, "at least 4 machines and at most 3"),
        ({"min_machines": 7}, "6 machines, at least 7 to a cell"),
    ],
)
def test_limits_that_clash_are_named(limits, named):
    with pytest.raises(InputError, match=named):
        cells_of(plant_of(TWO_LINES), **limits)


def test_the_checker_catches_a_wrong_layout():
    plant, settings = plant_of({"P": "A B", "Q": "C"}), CellSettings()
    first, second = Cell("1", ("A", "B"), ("P",)), Cell("2", ("C",), ("Q",))
    assert faults_in(plant, Layout((first, second)), settings) == []
    assert faults_in(plant, Layout((first, replace(second, parts=("P",)))), settings)
    assert faults_in(plant, Layout((first, replace(second, machines=("A", "C")))), settings)
    assert faults_in(plant, Layout((first, second)), CellSettings(max_machines=1))
    assert faults_in(plant, Layout((first, second)), CellSettings(cells=3))
