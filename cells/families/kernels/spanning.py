"""Prim's maximum spanning tree over formula 1, with one row of similarities in memory at a time."""

from typing import NamedTuple

import numpy as np
from numba import njit


class Parts(NamedTuple):
    """Weighted values: the columns that most parts have as dense rows, the rest compressed."""

    dense: np.ndarray
    row_start: np.ndarray
    row_column: np.ndarray
    row_value: np.ndarray
    column_start: np.ndarray
    column_row: np.ndarray
    column_value: np.ndarray
    size: np.ndarray


class Tree(NamedTuple):
    """Parts join in `order`. Until a part joins, `strength` is its best tie so far."""

    order: np.ndarray
    joined: np.ndarray
    strength: np.ndarray


@njit(cache=True, nogil=True)
def _in_common(parts: Parts, part: int, common: np.ndarray) -> None:
    common[:] = 0.0
    for column in range(len(parts.dense)):
        values = parts.dense[column]
        own = values[part]
        if own > 0:
            for other in range(len(common)):
                common[other] += own if own < values[other] else values[other]
    for entry in range(parts.row_start[part], parts.row_start[part + 1]):
        column = parts.row_column[entry]
        own = parts.row_value[entry]
        for at in range(parts.column_start[column], parts.column_start[column + 1]):
            common[parts.column_row[at]] += min(own, parts.column_value[at])


@njit(cache=True, nogil=True)
def grow(parts: Parts, tree: Tree, first: int, last: int) -> None:
    """Add the parts at positions `first` to `last` - 1 of the order."""
    common = np.empty(len(parts.size))
    for position in range(first, last):
        newest = tree.order[position - 1]
        tree.joined[newest] = True
        _in_common(parts, newest, common)
        chosen = -1
        strongest = -1.0
        for other in range(len(common)):
            if tree.joined[other]:
                continue
            sizes = parts.size[newest] + parts.size[other]
            similarity = 2 * common[other] / sizes if sizes > 0 else 1.0
            if similarity > tree.strength[other]:
                tree.strength[other] = similarity
            if tree.strength[other] > strongest:
                chosen = other
                strongest = tree.strength[other]
        tree.order[position] = chosen
