"""Group parts into families: the paper's Task 1."""

from dataclasses import dataclass, field
from functools import cache
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from cells.clustering.points import means_of
from cells.families.c_means import centres_from
from cells.families.closure import Closure, closure_of
from cells.families.firmness import Firmness, firmness_at, share_staying
from cells.families.naming import family_names, numbered_names
from cells.families.order import usual_orders
from cells.families.resampling import steady_start
from cells.families.routing import FEWEST_PARTS_TO_GENERALISE, SHARED_ONLY
from cells.families.fuzziness import refine
from cells.families.similarity import Catalogue, row_by_row
from cells.families.space import ROUTING, Space, profiles_of, space_of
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

    @property
    def as_published(self) -> bool:
        """α and m belong to the paper's formulas, so giving either asks for those unchanged."""
        return self.alpha is not None or self.fuzziness is not None


@dataclass(frozen=True)
class Families:
    """Arrays run over `parts`. Families are numbered from the largest.

    `memberships` is parts by families, and None for the crisp classes of the closure.
    `firmness` is None where it was not tested.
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
    firmness: Firmness | None = None
    descriptions: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return self.descriptions or numbered_names(len(self.centres))

    def members(self) -> list[list[str]]:
        members: list[list[str]] = [[] for _ in range(len(self.centres))]
        for part, label in zip(self.parts, self.labels, strict=True):
            members[label].append(part)
        return members


@dataclass(frozen=True)
class _Partition:
    labels: np.ndarray
    centres: np.ndarray
    reasons: list[str]
    memberships: np.ndarray | None = None
    fuzziness: float | None = None
    firmness: Firmness | None = None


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
    space = space_of(plant, list(everyone.values()), settings.on, not settings.as_published)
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

    if closure and settings.method == "closure":
        labels, reasons = _classes(closure, rows, weights, settings)
        partition = _Partition(labels, means_of(rows, labels), reasons)
    else:
        partition = _by_c_means(closure, space, list(profiles), rows, settings, budget)

    labels = partition.labels
    centres = partition.centres
    _, first_member, sizes = np.unique(labels, return_index=True, return_counts=True)
    if len(sizes) != len(centres) or not np.isfinite(centres).all():
        raise CheckFailed("A family has no part or no centre.")
    order = np.lexsort((first_member, -sizes))
    labels = np.argsort(order)[labels]
    routes = [space.route(profile) for profile in profiles.values()]
    orders = {} if settings.as_published else usual_orders(routes, labels.tolist())
    catalogue = Catalogue(csr_array(centres[order].round(6)), orders=orders)
    own = _own_similarities(rows, catalogue, labels, weights)
    threshold = settings.threshold
    if threshold is None:
        known = [profiles[code] for code in sorted(profiles)]
        threshold = default_threshold(space, known, rows, catalogue, labels, settings.seed)
    if with_closure and not closure and budget.left:
        closure = closure_of(rows, weights, budget)
    reasons = partition.reasons + space.remarks(list(profiles.values()))
    if ungrouped := [code for code in everyone if code not in profiles]:
        reasons.append(f"Nothing is known to compare, so no family: {listed(ungrouped)}.")
    return Families(
        status=budget.status(),
        space=space,
        parts=list(profiles),
        rows=rows,
        labels=labels,
        centres=catalogue,
        memberships=None if partition.memberships is None else partition.memberships[:, order],
        similarities=own,
        fuzziness=partition.fuzziness,
        threshold=threshold,
        closure=closure,
        reasons=reasons,
        ungrouped=ungrouped,
        firmness=partition.firmness,
        descriptions=family_names(space, plant.machines, rows, routes, labels),
    )


def _own_similarities(
    rows: csr_array, centres: Catalogue, labels: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    batches = (slice(first, first + BATCH_SIZE) for first in range(0, len(labels), BATCH_SIZE))
    return np.concatenate([row_by_row(rows[b], centres.rows[labels[b]], weights) for b in batches])


def _wanted_count(closure: Closure | None, settings: FamilySettings) -> tuple[int | None, list[str]]:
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


def _by_c_means(
    closure: Closure | None,
    space: Space,
    parts: list[str],
    rows: csr_array,
    settings: FamilySettings,
    budget: Budget,
) -> _Partition:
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
        points, weights, labels, settings.fuzziness, settings.tolerance, budget
    )
    return _Partition(
        labels=fuzzy.labels,
        centres=fuzzy.centres if points is rows else centres_from(rows, fuzzy.memberships, fuzziness),
        reasons=[*reasons, why],
        memberships=fuzzy.memberships,
        fuzziness=fuzziness,
        firmness=firmness_at(share_staying(fuzzy.labels[rest], trials)) if trials else None,
    )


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
