"""Method 2 of the paper: fuzzy c-means (formulas 10 and 12)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.points import squared_distances

MOST_ITERATIONS = 300


@dataclass(frozen=True)
class FuzzyPartition:
    """`memberships` is parts by families, and each of its rows sums to 1."""

    memberships: np.ndarray
    centres: np.ndarray
    converged: bool

    @property
    def labels(self) -> np.ndarray:
        return self.memberships.argmax(axis=1)


def centres_from(rows: csr_array, memberships: np.ndarray, fuzziness: float) -> np.ndarray:
    pull = memberships**fuzziness
    return (rows.T @ pull).T / np.maximum(pull.sum(axis=0), 1e-300)[:, None]


def memberships_from(distances: np.ndarray, fuzziness: float) -> np.ndarray:
    # Dividing by the nearest keeps the power finite when m is close to 1.
    distances = np.maximum(distances, 1e-14)
    closeness = (distances.min(axis=1, keepdims=True) / distances) ** (1 / (fuzziness - 1))
    return closeness / closeness.sum(axis=1, keepdims=True)


def c_means(
    rows: csr_array,
    weights: np.ndarray,
    start: np.ndarray,
    fuzziness: float,
    tolerance: float,
    give_up: Callable[[np.ndarray], bool] = lambda memberships: False,
) -> FuzzyPartition:
    """Iterate from the memberships `start` until none changes by more than `tolerance` (ε)."""
    memberships = start
    converged = False
    for _ in range(MOST_ITERATIONS):
        distances = squared_distances(rows, centres_from(rows, memberships, fuzziness), weights)
        previous = memberships
        memberships = memberships_from(distances, fuzziness)
        converged = bool(np.abs(memberships - previous).max() <= tolerance)
        if converged or give_up(memberships):
            break
    return FuzzyPartition(memberships, centres_from(rows, memberships, fuzziness), converged)
