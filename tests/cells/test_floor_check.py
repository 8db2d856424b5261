"""Each rule of a floor plan, with a plan that breaks only it. Machines are 2 by 2 m unless said."""

from dataclasses import replace
from datetime import date

import pytest

from cells.floorplan.check import Checker
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place
from cells.floorplan.solve import assess
from plant.data import Machine, Obstacle
from plant.errors import InputError
from plant.examples import demo_floor
from plant.examples.demo import demo_plant
from tests.helpers import plant_of

HALL = FloorSettings(floor_length=12, floor_width=10, clearance=1)
SOUND = {"A": (1, 1), "B": (4, 1), "C": (7, 1), "D": (10, 1)}


def shop(obstacles=(), **columns):
    machines = [
        Machine(code, **{"length": 2, "width": 2, **columns.get(code, {})}) for code in SOUND
    ]
    return replace(plant_of({"P": "A B C D"}, machines=machines), obstacles=tuple(obstacles))


def plan(**moved):
    return [Place(code, *spot) for code, spot in (SOUND | moved).items()]


def faults(plant, places, **settings):
    return Checker(plant, replace(HALL, **settings)).faults(places)


def at(x, y, **more):
    return {"x": x, "y": y, **more}


def test_machines_may_touch_walls_and_obstacles_and_be_just_the_clearance_apart():
    assert faults(shop([Obstacle("Pillar", 2.5, 1, 1, 1)]), plan()) == []


@pytest.mark.parametrize(
    ("places", "fault"),
    [
        (plan(A=(0.9, 1)), "A is not inside the hall."),
        (plan(D=(10, 9.1)), "D is not inside the hall."),
        (plan(B=(2.5, 1)), "A and B overlap."),
        (plan(B=(3.9, 3.9)), "A and B are closer than the clearance of 1 m."),
        (plan(B=(6, 7)), "B stands on Main aisle."),
        (plan()[1:], "A has no place."),
        ([*plan(), Place("A", 1, 5)], "A has 2 places."),
        ([*plan(), Place("A", 1, 5, copy=2)], "There is no copy 2 of A on the floor."),
        (plan(A=(float("nan"), 1)), "The x and y of A must be numbers."),
    ],
)
def test_a_misplaced_machine_is_named(places, fault):
    assert faults(shop([Obstacle("Main aisle", 6, 7, 12, 1)]), places) == [fault]


def test_a_turned_machine_has_its_length_across_the_hall():
    plant = shop(A={"length": 6})
    assert faults(plant, plan(A=(1, 5, True))) == []
    assert faults(plant, plan(A=(1, 5))) == ["A is not inside the hall."]


def test_fixed_and_held_machines_stay():
    strayed = ["A is fixed, and must stay where it is."]
    assert faults(shop(A=at(1, 5, fixed=True)), plan()) == strayed
    assert faults(shop(), plan(), held=[Place("A", 1, 1, rotated=True)]) == strayed


def test_fixed_machines_need_no_clearance_from_each_other_but_must_not_collide():
    touching = shop(A=at(1, 1, fixed=True), B=at(3, 1, fixed=True))
    assert faults(touching, plan(B=(3, 1))) == []
    colliding = shop(A=at(1, 1, fixed=True), B=at(2, 1, fixed=True))
    assert Checker(colliding, HALL).faults_of_pinned() == ["A and B overlap."]


@pytest.mark.parametrize(
    ("name", "gap", "is_reached"),
    [("Wall", 1, True), ("Wall", 0.9, False), ("Fahrweg 2", 0, True), ("Wegener's", 0, False)],
)
def test_every_machine_is_reached_by_a_way_as_wide_as_the_clearance(name, gap, is_reached):
    wall = Obstacle(name, (12 - gap) / 2, 5, 12 - gap, 1)
    expected = [] if is_reached else ["D cannot be reached by a way 1 m wide."]
    assert faults(shop([wall]), plan(D=(1, 9))) == expected


def test_a_fixed_machine_may_be_shut_in_already_but_not_by_the_plan():
    walls = [Obstacle("Wall", 1, 2.5, 2, 1), Obstacle("Other wall", 2.5, 1, 1, 2)]
    fixed = at(1, 1, fixed=True)
    assert faults(shop(walls, A=fixed), plan()) == []
    walls = [Obstacle("Wall", 2, 2.5, 4, 1)]
    assert faults(shop(walls, A=fixed), plan()) == ["A cannot be reached by a way 1 m wide."]


def test_a_cells_area_holds_no_other_machine_but_fixed_ones():
    ends = {"A": {"cell": "One"}, "C": {"cell": "One"}}
    assert faults(shop(**ends), plan()) == []
    assert faults(shop(**ends), plan(), keep_cells=True) == ["B stands in the area of One."]
    assert faults(shop(**ends, B=at(4, 1, fixed=True)), plan(), keep_cells=True) == []


def test_cells_areas_are_the_clearance_apart():
    plant = shop(A={"cell": "One"}, B={"cell": "One"}, C={"cell": "Two"})
    assert faults(plant, plan(B=(4, 5)), keep_cells=True) == []
    assert faults(plant, plan(B=(4, 5), C=(6.5, 1)), keep_cells=True) == [
        "The areas of One and Two are not the clearance apart."
    ]


def test_with_few_moves_todays_places_are_facts_and_those_that_move_keep_the_rules():
    checker = Checker(shop(A=at(0, 1), B=at(1, 1), C=at(7, 1), D=at(10, 1)), HALL)
    today = {"A": (0, 1), "B": (1, 1)}
    assert checker.faults_of_few_moves(plan(**today, C=(4, 1)), 1) == []
    assert checker.faults_of_few_moves(plan(**today, C=(3.5, 1)), 1) == [
        "B and C are closer than the clearance of 1 m."
    ]
    assert checker.faults_of_few_moves(plan(**today, C=(4, 1), D=(7, 1)), 1) == [
        "2 machines move, and at most 1 may."
    ]


def test_todays_travel_has_all_copies_at_one_place_and_needs_every_visited_machine():
    placed = {"A": at(1, 1, copies=2), "B": at(4, 5), "C": at(7, 1)}
    assert Checker(shop(**placed), HALL).today_travel() is None
    assert Checker(shop(**placed, D=at(10, 1)), HALL).today_travel() == 7 + 7 + 3


def test_a_plan_by_hand_need_not_keep_cells_but_must_not_collide():
    plant = shop(A={"cell": "One"}, C={"cell": "One"})
    settings = replace(HALL, keep_cells=True)
    result = assess(plant, settings, plan()[::-1])
    assert (result.places, result.travel) == (plan(), 9)
    with pytest.raises(InputError, match="A and B overlap"):
        assess(plant, settings, plan(B=(2, 1)))


def test_the_demo_stands_soundly_today():
    demo = demo_plant(date(2027, 1, 1))
    demo = replace(demo, machines=tuple(replace(machine, copies=1) for machine in demo.machines))
    settings = FloorSettings(
        floor_length=demo_floor.HALL_LENGTH,
        floor_width=demo_floor.HALL_WIDTH,
        clearance=demo_floor.CLEARANCE,
    )
    checker = Checker(demo, settings)
    assert checker.faults([unit.today for unit in checker.units]) == []
