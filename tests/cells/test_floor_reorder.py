"""Reordering a plan and moving only a few, against brute force and the independent check."""

from dataclasses import replace
from itertools import accumulate, combinations, permutations, product

import numpy as np
import pytest

from cells.floorplan.boxes import Boxes
from cells.floorplan.check import Checker
from cells.floorplan.check_ways import cut_off
from cells.floorplan.few_moves import few_moves, move_at_most
from cells.floorplan.open_ways import beside_main_ways
from cells.floorplan.reorder import reorder
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Hall, Place
from cells.floorplan.survey import site_of
from plant.data import Machine, Obstacle, Part, PlantData, RoutingStep
from plant.errors import InputError
from plant.solving.budget import Budget

AMPLE_SECONDS = 600


def plant_of(machines, seed, obstacles=()):
    random = np.random.default_rng(seed)
    parts = []
    steps = []
    for one, other in combinations(machines, 2):
        if random.random() < 0.7:
            part = f"{one.code}-{other.code}"
            parts.append(Part(part, demand=float(random.integers(1, 30)), lot_size=1))
            steps += [RoutingStep(part, 10, one.code), RoutingStep(part, 20, other.code)]
    return PlantData(
        parts=tuple(parts), machines=tuple(machines), routings=tuple(steps), obstacles=obstacles
    )


def hall(length, width, clearance=0, iterations=2000, **more):
    return FloorSettings(
        floor_length=length, floor_width=width, clearance=clearance, iterations=iterations, **more
    )


def squares(spots):
    return [Machine(f"M{at}", length=1, width=1, x=x, y=y) for at, (x, y) in enumerate(spots)]


def todays(site):
    return [unit.today for unit in site.units]


def travel(site, places):
    return sum(
        lots * (abs(places[one].x - places[other].x) + abs(places[one].y - places[other].y))
        for (one, other), lots in site.trips.items()
    )


def reordered(plant, settings, **more):
    site = site_of(plant, settings)
    places = reorder(site, todays(site), Budget(AMPLE_SECONDS), settings, **more)
    assert Checker(plant, settings).faults(places) == []
    return site, places


def checked_points(plant, settings, best=None):
    site = site_of(plant, settings)
    checker = Checker(plant, settings)
    points = few_moves(site, settings, Budget(AMPLE_SECONDS), best)
    for point in points:
        assert checker.faults_of_few_moves(point.places, point.moved) == []
        assert checker.moved(point.places) == point.moved
        assert checker.travel(point.places) == pytest.approx(point.travel)
    return site, points


def mixed_shop(seed):
    """Two cells of two rows each, with a pillar in one row and a fixed machine in another."""
    random = np.random.default_rng(seed)
    machines = []
    for row, y in enumerate((2, 5, 8, 11)):
        edge = 1
        for _ in range(4):
            length, width = [(2, 1), (1, 2), (3, 2)][random.integers(3)]
            cell = "AB"[row // 2]
            code = f"M{len(machines)}"
            machines.append(
                Machine(code, length=length, width=width, x=edge + length / 2, y=y, cell=cell)
            )
            edge += length + 1
    machines[9] = replace(machines[9], fixed=True)
    pillar = Obstacle("Pillar", machines[1].x + machines[1].length / 2 + 0.5, 2, 0.4, 0.4)
    return plant_of(machines, seed, (pillar,))


@pytest.mark.parametrize("seed", range(3))
def test_a_grid_equals_brute_force(seed):
    spots = list(product((0.5, 1.5, 2.5), (0.5, 1.5)))
    site, places = reordered(plant_of(squares(spots), seed), hall(3, 2))
    least = min(travel(site, order) for order in permutations(todays(site)))
    assert travel(site, places) == pytest.approx(least)


@pytest.mark.parametrize("along_x", [True, False])
def test_a_row_with_a_fixed_machine_beside_it_equals_brute_force(along_x):
    lengths = [2, 5, 3, 7, 4, 3]

    def places_in(order):
        ends = dict(zip(order, accumulate(lengths[at] + 1 for at in order), strict=True))
        spots = [(ends[at] - 1 - length / 2, 0.5) for at, length in enumerate(lengths)] + [(9, 3)]
        return [Place("", *(spot if along_x else spot[::-1])) for spot in spots]

    machines = [
        Machine(f"M{at}", length=length, width=1, x=place.x, y=place.y, rotated=not along_x)
        for at, (length, place) in enumerate(zip([*lengths, 1], places_in(range(6)), strict=True))
    ]
    machines[-1] = replace(machines[-1], fixed=True)
    settings = hall(29, 5, 1) if along_x else hall(5, 29, 1)
    site, places = reordered(plant_of(machines, seed=1), settings)
    least = min(travel(site, places_in(order)) for order in permutations(range(6)))
    assert travel(site, places) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(4))
def test_reordering_keeps_cells_obstacles_and_held_machines_and_repeats(seed):
    plant = mixed_shop(seed)
    held = plant.machines[4]
    settings = hall(18, 13, 1, 200, keep_cells=seed % 2 == 0, held=[Place("M4", held.x, held.y)])
    site, places = reordered(plant, settings)
    assert travel(site, places) < travel(site, todays(site))
    assert reordered(plant, settings)[1] == places


def test_a_refused_order_leaves_every_outline_where_it_was():
    site, places = reordered(mixed_shop(1), hall(18, 13, 1, 200), accept=lambda places: False)
    assert sorted((p.x, p.y) for p in places) == sorted((p.x, p.y) for p in todays(site))


@pytest.mark.parametrize("seed", range(4))
def test_few_moves_equal_brute_force(seed):
    grid = list(product((0.5, 1.5, 2.5, 3.5), (0.5, 1.5)))
    spots = np.random.default_rng(seed).permutation(grid).tolist()
    pillar = Obstacle("Pillar", *spots.pop(), 1, 1)
    plant = plant_of(squares(spots[:5]), seed, (pillar,))
    plans = [
        (sum(spot != was for spot, was in zip(order, spots, strict=False)), order)
        for order in permutations(spots, 5)
    ]
    for limit in range(6):
        site, points = checked_points(plant, hall(4, 2, iterations=500, most_moved=limit))
        least = min(
            travel(site, [Place("", *spot) for spot in order])
            for moved, order in plans
            if moved <= limit
        )
        assert points[-1].travel == pytest.approx(least)


@pytest.mark.parametrize("seed", range(6))
def test_few_moves_are_sound_from_a_floor_that_breaks_the_rules(seed):
    random = np.random.default_rng(seed)
    machines = [
        Machine(f"M{at}", length=2 + at % 3, width=2, x=x, y=y, copies=1 + (at == 1))
        for at, (x, y) in enumerate(random.uniform(0, (20, 9), (8, 2)).tolist())
    ]
    machines.append(Machine("New", length=2, width=1))
    plant = plant_of(machines, seed, (Obstacle("Office", 9, 2, 2, 4),))
    _, points = checked_points(plant, hall(20, 9, 1.2, 1000))
    assert points[0].moved == 0
    assert len(points) > 1
    assert [point.travel for point in points] == sorted((p.travel for p in points), reverse=True)


def test_a_move_does_not_block_the_only_way():
    # Turned across the corridor, the long machine would be nearest to its partner.
    machines = [
        Machine("Partner", length=1, width=1, x=2, y=1.5, fixed=True),
        Machine("Long", length=3, width=1, x=10, y=0.5),
        Machine("Far", length=1, width=1, x=14, y=0.5, fixed=True),
    ]
    steps = (RoutingStep("P", 10, "Partner"), RoutingStep("P", 20, "Long"))
    plant = PlantData(parts=(Part("P", demand=1),), machines=tuple(machines), routings=steps)
    _, points = checked_points(plant, hall(15, 3, 1))
    assert [point.travel for point in points] == pytest.approx([9, 3])


def test_the_best_plan_ends_the_curve_unless_it_moves_too_many():
    spots = list(product((0.5, 1.5, 2.5, 3.5), (0.5, 1.5)))
    plant = plant_of(squares(spots), seed=0)
    site, best = reordered(plant, hall(4, 2))
    _, points = checked_points(plant, hall(4, 2, iterations=1), best)
    assert points[-1].travel == pytest.approx(travel(site, best))
    _, points = checked_points(plant, hall(4, 2, most_moved=2), best)
    assert [point.moved for point in points] == [0, 2]


def test_a_held_machine_ousts_the_one_whose_place_it_takes():
    plant = plant_of(squares([(0.5, 0.5), (1.5, 0.5), (2.5, 0.5)]), seed=0)
    settings = hall(3, 1, held=[Place("M0", 2.5, 0.5)], most_moved=1)
    assert checked_points(plant, replace(settings, most_moved=2))[1][0].moved == 2
    with pytest.raises(InputError, match="Allow more moves"):
        move_at_most(site_of(plant, settings), settings, Budget(AMPLE_SECONDS))


def test_the_search_and_the_checker_agree_on_who_is_shut_in():
    random = np.random.default_rng(0)
    for _ in range(300):
        # Whole metres, so that ways of exactly the clearance come up.
        low = random.integers(0, 10, (9, 2)) * 1.0
        size = random.integers(1, 4, (9, 2)) * 1.0
        boxes = Boxes(low + size / 2, size)
        corners = np.hstack([low, low + size])
        shut_in = cut_off(Hall(11.0, 11.0, 1.0), corners[:7], corners[7:])
        machines, solid = boxes.only(list(range(7))), boxes.only([7, 8])
        ways = beside_main_ways(np.array([11.0, 11.0]), 1.0, machines, solid)
        assert shut_in in [set(np.flatnonzero(~beside).tolist()) for beside in ways.T]
