"""Group parts into families: the paper's Task 1."""

from dataclasses import dataclass
from functools import cache
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.points import means_of
from cells.families.closure import Closure, closure_of
from cells.families.fuzziness import refine
from cells.families.similarity import Catalogue, row_by_row
from cells.families.space import Space, profiles_of, space_of
from cells.families.starts import MOST_FAMILIES, find_start, silhouette
from cells.families.threshold import default_threshold
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.text import counted, listed

DEFAULT_SECONDS = 60
MOST_FUZZY_FAMILIES = 400
LEVELS_TRIED = 40
CHAINED_SHARE = 0.8
# Parts are compared with their centres so many at a time, to bound the memory.
BATCH_SIZE = 2000


@dataclass(frozen=True)
class FamilySettings:
    """`fuzziness` is the paper's m, `tolerance` its ε and `threshold` its t."""

    method: str = "c-means"
    on: str | None = None
    alpha: float | None = None
    families: int | None = None
    fuzziness: float | None = None
    tolerance: float = 0.001
    threshold: float | None = None
    seconds: float | None = None
    seed: int = 0


@dataclass(frozen=True)
class Families:
    """Arrays run over `parts`. Families are numbered from the largest.

    `memberships` is parts by families, and None for the crisp classes of the closure.
    """

    status: Status
    space: Space
    parts: list[str]
    rows: csr_array
    labels: np.ndarray
    centres: Catalogue
    memberships: np.ndarray | None
    similarities: np.ndarray
    fuzziness: float | None
    threshold: float
    closure: Closure | None
    reasons: list[str]
    ungrouped: list[str]

    @property
    def names(self) -> list[str]:
        return [f"Family {number + 1}" for number in range(len(self.centres))]

    def members(self) -> list[list[str]]:
        members: list[list[str]] = [[] for _ in range(len(self.centres))]
        for part, label in zip(self.parts, self.labels, strict=True):
            members[label].append(part)
        return members


@cache
def warm_up() -> None:
    closure_of(csr_array(np.eye(2)), np.ones(2), Budget(1))


def group_parts(
    plant: PlantData,
    settings: FamilySettings | None = None,
    on_progress: ProgressCallback | None = None,
    with_closure: bool = False,
) -> Families:
    """`with_closure` works out the closure, for a dendrogram, even where the method needs none."""
    settings = settings or FamilySettings()
    everyone = profiles_of(plant)
    space = space_of(plant, list(everyone.values()), settings.on)
    profiles = {code: profile for code, profile in everyone.items() if space.knows(profile)}
    rows = space.matrix(list(profiles.values()))
    weights = space.weights
    if (settings.families or 0) > len(profiles):
        parts = counted(len(profiles), "part")
        raise InputError(f"{parts} cannot make {settings.families} families.")
    needs_closure = settings.method == "closure" or settings.alpha is not None
    if needs_closure or with_closure:
        warm_up()
    budget = Budget(settings.seconds or DEFAULT_SECONDS, on_progress)
    closure = closure_of(rows, weights, budget) if needs_closure else None
    if needs_closure and not closure:
        raise InputError("It was stopped before every part had been compared.")

    memberships = None
    fuzziness = None
    if closure and settings.method == "closure":
        labels, reasons = _classes(closure, rows, weights, settings)
        centres = means_of(rows, labels)
    else:
        labels, reasons = _crisp_start(closure, rows, weights, settings, budget)
        fuzzy, fuzziness, why = refine(
            rows, weights, labels, settings.fuzziness, settings.tolerance, budget
        )
        labels = fuzzy.labels
        centres = fuzzy.centres
        memberships = fuzzy.memberships
        reasons.append(why)

    _, first_member, sizes = np.unique(labels, return_index=True, return_counts=True)
    if len(sizes) != len(centres) or not np.isfinite(centres).all():
        raise CheckFailed("A family has no part or no centre.")
    order = np.lexsort((first_member, -sizes))
    labels = np.argsort(order)[labels]
    catalogue = Catalogue(csr_array(centres[order].round(6)))
    own = _own_similarities(rows, catalogue, labels, weights)
    threshold = settings.threshold
    if threshold is None:
        known = list(profiles.values())
        threshold = default_threshold(space, known, rows, catalogue, labels, settings.seed)
    if with_closure and not closure and budget.left:
        closure = closure_of(rows, weights, budget)
    reasons += space.remarks(list(profiles.values()))
    if ungrouped := [code for code in everyone if code not in profiles]:
        reasons.append(f"Nothing is known to compare, so no family: {listed(ungrouped)}.")
    return Families(
        status=budget.status(),
        space=space,
        parts=list(profiles),
        rows=rows,
        labels=labels,
        centres=catalogue,
        memberships=None if memberships is None else memberships[:, order],
        similarities=own,
        fuzziness=fuzziness,
        threshold=threshold,
        closure=closure,
        reasons=reasons,
        ungrouped=ungrouped,
    )


def _own_similarities(
    rows: csr_array, centres: Catalogue, labels: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    batches = (slice(first, first + BATCH_SIZE) for first in range(0, len(labels), BATCH_SIZE))
    return np.concatenate([row_by_row(rows[b], centres.rows[labels[b]], weights) for b in batches])


def _crisp_start(
    closure: Closure | None,
    rows: csr_array,
    weights: np.ndarray,
    settings: FamilySettings,
    budget: Budget,
) -> tuple[np.ndarray, list[str]]:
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
    start = find_start(rows, weights, count, settings.seed, budget)
    found = int(start.labels.max()) + 1
    if count and found < count:
        reasons.append(f"Only {_families(found)} can be told apart: the other parts are the same.")
    elif not count and found == 1:
        reasons.append("The parts are all the same, so they are one family.")
    elif not count:
        score = start.silhouettes[found]
        reasons.append(
            f"Of 2 to {max(start.silhouettes)} families, {found} set the parts apart best. "
            f"The separation is {_separation(score)}: a silhouette of {score:.2f}, where 1 is perfect."
        )
    return start.labels, reasons


def _separation(score: float) -> str:
    if score > 0.5:
        return "clear"
    return "fairly clear" if score > 0.25 else "weak"


def _classes(
    closure: Closure, rows: csr_array, weights: np.ndarray, settings: FamilySettings
) -> tuple[np.ndarray, list[str]]:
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
    return labels, reasons


def _families(count: int) -> str:
    return counted(count, "family", "families")
