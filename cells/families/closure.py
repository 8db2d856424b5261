"""Method 1 of the paper: the max-min closure of the similarity matrix, and its α-cuts.

The closure of two parts is the weakest link on the path between them in a maximum spanning tree.
Prim's algorithm finishes each α-class before it leaves it, so in its order the classes of every α
are runs of neighbours, and one list of links answers every α.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from cells.families.kernels.spanning import Parts, Tree, grow
from cells.families.similarity import PLACES
from plant.solving.budget import Budget

PARTS_PER_REPORT = 500
# A column that more than this share of the parts have is quicker to compare as a dense row.
DENSE_SHARE = 0.15


@dataclass(frozen=True)
class Closure:
    """`links[i]` is the closure of the parts `order[i]` and `order[i + 1]`."""

    order: np.ndarray
    links: np.ndarray

    def count(self, alpha: float) -> int:
        return 1 + int((self.links < round(alpha, PLACES)).sum())

    def cut(self, alpha: float) -> np.ndarray:
        labels = np.zeros(len(self.order), int)
        labels[self.order[1:]] = np.cumsum(self.links < round(alpha, PLACES))
        return labels

    def levels(self) -> dict[float, int]:
        """The number of classes at each α where it changes: at the α and just below."""
        return {float(alpha): self.count(alpha) for alpha in np.unique([*self.links, 1.0])}

    def matrix(self) -> np.ndarray:
        """The paper's matrix R, for small plants."""
        closure = np.eye(len(self.order))
        for position, part in enumerate(self.order):
            later = self.order[position + 1 :]
            closure[part, later] = np.minimum.accumulate(self.links[position:])
        return np.maximum(closure, closure.T)


def closure_of(rows: csr_array, weights: np.ndarray, budget: Budget) -> Closure | None:
    """None if it was stopped."""
    count = rows.shape[0]
    weighted = csr_array(rows.multiply(weights)).tocsc()
    is_common = np.diff(weighted.indptr) > DENSE_SHARE * count
    by_column = weighted[:, np.flatnonzero(~is_common)]
    by_row = by_column.tocsr()
    parts = Parts(
        dense=np.ascontiguousarray(weighted[:, np.flatnonzero(is_common)].toarray().T),
        row_start=by_row.indptr.astype(np.int64),
        row_column=by_row.indices.astype(np.int64),
        row_value=by_row.data,
        column_start=by_column.indptr.astype(np.int64),
        column_row=by_column.indices.astype(np.int64),
        column_value=by_column.data,
        size=rows @ weights,
    )
    tree = Tree(
        order=np.zeros(count, np.int64), joined=np.zeros(count, bool), strength=np.full(count, -1.0)
    )
    for first in range(1, count, PARTS_PER_REPORT):
        budget.report(f"Comparing parts: {first:,} of {count:,}")
        if budget.stopped:
            return None
        grow(parts, tree, first, min(count, first + PARTS_PER_REPORT))
    return Closure(tree.order, tree.strength[tree.order[1:]].round(PLACES))
