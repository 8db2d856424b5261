"""A crisp partition, and a number of families, that hold still when some parts are left out.

Real routings can be cut in many ways that are almost equally tight, and the tightest changes
with a handful of parts. So the parts are grouped many times, a fifth left out each time, and
those that mostly land together form a family (consensus clustering: Monti and others, 2003).
The draws are fixed, so the same parts always give the same families.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.points import SparsePoints, means_of
from cells.families.firmness import adjusted_rand_index
from cells.families.restarts import spread_out_starts, tightest
from cells.families.starts import compacted, find_start, merit, partitions_into, silhouette
from plant.solving.budget import Budget

KEPT_SHARE = 0.8
MOST_PARTS_IN_A_TRIAL = 3000
# A first partition that a few trials repeat this closely, by the adjusted Rand index, stands.
FIRST_TRIALS = 3
REPEATED = 0.95
# The numbers of families that go to trial: the best few, if their merit is near the best.
MOST_COUNTS = 7
NEAR_BEST = 0.8
# Up to so many distinct parts times families, trials are cheap enough to make many, with restarts.
SMALL = 6000
TRIALS_IF_SMALL = 30
TRIALS_IF_LARGE = 8
RESTARTS = 12
CONSENSUS_STARTS = 10

# For each number of families, a family for every part, whether it was left out or not.
Trial = dict[int, np.ndarray]


@dataclass(frozen=True)
class SteadyStart:
    """`trials` holds the parts' labels in each trial. `most_tried` is 0 if the count was given."""

    labels: np.ndarray
    trials: list[np.ndarray]
    most_tried: int


def _kept(size: int, random: np.random.Generator) -> np.ndarray:
    return random.permutation(size)[: min(round(KEPT_SHARE * size), MOST_PARTS_IN_A_TRIAL)]


def _merging_trials(points: SparsePoints, counts: list[int]) -> Iterator[Trial]:
    random = np.random.default_rng(0)
    while True:
        kept = SparsePoints(points.rows[_kept(points.rows.shape[0], random)], points.weights)
        partitions = partitions_into(kept, counts, random)
        yield {
            count: points.distances_to(kept.means(labels)).argmin(axis=1)
            for count, labels in partitions.items()
        }


def _kinds(rows: csr_array) -> np.ndarray:
    """A number for each row, the same for equal rows, in the order in which they first occur."""
    rows = rows.sorted_indices()
    numbers: dict[bytes, int] = {}
    spans = map(slice, rows.indptr[:-1], rows.indptr[1:])
    keys = (rows.indices[span].tobytes() + rows.data[span].tobytes() for span in spans)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _restarted_trials(
    points: SparsePoints, kinds: np.ndarray, counts: list[int]
) -> Iterator[Trial]:
    random = np.random.default_rng(0)
    distinct = points.at(np.unique(kinds, return_index=True)[1]) * np.sqrt(points.weights)
    while True:
        copies = np.bincount(kinds[_kept(len(kinds), random)], minlength=len(distinct))
        trial = {}
        for count in counts:
            starts = spread_out_starts(distinct, copies, count, RESTARTS, random)
            trial[count] = tightest(distinct, copies, starts)[kinds]
        yield trial


def _in_time(trials: Iterator[Trial], most: int, budget: Budget) -> list[Trial]:
    made: list[Trial] = []
    while len(made) < most and budget.left:
        budget.report(f"Testing how firm the families are: trial {len(made) + 1} of {most}")
        made.append(next(trials))
    return made


def _consensus(trials: list[np.ndarray], count: int) -> np.ndarray:
    """k-means on where the trials put each part, started from the trials that found `count`."""
    votes, kinds, copies = np.unique(
        np.transpose(trials), axis=0, return_inverse=True, return_counts=True
    )
    points = np.hstack([np.eye(count)[column] for column in votes.T])
    complete = (column for column in votes.T if len(np.unique(column)) == count)
    starts = [means_of(csr_array(points), labels) for labels in islice(complete, CONSENSUS_STARTS)]
    if not starts:
        return compacted(trials[0])
    return compacted(tightest(points, copies, np.array(starts))[kinds.ravel()])


def _agreement(labels: np.ndarray, trials: list[np.ndarray]) -> float:
    return float(np.mean([adjusted_rand_index(labels, trial) for trial in trials]))


def _shortlist(silhouettes: dict[int, float]) -> list[int]:
    merits = {count: merit(score, count) for count, score in silhouettes.items()}
    ranked = sorted(merits, key=lambda count: -merits[count])[:MOST_COUNTS]
    best = merits[ranked[0]]
    return [count for count in ranked if merits[count] >= min(best, NEAR_BEST * best)]


def steady_start(
    rows: csr_array, weights: np.ndarray, count: int | None, budget: Budget
) -> SteadyStart:
    """With no time for trials, the first partition stands untested."""
    points = SparsePoints(rows, weights)
    first = find_start(rows, weights, count, seed=0, budget=budget)
    found = int(first.labels.max()) + 1
    most_tried = max(first.silhouettes, default=0)
    if found == 1:
        return SteadyStart(first.labels, [], most_tried)
    made = _in_time(_merging_trials(points, [found]), FIRST_TRIALS, budget)
    checks = [trial[found] for trial in made]
    steadiest = SteadyStart(first.labels, checks, most_tried)
    if not checks or _agreement(first.labels, checks) >= REPEATED:
        return steadiest

    counts = [found] if count else _shortlist(first.silhouettes)
    kinds = _kinds(rows)
    if (kinds.max() + 1) * max(counts) <= SMALL:
        made = _in_time(_restarted_trials(points, kinds, counts), TRIALS_IF_SMALL, budget)
    else:
        made = _in_time(_merging_trials(points, counts), TRIALS_IF_LARGE, budget)
    if len(made) < FIRST_TRIALS:
        return steadiest
    best_score = -np.inf
    for tried in counts:
        trials = [trial[tried] for trial in made]
        labels = _consensus(trials, tried)
        if labels.max() + 1 < tried:
            continue
        score = merit(silhouette(rows, weights, labels), tried) * _agreement(labels, trials)
        if score > best_score:
            best_score = score
            steadiest = SteadyStart(labels, trials, most_tried)
    return steadiest
