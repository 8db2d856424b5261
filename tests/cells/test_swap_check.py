"""The checker and the report, on layouts that swap steps to other machines."""

from dataclasses import replace

import pytest

from cells.formation.check import faults_in, shares_of
from cells.formation.elements import elements_of
from cells.formation.layout import Cell, Layout, Swap
from cells.formation.notes import plant_notes
from cells.formation.problem import Problem
from cells.formation.settings import CellSettings
from cells.formation.solve import assess
from plant.data import Machine, RoutingStep
from tests.helpers import plant_of

SWAPPING = CellSettings(swap_within_type=True)
TO_SPARE = Swap("P", 20, "L1", "Spare")


def plant_with(spare_hours=None):
    """Each step is an hour's work. No routing names the spare lathe."""
    machines = [
        Machine("L1", machine_type="Lathe"),
        Machine("Spare", machine_type="lathe", hours=spare_hours),
    ]
    return plant_of({"P": "Saw L1", "Q": "Mill Drill"}, {"P": 10, "Q": 10}, machines)


def layout_with(*swaps, first=("Saw", "Spare", "L1")):
    cells = (Cell("One", first, ("P",)), Cell("Two", ("Mill", "Drill"), ("Q",)))
    return Layout(cells, swaps=swaps)


def faults(plant, layout, settings=SWAPPING):
    return faults_in(plant, layout, elements_of(plant, layout), settings)


@pytest.mark.parametrize("first", [("Saw", "Spare", "L1"), ("Saw", "Spare")])
def test_one_machine_may_gain_its_first_work_and_another_lose_it_all(first):
    plant = plant_with(spare_hours=1)
    layout = layout_with(TO_SPARE, first=first)
    assert faults(plant, layout) == []
    result = assess(plant, layout)
    loads = {row["machine"]: row["load"] for row in result.report["loads"][0]["machines"]}
    assert (loads["Spare"], loads.get("L1", 0)) == (1, 0)
    assert shares_of(layout, result.elements) == [0.5, 0.5]
    assert plant_notes(Problem(plant, CellSettings()), layout) == []


@pytest.mark.parametrize(
    ("layout", "fault"),
    [
        (layout_with(TO_SPARE, first=("Saw", "L1")), "0 of Spare stand in cells."),
        (layout_with(Swap("P", 10, "L1", "Spare")), "Step 10 of P is not on L1."),
        (layout_with(TO_SPARE, TO_SPARE), "Step 20 of P is not on L1."),
        (
            layout_with(Swap("P", 20, "L1", "Mill")),
            "Step 20 of P goes to Mill, which is not of L1's type.",
        ),
        (
            layout_with(Swap("P", 10, "Saw", "Mill")),
            "Step 10 of P goes to Mill, which is not of Saw's type.",
        ),
    ],
)
def test_a_wrong_swap_is_a_fault(layout, fault):
    assert faults(plant_with(), layout) == [fault]


def test_swaps_must_have_been_asked_for():
    [fault] = faults(plant_with(), layout_with(TO_SPARE), CellSettings())
    assert "the settings do not allow" in fault


def test_a_swap_takes_no_machine_past_its_hours():
    assert faults(plant_with(0.9), layout_with(TO_SPARE)) == ["Spare has 1.0 hours of work."]
    assert not faults(plant_with(1.1), layout_with(TO_SPARE))
    assert faults(plant_with(1.1), layout_with(TO_SPARE), replace(SWAPPING, max_load=0.85))


def test_a_step_is_not_swapped_to_its_own_alternative():
    plant = plant_with()
    plant = replace(plant, routings=(*plant.routings, RoutingStep("P", 20, "Spare")))
    assert faults(plant, layout_with(TO_SPARE)) == ["Step 20 of P has Spare already."]
