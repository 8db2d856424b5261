"""Run c-means with an m that keeps the families apart."""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import pdist

from cells.families.c_means import FuzzyPartition, c_means, centres_from
from plant.solving.budget import Budget

CANDIDATES = (2.0, 1.7, 1.5, 1.4, 1.3, 1.2, 1.1, 1.05)
# On the scale of `sharpness`: what we ask of an m that we choose, and of one that is given.
CLEAR = 0.75
FLAT = 0.15
# Centres this much closer than they started have run into each other.
COLLAPSED = 0.2
# The share of parts that must stay in their family, where the start has been tested.
FAITHFUL = 0.97


def sharpness(memberships: np.ndarray) -> float:
    """1 if every part is wholly in one family, 0 if every part is equally in all."""
    even = 1 / memberships.shape[1]
    return float((memberships.max(axis=1).mean() - even) / (1 - even)) if even < 1 else 1.0


def _attempts(wanted: float | None) -> list[tuple[float, float]]:
    """Each m to try, from the fuzziest, with the sharpness that it must reach."""
    attempts = [(m, CLEAR) for m in CANDIDATES[:-1]]
    attempts.append((CANDIDATES[-1], FLAT))
    if not wanted:
        return attempts
    return [(wanted, FLAT), *((m, needed) for m, needed in attempts if m < wanted)]


def refine(
    rows: csr_array,
    weights: np.ndarray,
    labels: np.ndarray,
    wanted: float | None,
    tolerance: float,
    budget: Budget,
    keep_start: bool = False,
) -> tuple[FuzzyPartition, float, str]:
    """The partition, the m that gave it, and a sentence on why.

    With `keep_start`, an m that moves many parts to other families gives way to a crisper one.
    """
    count = labels.max() + 1
    start = np.eye(count)[labels]
    crisp = FuzzyPartition(start, centres_from(rows, start, 1), converged=False)
    gaps = pdist(crisp.centres * np.sqrt(weights))
    for fuzziness, needed in _attempts(wanted):

        def give_up(memberships: np.ndarray, m: float = fuzziness, least: float = needed) -> bool:
            budget.report(f"Refining {count} families with m = {m:g}")
            return not budget.left or sharpness(memberships) < least

        found = c_means(rows, weights, start, fuzziness, tolerance, give_up)
        apart = (pdist(found.centres * np.sqrt(weights)) >= COLLAPSED * gaps).all()
        filled = len(np.unique(found.labels)) == count
        strayed = keep_start and np.mean(found.labels == labels) < FAITHFUL
        if strayed and fuzziness > CANDIDATES[-1]:
            continue
        if apart and filled and sharpness(found.memberships) >= needed:
            return found, fuzziness, _reason(wanted, fuzziness, found)
    return (
        crisp,
        1.0,
        "Memberships went flat for every m tried, so each part is wholly in one family.",
    )


def _reason(wanted: float | None, used: float, found: FuzzyPartition) -> str:
    share = f"a part belongs {found.memberships.max(axis=1).mean():.0%} to its family on average"
    cut_short = "" if found.converged else " The iteration was cut short."
    if wanted == used:
        return f"With m = {used:g}, as given, {share}.{cut_short}"
    if wanted:
        return (
            f"With m = {wanted:g} the memberships went flat and no longer told families apart, "
            f"so m = {used:g} was used instead: {share}.{cut_short}"
        )
    return (
        f"m = {used:g} is the fuzziest setting that keeps the families clear: {share}.{cut_short}"
    )
