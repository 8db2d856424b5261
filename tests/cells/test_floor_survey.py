"""From a plant to its site: copies, cells, trips, and what is assumed or refused."""

from dataclasses import replace

import pytest

from cells.floorplan.check import Checker
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place
from cells.floorplan.solve import default_seconds
from cells.floorplan.survey import site_of, trips_by_part
from cells.formation.layout import Cell, Layout, Swap
from plant.data import Machine, Obstacle
from plant.errors import InputError
from tests.helpers import plant_of

UNTOUCHED = FloorSettings()


def named_trips(plant, layout=None):
    site = site_of(plant, UNTOUCHED, layout)
    names = [f"{unit.machine}{unit.copy}" for unit in site.units]
    # The checker, which counts by itself, must agree wherever the machines stand.
    places = [Place(unit.machine, 3**at, 0, copy=unit.copy) for at, unit in enumerate(site.units)]
    travel = sum(lots * abs(3**one - 3**other) for (one, other), lots in site.trips.items())
    assert Checker(plant, UNTOUCHED, layout).travel(places) == pytest.approx(travel)
    return {f"{names[one]}>{names[other]}": lots for (one, other), lots in site.trips.items()}


def test_trips_are_lots_between_different_machines_on_the_floor():
    plant = plant_of(
        {"P": "A A B Out C B", "Unsold": "C A"}, machines=[Machine("Out", outside=True)]
    )
    sold, unsold = plant.parts
    parts = (replace(sold, demand=25, lot_size=10), replace(unsold, demand=0))
    assert named_trips(replace(plant, parts=parts)) == {"A1>B1": 3, "C1>B1": 3}


def test_trips_divide_evenly_among_copies():
    plant = plant_of({"P": "A A B"}, machines=[Machine("A", copies=2)])
    assert named_trips(plant) == {"A1>B1": 0.5, "A2>B1": 0.5}


def test_a_part_uses_its_cells_copies_and_the_layouts_swaps():
    plant = plant_of({"P": "A B", "Q": "A B"}, machines=[Machine("A", copies=3), Machine("C")])
    cells = (Cell("One", ("A", "B"), ("P",), {"A": 1}), Cell("Two", ("A", "C"), ("Q",), {"A": 2}))
    layout = Layout(cells, swaps=(Swap("Q", 20, "B", "C"),))
    assert named_trips(plant, layout) == {"A1>B1": 1, "A2>C1": 0.5, "A3>C1": 0.5}
    site = site_of(plant, UNTOUCHED, layout)
    assert [unit.cell for unit in site.units] == ["One", "Two", "Two", "One", "Two"]
    by_part = {"P": {(0, 3): 1}, "Q": {(1, 4): 0.5, (2, 4): 0.5}}
    assert trips_by_part(plant, site, layout) == by_part


def test_without_a_layout_the_column_gives_the_cells_and_shared_machines_have_none():
    machines = [
        Machine("A", cell="Mill"),
        Machine("B", cell="mill"),
        Machine("C", "", 1, True, "X"),
    ]
    site = site_of(plant_of({"P": "A B C"}, machines=machines), UNTOUCHED)
    assert [unit.cell for unit in site.units] == ["Mill", "Mill", None]


def test_what_is_not_given_is_assumed_and_said():
    far = Machine("A", length=5, width=1, x=90, y=70)
    site = site_of(plant_of({"P": "A B"}, machines=[far]), UNTOUCHED)
    assert (site.units[1].length, site.units[1].width) == (5, 1)
    assert (site.hall.length, site.hall.width, site.hall.clearance) == (94, 72, 1.5)
    assert "5 by 1 m is assumed for B" in site.notes[0]
    assert "hall of 94 by 72 m" in site.notes[1]
    assert "without x and y for B" in site.notes[-1]


def test_a_given_hall_has_no_clearance_unless_that_is_given_too():
    settings = FloorSettings(floor_length=6, floor_width=2)
    assert site_of(plant_of({"P": "A B"}), settings).hall.clearance == 0


@pytest.mark.parametrize(
    ("length", "width", "clearance", "obstacles", "message"),
    [
        (5, 2, 0, (), "2 m² short"),
        (6, 2, 1, (), "3 m² short"),
        (6, 2, 0, (Obstacle("A", 0, 1, 2, 2), Obstacle("B", 0.5, 1, 1, 2)), "2 m² short"),
        (50, 1, 0, (), "too small for A and B"),
    ],
)
def test_a_hall_too_small_is_refused(length, width, clearance, obstacles, message):
    plant = replace(plant_of({"P": "A B"}), obstacles=obstacles)
    with pytest.raises(InputError, match=message):
        site_of(plant, FloorSettings(floor_length=length, floor_width=width, clearance=clearance))


def test_a_fixed_machine_without_a_place_is_refused_by_name():
    with pytest.raises(InputError, match="Give x and y for B"):
        site_of(plant_of({"P": "A B"}, machines=[Machine("B", fixed=True, x=1)]), UNTOUCHED)


def test_the_default_time_grows_with_the_plant():
    assert [default_seconds(units) for units in (3, 40, 300)] == pytest.approx([1, 10, 25])
