from dataclasses import replace

import pytest

from benchmarks.generate import planted_plant
from cells.formation.check import faults_in
from cells.formation.elements import elements_of
from cells.formation.layout import Cell, Layout, Route
from cells.formation.settings import OBJECTIVES, CellSettings
from cells.formation.solve import form_cells
from plant.data import Machine, RoutingStep
from plant.errors import InputError
from tests.helpers import TWO_LINES, example, plant_of

pytestmark = pytest.mark.usefixtures("counted_time")


def cells_of(plant, **settings):
    return form_cells(plant, CellSettings(**{"seconds": 0.1, **settings}))


def groups(result):
    return {(frozenset(cell.machines), frozenset(cell.parts)) for cell in result.layout.cells}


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
        (
            {"cells": 2, "max_machines": 2},
            "at most 2 to a cell, need 3 cells, but the setting allows 2",
        ),
        ({"cells": 3, "min_parts": 3}, "6 parts, at least 3 to a cell"),
        ({"min_machines": 4, "max_machines": 3}, "at least 4 machines and at most 3"),
        (
            {"together": [["Saw", "Mill"], ["Mill", "Drill"]], "apart": [["Saw", "Drill"]]},
            "Saw – Mill – Drill",
        ),
        (
            {"together": [["Saw", "Mill"]], "pin": [["Saw", "A"], ["Mill", "B"]]},
            "Saw is pinned to A and Mill to B",
        ),
        (
            {"together": [["Saw", "Mill", "Drill"]], "max_machines": 2},
            "Drill, Mill and Saw are to be",
        ),
        (
            {"apart": [["Saw", "Mill", "Drill"]], "max_cells": 2},
            "Drill, Mill and Saw, each in a cell",
        ),
        ({"together": [["Saw", "Oven"]]}, "'Oven', which the plant does not have"),
        ({"together": [["Saw", "Mill"]], "method": "k-means"}, "Use search"),
        ({"min_machines": 7}, "6 machines, at least 7 to a cell"),
    ],
)
def test_limits_that_clash_are_named(limits, named):
    with pytest.raises(InputError, match=named):
        cells_of(plant_of(TWO_LINES), **limits)


def test_the_checker_catches_a_wrong_layout():
    plant = plant_of({"P": "A B", "Q": "C"})
    first, second = Cell("1", ("A", "B"), ("P",)), Cell("2", ("C",), ("Q",))

    def faults(cell=second, **settings):
        layout = Layout((first, cell))
        return faults_in(plant, layout, elements_of(plant, layout), CellSettings(**settings))

    assert faults() == []
    assert faults(replace(second, parts=("P",))) == ["Not every part is in exactly one cell."]
    assert faults(replace(second, machines=("A", "C"))) == ["2 of A stand in cells."]
    assert faults(max_machines=1) == ["1 has 2 machines."]
    assert faults(cells=3) == ["There are 2 cells."]
    assert faults(together=[["A", "C"]]) == ["A and C are not together."]
    assert faults(apart=[["A", "B"]]) == ["A and B share a cell."]
    assert faults(pin=[["C", "1"]]) == ["C is not in 1."]


def test_rules_hold_and_a_pin_names_its_cell():
    rules = {
        "together": [["saw", "Laser"]],
        "apart": [["Mill", "Drill"]],
        "pin": [["Lathe", "Bay 2"]],
    }
    cell_of = {
        m: c.name for c in cells_of(plant_of(TWO_LINES), **rules).layout.cells for m in c.machines
    }
    assert cell_of["Saw"] == cell_of["Laser"]
    assert cell_of["Mill"] != cell_of["Drill"]
    assert cell_of["Lathe"] == "Bay 2"


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_copies_are_spread_over_the_cells_that_need_them(objective):
    routes = {"P": "A B Wash", "Q": "A B Wash", "R": "C D Wash", "S": "C D Wash"}
    plant = plant_of(routes, machines=[Machine("Wash", copies=2)])
    result = cells_of(plant, objective=objective, max_machines=3)
    assert [cell.copies for cell in result.layout.cells] == [{"Wash": 1}, {"Wash": 1}]
    assert (result.measures.efficacy, result.status) == (1, "optimal")
    assert (
        cells_of(plant, objective=objective, max_machines=3, copies_together=True).measures.moves
        == 2
    )


def test_a_copy_takes_no_more_than_its_hours():
    # Each part brings an hour of washing. Three are on the first line, but a washer lasts for two.
    routes = {"P": "A B Wash", "Q": "A B Wash", "R": "A B Wash", "S": "C D Wash"}
    plant = plant_of(routes, dict.fromkeys(routes, 10), [Machine("Wash", copies=2, hours=2)])
    result = cells_of(plant, objective="exceptions", max_machines=3, cells=2, seconds=0.3)
    washers = [
        row
        for cell in result.report["loads"]
        for row in cell["machines"]
        if row["machine"] == "Wash"
    ]
    assert result.measures.exceptional_elements == 1
    assert all(row["load"] <= row["hours"] for row in washers)


@pytest.mark.parametrize(
    ("rows", "route"),
    [
        ([RoutingStep("X", 20, "B")], Route("", ("A", "B"))),
        ([RoutingStep("X", 1, "C", "2"), RoutingStep("X", 2, "D", "2")], Route("2", ("C", "D"))),
    ],
)
def test_an_alternative_machine_or_plan_removes_an_exception(rows, route):
    plant = plant_of({"P": "A B", "Q": "C D", "X": "A D"})
    plant = replace(plant, routings=(*plant.routings, *rows))
    assert cells_of(plant).layout.routes == {"X": route}
    assert cells_of(plant, usual_routes=True).measures.efficacy < 1


def test_an_alternative_with_no_hours_left_is_not_used():
    plant = plant_of({"P": "A B", "Q": "C D", "X": "A D"}, machines=[Machine("B", hours=0.1)])
    plant = replace(plant, routings=(*plant.routings, RoutingStep("X", 20, "B", run_minutes=6)))
    assert cells_of(plant).layout.routes == {}


def test_practical_cells_are_built_around_the_busy_machines():
    routes = {
        f"{line}{n}": route for line, route in (("S", "A B C"), ("T", "D E F")) for n in range(60)
    }
    plant = plant_of(routes | {"Odd": "A Oven", "Odder": "D Press", "Oddest": "Press"})
    assert len(cells_of(plant).layout.cells) == 4
    practical = cells_of(plant, practical=True).layout.cells
    assert {cell.machines for cell in practical} == {
        ("A", "B", "C", "Oven"),
        ("D", "E", "F", "Press"),
    }
