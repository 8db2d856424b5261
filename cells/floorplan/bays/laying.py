"""Turn an arrangement in rows into coordinates, and cost it.

A group is a cell, or a machine in none. The groups are laid in order from the left, each beyond
all that stands in the rows that it spans. So no two overlap, whatever the arrangement; it can only
run past a wall.
"""

from typing import NamedTuple

import numpy as np

from cells.floorplan.site import HAIR
from plant.solving.compiling import kernel

# An arrangement is one array of integers, so that it copies quickly. These are its lines.
ORDER = 0  # the groups, in the order of laying
MEMBERS = 1  # the units, group by group, from left to right
ROW = 2  # by unit
TURNED = 3  # by unit
UNIT_GAP = 4  # steps of empty floor before a unit
GROUP_GAP = 5  # the same before a group
INDENT = 6  # the same at the start of a row
ROW_GAP = 7  # the same below a row
FACES_UP = 8  # by row: whether its fronts line up on the aisle above
ORIGIN = 9  # steps from the hall's corner, along x and y
LINES = 10


class Terms(NamedTuple):
    """What holds throughout a search. Lists of lists are flat, and cut at their `starts`.

    `blocked` is sorted from the left. `bars` are those of them that no row can share, from below.
    `walkway` is the room around a cell beyond the clearance. Weights are per metre.
    """

    hall: np.ndarray
    sizes: np.ndarray
    group_of: np.ndarray
    group_starts: np.ndarray
    blocked: np.ndarray
    bars: np.ndarray
    partner_starts: np.ndarray
    partners: np.ndarray
    lots: np.ndarray
    row_count: int
    clearance: float
    walkway: float
    step: float
    gap_weight: float
    cell_weight: float
    outline_weight: float


class Workings(NamedTuple):
    """Scratch arrays. The last five are by row."""

    spans: np.ndarray
    in_the_way: np.ndarray
    lows: np.ndarray
    depths: np.ndarray
    borders: np.ndarray
    next_unit_x: np.ndarray
    next_cell_x: np.ndarray


_CELL_BEGINS = 1
_CELL_ENDS = 2


@kernel
def _measure_rows(terms: Terms, plan: np.ndarray, work: Workings) -> None:
    for row in range(terms.row_count):
        work.depths[row] = 0.0
        work.borders[row] = 0
    for group in range(len(terms.group_starts) - 1):
        lowest, highest = terms.row_count, 0
        for slot in range(terms.group_starts[group], terms.group_starts[group + 1]):
            unit = plan[MEMBERS, slot]
            row = plan[ROW, unit]
            work.depths[row] = max(work.depths[row], terms.sizes[unit, 1 - plan[TURNED, unit]])
            lowest, highest = min(lowest, row), max(highest, row)
        work.spans[group, 0] = lowest
        work.spans[group, 1] = highest
        if terms.group_starts[group + 1] - terms.group_starts[group] > 1:
            work.borders[lowest] |= _CELL_BEGINS
            work.borders[highest] |= _CELL_ENDS


@kernel
def _stack_rows(terms: Terms, plan: np.ndarray, work: Workings) -> tuple[float, float]:
    """Set each row's height and list what is in its way. Returns the top, and the gaps' length."""
    top = plan[ORIGIN, 1] * terms.step
    gaps = 0.0
    below = -1
    for row in range(terms.row_count):
        work.next_unit_x[row] = (plan[ORIGIN, 0] + plan[INDENT, row]) * terms.step
        work.next_cell_x[row] = work.next_unit_x[row]
        gaps += (plan[INDENT, row] + plan[ROW_GAP, row]) * terms.step
        depth = work.depths[row]
        if depth == 0:
            continue
        low = top + plan[ROW_GAP, row] * terms.step
        if below >= 0:
            low += terms.clearance
            if work.borders[below] & _CELL_ENDS or work.borders[row] & _CELL_BEGINS:
                low += terms.walkway
        for bar in range(len(terms.bars)):
            if low < terms.bars[bar, 3] - HAIR and low + depth > terms.bars[bar, 1] + HAIR:
                low = terms.bars[bar, 3]
        work.lows[row] = low
        top = low + depth
        below = row
        count = 0
        for box in range(len(terms.blocked)):
            if low < terms.blocked[box, 3] - HAIR and top > terms.blocked[box, 1] + HAIR:
                work.in_the_way[row, count] = box
                count += 1
        work.in_the_way[row, count] = -1
    return top, gaps


@kernel
def _past_obstacles(
    terms: Terms, work: Workings, row: int, x: float, y: float, length: float, depth: float
) -> float:
    position = 0
    while work.in_the_way[row, position] >= 0:
        box = work.in_the_way[row, position]
        if x + length <= terms.blocked[box, 0] + HAIR:
            break
        if y < terms.blocked[box, 3] - HAIR and y + depth > terms.blocked[box, 1] + HAIR:
            x = max(x, terms.blocked[box, 2])
        position += 1
    return x


@kernel
def _lay_group(
    terms: Terms, plan: np.ndarray, work: Workings, group: int, centres: np.ndarray
) -> tuple[float, float]:
    """Returns the group's right edge, and the cost of its gaps and its sprawl."""
    first, end = terms.group_starts[group], terms.group_starts[group + 1]
    lowest, highest = work.spans[group, 0], work.spans[group, 1]
    is_cell = end - first > 1
    gaps = plan[GROUP_GAP, group] * terms.step
    start = work.next_unit_x[lowest]
    if is_cell:
        for row in range(lowest, highest + 1):
            start = max(start, work.next_cell_x[row])
    for row in range(lowest, highest + 1):
        work.next_unit_x[row] = start + gaps
    left, low, right, high = np.inf, np.inf, 0.0, 0.0
    for slot in range(first, end):
        unit = plan[MEMBERS, slot]
        row = plan[ROW, unit]
        length = terms.sizes[unit, plan[TURNED, unit]]
        depth = terms.sizes[unit, 1 - plan[TURNED, unit]]
        gap = plan[UNIT_GAP, unit] * terms.step
        gaps += gap
        y = work.lows[row] + plan[FACES_UP, row] * (work.depths[row] - depth)
        x = _past_obstacles(terms, work, row, work.next_unit_x[row] + gap, y, length, depth)
        centres[unit, 0] = x + length / 2
        centres[unit, 1] = y + depth / 2
        work.next_unit_x[row] = x + length + terms.clearance
        left, low = min(left, x), min(low, y)
        right, high = max(right, x + length), max(high, y + depth)
    for row in range(lowest, highest + 1):
        work.next_cell_x[row] = right + terms.clearance + terms.walkway
        work.next_unit_x[row] = right + terms.clearance + is_cell * terms.walkway
    sides = right - left + high - low
    return right, gaps * terms.gap_weight + sides * terms.cell_weight


@kernel
def lay(terms: Terms, plan: np.ndarray, work: Workings, centres: np.ndarray) -> tuple[float, float]:
    """Write the centres. Returns the cost of untidiness, and the metres beyond the walls."""
    _measure_rows(terms, plan, work)
    top, gaps = _stack_rows(terms, plan, work)
    excess = 0.0
    if top > terms.hall[1]:
        # A whole row is outside, so that counts for more than the end of one.
        excess += (top - terms.hall[1]) * 3
    untidiness = gaps * terms.gap_weight
    rightmost = 0.0
    for position in range(len(terms.group_starts) - 1):
        right, cost = _lay_group(terms, plan, work, plan[ORDER, position], centres)
        untidiness += cost
        rightmost = max(rightmost, right)
        excess += max(0.0, right - terms.hall[0])
    origin = (plan[ORIGIN, 0] + plan[ORIGIN, 1]) * terms.step
    # The origin counts a little, so that a plant that could stand anywhere begins in the corner.
    outline = rightmost + top - 0.9 * origin
    return untidiness + outline * terms.outline_weight, excess


@kernel
def travel_change(terms: Terms, before: np.ndarray, after: np.ndarray) -> float:
    """Only the trips of the units that have moved are counted again."""
    change = 0.0
    for unit in range(len(before)):
        old_x, old_y, x, y = before[unit, 0], before[unit, 1], after[unit, 0], after[unit, 1]
        if x == old_x and y == old_y:
            continue
        for link in range(terms.partner_starts[unit], terms.partner_starts[unit + 1]):
            other = terms.partners[link]
            other_x, other_y = before[other, 0], before[other, 1]
            new = abs(x - after[other, 0]) + abs(y - after[other, 1])
            old = abs(old_x - other_x) + abs(old_y - other_y)
            # A trip between two that have moved comes up twice.
            stayed = (after[other, 0] == other_x) & (after[other, 1] == other_y)
            change += terms.lots[link] * (new - old) * (0.5 + 0.5 * stayed)
    return change
