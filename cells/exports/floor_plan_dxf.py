"""A floor plan as a DXF drawing in layers, in metres from the floor's corner."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ezdxf import units, zoom
from ezdxf.document import Drawing
from ezdxf.enums import MTextEntityAlignment
from ezdxf.filemanagement import new

from cells.floorplan.site import Place, Site, Unit
from plant.text import clean_text

# From this version on, a DXF file is UTF-8.
VERSION = "R2007"
# Name: AutoCAD's number for its colour, and what it holds.
LAYERS = {
    "HALL": (7, "The walls"),
    "OBSTACLES": (8, "Pillars, offices and main aisles"),
    "MACHINES": (7, "The machines that are in no cell"),
    "LABELS": (7, "The names of the machines"),
    "FLOWS": (9, "Trips between machines. The wider the arrow, the more lots"),
    "TODAY": (1, "Today's places"),
}
# The default font has Latin letters only.
FONT = "arial.ttf"
TALLEST_TEXT = 0.4
# The room that a letter and a line take, as multiples of the text's height.
LETTER_WIDTH = 0.9
LINE_HEIGHT = 1.7
WIDEST_ARROW = 0.3
# A layer's name and its description may have 255 bytes, and a letter takes up to 4.
LONGEST_LAYER_TEXT = 60

_NOT_IN_A_LAYER_NAME = re.compile(r'[<>/\\":;?*|,=`^]')
_ESCAPES = str.maketrans({"\\": "\\\\", "{": "\\{", "}": "\\}", "^": "^ "})
# These are read before escapes are: %%d as a degree sign, %< as a field, \U+0041 as a letter.
_INSIDE_A_CODE = re.compile(r"(?<=%)(?=[%<])|(?<=\\)(?=[UM]\+)", re.IGNORECASE)


class Rectangle(NamedTuple):
    x: float
    y: float
    along_x: float
    along_y: float


def _one_line(text: str) -> str:
    return re.sub(r"[^\S ]", " ", clean_text(text))


def as_mtext(text: str) -> str:
    """Text that CAD programs show as it is. An empty group, {}, breaks up what would be a code."""
    return _INSIDE_A_CODE.sub("{}", _one_line(text).translate(_ESCAPES))


def _add_cell_layer(document: Drawing, cell: str, hex_colour: str) -> str:
    """Returns its name. Layers' names ignore case and lack some signs, so two cells' may clash."""
    shown = _one_line(cell)[:LONGEST_LAYER_TEXT]
    stem = f"CELL {_NOT_IN_A_LAYER_NAME.sub('_', shown)}".strip()
    name = stem
    number = 1
    while name in document.layers:
        number += 1
        name = f"{stem} ({number})"
    layer = document.layers.add(name, true_color=int(hex_colour[1:], 16))
    layer.description = shown.replace("^", "^ ")
    return name


def _footprint(unit: Unit, place: Place) -> Rectangle:
    if place.rotated:
        return Rectangle(place.x, place.y, unit.width, unit.length)
    return Rectangle(place.x, place.y, unit.length, unit.width)


def _add_outline(document: Drawing, box: Rectangle, layer: str) -> None:
    corners = [
        (box.x + right * box.along_x / 2, box.y + up * box.along_y / 2)
        for right, up in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def _add_label(document: Drawing, text: str, box: Rectangle, layer: str) -> None:
    """Along the longer side, and small enough to fit once it is wrapped at its spaces."""
    across = max(box.along_x, box.along_y)
    down = min(box.along_x, box.along_y)
    longest_word = max(map(len, text.split()), default=1)
    by_word = across / (LETTER_WIDTH * (longest_word + 1))
    # Wrapping leaves about half of the room unused.
    by_area = math.sqrt(across * down / (2 * LETTER_WIDTH * LINE_HEIGHT * (len(text) + 1)))
    attributes = {
        "layer": layer,
        "char_height": min(TALLEST_TEXT, by_word, by_area, down / LINE_HEIGHT),
        "width": across,
    }
    document.modelspace().add_mtext(as_mtext(text), attributes).set_location(
        (box.x, box.y),
        rotation=90 if box.along_y > box.along_x else 0,
        attachment_point=MTextEntityAlignment.MIDDLE_CENTER,
    )


def _add_flows(document: Drawing, site: Site, places: Sequence[Place]) -> None:
    most = max(site.trips.values(), default=0)
    for (origin, target), lots in site.trips.items():
        start = places[origin]
        end = places[target]
        length = math.hypot(end.x - start.x, end.y - start.y)
        if not lots or not length:
            continue
        width = WIDEST_ARROW * lots / most
        head = width + WIDEST_ARROW / 2
        shaft = max(0.5, 1 - 2 * head / length)
        neck = (start.x + shaft * (end.x - start.x), start.y + shaft * (end.y - start.y))
        points = [(start.x, start.y, width, width), (*neck, head + width, 0), (end.x, end.y, 0, 0)]
        document.modelspace().add_lwpolyline(points, "xyse", dxfattribs={"layer": "FLOWS"})


def _empty_drawing() -> Drawing:
    document = new(VERSION, units=units.M)
    document.styles.get("Standard").dxf.font = FONT
    for name, (colour, description) in LAYERS.items():
        document.layers.add(name, color=colour).description = description
    # They lie over the machines, so they wait to be switched on.
    document.layers.get("FLOWS").off()
    document.layers.get("TODAY").off()
    return document


def dxf_bytes(
    site: Site, places: Sequence[Place], names: Sequence[str], colours: Mapping[str, str]
) -> bytes:
    """`names` has a label for each unit, and `colours` one such as #0072b2 for each cell."""
    document = _empty_drawing()
    cell_layers = {cell: _add_cell_layer(document, cell, tint) for cell, tint in colours.items()}
    hall = site.hall
    walls = Rectangle(hall.length / 2, hall.width / 2, hall.length, hall.width)
    _add_outline(document, walls, "HALL")
    for obstacle in hall.obstacles:
        box = Rectangle(obstacle.x, obstacle.y, obstacle.length, obstacle.width)
        _add_outline(document, box, "OBSTACLES")
        _add_label(document, obstacle.code, box, "OBSTACLES")
    for unit, place, name in zip(site.units, places, names, strict=True):
        box = _footprint(unit, place)
        _add_outline(document, box, cell_layers[unit.cell] if unit.cell else "MACHINES")
        _add_label(document, name, box, "LABELS")
        # All of a machine's copies have the same place today.
        if unit.today and unit.copy == 1:
            today = _footprint(unit, unit.today)
            _add_outline(document, today, "TODAY")
            _add_label(document, unit.machine, today, "TODAY")
    _add_flows(document, site, places)
    zoom.window(document.modelspace(), (0, 0), (hall.length, hall.width))
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())
