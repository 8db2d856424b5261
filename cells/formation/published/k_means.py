"""Bashiri and Bagheri (2013), stage 1: k-means on the machines' operation numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from cells.formation.problem import Answer, Problem, assign_parts
from cells.formation.published.limits import answer_within_limits, counts_to_try, within_limits
from plant.solving.budget import Budget

CONVERGENCE = 0.05
MOST_STARTS = 300
STARTS_TO_COMPARE_COUNTS = 10
COUNTS_TRIED = 24


@dataclass(frozen=True)
class Clusters:
    """`distances` is machines by centres, squared (formula 1)."""

    centres: np.ndarray
    distances: np.ndarray

    @property
    def cell(self) -> np.ndarray:
        return self.distances.argmin(axis=1)

    @property
    def spread(self) -> float:
        return float(self.distances.min(axis=1).sum())


def machine_points(problem: Problem) -> np.ndarray:
    """A row for each machine. Many parts are folded into fewer columns, with distances unchanged."""
    numbers = problem.operation_numbers
    if len(problem.parts) <= 4 * len(problem.machines):
        return numbers.toarray().T
    values, vectors = np.linalg.eigh((numbers.T @ numbers).toarray())
    return vectors * np.sqrt(np.maximum(values, 0))


def iterations(points: np.ndarray, centres: np.ndarray) -> Iterator[Clusters]:
    """Steps 3 to 8, until no centre moves by more than the paper's criterion."""
    change = np.inf
    while True:
        clusters = Clusters(centres, cdist(points, centres, "sqeuclidean"))
        yield clusters
        if change <= CONVERGENCE:
            return
        members = clusters.cell == np.arange(len(centres))[:, None]
        sizes = members.sum(axis=1, keepdims=True)
        centres = np.where(sizes, members @ points / np.maximum(sizes, 1), centres)
        change = np.abs(centres - clusters.centres).max()


def _spread_out(points: np.ndarray, count: int, random: np.random.Generator) -> list[int]:
    """k-means++: a machine is the likelier to be picked, the further it is from those picked."""
    picks, nearest = [int(random.integers(len(points)))], np.full(len(points), np.inf)
    while len(picks) < count:
        nearest = np.minimum(nearest, ((points - points[picks[-1]]) ** 2).sum(axis=1) + 1e-9)
        picks.append(int(random.choice(len(points), p=nearest / nearest.sum())))
    return picks


def best_of_starts(
    points: np.ndarray, count: int, starts: int, random: np.random.Generator, budget: Budget
) -> Clusters:
    """The paper's random machines as centres, and every other time spread-out ones. Least spread wins."""
    best = None
    for start in range(starts):
        picks = (
            _spread_out(points, count, random)
            if start % 2
            else random.choice(len(points), count, False)
        )
        *_, clusters = iterations(points, points[picks])
        best = clusters if best is None or clusters.spread < best.spread else best
        budget.report(f"k-means with {count} cells: start {start + 1}")
        if not budget.left:
            break
    assert best is not None
    return best


def cluster_machines(problem: Problem, budget: Budget) -> Clusters:
    """Where the number of cells is free, the one with the best efficacy is taken."""
    points, random = machine_points(problem), np.random.default_rng(problem.settings.seed)
    counts, comparing, tried = counts_to_try(problem, COUNTS_TRIED), budget.share(0.5), []
    for index, count in enumerate(counts):
        share = comparing.share(1 / (len(counts) - index))
        clusters = best_of_starts(points, count, STARTS_TO_COMPARE_COUNTS, random, share)
        fitted = within_limits(problem, assign_parts(problem, clusters.cell))
        tried.append((problem.efficacy(fitted), clusters))
        if not comparing.left:
            break
    first = max(tried, key=lambda pair: pair[0])[1]
    second = best_of_starts(points, len(first.centres), MOST_STARTS, random, budget.share(0.8))
    return min(first, second, key=lambda clusters: clusters.spread)


def k_means(problem: Problem, budget: Budget) -> Answer:
    clusters = cluster_machines(problem, budget)
    distances = dict(zip(problem.machines, clusters.distances.round(2).tolist(), strict=True))
    found = assign_parts(problem, clusters.cell)
    return answer_within_limits(problem, found, [], spread=clusters.spread, distances=distances)
