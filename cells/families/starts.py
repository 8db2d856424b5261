"""A crisp partition for c-means to start from, and the number of families if none is given.

From a random start, c-means on routings drifts to equal memberships everywhere. So the parts are
cut into many small clusters, these are merged by Ward's rule, and the best level is refined.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.k_means import lloyd_steps, spread_out_seeds
from cells.clustering.points import SparsePoints, means_of, squared_distances
from plant.solving.budget import Budget

SAMPLE_SIZE = 6000
MOST_FAMILIES = 120
# A true family adds about 1 / (number of families) of the silhouette. One that adds less than
# this share of that does not earn its place.
SHARE_TO_EARN = 0.25
# Ward's rule starts from at least so many more clusters than the families that are wanted.
FEWEST_SPARE_CLUSTERS = 20
SEED_CANDIDATES = 4
# Rounds of k-means: for a level that is only scored, for a rough partition, and for the chosen one.
SCORING_ROUNDS = 2
ROUGH_ROUNDS = 10
FINAL_ROUNDS = 30


@dataclass(frozen=True)
class Start:
    """`silhouettes` holds the score of each number of families that was tried."""

    labels: np.ndarray
    silhouettes: dict[int, float]


def compacted(labels: np.ndarray) -> np.ndarray:
    """The same clusters, numbered from 0 without gaps."""
    return np.unique(labels, return_inverse=True)[1]


def _settled(points: SparsePoints, labels: np.ndarray, rounds: int) -> np.ndarray:
    """The labels after k-means, which stops short of emptying a cluster."""
    for clusters in islice(lloyd_steps(points, points.means(labels)), rounds):
        nearest = clusters.cell
        empties_a_cluster = len(np.unique(nearest)) < len(clusters.centres)
        if empties_a_cluster or np.array_equal(nearest, labels):
            break
        labels = nearest
    return labels


def _seeded(points: SparsePoints, count: int, random: np.random.Generator) -> np.ndarray:
    """Clusters around `count` spread-out parts, or around every distinct part if those are fewer."""
    labels = np.zeros(points.rows.shape[0], int)
    seeds = spread_out_seeds(points, random, SEED_CANDIDATES)
    for cluster, seed in enumerate(islice(seeds, count)):
        labels[seed.takes] = cluster
        if seed.every_point_is_a_seed:
            break
    return compacted(labels)


def _ward_levels(points: SparsePoints, labels: np.ndarray) -> Iterator[np.ndarray]:
    """The clusters, then the same with the closest two merged, and so on down to one."""
    centres = points.means(labels) * np.sqrt(points.weights)
    sizes = np.bincount(labels).astype(float)
    yield labels
    while len(sizes) > 1:
        norms = (centres**2).sum(axis=1)
        distances = norms[:, None] + norms - 2 * centres @ centres.T
        cost = distances / np.add.outer(1 / sizes, 1 / sizes)
        np.fill_diagonal(cost, np.inf)
        kept, gone = sorted(divmod(int(cost.argmin()), len(sizes)))
        centres[kept] = np.average(centres[[kept, gone]], axis=0, weights=sizes[[kept, gone]])
        sizes[kept] += sizes[gone]
        centres = np.delete(centres, gone, axis=0)
        sizes = np.delete(sizes, gone)
        labels = np.where(labels == gone, kept, labels)
        labels[labels > gone] -= 1
        yield labels


def silhouette(rows: csr_array, weights: np.ndarray, labels: np.ndarray) -> float:
    """Rousseeuw's silhouette on squared distances, which needs no parts-by-parts matrix."""
    everyone = np.arange(len(labels))
    sizes = np.bincount(labels)
    # The mean distance to a cluster's members is that to its centre, plus the cluster's variance.
    distances = squared_distances(rows, means_of(rows, labels), weights)
    distances += np.bincount(labels, distances[everyone, labels]) / sizes
    companions = sizes[labels] - 1
    to_own = distances[everyone, labels] * sizes[labels] / np.maximum(companions, 1)
    distances[everyone, labels] = np.inf
    to_next = distances.min(axis=1)
    scores = (to_next - to_own) / np.maximum(np.maximum(to_own, to_next), 1e-12)
    scores[companions == 0] = 0
    return float(scores.mean())


def merit(score: float, count: int) -> float:
    """A silhouette, less what so many families must earn."""
    return float(score / count**SHARE_TO_EARN)


def _best_level(points: SparsePoints, clusters: np.ndarray, most: int, budget: Budget) -> Start:
    """Of Ward's levels with 2 to `most` clusters, the one of most merit."""
    best = np.zeros(len(clusters), int)
    best_merit = -np.inf
    silhouettes = {}
    for labels in _ward_levels(points, clusters):
        level = int(labels.max()) + 1
        if not 1 < level <= most:
            continue
        # With no time left, every level is still scored, but unrefined.
        if budget.left:
            labels = _settled(points, labels, SCORING_ROUNDS)
        silhouettes[level] = silhouette(points.rows, points.weights, labels)
        if merit(silhouettes[level], level) >= best_merit:
            best_merit = merit(silhouettes[level], level)
            best = labels
        budget.report(f"Trying {level} families")
    return Start(best, silhouettes)


def _small_clusters(points: SparsePoints, most: int, random: np.random.Generator) -> np.ndarray:
    spare = min(max(most, FEWEST_SPARE_CLUSTERS), MOST_FAMILIES)
    return _settled(points, _seeded(points, most + spare, random), ROUGH_ROUNDS)


def partitions_into(
    points: SparsePoints, counts: list[int], random: np.random.Generator
) -> dict[int, np.ndarray]:
    """A partition for each count, from one run of merges. Too few distinct parts give fewer."""
    levels = list(_ward_levels(points, _small_clusters(points, max(counts), random)))
    return {
        count: _settled(points, levels[-min(count, len(levels))], ROUGH_ROUNDS) for count in counts
    }


def find_start(
    rows: csr_array, weights: np.ndarray, count: int | None, seed: int, budget: Budget
) -> Start:
    """With fewer distinct parts than `count`, each of them is a cluster."""
    random = np.random.default_rng(seed)
    size = rows.shape[0]
    everyone = SparsePoints(rows, weights)
    sample = everyone
    if size > SAMPLE_SIZE and (count or 0) <= MOST_FAMILIES:
        drawn = np.sort(random.choice(size, SAMPLE_SIZE, replace=False))
        sample = SparsePoints(rows[drawn], weights)

    # A little over the square root of the number of parts is as many families as are of use.
    most = count or min(MOST_FAMILIES, max(2, round(1.3 * size**0.5)))
    clusters = _small_clusters(sample, most, random)
    if sample is not everyone and count and clusters.max() + 1 < count:
        # The sample has too few distinct parts, but the plant may have enough.
        sample = everyone
        clusters = _seeded(everyone, count, random)

    if count:
        levels = _ward_levels(sample, clusters)
        start = Start(next(level for level in levels if level.max() < count), silhouettes={})
    else:
        start = _best_level(sample, clusters, most, budget)
    labels = _settled(sample, start.labels, FINAL_ROUNDS)
    if sample is not everyone:
        nearest = everyone.distances_to(sample.means(labels)).argmin(axis=1)
        labels = _settled(everyone, compacted(nearest), ROUGH_ROUNDS)
    return Start(labels, start.silhouettes)
