"""The checks, on plain data."""

from dataclasses import replace

import numpy as np
import pytest

from plant.checkup.check import check_plant
from plant.checkup.machine_types import likely_types
from plant.data import Machine, Order, Part, PlantData, RoutingStep
from tests.helpers import TWO_LINES, plant_of


def sound_plant(routes=TWO_LINES, machines=()):
    return plant_of(routes, dict.fromkeys(routes, 50.0), machines)


def proposals(plant, kind):
    found = [finding for finding in check_plant(plant) if finding.kind == kind]
    return {item.subject: item.values for finding in found for item in finding.items()}


def one_machine(minutes):
    return PlantData(
        parts=tuple(Part(f"P{number}", demand=5) for number in range(len(minutes))),
        machines=(Machine("Saw"),),
        routings=tuple(
            RoutingStep(f"P{number}", 10, "Saw", run_minutes=run)
            for number, run in enumerate(minutes)
        ),
    )


def test_a_sound_or_empty_plant_has_nothing_to_report():
    assert check_plant(sound_plant()) == []
    assert check_plant(PlantData()) == []


def test_packing_is_to_be_shared_but_not_the_machines_of_a_large_family():
    routes = TWO_LINES | {f"Shaft {number}": "Saw Lathe Grinder" for number in range(4, 9)}
    packed = {part: f"{route} Pack" for part, route in routes.items()}
    assert proposals(sound_plant(packed), "busy-machines") == {"Pack": {"shared": True}}
    assert check_plant(sound_plant(packed, [Machine("Pack", shared=True)])) == []


def test_a_machine_that_is_only_an_alternative_is_not_busy():
    plant = sound_plant()
    spare = tuple(RoutingStep(part, 10, "Spare", run_minutes=6) for part in TWO_LINES)
    machines = (*plant.machines, Machine("Spare"))
    assert check_plant(replace(plant, machines=machines, routings=plant.routings + spare)) == []


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        (["Machine 4 - Turning & Milling", "Turning and Milling 9"], "Turning and Milling"),
        (["Wire Cut - Machine 13", "Machine 18- Wire Cutting"], "Wire Cutting"),
        (["Lathe 1", "Lathe #2", "LATHE_B", "Lathe III"], "Lathe"),
        (["CNC-03", "CNC-04"], "CNC"),
        (["Drehmaschine 2", "Drehmaschine 1"], "Drehmaschine"),
        (["Fräse Nr. 1", "Fräse Nr. 2"], "Fräse"),
        (["VMC2", "VMC10"], "VMC"),
        (["5-axis mill 1", "5-axis mill 2"], "5-axis mill"),
        (["5-axis mill", "3-axis mill"], None),
        (["Round Grinding 1", "Flat Grinding 2"], None),
        (["M1", "M2", "M3"], None),
        (["Machine 7", "Machine 8"], None),
        (["WC-100", "WC-200", "Work Center 3", "Work Center 4"], None),
        (["100", "200"], None),
    ],
)
def test_types_are_read_from_many_habits_of_naming(codes, expected):
    machines = [Machine(code) for code in [*codes, "Oven"]]
    assert likely_types(machines) == (
        dict.fromkeys(range(len(codes)), expected) if expected else {}
    )


def test_a_prefix_that_every_machine_has_is_no_type_but_a_name_may_be():
    machines = [Machine(f"KST-{number}", "Press" if number < 2 else "") for number in range(8)]
    assert likely_types(machines) == {0: "Press", 1: "Press"}


def test_a_new_machine_joins_the_type_of_its_like():
    assert likely_types([Machine("Lathe 1", machine_type="Turn"), Machine("Lathe 2")]) == {
        1: "Turn"
    }


def test_a_time_in_the_wrong_unit_is_put_right():
    plant = one_machine([28, 30, 35, 24, 40, 31, 0.5, 1800, 900_000])
    assert proposals(plant, "wild-times") == {
        "P6, step 10 on Saw: run": {"run_minutes": 30},
        "P7, step 10 on Saw: run": {"run_minutes": 30},
        "P8, step 10 on Saw: run": {"run_minutes": 30.5},
    }


@pytest.mark.parametrize("spread", [0.2, 1, 2])
def test_times_that_merely_vary_widely_are_not_wild(spread):
    minutes = np.random.default_rng(0).lognormal(3, spread, 500).tolist()
    assert check_plant(one_machine(minutes)) == []


def test_a_missing_time_takes_the_machines_median_or_else_its_types():
    plant = one_machine([2, 4, 9, None, 0])
    machines = (Machine("Saw", machine_type="Cut"), Machine("Band", machine_type="cut"))
    rows = (RoutingStep("P0", 20, "Band"), RoutingStep("P1", 20, "Oven"))
    plant = replace(plant, machines=(*machines, Machine("Oven")), routings=plant.routings + rows)
    assert proposals(plant, "missing-times") == {
        "P3, step 10 on Saw": {"run_minutes": 4},
        "P0, step 20 on Band": {"run_minutes": 4},
    }
    assert list(proposals(plant, "unknown-times")) == ["P1, step 20 on Oven"]


def test_missing_demand_is_the_sum_of_the_orders():
    orders = (
        Order("A", "Shaft 1", 30),
        Order("B", "Shaft 1", 12),
        Order("C", "Shaft 2", 1),
        Order("D", "Plate 1", 99),
    )
    plant = replace(plant_of(TWO_LINES, {"Plate 1": 7, "Plate 2": 0}), orders=orders)
    assert proposals(plant, "missing-demand") == {"Shaft 1": {"demand": 42}}
    assert list(proposals(plant, "unknown-demand")) == ["Plate 2"]
