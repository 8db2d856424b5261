import io

import pytest
from ezdxf import recover, units
from ezdxf.lldxf.encoding import decode_dxf_unicode

from cells.exports.floor_plan_dxf import dxf_bytes
from cells.floorplan.site import Hall, Place, Site, Unit
from plant.data import Obstacle

AWKWARD = [
    "50%%d %%%c 100%",
    r"A\Pb\fArial;c" + "\\",
    r"\U+0041 \M+18140",
    "{x} }{",
    "a^J^ b^",
    "Фреза 旋盤 Größe 🔧",
    'a<b>/:;?*|,="`',
    "{" * 100 + "^" * 100,
]


def read_back(site, places):
    colours = {unit.cell: "#0072b2" for unit in site.units if unit.cell}
    content = dxf_bytes(site, places, [unit.machine for unit in site.units], colours)
    document, auditor = recover.read(io.BytesIO(content))
    assert not auditor.errors
    assert not auditor.fixes
    return document


def corners(document, layer):
    outlines = document.modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    return [sorted(outline.get_points("xy")) for outline in outlines]


def test_the_drawing_is_in_metres_and_in_layers():
    saw = Unit("Saw", 1, 4, 2, cell="West", today=Place("Saw", 10, 5))
    hall = Hall(20, 10, 1, (Obstacle("Pillar", 15, 5, 2, 2),))
    site = Site(hall, (saw, Unit("Oven", 1, 2, 2)), {(0, 1): 3})
    document = read_back(site, [Place("Saw", 1, 2, rotated=True), Place("Oven", 6, 1)])
    assert document.units == units.M
    assert corners(document, "HALL") == [[(0, 0), (0, 10), (20, 0), (20, 10)]]
    assert corners(document, "CELL West") == [[(0, 0), (0, 4), (2, 0), (2, 4)]]
    assert corners(document, "MACHINES") == [[(5, 0), (5, 2), (7, 0), (7, 2)]]
    assert corners(document, "TODAY") == [[(8, 4), (8, 6), (12, 4), (12, 6)]]
    assert corners(document, "OBSTACLES") == [[(14, 4), (14, 6), (16, 4), (16, 6)]]
    assert corners(document, "FLOWS")[0][::2] == [(1, 2), (6, 1)]


@pytest.mark.parametrize("name", AWKWARD)
def test_users_text_stays_text(name):
    hall = Hall(9, 9, 0, (Obstacle(name, 5, 5, 1, 1),))
    site = Site(hall, (Unit(name, 1, 2, 2, cell=name),), {})
    labels = read_back(site, [Place(name, 1, 1)]).modelspace().query("MTEXT")
    assert len(labels) == 2
    for label in labels:
        assert decode_dxf_unicode(label.text) == label.text
        assert label.plain_text(fast=True) == name
        assert label.plain_text(fast=False) == name


def test_cells_whose_names_clash_as_layers_keep_a_layer_each():
    cells = ["A/B", "a:b", "Фреза"]
    site = Site(Hall(9, 9, 0), tuple(Unit(cell, 1, 1, 1, cell=cell) for cell in cells), {})
    document = read_back(site, [Place(cell, 1 + at, 1) for at, cell in enumerate(cells)])
    layers = {layer.dxf.name: layer.description for layer in document.layers}
    assert layers.items() >= {("CELL A_B", "A/B"), ("CELL a_b (2)", "a:b"), ("CELL Фреза", "Фреза")}
