"""What is clustered: one point a row, in a dense or in a sparse matrix."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist


def squared_distances(rows: csr_array, centres: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Rows by centres, as r² - 2rc + c², which never makes the rows dense."""
    distances = rows @ (-2 * centres * weights).T
    distances += (rows.power(2) @ weights)[:, None]
    distances += centres**2 @ weights
    return np.maximum(distances, 0, out=distances)


def means_of(rows: csr_array, labels: np.ndarray) -> np.ndarray:
    """The mean row of each cluster."""
    sizes = np.bincount(labels)
    shares = csr_array((1 / sizes[labels], (labels, np.arange(len(labels)))))
    return (shares @ rows).toarray()


@dataclass(frozen=True)
class DensePoints:
    """Few points, whose distances are exact: ties fall as they do on paper."""

    rows: np.ndarray

    def at(self, positions: np.ndarray) -> np.ndarray:
        return self.rows[positions]

    def distances_to(self, centres: np.ndarray) -> np.ndarray:
        return cdist(self.rows, centres, "sqeuclidean")

    def means(self, labels: np.ndarray) -> np.ndarray:
        members = labels == np.arange(labels.max() + 1)[:, None]
        return members @ self.rows / np.maximum(members.sum(axis=1, keepdims=True), 1)


@dataclass(frozen=True)
class SparsePoints:
    """Many points that are mostly zeros, with a weight for each column."""

    rows: csr_array
    weights: np.ndarray

    def at(self, positions: np.ndarray) -> np.ndarray:
        return self.rows[positions].toarray()

    def distances_to(self, centres: np.ndarray) -> np.ndarray:
        return squared_distances(self.rows, centres, self.weights)

    def means(self, labels: np.ndarray) -> np.ndarray:
        return means_of(self.rows, labels)


Points = DensePoints | SparsePoints
