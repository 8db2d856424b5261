"""The paper's formula 1 with weights: what two vectors have in common, over their mean size.

Two vectors that are both all zero are alike, with similarity 1.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array, vstack

from cells.families.order import Pair
from cells.families.space import Vector

# Rounding lets a similarity that is exactly a threshold on paper meet it here too.
PLACES = 12


def _ratio(common: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return np.divide(2 * common, sizes, out=np.ones(sizes.shape), where=sizes > 0).round(PLACES)


def row_by_row(rows: csr_array, others: csr_array, weights: np.ndarray) -> np.ndarray:
    """Each row's similarity to the same row of `others`."""
    return _ratio(rows.minimum(others) @ weights, (rows + others) @ weights)


@dataclass(frozen=True)
class Catalogue:
    """Parts or centres to compare a part with. `unmatched` is by row, as in `Vector`.

    `orders` holds, by row, the pairs of machines that a family visits in one order. A part that
    goes against any has one machine fewer in common with that family.
    """

    rows: csr_array
    unmatched: dict[int, dict[str, float]] = field(default_factory=dict)
    orders: dict[int, list[Pair]] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.rows.shape[0]

    def extended(self, vectors: Sequence[Vector]) -> "Catalogue":
        if not vectors:
            return self
        added = csr_array(np.array([vector.values for vector in vectors]))
        unmatched = {len(self) + n: v.unmatched for n, v in enumerate(vectors) if v.unmatched}
        return Catalogue(vstack([self.rows, added], "csr"), self.unmatched | unmatched, self.orders)

    @cached_property
    def _ordered_by(self) -> dict[Pair, list[tuple[int, np.ndarray]]]:
        """For each pair, the rows that keep its order, with their two values."""
        found = defaultdict(list)
        for row, pairs in self.orders.items():
            centre = self.rows[[row]].toarray()[0]
            for pair in pairs:
                found[pair].append((row, centre[list(pair)]))
        return dict(found)

    def _lost_to_order(self, vector: Vector) -> np.ndarray:
        lost = np.zeros(len(self))
        for later, earlier in combinations(vector.route if self.orders else (), 2):
            for row, values in self._ordered_by.get((earlier, later), ()):
                lesser = min(values * vector.weights[[earlier, later]])
                lost[row] = max(lost[row], lesser)
        return lost

    def similarities(self, vector: Vector) -> np.ndarray:
        rows = self.rows
        weights = vector.weights
        shared = np.minimum(rows.data, vector.values[rows.indices])
        common = csr_array((shared, rows.indices, rows.indptr), rows.shape) @ weights
        common -= self._lost_to_order(vector)
        sizes = rows @ weights + vector.values @ weights + sum(vector.unmatched.values())
        for row, unmatched in self.unmatched.items():
            common[row] += sum(unmatched[name] for name in unmatched.keys() & vector.unmatched)
            sizes[row] += sum(unmatched.values())
        return _ratio(common, sizes)
