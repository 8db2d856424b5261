"""k-means: Lloyd's iteration and k-means++ seeding. Both run on until the caller has enough."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cells.clustering.points import Points

# Distances are rounded to this many places, so that equal points are at distance 0.
PLACES = 10
NO_DISTANCE = 1e-9


@dataclass(frozen=True)
class Clusters:
    """Centres, and the squared distances of the points (rows) to them (columns)."""

    centres: np.ndarray
    distances: np.ndarray

    @property
    def cell(self) -> np.ndarray:
        """The number of each point's nearest centre."""
        return self.distances.argmin(axis=1)

    @property
    def spread(self) -> float:
        return float(self.distances.min(axis=1).sum())


@dataclass(frozen=True)
class Seed:
    """A point picked as a centre. `takes` is True for the points that have no nearer seed so far."""

    point: int
    takes: np.ndarray
    every_point_is_a_seed: bool


def lloyd_steps(points: Points, centres: np.ndarray) -> Iterator[Clusters]:
    """Move each centre to the mean of the points nearest to it. One with none stays where it is."""
    while True:
        clusters = Clusters(centres, points.distances_to(centres))
        yield clusters
        labels = clusters.cell
        filled = np.unique(labels)
        centres = centres.astype(float)
        centres[filled] = points.means(labels)[filled]


def spread_out_seeds(
    points: Points, random: np.random.Generator, candidates: int = 1
) -> Iterator[Seed]:
    """k-means++: a point is the likelier to be drawn, the further it is from the seeds so far.

    Of several `candidates`, the one that leaves the least spread is picked.
    """
    size = points.rows.shape[0]
    nearest = np.full(size, np.inf)
    chances = None
    while True:
        drawn = random.choice(size, candidates, p=chances)
        distances = points.distances_to(points.at(drawn)).round(PLACES)
        best = np.minimum(distances, nearest[:, None]).sum(axis=0).argmin()
        takes = distances[:, best] < nearest
        nearest = np.minimum(nearest, distances[:, best])
        exhausted = bool(nearest.sum() < NO_DISTANCE)
        yield Seed(int(drawn[best]), takes, every_point_is_a_seed=exhausted)
        chances = np.full(size, 1 / size) if exhausted else nearest / nearest.sum()
