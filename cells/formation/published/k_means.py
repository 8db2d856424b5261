"""Bashiri and Bagheri (2013), stage 1: k-means on the machines' operation numbers."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from cells.clustering.k_means import Clusters, lloyd_steps, spread_out_seeds
from cells.clustering.points import DensePoints
from cells.formation.problem import Answer, Problem, assign_parts
from cells.formation.repair import answer_within_limits, counts_to_try, within_limits
from plant.solving.budget import Budget

CONVERGENCE = 0.05
MOST_STARTS = 300
STARTS_TO_COMPARE_COUNTS = 10
COUNTS_TRIED = 24
# With more parts than this for each machine, they are folded into fewer columns.
MOST_PARTS_PER_MACHINE = 4


def machine_points(problem: Problem) -> np.ndarray:
    """A row for each machine. Many parts are folded into fewer columns, with distances unchanged."""
    numbers = problem.operation_numbers
    if len(problem.parts) <= MOST_PARTS_PER_MACHINE * len(problem.machines):
        return numbers.toarray().T
    values, vectors = np.linalg.eigh((numbers.T @ numbers).toarray())
    return vectors * np.sqrt(np.maximum(values, 0))


def iterations(points: np.ndarray, centres: np.ndarray) -> Iterator[Clusters]:
    """Steps 3 to 8, until no centre moves by more than the paper's criterion."""
    previous = None
    for clusters in lloyd_steps(DensePoints(points), centres):
        yield clusters
        if previous is not None and np.abs(clusters.centres - previous).max() <= CONVERGENCE:
            return
        previous = clusters.centres


def best_of_starts(
    points: np.ndarray, count: int, starts: int, random: np.random.Generator, budget: Budget
) -> Clusters:
    """The paper's random machines as centres, and every other time spread-out ones. Least spread wins."""
    best = None
    for start in range(starts):
        if start % 2:
            seeds = islice(spread_out_seeds(DensePoints(points), random), count)
            picks = np.array([seed.point for seed in seeds])
        else:
            picks = random.choice(len(points), count, replace=False)
        clusters = list(iterations(points, points[picks]))[-1]
        if best is None or clusters.spread < best.spread:
            best = clusters
        budget.report(f"k-means with {count} cells: start {start + 1}")
        if not budget.left:
            break
    assert best is not None
    return best


def cluster_machines(problem: Problem, budget: Budget) -> Clusters:
    """Where the number of cells is free, the one with the best efficacy is taken."""
    points = machine_points(problem)
    random = np.random.default_rng(problem.settings.seed)
    counts = counts_to_try(problem, COUNTS_TRIED)
    comparing = budget.share(0.5)
    tried = []
    for index, count in enumerate(counts):
        share = comparing.share(1 / (len(counts) - index))
        clusters = best_of_starts(points, count, STARTS_TO_COMPARE_COUNTS, random, share)
        repaired = within_limits(problem, assign_parts(problem, clusters.cell))
        tried.append((problem.efficacy(repaired), clusters))
        if not comparing.left:
            break
    _, chosen = max(tried, key=lambda pair: pair[0])
    refined = best_of_starts(points, len(chosen.centres), MOST_STARTS, random, budget.share(0.8))
    return min(chosen, refined, key=lambda clusters: clusters.spread)


def k_means(problem: Problem, budget: Budget) -> Answer:
    clusters = cluster_machines(problem, budget)
    distances = dict(zip(problem.machines, clusters.distances.round(2).tolist(), strict=True))
    found = assign_parts(problem, clusters.cell)
    return answer_within_limits(problem, found, [], spread=clusters.spread, distances=distances)
