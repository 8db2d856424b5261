"""Fit the machines in, whatever the travel: a start where rows do not fit, or nothing can shift.

Each rectangle goes to the lowest, then leftmost, of the maximal free rectangles that holds it
(Jylänki 2010, "A thousand ways to pack the bin"). It carries its clearance on its right and top.
"""

import numpy as np

from cells.floorplan.ground import Ground, Spots
from cells.floorplan.site import HAIR


def pack(ground: Ground, attempt: int, seed: int) -> Spots | None:
    """One try. The first ones take the largest first, and later ones leave more to chance."""
    random = np.random.default_rng([seed, attempt])
    if attempt % 2:
        spots = _pack_groups(ground.mirrored(), attempt // 2, random)
        return spots.mirrored() if spots else None
    return _pack_groups(ground, attempt // 2, random)


def _pack_groups(ground: Ground, attempt: int, random: np.random.Generator) -> Spots | None:
    groups = ground.groups()
    sizes = ground.sizes + ground.clearance
    room = ground.hall + ground.clearance
    insides = [_pack_cell(sizes[group], room, attempt, random) for group in groups]
    outlines = np.array([boxes[:, 2:].max(axis=0) for boxes in insides]).reshape(-1, 2)
    free = np.array([[0.0, 0.0, *room]])
    for box in ground.blocked():
        free = _without(free, box + ground.clearance * np.array([1, 1, 0, 0]))
    areas = _fill(free, outlines, attempt, random)
    if areas is None:
        return None
    spots = Spots(ground.standing.centres.copy(), ground.standing.turned.copy())
    for group, inside, outline, area in zip(groups, insides, outlines, areas, strict=True):
        is_turned = abs(area[2] - area[0] - outline[0]) > HAIR
        boxes = inside[:, [1, 0, 3, 2]] if is_turned else inside
        spots.centres[group] = area[:2] + (boxes[:, :2] + boxes[:, 2:] - ground.clearance) / 2
        spots.turned[group] = np.abs(boxes[:, 2] - boxes[:, 0] - sizes[group, 0]) > HAIR
    return spots


def _pack_cell(
    sizes: np.ndarray, room: np.ndarray, attempt: int, random: np.random.Generator
) -> np.ndarray:
    """The boxes of a group's units, from the group's own corner."""
    if len(sizes) == 1:
        return np.array([[0.0, 0.0, *sizes[0]]])
    side = np.sqrt(sizes.prod(axis=1).sum()) * random.uniform(0.6, 1.8)
    side = max(min(side, random.choice(room)), sizes.min(axis=1).max())
    boxes = _fill(np.array([[0.0, 0.0, side, sizes.sum()]]), sizes, attempt, random)
    assert boxes is not None, "the strip is long enough for all in single file"
    return boxes


def _fill(
    free: np.ndarray, sizes: np.ndarray, attempt: int, random: np.random.Generator
) -> np.ndarray | None:
    """A box for each size, turned or not, within the free rectangles."""
    lying = np.sort(sizes, axis=1)[:, ::-1]
    chance = min(attempt // 2 / 10, 1.0)
    bulk = lying[:, 0] if attempt % 2 else lying.prod(axis=1)
    boxes = np.zeros((len(sizes), 4))
    for item in np.argsort(-bulk * random.lognormal(0, chance, len(sizes)), kind="stable"):
        ways = [lying[item], lying[item, ::-1]]
        if random.random() < chance / 2:
            ways.reverse()
        for size in ways:
            holding = free[(free[:, 2:] - free[:, :2] >= size - HAIR).all(axis=1)]
            if len(holding):
                corner = holding[np.lexsort((holding[:, 0], holding[:, 1]))[0], :2]
                boxes[item] = *corner, *(corner + size)
                free = _without(free, boxes[item])
                break
        else:
            return None
    return boxes


def _without(free: np.ndarray, box: np.ndarray) -> np.ndarray:
    """The maximal free rectangles that are left when the box is taken."""
    is_cut = ((free[:, :2] < box[2:] - HAIR) & (free[:, 2:] > box[:2] + HAIR)).all(axis=1)
    sides = []
    for edge in range(4):
        side = free[is_cut]
        side[:, edge] = box[(edge + 2) % 4]
        sides.append(side[(side[:, 2:] - side[:, :2] > HAIR).all(axis=1)])
    pieces = np.unique(np.vstack(sides), axis=0)
    others = np.vstack([free[~is_cut], pieces])
    lies_in = (pieces[:, None, :2] >= others[:, :2]) & (pieces[:, None, 2:] <= others[:, 2:])
    return np.vstack([free[~is_cut], pieces[lies_in.all(axis=2).sum(axis=1) == 1]])
