"""The search that places machines, bounded by iterations."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from cells.floorplan.bays.grouping import dissolved
from cells.floorplan.bays.laying import GROUP_GAP, TURNED
from cells.floorplan.bays.moves import anneal
from cells.floorplan.bays.terms import STEP_METRES, first_plan, terms_of, walk_from, workings_for
from cells.floorplan.boxes import boxes_of, obstacle_boxes, travel_of, trips_between
from cells.floorplan.ground import Spots, ground_of
from cells.floorplan.search import place_machines
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Hall, Place, Site, Unit
from plant.data import Obstacle
from plant.errors import InputError
from plant.solving.budget import Budget

UNITS = tuple(Unit(f"M{at}", 1, 2 + at % 4 / 2, 2.0, cell="ABC"[at % 3]) for at in range(12))
TRIPS = {(at, at + 1): 10.0 + at for at in range(10)}
SHOP = Site(Hall(30, 20, 1.0, (Obstacle("Pillar", 5, 1, 1, 1),)), UNITS, TRIPS)


def placed(site, **settings):
    return place_machines(site, FloorSettings(iterations=3000, **settings), Budget(600))


def test_cells_stand_apart_with_more_than_the_clearance_and_off_the_pillar():
    boxes = boxes_of(SHOP, placed(SHOP, keep_cells=True))
    areas = [boxes.only(list(range(first, 12, 3))).around() for first in range(3)]
    assert not any(one.too_near(other, 2.0).any() for one, other in combinations(areas, 2))
    assert not np.triu(boxes.too_near(boxes, 1.0), k=1).any()
    assert not boxes.too_near(obstacle_boxes(SHOP.hall), 0.0).any()


def test_a_machine_that_no_lot_visits_stays_where_it_is():
    today = Place("M11", 27.3, 18.1)
    site = replace(SHOP, units=(*UNITS[:11], replace(UNITS[11], today=today)))
    assert placed(site)[11] == today


def test_a_hall_with_the_area_but_not_the_shape_is_refused_with_what_is_short():
    site = Site(Hall(5, 5, 0.0), (Unit("A", 1, 3, 3), Unit("B", 1, 3, 3)), {(0, 1): 1.0})
    with pytest.raises(InputError, match="about 5 m² short"):
        placed(site)


def test_a_large_plant_finds_its_cells_without_being_told_to_keep_them():
    random = np.random.default_rng(0)
    units = tuple(
        Unit(f"M{at}", 1, random.uniform(2, 5), random.uniform(1.5, 3), cell=f"C{at % 12}")
        for at in range(144)
    )
    trips = {(a, b): 10.0 for a, b in combinations(range(144), 2) if a % 12 == b % 12}
    site = Site(Hall(90, 70, 1.5), units, trips)
    free, kept = (boxes_of(site, placed(site, keep_cells=keep)) for keep in (False, True))
    between = trips_between(site)
    assert travel_of(between, free.centre) < 1.05 * travel_of(between, kept.centre)


def test_dissolving_groups_moves_no_machine_by_more_than_a_step():
    ground = ground_of(SHOP, FloorSettings())
    grouped = ground_of(SHOP, FloorSettings(keep_cells=True))
    random = np.random.default_rng(0)

    def laid(ground, plan):
        terms = terms_of(ground, walkway=0.0)
        walk = walk_from(ground, plan, random)
        anneal(terms, walk, workings_for(terms), 0, 0.0, 0.0, False)
        return walk.centres

    plan = first_plan(grouped, terms_of(grouped, walkway=0.0), random)
    plan[GROUP_GAP, :3] = 3, 0, 5
    before = Spots(laid(grouped, plan), plan[TURNED].astype(bool))
    after = laid(ground, dissolved(ground, plan, before))
    assert after == pytest.approx(before.centres, abs=STEP_METRES)
