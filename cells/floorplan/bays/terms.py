"""The arrays that a search in rows begins with."""

import math
from dataclasses import replace

import numpy as np

from cells.floorplan.bays.laying import (
    FACES_UP,
    LINES,
    MEMBERS,
    ORDER,
    ROW,
    TURNED,
    Terms,
    Workings,
)
from cells.floorplan.bays.moves import RANDOM_MODULUS, Walk
from cells.floorplan.ground import NO_CELL, Ground
from cells.floorplan.site import HAIR

STEP_METRES = 0.5
# What blocks this share of the hall's length, such as a main aisle, has rows on either side.
_BAR_SHARE = 0.6
# The costs of a metre of untidiness, in the lots of a mean machine. They are small enough only to
# choose among plans of much the same travel.
_GAP_WEIGHT = 0.05
_CELL_WEIGHT = 0.25
_OUTLINE_WEIGHT = 0.05


def mean_lots(ground: Ground) -> float:
    return float(ground.flow[ground.movable].sum(axis=1).mean() / 2) or 1.0


def terms_of(ground: Ground, walkway: float) -> Terms:
    groups = ground.groups()
    group_of = np.zeros(len(ground.sizes), dtype=np.int32)
    for number, group in enumerate(groups):
        group_of[group] = number
    blocked = ground.blocked()
    inside = np.clip(blocked, 0, np.tile(ground.hall, 2))
    bars = blocked[inside[:, 2] - inside[:, 0] >= _BAR_SHARE * ground.hall[0]]
    flow = _with_pulls(ground)
    units, partners = np.nonzero(flow)
    count = int(ground.movable.sum())
    thinnest = ground.sizes[ground.movable].min() + ground.clearance
    rows_that_fit = int((ground.hall[1] + ground.clearance + HAIR) / thinnest)
    lots = mean_lots(ground)
    return Terms(
        hall=ground.hall,
        sizes=ground.sizes,
        group_of=group_of,
        group_starts=np.cumsum([0, *map(len, groups)]).astype(np.int32),
        blocked=np.ascontiguousarray(blocked[np.argsort(blocked[:, 0])]),
        bars=np.ascontiguousarray(bars[np.argsort(bars[:, 1])]),
        partner_starts=np.searchsorted(units, np.arange(len(ground.sizes) + 1)).astype(np.uint32),
        partners=partners.astype(np.uint32),
        lots=flow[units, partners],
        row_count=max(1, min(count, rows_that_fit, 2 * _rows_to_begin_with(ground) + 2)),
        clearance=ground.clearance,
        walkway=walkway,
        step=STEP_METRES,
        gap_weight=_GAP_WEIGHT * lots,
        cell_weight=_CELL_WEIGHT * lots,
        outline_weight=_OUTLINE_WEIGHT * lots * math.sqrt(count),
    )


def _with_pulls(ground: Ground) -> np.ndarray:
    """The flow, and a little more that draws a cell to those of its machines that stay."""
    same_cell = (ground.cells[:, None] == ground.cells) & (ground.cells != NO_CELL)
    one_stays = ground.movable[:, None] != ground.movable
    return np.asarray(ground.flow + (same_cell & one_stays) * _CELL_WEIGHT * mean_lots(ground))


def _rows_to_begin_with(ground: Ground) -> int:
    """Those of a square plant, or as many more as the hall's length calls for."""
    area = ground.needed_area()
    pitch = ground.sizes[ground.movable].min(axis=1).mean() + ground.clearance
    share_free = max(ground.free_area() / (ground.hall + ground.clearance).prod(), 0.1)
    length = min(math.sqrt(area), (ground.hall[0] + ground.clearance) * share_free)
    return math.ceil(area / length / pitch)


def workings_for(terms: Terms) -> Workings:
    rows = terms.row_count
    return Workings(
        spans=np.zeros((len(terms.group_starts), 2), dtype=np.int32),
        in_the_way=np.zeros((rows, len(terms.blocked) + 1), dtype=np.int32),
        lows=np.zeros(rows),
        depths=np.zeros(rows),
        borders=np.zeros(rows, dtype=np.int32),
        next_unit_x=np.zeros(rows),
        next_cell_x=np.zeros(rows),
    )


def first_plan(ground: Ground, terms: Terms, random: np.random.Generator) -> np.ndarray:
    """Groups in any order, each in the rows that are shortest so far, with long sides in front."""
    groups = ground.groups()
    count = len(ground.sizes)
    plan = np.zeros((LINES, max(count, 2)), dtype=np.int32)
    plan[ORDER, : len(groups)] = random.permutation(len(groups))
    plan[MEMBERS, : terms.group_starts[-1]] = np.concatenate(groups)
    plan[TURNED, :count] = ground.sizes[:, 0] < ground.sizes[:, 1]
    plan[FACES_UP, ::2] = 1
    depth = ground.sizes[ground.movable].min(axis=1).max() + ground.clearance + terms.walkway / 2
    rows_that_fit = max(1, int((ground.hall[1] + ground.clearance + HAIR) / depth))
    filled = np.zeros(min(terms.row_count, rows_that_fit, _rows_to_begin_with(ground)))
    first_row = (terms.row_count - len(filled)) // 2
    for number in plan[ORDER, : len(groups)]:
        group = groups[number]
        span = min(len(filled), round(math.sqrt(len(group))))
        starts = np.lib.stride_tricks.sliding_window_view(filled, span).max(axis=1)
        lowest = int(starts.argmin())
        plan[ROW, group] = first_row + lowest + np.arange(len(group)) % span
        filled[lowest : lowest + span] = starts[lowest] + math.ceil(len(group) / span)
    return plan


def walk_from(ground: Ground, plan: np.ndarray, random: np.random.Generator) -> Walk:
    travel = replace(ground, flow=_with_pulls(ground)).travel(ground.standing)
    return Walk(
        plan=plan.copy(),
        trial=plan.copy(),
        best=plan.copy(),
        centres=ground.standing.centres.copy(),
        trial_centres=ground.standing.centres.copy(),
        figures=np.array([travel, np.inf]),
        random=random.integers(1, RANDOM_MODULUS, size=1, dtype=np.int64),
    )
