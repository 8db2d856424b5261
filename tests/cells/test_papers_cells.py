"""The values that the three cell formation papers print, and the optima computed for their examples."""

import numpy as np
import pytest

from cells.formation.layout import Cell, Layout
from cells.formation.problem import Problem, assign_parts
from cells.formation.published.colouring import dissimilarities
from cells.formation.published.k_means import iterations
from cells.formation.published.p_median import Reassignment
from cells.formation.settings import CellSettings
from cells.formation.solve import assess, form_cells
from plant.solving.budget import Budget
from tests.helpers import example, plant_of

pytestmark = pytest.mark.usefixtures("counted_time")
FIGURE_6 = [
    ([1, 2, 9, 16], [2, 4, 10, 18, 28, 32, 37, 38, 40, 42]),
    ([3, 14], [6, 7, 17, 34, 35, 36]),
    ([4, 5, 6, 8, 13, 15], [3, 5, 8, 9, 15, 16, 19, 21, 23, 29, 41, 14, 33, 43, 12]),
    ([7, 10], [1, 13, 26, 31, 39, 25]),
    ([11, 12], [11, 20, 22, 24, 27, 30]),
]


def numbers(groups):
    return {frozenset(int(code[1:]) for code in group) for group in groups}


def sets(*groups):
    return set(map(frozenset, groups))


def test_ribeiros_table_2_and_cells():
    plant = example("colouring-5x4")
    table = dissimilarities(Problem(plant, CellSettings()).incidence, a=1, b=0, c=0)
    assert [table[row, :row].tolist() for row in range(1, 5)] == [
        [4],
        [0, 4],
        [4, 0, 4],
        [3, 1, 3, 1],
    ]
    result = form_cells(plant, CellSettings("colouring", cells=2))
    assert [(cell.machines, cell.parts) for cell in result.layout.cells] == [
        (("M1", "M3"), ("P2", "P4", "P5")),
        (("M2", "M4"), ("P1", "P3")),
    ]
    assert result.measures.exceptional_elements == 0


def test_the_flow_and_load_matrices():
    plant = plant_of({"P": "A B B C A", "Q": "B"}, demands={"P": 10, "Q": 3})
    problem = Problem(plant, CellSettings())
    assert problem.flows.toarray().tolist() == [[20, 20, 20], [0, 3, 0]]
    assert problem.loads.toarray().tolist() == [[120, 120, 60], [0, 18, 0]]


def test_won_and_wons_first_example():
    result = form_cells(
        example("flows-19x12"), CellSettings("p-median", min_machines=2, max_machines=7)
    )
    trace = result.trace
    assert trace["objective"] == 65
    assert numbers(trace["first_cells"]) == sets([1, 6, 9], [2, 3, 5], [4, 8], [7, 10], [11, 12])
    assert numbers(c.machines for c in result.layout.cells) == sets(
        [1, 2, 3, 4, 5, 8, 9], [6, 7, 10], [11, 12]
    )
    assert result.measures.wgci == 153 / 209
    assert [(move["code"], move["made"]) for move in trace["iterations"][1]] == [("M7", False)]
    assert "stopping condition 2" in trace["stopped"]


def test_won_and_wons_figure_6():
    cells = (
        Cell("", *(tuple(f"{k}{n}" for n in side) for k, side in zip("MP", cell, strict=True)))
        for cell in FIGURE_6
    )
    measures = assess(example("flows-43x16"), Layout(tuple(cells))).measures
    assert (measures.wgci, measures.voids) == (188313 / 233978, 69)


def test_won_and_wons_second_example_is_matched():
    result = form_cells(
        example("flows-43x16"), CellSettings("p-median", min_machines=2, max_machines=6)
    )
    assert result.measures.wgci >= 188313 / 233978


def test_phase_2_stops_at_once_on_a_proper_solution():
    problem = Problem(plant_of({"P": "A B", "Q": "A B", "R": "C D", "S": "C D"}), CellSettings())
    moves, stopped = Reassignment(problem, assign_parts(problem, np.array([0, 0, 1, 1]))).run(
        Budget(60)
    )
    assert (moves, "stopping condition 1" in stopped) == ([], True)


@pytest.mark.parametrize(
    ("name", "cells", "largest", "wgci"),
    [("flows-19x12", 3, 7, 180 / 209), ("flows-43x16", 5, 6, 196761 / 233978)],
)
def test_the_search_reaches_the_computed_optima(name, cells, largest, wgci):
    limits = {"cells": cells, "min_machines": 2, "max_machines": largest, "min_parts": 2}
    assert (
        form_cells(example(name), CellSettings(objective="flow", seconds=1, **limits)).measures.wgci
        == wgci
    )


def test_bashiri_and_bagheris_tables_3_to_6():
    table_2 = np.array([[1, 3, 3], [0, 0, 1], [3, 2, 2], [2, 1, 4]], float)
    first, second, *_, last = iterations(table_2, table_2[:2])
    assert first.centres.tolist() == [[1, 3, 3], [0, 0, 1]]
    assert first.distances.T.tolist() == [[0, 14, 6, 6], [14, 0, 14, 14]]
    assert second.centres.tolist() == [[2, 2, 3], [0, 0, 1]]
    assert first.cell.tolist() == last.cell.tolist() == [0, 1, 0, 0]


def test_bashiri_and_bagheris_table_12():
    table_12 = [
        [12.25, 33.25, 82.25, 37.25, 39.25, 12.25, 35.25],
        [40.25, 4.25, 53.25, 40.25, 4.25, 48.25, 60.25],
        [51.88, 32.22, 14.22, 10.88, 52.55, 49.55, 14.22],
    ]
    result = form_cells(example("staffing-8x7"), CellSettings("k-means", cells=3))
    found = sorted(np.array(list(result.trace["distances"].values())).T.tolist())
    # The paper cuts its figures off where we round them.
    assert np.array(found) == pytest.approx(np.array(table_12), abs=0.011)
    assert numbers(cell.machines for cell in result.layout.cells) == sets([1, 6], [3, 4, 7], [2, 5])
