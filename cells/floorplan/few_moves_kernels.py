"""The compiled walk among plans in which only a few units are away from today's places."""

from typing import NamedTuple

import numpy as np

from cells.floorplan.reorder_kernels import Walk, draw_below
from cells.floorplan.site import HAIR
from plant.solving.compiling import borrowed, kernel

TRIES_PER_ITERATION = 20
# A box is a row of its centre's x and y, then its extents along x and y.
SIZE = 2
BOX = 4
# What a try does to its unit.
GO_HOME, EXCHANGE, DISPLACE, SLIDE, GO_BESIDE, GO_IN_LINE = range(6)
KIND_COUNT = 6


class Floor(NamedTuple):
    """`homes` are today's boxes. A unit that is not `at_home` keeps every rule.

    `boxes` has the units, then the obstacles, then the hall. `kept` and `kept_at_home` are the plan
    before the try, and `changed` lists the units that it has touched. A unit's partners, and its
    trips with them, run from `partners_from[unit]` to before `partners_from[unit + 1]`.
    """

    clearance: float
    most_away: int
    cost_of_moving: float
    movable: np.ndarray
    has_home: np.ndarray
    homes: np.ndarray
    partners_from: np.ndarray
    partners: np.ndarray
    trips: np.ndarray
    boxes: np.ndarray
    at_home: np.ndarray
    kept: np.ndarray
    kept_at_home: np.ndarray
    best: np.ndarray
    changed: np.ndarray
    is_changed: np.ndarray
    away: np.ndarray


@kernel
def _too_near(boxes: np.ndarray, one: int, other: int, gap: float) -> bool:
    for axis in range(2):
        reach = (boxes[one, SIZE + axis] + boxes[other, SIZE + axis]) / 2 + gap - HAIR
        if abs(boxes[one, axis] - boxes[other, axis]) >= reach:
            return False
    return True


@kernel
def _copy_box(source: np.ndarray, target: np.ndarray, unit: int) -> None:
    for column in range(BOX):
        target[unit, column] = source[unit, column]


@kernel
def _line_up(floor: Floor, unit: int, anchor: int, axis: int, manner: int) -> None:
    """Manners -1 to 1 share the anchor's edge or centre line, and -2 and 2 stand beside it."""
    own, anchors = floor.boxes[unit, SIZE + axis], floor.kept[anchor, SIZE + axis]
    offset = manner * (anchors - own) / 2
    if abs(manner) == 2:
        gap = floor.clearance if anchor < len(floor.homes) else 0.0
        offset = manner / 2 * ((anchors + own) / 2 + gap)
    floor.boxes[unit, axis] = floor.kept[anchor, axis] + offset


@kernel
def _anchor_for(floor: Floor, walk: Walk, unit: int) -> int:
    """Mostly a partner, and otherwise any unit, an obstacle or the hall."""
    first = floor.partners_from[unit]
    count = floor.partners_from[unit + 1] - first
    if count and draw_below(walk, 3):
        return floor.partners[first + draw_below(walk, count)]
    return draw_below(walk, len(floor.boxes))


@kernel
def _propose(floor: Floor, walk: Walk) -> int:
    """Move one unit or two, with no regard to the rules. Returns how many."""
    boxes = floor.boxes
    one = floor.movable[draw_below(walk, len(floor.movable))]
    if floor.away[0] and draw_below(walk, 2):
        # The few that are away need the finer tries.
        while floor.at_home[one]:
            one = floor.movable[draw_below(walk, len(floor.movable))]
    other = floor.movable[draw_below(walk, len(floor.movable))]
    kind = draw_below(walk, KIND_COUNT)
    floor.changed[0] = one
    floor.changed[1] = other
    if kind == GO_HOME and floor.has_home[one]:
        _copy_box(floor.homes, boxes, one)
        return 1
    count = 2 if kind in (EXCHANGE, DISPLACE) and one != other else 1
    for index in range(count):
        unit = floor.changed[index]
        if not draw_below(walk, 3):
            boxes[unit, SIZE], boxes[unit, SIZE + 1] = boxes[unit, SIZE + 1], boxes[unit, SIZE]
        takes_a_place = count == 2 and (kind == EXCHANGE or index == 0)
        anchor = floor.changed[1 - index] if takes_a_place else _anchor_for(floor, walk, unit)
        axis = draw_below(walk, 2)
        for turn in range(1 if kind == SLIDE else 2):
            if kind in (SLIDE, GO_IN_LINE):
                anchor = _anchor_for(floor, walk, unit)
                manner = draw_below(walk, 5) - 2
            elif takes_a_place or turn:
                manner = draw_below(walk, 3) - 1
            else:
                manner = 4 * draw_below(walk, 2) - 2
            _line_up(floor, unit, anchor, (axis + turn) % 2, manner)
    return count


@kernel
def _is_home(floor: Floor, unit: int) -> bool:
    off = 0.0
    for column in range(BOX):
        off += abs(floor.boxes[unit, column] - floor.homes[unit, column])
    return floor.has_home[unit] and off < HAIR


@kernel
def _is_clear(floor: Floor, unit: int) -> bool:
    boxes = floor.boxes
    hall = len(boxes) - 1
    for axis in range(2):
        room = (boxes[hall, SIZE + axis] - boxes[unit, SIZE + axis]) / 2
        if abs(boxes[unit, axis] - boxes[hall, axis]) > room + HAIR:
            return False
    for other in range(hall):
        gap = floor.clearance if other < len(floor.homes) else 0.0
        if other != unit and _too_near(boxes, unit, other, gap):
            return False
    return True


@kernel
def _send_home(floor: Floor, unit: int, count: int) -> int:
    _copy_box(floor.homes, floor.boxes, unit)
    floor.at_home[unit] = True
    floor.changed[count] = unit
    floor.is_changed[unit] = True
    return count + 1


@kernel
def _make_room(floor: Floor, walk: Walk, count: int) -> tuple[bool, int, int]:
    """Send others home to keep within the limit, and whoever stands in a homecomer's way.

    Returns whether that could be done, how many units have changed, and how many are away.
    """
    away = floor.away[0]
    for index in range(count):
        unit = floor.changed[index]
        floor.is_changed[unit] = True
        floor.at_home[unit] = _is_home(floor, unit)
        away += int(floor.kept_at_home[unit]) - int(floor.at_home[unit])
    sound = True
    seen = 0
    while sound and (seen < count or away > floor.most_away):
        homecomer = floor.changed[seen] if seen < count else -1
        if homecomer >= 0 and not floor.at_home[homecomer]:
            seen += 1
            continue
        chosen = -1
        candidates = 0
        for unit in floor.movable:
            if floor.at_home[unit]:
                continue
            may_return = floor.has_home[unit] and not floor.is_changed[unit]
            if homecomer < 0 and may_return:
                candidates += 1
                chosen = chosen if draw_below(walk, candidates) else unit
            elif homecomer >= 0 and _too_near(floor.boxes, unit, homecomer, floor.clearance):
                chosen = unit
                sound = sound and may_return
        if chosen >= 0 and sound:
            count = _send_home(floor, chosen, count)
            away -= 1
        else:
            sound = sound and homecomer >= 0
            seen += 1
    return sound, count, away


@kernel
def _try_one(floor: Floor, walk: Walk) -> None:
    sound, count, away = _make_room(floor, walk, _propose(floor, walk))
    change = floor.cost_of_moving * (away - floor.away[0]) + _change_in_travel(floor, count)
    sound = sound and change < walk.temperature[0] * walk.luck[draw_below(walk, len(walk.luck))]
    for index in range(count):
        unit = floor.changed[index]
        sound = sound and (floor.at_home[unit] or _is_clear(floor, unit))
    _settle(floor, count, sound)
    if sound:
        floor.away[0] = away
        walk.travel[0] += change


@kernel
def _change_in_travel(floor: Floor, count: int) -> float:
    change = 0.0
    for index in range(count):
        unit = floor.changed[index]
        for link in range(floor.partners_from[unit], floor.partners_from[unit + 1]):
            partner = floor.partners[link]
            # A trip between two changed units comes up from both its ends.
            trips = floor.trips[link] / 2 if floor.is_changed[partner] else floor.trips[link]
            for axis in range(2):
                change += trips * abs(floor.boxes[unit, axis] - floor.boxes[partner, axis])
                change -= trips * abs(floor.kept[unit, axis] - floor.kept[partner, axis])
    return change


@kernel
def _settle(floor: Floor, count: int, accepted: bool) -> None:
    for index in range(count):
        unit = floor.changed[index]
        floor.is_changed[unit] = False
        if accepted:
            _copy_box(floor.boxes, floor.kept, unit)
            floor.kept_at_home[unit] = floor.at_home[unit]
        else:
            _copy_box(floor.kept, floor.boxes, unit)
            floor.at_home[unit] = floor.kept_at_home[unit]


@kernel
def try_moves(floor: Floor, walk: Walk, cooling: float, iterations: int) -> None:
    floor = borrowed(floor)
    walk = borrowed(walk)
    for _ in range(iterations):
        walk.temperature[0] *= cooling
        for _try in range(TRIES_PER_ITERATION):
            _try_one(floor, walk)
            if walk.travel[0] < walk.least_travel[0]:
                walk.least_travel[0] = walk.travel[0]
                for unit in floor.movable:
                    _copy_box(floor.boxes, floor.best, unit)
