"""Whole floor plans: against brute force in small halls, and for soundness in random ones."""

from dataclasses import replace
from itertools import combinations, pairwise, product
from random import Random

import pytest

from cells.floorplan import few_moves, search
from cells.floorplan.result import FewMoves
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place
from cells.floorplan.solve import plan_floor
from plant.data import Machine, Obstacle
from plant.errors import CheckFailed, InputError
from tests.helpers import plant_of

# Far more time than the iterations take, so that the clock never decides.
BOUNDED = FloorSettings(iterations=3000, seconds=600)


def random_plant(random, machines, obstacles=()):
    codes = [machine.code for machine in machines]
    routes = {f"P{n}": " ".join(random.sample(codes, random.randint(2, 3))) for n in range(6)}
    return replace(plant_of(routes, machines=machines), obstacles=tuple(obstacles))


def gap_between(one, other):
    """Rectangles are (x, y, extent along x, extent along y)."""
    return max(abs(one[i] - other[i]) - (one[i + 2] + other[i + 2]) / 2 for i in (0, 1))


def least_travel_on_grid(plant, length, width):
    """Tries every plan whose corners lie on whole metres."""
    legs = [
        (one.machine, other.machine)
        for route in plant.usual_routes.values()
        for one, other in pairwise(route)
    ]
    pillars = [(each.x, each.y, each.length, each.width) for each in plant.obstacles]

    def travels(placed):
        if len(placed) == len(plant.machines):
            yield sum(abs(placed[a][i] - placed[b][i]) for a, b in legs for i in (0, 1))
            return
        machine = plant.machines[len(placed)]
        for dx, dy in {(machine.length, machine.width), (machine.width, machine.length)}:
            for x, y in product(range(length - dx + 1), range(width - dy + 1)):
                box = (x + dx / 2, y + dy / 2, dx, dy)
                if all(gap_between(box, other) >= 0 for other in [*pillars, *placed.values()]):
                    yield from travels(placed | {machine.code: box})

    return min(travels({}))


@pytest.mark.parametrize(
    ("length", "width", "sizes", "obstacles"),
    [
        (3, 2, [(1, 1)] * 6, []),
        (11, 1, [(1, 1), (2, 1), (3, 1), (4, 1), (1, 1)], []),
        (3, 2, [(1, 1)] * 5, [Obstacle("Pillar", 1.5, 0.5, 1, 1)]),
        (4, 2, [(2, 1), (2, 1), (2, 2)], []),
        (3, 3, [(3, 1), (2, 1), (2, 1), (2, 1)], []),
    ],
)
def test_full_halls_equal_brute_force(length, width, sizes, obstacles):
    machines = [Machine(f"M{n}", length=size[0], width=size[1]) for n, size in enumerate(sizes)]
    plant = random_plant(Random(length), machines, obstacles)
    result = plan_floor(plant, replace(BOUNDED, floor_length=length, floor_width=width))
    assert result.travel == pytest.approx(least_travel_on_grid(plant, length, width))


def random_case(seed):
    random = Random(seed)
    machines = [
        Machine(
            code=f"M{number}",
            copies=random.choice([1, 1, 1, 2]),
            cell=random.choice(["One", "Two", ""]),
            length=random.randint(10, 45) / 10,
            width=random.randint(10, 25) / 10,
            x=random.uniform(1, 30) if seed % 2 else None,
            y=random.uniform(1, 20),
        )
        for number in range(random.randint(8, 13))
    ]
    machines[0] = replace(machines[0], x=4.0, y=3.0, fixed=random.random() < 0.5)
    obstacles = [Obstacle("Pillar", 15, 6, 0.5, 0.5), Obstacle("Aisle", 18, 12, 36, 2)]
    settings = replace(
        BOUNDED,
        iterations=300,
        floor_length=36,
        floor_width=24,
        clearance=random.choice([0, 0.8, 1.5]),
        keep_cells=random.random() < 0.5,
    )
    return random_plant(random, machines, obstacles[: random.randint(0, 2)]), settings


@pytest.mark.parametrize("seed", range(8))
def test_nothing_overlaps_in_random_halls(seed):
    plant, settings = random_case(seed)
    result = plan_floor(plant, settings)
    boxes = [
        (place.x, place.y, *unit.extent(place.rotated))
        for place, unit in zip(result.places, result.site.units, strict=True)
    ]
    assert len(boxes) == sum(machine.copies for machine in plant.machines)
    assert min(gap_between(*pair) for pair in combinations(boxes, 2)) > settings.clearance - 1e-6
    for box, each in product(boxes, plant.obstacles):
        assert gap_between(box, (each.x, each.y, each.length, each.width)) > -1e-6
    assert bool(result.few_moves) == bool(seed % 2)


def in_a_row(*xs, **columns):
    machines = [
        Machine(code, length=2, width=2, x=x, y=1, **columns.get(code, {}))
        for code, x in zip("ABC", xs, strict=True)
    ]
    return plant_of({"P": "A B C"}, machines=machines)


ROOMY = replace(BOUNDED, floor_length=30, floor_width=8, clearance=1, iterations=300)
SPREAD_OUT = [Place("A", 1, 1), Place("B", 20, 1), Place("C", 4, 1)]


def test_a_sound_plan_of_today_is_not_given_up_for_a_worse_one(monkeypatch):
    monkeypatch.setattr(search, "place_machines", lambda *_: SPREAD_OUT)
    result = plan_floor(in_a_row(1, 4, 7), ROOMY)
    assert result.travel == result.today_travel == 6
    assert "less travel than today's" in result.notes[-1]


def test_more_travel_than_today_is_explained():
    result = plan_floor(in_a_row(1, 3, 5), ROOMY)
    assert result.travel > result.today_travel
    assert "A and B are closer than the clearance" in result.notes[-1]


def test_only_so_many_machines_move():
    result = plan_floor(in_a_row(1, 4, 28), replace(ROOMY, most_moved=1))
    assert result.places[:2] == [Place("A", 1, 1), Place("B", 4, 1)]
    assert (result.travel, result.today_travel) == (6, 27)


def test_fixed_machines_that_collide_are_refused_by_name():
    with pytest.raises(InputError, match="A and B overlap"):
        plan_floor(in_a_row(1, 2, 9, A={"fixed": True}, B={"fixed": True}), ROOMY)


def test_a_search_that_breaks_a_rule_fails_the_check(monkeypatch):
    monkeypatch.setattr(search, "place_machines", lambda *_: [Place(code, 1, 1) for code in "ABC"])
    with pytest.raises(CheckFailed, match="overlap"):
        plan_floor(in_a_row(1, 4, 7), ROOMY)


def test_a_few_moves_that_claim_too_little_travel_fail_the_check(monkeypatch):
    monkeypatch.setattr(few_moves, "few_moves", lambda *_: [FewMoves(2, 1.0, SPREAD_OUT)])
    with pytest.raises(CheckFailed, match="claims a travel"):
        plan_floor(in_a_row(1, 4, 7), ROOMY)
