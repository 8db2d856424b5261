"""Group parts into families: the paper's Task 1."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from cells.families.closure import Closure, closure_of
from cells.families.firmness import Firmness
from cells.families.naming import family_names, numbered_names
from cells.families.order import usual_orders
from cells.families.partitions import by_c_means, by_closure
from cells.families.routing import FEWEST_PARTS_TO_GENERALISE
from cells.families.settings import FamilySettings
from cells.families.similarity import Catalogue, row_by_row
from cells.families.space import Space, profiles_of, space_of
from cells.families.threshold import default_threshold
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.solving.warm_ups import compiles
from plant.text import counted, listed

DEFAULT_SECONDS = 60
# Parts are compared with their centres so many at a time, to bound the memory.
BATCH_SIZE = 2000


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


@compiles("the comparison of parts", group="families")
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
        partition = by_closure(closure, rows, weights, settings)
    else:
        partition = by_c_means(closure, space, list(profiles), rows, settings, budget)

    labels = partition.labels
    centres = partition.centres
    _, first_member, sizes = np.unique(labels, return_index=True, return_counts=True)
    if len(sizes) != len(centres) or not np.isfinite(centres).all():
        raise CheckFailed("A family has no part or no centre.")
    order = np.lexsort((first_member, -sizes))
    labels = np.argsort(order)[labels]
    routes = [space.route(profile) for profile in profiles.values()]
    plain = settings.as_published or len(routes) < FEWEST_PARTS_TO_GENERALISE
    orders = {} if plain else usual_orders(routes, labels.tolist())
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
