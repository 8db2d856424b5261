"""A start for a large plant whose cells are not kept.

Machines that move one at a time seldom find their partners among hundreds. So those with like
partners first move as groups, which are then dissolved.
"""

from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from cells.floorplan.bays.laying import GROUP_GAP, INDENT, MEMBERS, ORDER, ORIGIN, ROW, UNIT_GAP
from cells.floorplan.bays.terms import STEP_METRES
from cells.floorplan.ground import NO_CELL, Ground, Spots
from cells.floorplan.site import HAIR

_MACHINES_IN_A_GROUP = 12


def grouped_by_flow(ground: Ground) -> Ground:
    """With cells by Ward's clustering of the units' trips. Each counts as its own best partner."""
    flow = ground.flow[ground.movable][:, ground.movable]
    profiles = np.sqrt(flow + np.diag(flow.max(axis=1)))
    profiles /= np.maximum(np.linalg.norm(profiles, axis=1, keepdims=True), HAIR)
    count = max(1, len(flow) // _MACHINES_IN_A_GROUP)
    cells = np.full_like(ground.cells, NO_CELL)
    cells[ground.movable] = fcluster(linkage(profiles, "ward"), count, "maxclust")
    return replace(ground, cells=cells)


def dissolved(ground: Ground, plan: np.ndarray, spots: Spots) -> np.ndarray:
    """The plan with each unit a group by itself, and less than a step from its spot."""
    units = np.flatnonzero(ground.movable)
    boxes = ground.boxes(spots)[units]
    order = np.argsort(boxes[:, 0], kind="stable")
    plan = plan.copy()
    plan[MEMBERS, : len(units)] = units
    plan[ORDER, : len(units)] = order
    plan[UNIT_GAP] = 0
    next_x = (plan[ORIGIN, 0] + plan[INDENT]) * STEP_METRES
    for group in order:
        row = plan[ROW, units[group]]
        left, _, right, _ = boxes[group]
        steps = int((left - next_x[row] + HAIR) / STEP_METRES)
        plan[GROUP_GAP, group] = steps
        next_x[row] += steps * STEP_METRES + right - left + ground.clearance
    return plan
