"""A floor plan to scale, as the SVG that page, print and export share. Its y goes upward.

It carries its own light colours. In a page, the stylesheet swaps them for the page's.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, tostring

from django.utils.safestring import SafeString, mark_safe

from cells.charts.floor_shapes import (
    LETTER_WIDTH,
    Box,
    add,
    add_box,
    add_label,
    arrow_points,
    printable,
)
from cells.floorplan.site import Place, Site, Unit
from plant.web.charts import NEUTRAL, colour

Trips = Mapping[tuple[int, int], float]

# The drawing's units are pixels when it is shown this large.
WIDEST = 1000
TALLEST = 700
MARGIN = 12
ROW_HEIGHT = 25
KEY_FONT = 16
LONGEST_KEY = 30
# More arrows than this hide the machines.
MOST_ARROWS = 60
THINNEST_ARROW = 0.8
WIDEST_ARROW = 11.0
INK = "#1a2530"
FAINT_INK = "#54626f"


def today_places(site: Site) -> list[Place | None]:
    """For `drawing`, which leaves out the machines that have none."""
    return [unit.today for unit in site.units]


def cell_colours(site: Site, cell_order: Sequence[str] = ()) -> dict[str, str]:
    """A cell's colour follows from its position in its layout, as on every other page."""
    present = dict.fromkeys(unit.cell for unit in site.units if unit.cell)
    ordered = dict.fromkeys([*cell_order, *present])
    return {cell: colour(number) for number, cell in enumerate(ordered) if cell in present}


def unit_names(site: Site) -> list[str]:
    copies = Counter(unit.machine for unit in site.units)
    return [
        f"{unit.machine} ({unit.copy})" if copies[unit.machine] > 1 else unit.machine
        for unit in site.units
    ]


def heaviest(trips: Trips) -> list[tuple[tuple[int, int], float]]:
    flows = [(pair, lots) for pair, lots in trips.items() if lots > 0]
    return heapq.nsmallest(MOST_ARROWS, flows, key=lambda flow: (-flow[1], flow[0]))


def drawing(
    site: Site,
    places: Sequence[Place | None],
    *,
    cell_order: Sequence[str] = (),
    trips: Trips | None = None,
    title: str = "Floor plan",
) -> SafeString:
    """One `<svg>`, to put in a page or to save as a file. A unit with no place is left out.

    `cell_order` has the names of the layout's cells, for their colours. With `trips`, only those
    are drawn, and the machines that they do not visit are faint.
    """
    scale, hall, boxes, extent = _measured(site, places)
    colours = cell_colours(site, cell_order)
    svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "class": "floor-drawing"})
    add(svg, "title", text=title)
    paper = add(svg, "rect", "paper", fill="#fff")
    add_box(svg, hall, "hall", fill="#fff", stroke=INK, stroke_width=2)
    _add_cell_areas(svg, site, hall, boxes, colours)
    _add_obstacles(svg, site, scale)
    names = _names_shown(site, boxes)
    visited = set(boxes) if trips is None else {unit for pair in trips for unit in pair}
    for number, name in names.items():
        machine = _add_machine(svg, site.units[number], name, boxes[number], colours)
        if number not in visited:
            machine.set("opacity", "0.3")
    flows_key = _add_flows(svg, site, site.trips if trips is None else trips, boxes)
    labels = add(svg, "g", "labels", fill=INK)
    for number, name in names.items():
        add_label(labels, name, boxes[number])
    width = max(extent.width, WIDEST * 0.8)
    key = add(svg, "g", "floor-key", fill=INK, font_size=KEY_FONT)
    y = extent.top + extent.height + ROW_HEIGHT
    _add_scale_bar(key, site, scale, extent.left, y)
    if flows_key:
        y += ROW_HEIGHT
        add(key, "text", text=flows_key, x=extent.left, y=y)
    bottom = _add_cells_key(key, site, colours, extent.left, y, width)
    frame = {
        "x": extent.left - MARGIN,
        "y": extent.top - MARGIN,
        "width": width + 2 * MARGIN,
        "height": bottom - extent.top + 2 * MARGIN,
    }
    paper.attrib |= {name: f"{value:.1f}" for name, value in frame.items()}
    svg.set("viewBox", " ".join(f"{value:.1f}" for value in frame.values()))
    svg.set("font-family", "Segoe UI, Arial, sans-serif")
    svg.set("role", "img")
    svg.set("aria-label", printable(title))
    return mark_safe(tostring(svg, encoding="unicode"))


def _measured(site: Site, places: Sequence[Place | None]) -> tuple[float, Box, dict[int, Box], Box]:
    """The scale, the hall, each placed unit, and what holds them all: today's may lie outside."""

    def at(scale: float) -> tuple[Box, dict[int, Box], Box]:
        length, width = site.hall.length, site.hall.width
        hall = _box(length / 2, width / 2, length, width, scale)
        boxes = {}
        for number, (unit, place) in enumerate(zip(site.units, places, strict=True)):
            if place:
                sides = (unit.width, unit.length) if place.rotated else (unit.length, unit.width)
                boxes[number] = _box(place.x, place.y, *sides, scale)
        return hall, boxes, Box.around([hall, *boxes.values()])

    *_, in_metres = at(1.0)
    scale = min(WIDEST / in_metres.width, TALLEST / in_metres.height)
    return scale, *at(scale)


def _box(x: float, y: float, along_x: float, along_y: float, scale: float) -> Box:
    return Box(x * scale, -y * scale, along_x * scale, along_y * scale)


def _names_shown(site: Site, boxes: dict[int, Box]) -> dict[int, str]:
    """Copies that stand in one place are drawn once, with their number."""
    names = unit_names(site)
    stacks = defaultdict(list)
    for number, box in boxes.items():
        stacks[site.units[number].machine, box].append(number)
    return {
        stack[0]: names[stack[0]] if len(stack) == 1 else f"{machine} ×{len(stack)}"
        for (machine, _), stack in stacks.items()
    }


def _add_cell_areas(
    svg: Element, site: Site, hall: Box, boxes: dict[int, Box], colours: dict[str, str]
) -> None:
    """Behind each cell that has its part of the floor to itself."""
    margin = hall.width / site.hall.length * site.hall.clearance / 3
    for cell, tint in colours.items():
        own = [box for number, box in boxes.items() if site.units[number].cell == cell]
        if len(set(own)) < 2:
            continue
        area = Box.around(own, margin).within(Box.around([hall, *own]))
        others = (
            box
            for number, box in boxes.items()
            if site.units[number].cell != cell and not site.units[number].fixed
        )
        if not any(area.holds_centre_of(box) for box in others):
            shape = add_box(svg, area, "cell-area", fill=tint, fill_opacity=0.1, rx=4)
            add(shape, "title", text=cell)


def _add_obstacles(svg: Element, site: Site, scale: float) -> None:
    for obstacle in site.hall.obstacles:
        box = _box(obstacle.x, obstacle.y, obstacle.length, obstacle.width, scale)
        group = add(svg, "g", "obstacle", fill=FAINT_INK)
        add(group, "title", text=obstacle.code)
        add_box(group, box, "", fill_opacity=0.2, stroke=FAINT_INK, stroke_dasharray="4 3")
        add_label(group, obstacle.code, box)


def _add_machine(svg: Element, unit: Unit, name: str, box: Box, colours: dict[str, str]) -> Element:
    tint = colours.get(unit.cell or "", NEUTRAL)
    shape = add_box(svg, box, "machine", fill=tint, fill_opacity=0.35, stroke=tint)
    facts = [name, unit.cell, f"{unit.length:g} × {unit.width:g} m"]
    if unit.fixed:
        facts.append("fixed")
        shape.attrib |= {"class": "machine fixed", "stroke": INK, "stroke-width": "2.5"}
    add(shape, "title", text=", ".join(filter(None, facts)))
    return shape


def _add_flows(svg: Element, site: Site, trips: Trips, boxes: dict[int, Box]) -> str:
    """Returns what the key says of them."""
    between: dict[tuple[int, int], float] = defaultdict(float)
    first_at: dict[Box, int] = {}
    # Units that stand in one place share their arrows.
    drawn_as = {unit: first_at.setdefault(box, unit) for unit, box in boxes.items()}
    for (origin, target), lots in trips.items():
        start = drawn_as.get(origin)
        end = drawn_as.get(target)
        if lots > 0 and start is not None and end is not None and start != end:
            between[start, end] += lots
    flows = heaviest(between)
    if not flows:
        return ""
    most = flows[0][1]
    full_width = max(most, _most_between_machines(site, trips))
    group = add(svg, "g", "flows", fill=INK, fill_opacity=0.45)
    for (origin, target), lots in flows:
        width = max(THINNEST_ARROW, WIDEST_ARROW * lots / full_width)
        arrow = add(group, "polygon", points=arrow_points(boxes[origin], boxes[target], width))
        route = f"{site.units[origin].machine} to {site.units[target].machine}"
        add(arrow, "title", text=f"{route}: {_lots(lots)}")
    words = f"The widest arrow is {_lots(most)}."
    if len(flows) < len(between):
        share = sum(lots for _, lots in flows) / sum(between.values())
        words += f" The {len(flows)} heaviest of {len(between):,} flows carry {share:.0%} of trips."
    return words


def _most_between_machines(site: Site, trips: Trips) -> float:
    """With their copies together, as they are today, so that both drawings' arrows have one scale."""
    lots_between: dict[tuple[str, str], float] = defaultdict(float)
    for (origin, target), lots in trips.items():
        lots_between[site.units[origin].machine, site.units[target].machine] += lots
    return max(lots_between.values())


def _lots(lots: float) -> str:
    return "1 lot" if lots == 1 else f"{round(lots, 1):,.10g} lots"


def _add_scale_bar(key: Element, site: Site, scale: float, x: float, y: float) -> None:
    longest = WIDEST / 6 / scale
    power = 10.0 ** math.floor(math.log10(longest))
    metres = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= longest)
    bar = f"M{x:.2f} {y - 8:.2f}v6h{metres * scale:.2f}v-6"
    add(key, "path", "scale-bar", d=bar, fill="none", stroke=INK, stroke_width=1.5)
    words = f"{metres:g} m. The hall is {site.hall.length:g} × {site.hall.width:g} m."
    if any(unit.fixed for unit in site.units):
        words += " Fixed machines have a heavy edge."
    add(key, "text", text=words, x=x + metres * scale + 6, y=y)


def _add_cells_key(
    key: Element, site: Site, colours: dict[str, str], left: float, y: float, width: float
) -> float:
    """In rows below `y`. Returns the y of the last."""
    entries = list(colours.items())
    if entries and not all(unit.cell for unit in site.units):
        entries.append(("In no cell", NEUTRAL))
    x = math.inf
    for cell, tint in entries:
        name = cell if len(cell) <= LONGEST_KEY else cell[: LONGEST_KEY - 1] + "…"
        needed = 30 + len(name) * KEY_FONT * LETTER_WIDTH
        if x + needed > left + width:
            x = left
            y += ROW_HEIGHT
        add_box(key, Box(x + 6, y - 5.5, 13, 13), "", fill=tint, fill_opacity=0.6, stroke=tint)
        add(key, "text", text=name, x=x + 17, y=y)
        x += needed
    return y
