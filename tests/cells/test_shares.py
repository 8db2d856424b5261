"""Each cell's share of the work: the measure, the search, the proof and the refusals."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.generate import planted_plant
from cells.formation import exact
from cells.formation.bounds import simple_bound
from cells.formation.check import faults_in, gap_to_bound, limit_faults, measure, shares_of
from cells.formation.elements import Elements, elements_of
from cells.formation.layout import Cell, Layout
from cells.formation.problem import Problem
from cells.formation.search import NoLayoutFound
from cells.formation.settings import MAXIMISED, OBJECTIVES, CellSettings
from cells.formation.solve import form_cells
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.errors import InputError
from plant.storage.packing import pack, unpack
from tests.cells.test_cell_properties import every_layout
from tests.helpers import plant_of

pytestmark = pytest.mark.usefixtures("counted_time")
SPLIT = Layout((Cell("One", ("A",), ("P",)), Cell("Two", ("B",), ("Q",))))
TIMED = PlantData(
    parts=(Part("P", demand=60, lot_size=30), Part("Q", demand=20)),
    machines=(Machine("A"), Machine("B"), Machine("Wash", shared=True)),
    routings=(
        RoutingStep("P", 1, "A", run_minutes=1, setup_minutes=60),
        RoutingStep("P", 2, "Wash", run_minutes=100),
        RoutingStep("Q", 1, "B", run_minutes=3),
    ),
)


def untimed(plant):
    rows = (replace(row, run_minutes=None) for row in plant.routings)
    return replace(plant, routings=tuple(rows))


def chain_of(*work):
    """Machines A, B, C… with so much work each, and one idle part that visits them in turn."""
    codes = "ABCDEFGHIJKL"[: len(work)]
    routes = {code: code for code in codes} | {"Chain": " ".join(codes)}
    return plant_of(routes, dict(zip(codes, work, strict=True)) | {"Chain": 0})


@pytest.mark.parametrize(
    ("plant", "shares"),
    [
        # A runs for an hour and has two setups of an hour. B runs for an hour.
        (TIMED, [3 / 4, 1 / 4]),
        (untimed(plant_of({"P": "A A B", "Q": "B"}, {"P": 2, "Q": 4})), [4 / 10, 6 / 10]),
        (plant_of({"P": "A A B", "Q": "A"}, {"P": 0, "Q": 0}), [3 / 4, 1 / 4]),
    ],
    ids=["hours", "no times", "no demand"],
)
def test_the_checker_and_the_solver_measure_shares_alike(plant, shares):
    stored = Elements.unpacked(elements_of(plant, SPLIT).packed())
    assert shares_of(SPLIT, stored) == pytest.approx(shares)
    work = Problem(plant, CellSettings()).work
    assert work / work.sum() == pytest.approx(shares)


def test_a_layout_stored_without_its_steps_counts_visits():
    plant = untimed(plant_of({"P": "B A B", "Q": "B"}, {"P": 2, "Q": 4}))
    values = unpack(elements_of(plant, SPLIT).packed())
    del values["steps"]
    assert shares_of(SPLIT, Elements.unpacked(pack(**values))) == pytest.approx([0.2, 0.8])


@pytest.mark.parametrize(
    ("limits", "faults"),
    [
        ({"max_share": 0.75, "min_share": 0.25}, []),
        ({"max_share": 0.74}, ["One has 75.0% of the work."]),
        ({"min_share": 0.26}, ["Two has 25.0% of the work."]),
    ],
)
def test_the_checker_holds_cells_to_their_shares(limits, faults):
    settings = CellSettings(**limits)
    assert faults_in(TIMED, SPLIT, elements_of(TIMED, SPLIT), settings) == faults


@cache
def small_plant_and_layouts(seed):
    random = np.random.default_rng(seed)
    routes = {}
    while set("".join(routes.values())) != set("ABCDE "):
        for part in "PQR":
            routes[part] = " ".join(random.choice(list("ABCDE"), random.integers(2, 6)))
    plant = plant_of(routes, {part: 0.37 * int(random.integers(1, 10)) for part in routes})
    return plant, [(layout, elements_of(plant, layout)) for layout in every_layout(plant, 5)]


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "limits",
    [
        {"max_share": 0.55},
        {"min_share": 0.25, "max_share": 0.45},
        {"min_share": 0.3, "cells": 2, "max_machines": 3},
        {"max_share": 0.7, "together": [["A", "B"]], "apart": [["C", "D"]]},
    ],
)
def test_small_plants_equal_brute_force(monkeypatch, method, objective, limits):
    def refuse_to_search(*_):
        raise NoLayoutFound("The model must do without a start.")

    monkeypatch.setattr(exact, "search", refuse_to_search)
    best = max if objective in MAXIMISED else min
    settings = CellSettings(method, objective, seconds=60 if method == "exact" else 0.03, **limits)
    for seed in range(2):
        plant, layouts = small_plant_and_layouts(seed)
        values = [
            measure(layout, elements).of(objective)
            for layout, elements in layouts
            if not any(limit_faults(layout, settings, elements))
        ]
        result = form_cells(plant, settings)
        assert result.measures.of(objective) == pytest.approx(best(values))
        if method == "exact":
            assert result.status == "optimal"
            bound = simple_bound(Problem(plant, settings))
            assert gap_to_bound(objective, best(values), bound) >= -1e-9


def test_the_largest_share_bounds_the_moves():
    # B has room for only half of one neighbour, and A and C each for half of B.
    problem = Problem(
        plant_of({"P": "A B C"}), CellSettings("exact", "moves", max_share=0.5, min_parts=0)
    )
    assert simple_bound(problem) == pytest.approx((1.5 + 0.5 + 0.5) / 2)


def test_shares_decide_the_number_of_cells_and_lift_the_default_size():
    plant = plant_of({"P": " ".join(f"M{n}" for n in range(20)), "Q": "M0 M19"}, {"Q": 0})
    settings = CellSettings(objective="moves", max_share=0.5, seconds=0.05)
    result = form_cells(plant, settings)
    assert [len(cell.machines) for cell in result.layout.cells] == [10, 10]
    assert result.measures.moves == 1


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_tight_window_holds_with_rules_and_practical_sizes(objective):
    settings = CellSettings(
        objective=objective,
        min_share=0.245,
        max_share=0.255,
        practical=True,
        together=[["M1", "M2"]],
        apart=[["M3", "M4"]],
        pin=[["M5", "North"]],
        seconds=0.05,
    )
    result = form_cells(planted_plant(120, 30, 3).plant, settings)
    assert shares_of(result.layout, result.elements) == pytest.approx([0.25] * 4, abs=0.005)


def test_practical_sizes_leave_room_for_a_machine_that_fills_a_cell():
    plant = chain_of(11, *[2] * 11)
    result = form_cells(plant, CellSettings(max_share=0.34, practical=True, seconds=0.05))
    assert ("A",) in [cell.machines for cell in result.layout.cells]


def test_thirds_add_up_to_one():
    settings = CellSettings(min_share=1 / 3, max_share=1 / 3, seconds=0.05)
    result = form_cells(chain_of(0.1, 0.2, 0.3, 0.15, 0.15), settings)
    assert {cell.machines for cell in result.layout.cells} == {("A", "B"), ("C",), ("D", "E")}


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"max_share": 0.35}, "A alone has 40% of the work, but a cell has at most 35%"),
        ({"max_share": 0.6, "together": [["A", "B"]]}, "A and B are to be together and have 70%"),
        ({"max_share": 0.45, "cells": 2}, "at most 45% of the work need 3 cells"),
        ({"min_share": 0.4, "cells": 3}, "at least 40% of the work allow 2"),
        ({"min_share": 0.4, "max_share": 0.45}, "need 3 cells, but shares of at least 40%"),
        ({"min_share": 0.25, "cells": 4}, "with 70% of the work on 2 machines"),
        ({"min_share": 0.5, "max_share": 0.4}, "at least 50% of the work and at most 40%"),
        ({"max_share": 45}, "such as 0.4; not 45"),
        ({"max_share": 0}, "above 0"),
        ({"min_share": -0.1}, "from 0 to 1"),
        ({"min_share": float("nan")}, "from 0 to 1"),
        ({"max_share": 0.5, "method": "colouring"}, "The colouring method cannot limit"),
        ({"min_share": 0.1, "method": "p-median"}, "The p-median method cannot limit"),
        ({"max_share": 0.5, "method": "k-means"}, "The k-means method cannot limit"),
    ],
)
def test_limits_that_cannot_hold_are_named_before_any_search(limits, words):
    with pytest.raises(InputError, match=words):
        Problem(chain_of(4, 3, 1, 1, 1), CellSettings(**limits))


def test_machines_too_busy_to_share_a_cell_are_named():
    with pytest.raises(InputError, match="no two of A, B and C fit in 55% of the work"):
        Problem(chain_of(3, 3, 3, 1), CellSettings(max_share=0.55, cells=2))


@pytest.mark.parametrize(
    ("method", "words"),
    [("search", "No layout was found that keeps"), ("exact", "No layout keeps")],
)
def test_work_that_does_not_divide_is_refused(method, words):
    settings = CellSettings(
        method, min_share=0.48, max_share=0.52, seconds=60 if method == "exact" else 0.5
    )
    with pytest.raises(InputError, match=f"{words} each cell's share of the work from 48% to 52%"):
        form_cells(chain_of(1, 1, 1, 1, 1), settings)


@pytest.mark.parametrize(
    ("machines", "other_way", "allowed", "forbidden"),
    [
        ([Machine("A", copies=2)], (), {}, {"copies_together": True}),
        ([], (RoutingStep("A", 10, "C", run_minutes=6),), {}, {"usual_routes": True}),
        (
            [Machine("A", machine_type="Lathe"), Machine("Spare", machine_type="lathe")],
            (),
            {"swap_within_type": True},
            {},
        ),
    ],
    ids=["copies", "alternatives", "swaps"],
)
def test_a_busy_machine_is_refused_only_if_its_work_cannot_move(
    machines, other_way, allowed, forbidden
):
    plant = plant_of({"A": "A", "A2": "A", "B": "B", "C": "C"}, {"A2": 2}, machines)
    plant = replace(plant, routings=plant.routings + other_way)
    assert Problem(plant, CellSettings(max_share=0.4, **allowed)).limits.min_cells == 3
    for settings in (forbidden, {**allowed, "method": "exact"}):
        with pytest.raises(InputError, match="A alone has 60%"):
            Problem(plant, CellSettings(max_share=0.4, **settings))
