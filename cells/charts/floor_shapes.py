"""The shapes of a floor plan's drawing, in its own units, with y downward as SVG has it."""

import math
import re
import textwrap
from dataclasses import dataclass
from typing import Self
from xml.etree.ElementTree import Element, SubElement

# A letter's usual width and a line's height, as shares of the font's size.
LETTER_WIDTH = 0.6
LINE_HEIGHT = 1.1
LARGEST_FONT = 14.0
MOST_LINES = 3
# A label is cut short rather than drawn so small that a line across its box holds more letters.
MOST_LETTERS_A_LINE = 18
# Upright text is easier to read, so a label is turned only if that makes it so much larger.
WORTH_TURNING = 1.25
# An arrow ends this far from a machine's centre towards its edge, which leaves the label free.
ARROW_INSET = 0.75
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Box:
    """A rectangle, by its centre."""

    x: float
    y: float
    width: float
    height: float

    @classmethod
    def around(cls, boxes: list[Self], margin: float = 0) -> Self:
        left = min(box.left for box in boxes) - margin
        right = max(box.left + box.width for box in boxes) + margin
        top = min(box.top for box in boxes) - margin
        bottom = max(box.top + box.height for box in boxes) + margin
        return cls((left + right) / 2, (top + bottom) / 2, right - left, bottom - top)

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def top(self) -> float:
        return self.y - self.height / 2

    def within(self, other: Self) -> Self:
        """What the two have in common. They must overlap."""
        left, top = max(self.left, other.left), max(self.top, other.top)
        width = min(self.left + self.width, other.left + other.width) - left
        height = min(self.top + self.height, other.top + other.height) - top
        return type(self)(left + width / 2, top + height / 2, width, height)

    def holds_centre_of(self, other: Self) -> bool:
        return abs(self.x - other.x) < self.width / 2 and abs(self.y - other.y) < self.height / 2


def add(parent: Element, tag: str, kind: str = "", text: str = "", **attributes: object) -> Element:
    """`kind` is the class that the stylesheet knows it by. Its text is escaped when written."""
    element = SubElement(parent, tag, {"class": kind} if kind else {})
    for name, value in attributes.items():
        spelled = f"{round(value, 2):g}" if isinstance(value, float) else str(value)
        element.set(name.replace("_", "-"), spelled)
    element.text = printable(text)
    return element


def printable(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def add_box(parent: Element, box: Box, kind: str, **attributes: object) -> Element:
    sides = {"x": box.left, "y": box.top, "width": box.width, "height": box.height}
    return add(parent, "rect", kind, "", **sides, **attributes)


def wrappings(name: str) -> list[list[str]]:
    """The name on one line, two and three. A name too long for three keeps its start and its end."""
    name = " ".join(name.split()) or "?"
    ways: dict[int, list[str]] = {}
    for letters in range(1, MOST_LETTERS_A_LINE + 1):
        lines = textwrap.wrap(name, letters, break_long_words=letters == MOST_LETTERS_A_LINE)
        if len(lines) <= MOST_LINES and max(map(len, lines)) <= MOST_LETTERS_A_LINE:
            ways.setdefault(len(lines), lines)
        if 1 in ways:
            break
    if not ways:
        return [[*lines[: MOST_LINES - 1], "…" + name[1 - MOST_LETTERS_A_LINE :]]]
    return [ways[count] for count in sorted(ways)]


def _font_size(lines: list[str], width: float, height: float) -> float:
    across = width / (LETTER_WIDTH * (max(map(len, lines)) + 0.5))
    return min(LARGEST_FONT, across, height / (LINE_HEIGHT * len(lines)))


def add_label(parent: Element, name: str, box: Box) -> None:
    """As large as the box allows."""
    ways = wrappings(name)
    width, height = box.width, box.height
    upright = max(_font_size(lines, width, height) for lines in ways)
    turned = max(_font_size(lines, height, width) for lines in ways) > WORTH_TURNING * upright
    if turned:
        width, height = height, width
    lines = max(ways, key=lambda way: _font_size(way, width, height))
    size = _font_size(lines, width, height)
    transform = f"translate({box.x:.2f} {box.y:.2f})" + (" rotate(-90)" if turned else "")
    label = add(parent, "text", transform=transform, font_size=size, text_anchor="middle")
    for number, line in enumerate(lines):
        # A third of the size lower puts the middle of the letters on the line.
        y = size * (LINE_HEIGHT * (number - (len(lines) - 1) / 2) + 1 / 3)
        add(label, "tspan", text=line, x=0, y=y)


def _reach(box: Box, along_x: float, along_y: float) -> float:
    """From the centre to the edge, in this direction."""
    return 0.5 / max(abs(along_x) / box.width, abs(along_y) / box.height)


def arrow_points(origin: Box, target: Box, width: float) -> str:
    """An outline. It keeps to the right, so that the way back is drawn beside it."""
    distance = math.hypot(target.x - origin.x, target.y - origin.y)
    if not distance:
        return ""
    along_x = (target.x - origin.x) / distance
    along_y = (target.y - origin.y) / distance
    start = min(ARROW_INSET * _reach(origin, along_x, along_y), distance * 0.4)
    tip = distance - min(ARROW_INSET * _reach(target, along_x, along_y), distance * 0.4)
    neck = tip - min(5 + 1.2 * width, (tip - start) * 0.7)
    shaft = width / 2
    barb = shaft + 2 + width / 4
    half = [(start, shaft), (neck, shaft), (neck, barb)]
    outline = [*half, (tip, 0), *((ahead, -aside) for ahead, aside in reversed(half))]
    points = []
    for ahead, aside in outline:
        x = origin.x + ahead * along_x - (aside + shaft + 1) * along_y
        y = origin.y + ahead * along_y + (aside + shaft + 1) * along_x
        points.append(f"{x:.1f},{y:.1f}")
    return " ".join(points)
