"""The checker's test of whether machines can be walked to.

A walker is a square as wide as the clearance. Its centre can be wherever it is half of that away
from the walls and from all that is solid. The edges of those margins cut the floor into patches,
each wholly free or wholly blocked, so the answer is exact.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from cells.floorplan.site import TOLERANCE, Hall

# A row for each rectangle: its least x and y, then its greatest x and y.
Boxes = NDArray[np.float64]


def cut_off(hall: Hall, machines: Boxes, solid_obstacles: Boxes) -> set[int]:
    """The machines that have no side on the stretch of free floor that serves the most."""
    # A hair less than half, so that a way of exactly the clearance keeps a sliver of free floor.
    margin = hall.clearance / 2 - TOLERANCE
    if margin <= 0:
        return set()
    low = np.array([margin, margin])
    high = np.array([hall.length, hall.width]) - margin
    if (high <= low).any():
        return set(range(len(machines)))
    grown = np.vstack([machines, solid_obstacles]) + np.array([-margin, -margin, margin, margin])
    grown = np.clip(grown, np.tile(low, 2), np.tile(high, 2))
    xs = np.unique([low[0], high[0], *grown[:, 0], *grown[:, 2]])
    ys = np.unique([low[1], high[1], *grown[:, 1], *grown[:, 3]])
    # Patch i lies before edge i, which leaves a blocked rim all round for the walls.
    columns = np.searchsorted(xs, grown[:, [0, 2]]) + 1
    rows = np.searchsorted(ys, grown[:, [1, 3]]) + 1
    free = np.pad(np.ones((len(xs) - 1, len(ys) - 1), dtype=bool), 1)
    for (left, right), (bottom, top) in zip(columns, rows, strict=True):
        free[left:right, bottom:top] = False
    stretches, _ = ndimage.label(free)

    beside = []
    for (left, right), (bottom, top) in zip(columns[: len(machines)], rows, strict=False):
        sides = (
            stretches[left - 1, bottom:top],
            stretches[right, bottom:top],
            stretches[left:right, bottom - 1],
            stretches[left:right, top],
        )
        beside.append(set(np.concatenate(sides).tolist()) - {0})
    served = Counter(stretch for own in beside for stretch in own)
    main = max(served, key=served.__getitem__, default=None)
    return {machine for machine, own in enumerate(beside) if main not in own}
