"""A crisp partition for c-means to start from, and the number of families if none is given.

From a random start, c-means on routings drifts to equal memberships everywhere. So the parts are
cut into many small clusters, these are merged by Ward's rule, and the best level is refined.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from cells.families.c_means import squared_distances
from plant.solving.budget import Budget

SAMPLE_SIZE = 6000
MOST_FAMILIES = 120
SHARE_TO_EARN = 0.2


@dataclass(frozen=True)
class Start:
    """`silhouettes` holds the score of each number of families that was tried."""

    labels: np.ndarray
    silhouettes: dict[int, float]


def means_of(rows: csr_array, labels: np.ndarray) -> np.ndarray:
    sizes = np.bincount(labels)
    members = csr_array((1 / sizes[labels], (labels, np.arange(len(labels)))))
    return (members @ rows).toarray()


def compacted(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def settle(rows: csr_array, weights: np.ndarray, labels: np.ndarray, rounds: int) -> np.ndarray:
    """Lloyd's k-means iteration, which stops short of emptying a cluster."""
    for _ in range(rounds):
        nearest = squared_distances(rows, means_of(rows, labels), weights).argmin(axis=1)
        if np.array_equal(nearest, labels) or len(np.unique(nearest)) <= labels.max():
            break
        labels = nearest
    return labels


def _seeded(
    rows: csr_array, weights: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """Greedy k-means++. It stops early if every distinct part has a cluster."""
    size = rows.shape[0]
    labels, nearest = np.zeros(size, int), np.full(size, np.inf)
    for cluster in range(count):
        if nearest.sum() < 1e-9:
            break
        picks = random.choice(size, 4, p=nearest / nearest.sum() if cluster else None)
        distances = squared_distances(rows, rows[picks].toarray(), weights).round(10)
        best = distances[:, np.minimum(distances, nearest[:, None]).sum(axis=0).argmin()]
        labels[best < nearest] = cluster
        nearest = np.minimum(nearest, best)
    return compacted(labels)


def _ward_levels(rows: csr_array, weights: np.ndarray, labels: np.ndarray) -> Iterator[np.ndarray]:
    """The clusters, then the same with the closest two merged, and so on down to one."""
    centres, sizes = means_of(rows, labels) * np.sqrt(weights), np.bincount(labels).astype(float)
    yield labels
    while len(sizes) > 1:
        norms = (centres**2).sum(axis=1)
        cost = (norms[:, None] + norms - 2 * centres @ centres.T) / np.add.outer(
            1 / sizes, 1 / sizes
        )
        np.fill_diagonal(cost, np.inf)
        kept, gone = sorted(divmod(int(cost.argmin()), len(sizes)))
        centres[kept] = np.average(centres[[kept, gone]], axis=0, weights=sizes[[kept, gone]])
        sizes[kept] += sizes[gone]
        centres, sizes = np.delete(centres, gone, axis=0), np.delete(sizes, gone)
        labels = np.where(labels == gone, kept, labels - (labels > gone))
        yield labels


def silhouette(rows: csr_array, weights: np.ndarray, labels: np.ndarray) -> float:
    """Rousseeuw's silhouette on squared distances, which needs no parts-by-parts matrix."""
    everyone, sizes = np.arange(len(labels)), np.bincount(labels)
    distances = squared_distances(rows, means_of(rows, labels), weights)
    distances += np.bincount(labels, distances[everyone, labels]) / sizes
    company = sizes[labels] - 1
    own = distances[everyone, labels] * sizes[labels] / np.maximum(company, 1)
    distances[everyone, labels] = np.inf
    other = distances.min(axis=1)
    return float(np.mean((company > 0) * (other - own) / np.maximum(np.maximum(own, other), 1e-12)))


def find_start(
    rows: csr_array, weights: np.ndarray, count: int | None, seed: int, budget: Budget
) -> Start:
    """With fewer distinct parts than `count`, each of them is a cluster."""
    random, size = np.random.default_rng(seed), rows.shape[0]
    sampled = size > SAMPLE_SIZE and (count or 0) <= MOST_FAMILIES
    sample = rows[np.sort(random.choice(size, SAMPLE_SIZE, False))] if sampled else rows
    most = count or min(MOST_FAMILIES, max(2, round(1.3 * size**0.5)))
    spare = min(max(most, 20), MOST_FAMILIES)
    clusters = settle(sample, weights, _seeded(sample, weights, most + spare, random), 10)
    if sampled and count and clusters.max() + 1 < count:
        sample, sampled = rows, False
        clusters = _seeded(rows, weights, count, random)
    best, silhouettes = np.zeros(sample.shape[0], int), {}
    for labels in _ward_levels(sample, weights, clusters):
        level = int(labels.max()) + 1
        if count and level <= count:
            best = labels
            break
        if not count and 1 < level <= most:
            # With little time left, every level is still scored, but unrefined.
            labels = settle(sample, weights, labels, 2 if budget.left else 0)
            silhouettes[level] = silhouette(sample, weights, labels)
            # A true family adds about 1 / level of the score. Far less does not earn a place.
            peak = max(silhouettes.values())
            if silhouettes[level] >= peak - abs(peak) * SHARE_TO_EARN / level:
                best = labels
            budget.report(f"Trying {level} families")
    best = settle(sample, weights, best, 30)
    if sampled:
        nearest = squared_distances(rows, means_of(sample, best), weights).argmin(axis=1)
        best = settle(rows, weights, compacted(nearest), 10)
    return Start(best, silhouettes)
