"""Divide the parts, by c-means or by the closure, and say why it came out so."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.points import means_of
from cells.families.c_means import centres_from
from cells.families.closure import Closure
from cells.families.firmness import Firmness, firmness_at, share_staying
from cells.families.fuzziness import refine
from cells.families.resampling import steady_start
from cells.families.routing import FEWEST_PARTS_TO_GENERALISE, SHARED_ONLY
from cells.families.settings import FamilySettings
from cells.families.space import ROUTING, Space
from cells.families.starts import MOST_FAMILIES, find_start, silhouette
from plant.errors import InputError
from plant.solving.budget import Budget
from plant.text import counted

MOST_FUZZY_FAMILIES = 400
LEVELS_TRIED = 40
CHAINED_SHARE = 0.8


@dataclass(frozen=True)
class Partition:
    labels: np.ndarray
    centres: np.ndarray
    reasons: list[str]
    memberships: np.ndarray | None = None
    fuzziness: float | None = None
    firmness: Firmness | None = None


def _wanted_count(
    closure: Closure | None, settings: FamilySettings
) -> tuple[int | None, list[str]]:
    count = settings.families
    reasons = []
    if closure and settings.alpha is not None and not count:
        count = closure.count(settings.alpha)
        reasons.append(f"α = {settings.alpha:g} gives {_families(count)}, which c-means refined.")
    if count and count > MOST_FUZZY_FAMILIES:
        raise InputError(
            f"That makes {count:,} families, and c-means takes at most {MOST_FUZZY_FAMILIES}. "
            "Ask for fewer, lower α, or use the closure alone."
        )
    return count, reasons


def _on_shared_machines_only(space: Space, rows: csr_array) -> np.ndarray:
    """True for the parts of which nothing else is known."""
    options = space.blocks[0].options
    if space.basis != ROUTING or SHARED_ONLY not in options or len(options) == 1:
        return np.zeros(rows.shape[0], bool)
    return rows[:, [options.index(SHARED_ONLY)]].toarray()[:, 0] > 0


def by_c_means(
    closure: Closure | None,
    space: Space,
    parts: list[str],
    rows: csr_array,
    settings: FamilySettings,
    budget: Budget,
) -> Partition:
    """Parts that visit only shared machines start as a family of their own."""
    weights = space.weights
    count, reasons = _wanted_count(closure, settings)
    apart = _on_shared_machines_only(space, rows) & (count != 1)
    # In the order of their codes, so that the order in the file makes no difference.
    rest = np.array([row for row in np.argsort(parts) if not apart[row]])
    count_of_rest = count and count - int(apart.any())
    trials: list[np.ndarray] = []
    if settings.as_published or len(parts) < FEWEST_PARTS_TO_GENERALISE:
        points = rows
        start = find_start(points[rest], weights, count_of_rest, settings.seed, budget)
        rest_labels = start.labels
        most_tried = max(start.silhouettes, default=0)
    else:
        points = space.evened(rows)
        steady = steady_start(points[rest], weights, count_of_rest, budget)
        rest_labels = steady.labels
        most_tried = steady.most_tried
        trials = steady.trials
    labels = np.full(len(parts), rest_labels.max() + 1)
    labels[rest] = rest_labels

    found = int(labels.max()) + 1
    if count and found < count:
        reasons.append(f"Only {_families(found)} can be told apart: the other parts are the same.")
    elif not count and found == 1:
        reasons.append("The parts are all the same, so they are one family.")
    elif most_tried:
        score = silhouette(points, weights, labels)
        steadily = " and most steadily" if trials else ""
        reasons.append(
            f"Of 2 to {most_tried + int(apart.any())} families, {found} set the parts apart best{steadily}. "
            f"The separation is {_separation(score)}: a silhouette of {score:.2f}, where 1 is perfect."
        )
    fuzzy, fuzziness, why = refine(
        points,
        weights,
        labels,
        settings.fuzziness,
        settings.tolerance,
        budget,
        keep_start=bool(trials),
    )
    return Partition(
        labels=fuzzy.labels,
        centres=fuzzy.centres
        if points is rows
        else centres_from(rows, fuzzy.memberships, fuzziness),
        reasons=[*reasons, why],
        memberships=fuzzy.memberships,
        fuzziness=fuzziness,
        firmness=firmness_at(share_staying(fuzzy.labels[rest], trials)) if trials else None,
    )


def _separation(score: float) -> str:
    if score > 0.5:
        return "clear"
    return "fairly clear" if score > 0.25 else "weak"


def by_closure(
    closure: Closure, rows: csr_array, weights: np.ndarray, settings: FamilySettings
) -> Partition:
    levels = closure.levels()
    alpha = settings.alpha
    why = "as given"
    if alpha is None and (wanted := settings.families):
        alpha = min(levels, key=lambda level: abs(levels[level] - wanted))
        why = f"the closest that any α comes to {wanted}"
    elif alpha is None:
        usable = [a for a, count in levels.items() if 1 < count <= 4 * MOST_FAMILIES] or [0.0]
        tried = usable[:: ceil(len(usable) / LEVELS_TRIED)]
        scores = [silhouette(rows, weights, closure.cut(a)) if a else 0 for a in tried]
        alpha = tried[int(np.argmax(scores))]
        why = "which sets the parts apart best"
    labels = closure.cut(alpha)
    reasons = [f"α = {alpha:.4g} gives {_families(closure.count(alpha))}, {why}."]
    if labels.max() and (share := np.bincount(labels).max() / len(labels)) > CHAINED_SHARE:
        reasons.append(
            f"One family holds {share:.0%} of the parts: the closure joins any two that a chain of "
            "similar parts connects. C-means does not."
        )
    return Partition(labels, means_of(rows, labels), reasons)


def _families(count: int) -> str:
    return counted(count, "family", "families")
