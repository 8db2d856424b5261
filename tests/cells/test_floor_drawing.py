from xml.etree.ElementTree import fromstring

import pytest

from cells.charts.floor_plan import MOST_ARROWS, drawing, today_places
from cells.charts.floor_shapes import wrappings
from cells.floorplan.site import Hall, Place, Site, Unit
from plant.data import Obstacle
from plant.web.charts import colour

HOSTILE = '</text><script>alert("x")</script>&\x07'
PLACES = [Place("Saw", 2, 1), Place("Mill", 12, 8, rotated=True)]


def small_site(name="Saw", cell="North"):
    units = (Unit(name, 1, 4, 2, cell), Unit("Mill", 1, 3, 1, "South"))
    return Site(Hall(20, 10, 1, (Obstacle(name, 18, 2, 1, 1),)), units, {(0, 1): 30, (1, 0): 10})


def of_class(svg, kind):
    return [element for element in fromstring(svg).iter() if element.get("class") == kind]


def sides(element):
    return [float(element.get(name)) for name in ("x", "y", "width", "height")]


def test_it_is_to_scale_with_y_upward():
    svg = drawing(small_site(), PLACES)
    left, top, width, height = sides(of_class(svg, "hall")[0])
    metre = width / 20
    saw, mill = map(sides, of_class(svg, "machine"))
    assert saw == pytest.approx([left, top + height - 2 * metre, 4 * metre, 2 * metre])
    assert mill == pytest.approx([left + 11.5 * metre, top + 0.5 * metre, metre, 3 * metre])
    assert f"h{2 * metre:.2f}v" in of_class(svg, "scale-bar")[0].get("d")
    assert "2 m. The hall is 20 × 10 m." in svg


def test_cells_keep_the_colours_of_their_layout():
    svg = drawing(small_site(), PLACES, cell_order=["South", "Empty", "North"])
    assert [box.get("fill") for box in of_class(svg, "machine")] == [colour(2), colour(0)]


def test_names_stay_text():
    svg = drawing(small_site(HOSTILE, HOSTILE), PLACES, title=HOSTILE)
    assert not [element for element in fromstring(svg).iter() if "script" in element.tag]
    assert HOSTILE[:-1] in "".join(of_class(svg, "machine")[0].itertext())


def test_a_large_plant_shows_its_heaviest_flows_and_says_so():
    units = tuple(Unit(f"M{number}", 1, 1, 1) for number in range(100))
    places = [Place(unit.machine, 1 + 2 * number, 1) for number, unit in enumerate(units)]
    site = Site(Hall(200, 9, 1), units, {(0, number): number for number in range(1, 100)})
    svg = drawing(site, places)
    arrows = ["".join(arrow.itertext()) for arrow in of_class(svg, "flows")[0]]
    assert arrows == [f"M0 to M{lots}: {lots} lots" for lots in range(99, 99 - MOST_ARROWS, -1)]
    assert f"The {MOST_ARROWS} heaviest of 99 flows" in svg


def test_copies_in_one_place_are_drawn_once_with_all_their_trips():
    here = Place("Saw", 2, 1)
    units = (
        Unit("Saw", 1, 4, 2, today=here),
        Unit("Saw", 2, 4, 2, today=here),
        Unit("Mill", 1, 3, 1, today=PLACES[1]),
        Unit("Unplaced", 1, 3, 1),
    )
    site = Site(Hall(20, 10, 1), units, {(0, 2): 5, (1, 2): 5, (2, 3): 50})
    svg = drawing(site, today_places(site))
    assert len(of_class(svg, "machine")) == 2
    assert "Saw ×2" in svg
    assert "The widest arrow is 10 lots." in svg


def test_long_names_wrap_and_keep_the_end_that_tells_them_apart():
    assert ["Turning &", "Milling 4"] in wrappings("Turning & Milling 4")
    (lines,) = wrappings("Horizontal machining centre with pallet changer, number 12")
    assert lines[0] == "Horizontal"
    assert lines[-1].endswith("number 12")
