"""k-means from many starts at once, on the distinct parts, each counted as often as it occurs."""

import numpy as np

MOST_ROUNDS = 30


def _distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Squared, as starts by points by centres."""
    distances = points @ (-2 * centres.transpose(0, 2, 1))
    distances += (centres**2).sum(axis=2)[:, None, :]
    distances += (points**2).sum(axis=1)[:, None]
    return np.maximum(distances, 0, out=distances)


def spread_out_starts(
    points: np.ndarray, counts: np.ndarray, clusters: int, starts: int, random: np.random.Generator
) -> np.ndarray:
    """k-means++ centres, as starts by clusters by columns."""
    nearest = np.full((starts, len(points)), np.inf)
    chances = np.tile(counts, (starts, 1))
    centres = []
    for _ in range(clusters):
        running = chances.cumsum(axis=1)
        drawn = (running >= random.random((starts, 1)) * running[:, -1:]).argmax(axis=1)
        centres.append(points[drawn])
        nearest = np.minimum(nearest, _distances(points, points[drawn, None])[:, :, 0])
        chances = nearest * counts
    return np.stack(centres, axis=1)


def tightest(points: np.ndarray, counts: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The points' labels, from the start that ends with the least spread. Counts may be 0."""
    centres = starts.copy()
    numbers = np.arange(centres.shape[1])[:, None]
    labels = np.full((len(centres), len(points)), -1)
    spreads = np.zeros(len(centres))
    moving = np.arange(len(centres))
    for _ in range(MOST_ROUNDS):
        distances = _distances(points, centres[moving])
        nearest = distances.argmin(axis=2)
        spreads[moving] = np.take_along_axis(distances, nearest[:, :, None], 2)[:, :, 0] @ counts
        changed = (nearest != labels[moving]).any(axis=1)
        labels[moving] = nearest
        moving = moving[changed]
        if not len(moving):
            break
        members = (labels[moving, None, :] == numbers) * counts
        sizes = members.sum(axis=2, keepdims=True)
        means = members @ points / np.maximum(sizes, 1)
        centres[moving] = np.where(sizes > 0, means, centres[moving])
    return labels[spreads.argmin()]
