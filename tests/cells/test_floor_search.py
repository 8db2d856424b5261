"""The search that places machines, bounded by iterations."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from cells.floorplan.boxes import boxes_of, obstacle_boxes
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
    assert not boxes.too_near(obstacle_boxes(SHOP), 0.0).any()


def test_a_machine_that_no_lot_visits_stays_where_it_is():
    today = Place("M11", 27.3, 18.1)
    site = replace(SHOP, units=(*UNITS[:11], replace(UNITS[11], today=today)))
    assert placed(site)[11] == today


def test_a_hall_with_the_area_but_not_the_shape_is_refused_with_what_is_short():
    site = Site(Hall(5, 5, 0.0), (Unit("A", 1, 3, 3), Unit("B", 1, 3, 3)), {(0, 1): 1.0})
    with pytest.raises(InputError, match="about 5 m² short"):
        placed(site)
