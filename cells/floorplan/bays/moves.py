"""Random changes to an arrangement in rows, and the annealing that accepts or undoes them."""

import math
from typing import NamedTuple

import numpy as np

from cells.floorplan.bays.laying import (
    FACES_UP,
    GROUP_GAP,
    INDENT,
    MEMBERS,
    ORDER,
    ORIGIN,
    ROW,
    ROW_GAP,
    TURNED,
    UNIT_GAP,
    Terms,
    Workings,
    lay,
    travel_change,
)
from cells.floorplan.site import HAIR
from plant.solving.compiling import borrowed, kernel, separate_kernel

# Park and Miller's generator, whose products stay within 64 bits.
RANDOM_MODULUS = 2**31 - 1
_RANDOM_MULTIPLIER = 48271

TRAVEL, BEST_COST = 0, 1


class Walk(NamedTuple):
    """One search. `centres` and `figures[TRAVEL]` are those of `plan`. The best breaks no rule."""

    plan: np.ndarray
    trial: np.ndarray
    best: np.ndarray
    centres: np.ndarray
    trial_centres: np.ndarray
    figures: np.ndarray
    random: np.ndarray


@kernel
def _below(random: np.ndarray, limit: int) -> int:
    random[0] = random[0] * _RANDOM_MULTIPLIER % RANDOM_MODULUS
    return int(random[0] * limit >> 31)


@kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for line in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[line, column] = source[line, column]


@kernel
def _exchange(plan: np.ndarray, line: int, first: int, second: int) -> None:
    plan[line, first], plan[line, second] = plan[line, second], plan[line, first]


@kernel
def _position(plan: np.ndarray, line: int, value: int) -> int:
    position = 0
    while plan[line, position] != value:
        position += 1
    return position


@kernel
def _reorder(plan: np.ndarray, line: int, moved: int, other: int, how: int) -> None:
    """Put one before the other (0), after it (1), or in its place by exchange (2 and more)."""
    origin, target = _position(plan, line, moved), _position(plan, line, other)
    if how >= 2:
        _exchange(plan, line, origin, target)
        return
    if origin != target:
        target += how - (origin < target)
    direction = 1 if origin < target else -1
    while origin != target:
        _exchange(plan, line, origin, origin + direction)
        origin += direction


@kernel
def _unit_near(terms: Terms, walk: Walk, unit: int, first: int, end: int) -> int:
    """The nearest of a few members drawn, to the unit or to one that it trades with."""
    aim = unit
    partner_count = terms.partner_starts[unit + 1] - terms.partner_starts[unit]
    if partner_count and _below(walk.random, 2):
        aim = terms.partners[terms.partner_starts[unit] + _below(walk.random, partner_count)]
    nearest, least = unit, np.inf
    for _ in range(1 + _below(walk.random, 2 + (end - first) // 5)):
        other = walk.plan[MEMBERS, first + _below(walk.random, end - first)]
        distance = abs(walk.centres[other, 0] - walk.centres[aim, 0])
        distance += abs(walk.centres[other, 1] - walk.centres[aim, 1])
        if other != unit and distance < least:
            nearest, least = other, distance
    return nearest


@kernel
def _shift_rows(terms: Terms, plan: np.ndarray, group: int, rows: int) -> bool:
    """False if that takes the group off the rows."""
    for slot in range(terms.group_starts[group], terms.group_starts[group + 1]):
        plan[ROW, plan[MEMBERS, slot]] += rows
        if not 0 <= plan[ROW, plan[MEMBERS, slot]] < terms.row_count:
            return False
    return True


@kernel
def _relocate(terms: Terms, walk: Walk, unit: int, whole_group: bool) -> bool:
    """Move a unit within its cell, or its group among the others."""
    plan = walk.trial
    group = terms.group_of[unit]
    first, end = terms.group_starts[group], terms.group_starts[group + 1]
    whole_group = whole_group or end - first == 1
    if whole_group:
        first, end = terms.group_starts[0], terms.group_starts[-1]
    other = _unit_near(terms, walk, unit, first, end)
    other_group = terms.group_of[other]
    how = _below(walk.random, 4)
    rows = plan[ROW, other] - plan[ROW, unit]
    if how < 2 and _below(walk.random, 3) == 0:
        rows += 2 * _below(walk.random, 2) - 1
    if not whole_group:
        _reorder(plan, MEMBERS, unit, other, how)
        plan[ROW, unit] += rows
        if how >= 2:
            plan[ROW, other] -= rows
            _exchange(plan, UNIT_GAP, unit, other)
        return bool(0 <= plan[ROW, unit] < terms.row_count)
    _reorder(plan, ORDER, group, other_group, how)
    if how >= 2 and other_group != group:
        _exchange(plan, GROUP_GAP, group, other_group)
        if not _shift_rows(terms, plan, other_group, -rows):
            return False
    return _shift_rows(terms, plan, group, rows)


@kernel
def _reshape(terms: Terms, walk: Walk, unit: int) -> bool:
    """Mirror a cell along x or y, or fold it into another number of rows."""
    plan = walk.trial
    group = terms.group_of[unit]
    first, end = terms.group_starts[group], terms.group_starts[group + 1]
    lowest, highest = terms.row_count, 0
    for slot in range(first, end):
        lowest = min(lowest, plan[ROW, plan[MEMBERS, slot]])
        highest = max(highest, plan[ROW, plan[MEMBERS, slot]])
    how = _below(walk.random, 3)
    rows = 1 + _below(walk.random, highest - lowest + 2)
    for slot in range(first, end):
        member = plan[MEMBERS, slot]
        if how == 0 and slot < first + end - 1 - slot:
            _exchange(plan, MEMBERS, slot, first + end - 1 - slot)
        elif how == 1:
            plan[ROW, member] = lowest + highest - plan[ROW, member]
        elif how == 2:
            plan[ROW, member] = min(lowest + (slot - first) % rows, terms.row_count - 1)
    return end - first > 1


@kernel
def _change_rows(terms: Terms, walk: Walk, unit: int, may_turn: bool) -> None:
    """Exchange the unit's row with another, or turn all in it to lie one way."""
    plan = walk.trial
    row, other_row = plan[ROW, unit], _below(walk.random, terms.row_count)
    how = _below(walk.random, 4 if may_turn else 2)
    for slot in range(terms.group_starts[-1]):
        member = plan[MEMBERS, slot]
        if how < 2 and (plan[ROW, member] == row or plan[ROW, member] == other_row):
            plan[ROW, member] = row + other_row - plan[ROW, member]
        elif how >= 2 and plan[ROW, member] == row:
            plan[TURNED, member] = (terms.sizes[member, 0] < terms.sizes[member, 1]) == (how == 2)


@kernel
def _change_gap(terms: Terms, walk: Walk, unit: int) -> bool:
    plan = walk.trial
    how = _below(walk.random, 7)
    line, column = INDENT, plan[ROW, unit]
    if how == 0:
        line, column = UNIT_GAP, unit
    elif how == 1:
        line, column = GROUP_GAP, terms.group_of[unit]
    elif how == 2:
        line = ROW_GAP
    elif how <= 4:
        line, column = ORIGIN, how - 3
    old = plan[line, column]
    steps = 1 + _below(walk.random, 1 << _below(walk.random, 5))
    plan[line, column] = old + steps if _below(walk.random, 3) == 0 else max(0, old - steps)
    return bool(plan[line, column] != old)


@kernel
def _propose(terms: Terms, walk: Walk, may_turn: bool) -> bool:
    """Change the trial. False if there is nothing to cost."""
    plan = walk.trial
    unit = plan[MEMBERS, _below(walk.random, terms.group_starts[-1])]
    can_turn = may_turn and terms.sizes[unit, 0] != terms.sizes[unit, 1]
    percent = _below(walk.random, 100)
    if percent < 65:
        if can_turn and _below(walk.random, 5) == 0:
            plan[TURNED, unit] ^= 1
        return _relocate(terms, walk, unit, percent < 15)
    if percent < 70:
        return _reshape(terms, walk, unit)
    if percent < 76:
        plan[TURNED, unit] ^= 1
        return bool(can_turn)
    if percent < 78:
        _change_rows(terms, walk, unit, may_turn)
        return True
    if percent < 80:
        plan[FACES_UP, plan[ROW, unit]] ^= 1
        return True
    return _change_gap(terms, walk, unit)


@separate_kernel
def anneal(
    given_terms: Terms,
    given_walk: Walk,
    given_work: Workings,
    moves: int,
    temperature: float,
    excess_weight: float,
    may_turn: bool,
) -> None:
    """Try so many moves at one temperature. The first changes nothing, and lays out the plan."""
    terms, walk, work = borrowed(given_terms), borrowed(given_walk), borrowed(given_work)
    cost = np.inf
    for move in range(moves + 1):
        _copy(walk.plan, walk.trial)
        if move and not _propose(terms, walk, may_turn):
            continue
        untidiness, excess = lay(terms, walk.trial, work, walk.trial_centres)
        travel = walk.figures[TRAVEL] + travel_change(terms, walk.centres, walk.trial_centres)
        trial_cost = travel + untidiness + excess * excess_weight
        if excess <= HAIR and trial_cost < walk.figures[BEST_COST]:
            walk.figures[BEST_COST] = trial_cost
            _copy(walk.trial, walk.best)
        chance = (1 + _below(walk.random, RANDOM_MODULUS)) / RANDOM_MODULUS
        if trial_cost <= cost - temperature * math.log(chance):
            cost = trial_cost
            walk.figures[TRAVEL] = travel
            _copy(walk.trial, walk.plan)
            _copy(walk.trial_centres, walk.centres)
