"""The default for the paper's t: how similar a part must be to a family's centre to join it."""

from math import ceil

import numpy as np
from scipy.sparse import csr_array

from cells.families.similarity import Catalogue, row_by_row
from cells.families.space import Profile, Space

STRANGERS = 2000
MEMBERS = 4000
NEGLIGIBLE = 0.05
# Turning a true member away is this many times worse than letting a stranger in.
MEMBER_WEIGHT = 3.5
MOST_MEMBERS_TURNED_AWAY = 0.025


def _strangers(profiles: list[Profile], count: int, random: np.random.Generator) -> list[Profile]:
    """Parts of no family: real values and machines, put together at random."""
    names = sorted({name for profile in profiles for name in profile.features})
    visits = [machine for profile in profiles for machine in profile.machines]
    strangers = []
    for donors in random.integers(len(profiles), size=(count, len(names) + 1)):
        given = (profiles[donor].features for donor in donors)
        features = {name: own[name] for name, own in zip(names, given, strict=False) if name in own}
        length = len(profiles[donors[-1]].machines)
        machines = [visits[at] for at in random.integers(len(visits) or 1, size=length)]
        strangers.append(Profile(features, machines))
    return strangers


def _as_newcomers(
    rows: csr_array, centres: Catalogue, labels: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Members' similarities to the centres that their families would have without them."""
    sizes = np.bincount(labels)[labels]
    members = np.flatnonzero(sizes > 1)
    if not len(members):
        return np.ones(1)
    members = members[:: ceil(len(members) / MEMBERS)]
    own = rows[members]
    size = sizes[members, None]
    rest = (centres.rows[labels[members]].multiply(size) - own).multiply(1 / (size - 1))
    return row_by_row(own, csr_array(rest).maximum(0), weights)


def default_threshold(
    space: Space,
    profiles: list[Profile],
    rows: csr_array,
    centres: Catalogue,
    labels: np.ndarray,
    seed: int,
) -> float:
    """Where turning members away and letting strangers in weigh the same."""
    members = np.sort(_as_newcomers(rows, centres, labels, space.weights))
    # Fewer will do against the thousands of classes that a high α gives.
    count = max(100, min(STRANGERS, 200 * STRANGERS // len(centres)))
    made_up = _strangers(profiles, count, np.random.default_rng(seed))
    strangers = np.sort([centres.similarities(space.vector(part)).max() for part in made_up])
    candidates = np.arange(1001) / 1000
    turned_away = np.searchsorted(members, candidates) / len(members)
    let_in = 1 - np.searchsorted(strangers, candidates) / len(strangers)
    harm = np.maximum(MEMBER_WEIGHT * turned_away, let_in)
    harm[turned_away > MOST_MEMBERS_TURNED_AWAY] = np.inf
    # A few odd strangers must not push it right up against the members.
    acceptable = harm <= max(harm.min() * 1.1, NEGLIGIBLE)
    # Real plants have misfits in their families, and those must not open the door to everything.
    floor = min(np.quantile(strangers, 0.1), np.median(members) / 2)
    return round(float(max(np.median(candidates[acceptable]), floor)), 3)
