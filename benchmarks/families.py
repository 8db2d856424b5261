"""Part families with no settings, beside scikit-fuzzy told the true number of families.

python -m benchmarks.families [--large | --stability FOLDER]
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from benchmarks.generate import Planted, planted_plant, planted_route
from benchmarks.report import header, peak_megabytes, row
from cells.families.firmness import adjusted_rand_index
from cells.families.insert import place
from cells.families.similarity import Catalogue
from cells.families.solve import Families, FamilySettings, group_parts, warm_up
from cells.families.space import Profile
from plant.data import PlantData
from plant.files.read import read_plant

NEW_PARTS = 4000
STRAY_SHARE = 0.12
SEEDS = 4
RESAMPLES = 20
# Machines, planted families, and the size of pools that overlap (None: they do not).
CASES = [
    *((100, families, 8) for families in (8, 12, 20, 30)),
    *((100, families, None) for families in (8, 12, 20)),
    (200, 30, None),
]


def newcomers(planted: Planted, seed: int) -> tuple[list[int], list[Profile], list[Profile]]:
    """New parts of known groups, and as many whose every step is on a random machine."""
    random = np.random.default_rng(seed + 1000)
    machines = [machine.code for machine in planted.plant.machines]
    groups = random.integers(len(planted.pools), size=NEW_PARTS).tolist()

    def parts(stray_share: float) -> list[Profile]:
        pools = (planted.pools[group] for group in groups)
        return [Profile({}, planted_route(pool, machines, stray_share, random)) for pool in pools]

    return groups, parts(STRAY_SHARE), parts(1.0)


def share_placed_rightly(
    planted: Planted, found: Families, labels: np.ndarray, centres: Catalogue, t: float, seed: int
) -> float:
    groups, members, _ = newcomers(planted, seed)
    pairs = Counter(zip(labels.tolist(), planted.groups, strict=True))
    group_of = {label: group for (label, group), _ in reversed(pairs.most_common())}
    placed = place(found.space, centres, t, members)
    return float(
        np.mean(
            [p.fits and group_of.get(p.family) == g for p, g in zip(placed, groups, strict=True)]
        )
    )


def quality(seed: int) -> None:
    import skfuzzy
    from sklearn.metrics import adjusted_rand_score

    header(
        "2,000 parts, 12% stray steps",
        *("Machines", "Pools", "Planted", "Found", "Rand index", "New parts right"),
        *("Strangers turned away", "Time", "scikit-fuzzy Rand index", "New parts right", "Time"),
    )
    for machines, count, pool in CASES:
        planted = planted_plant(2000, machines, count, STRAY_SHARE, seed, pool)
        started = time.perf_counter()
        found = group_parts(planted.plant)
        spent = time.perf_counter() - started
        started = time.perf_counter()
        centres, memberships, *_ = skfuzzy.cmeans(
            found.rows.toarray().T, count, 2, 1e-3, 300, seed=0
        )
        peer_spent = time.perf_counter() - started
        peer_labels = memberships.argmax(axis=0)
        strangers = place(found.space, found.centres, found.threshold, newcomers(planted, seed)[2])
        ours = found.labels, found.centres, found.threshold
        peer = peer_labels, Catalogue(csr_array(centres)), 0.0
        row(
            *(machines, f"{pool}, overlapping" if pool else "separate", count, len(found.centres)),
            f"{adjusted_rand_score(planted.groups, found.labels):.3f}",
            f"{share_placed_rightly(planted, found, *ours, seed):.1%}",
            f"{np.mean([not placement.fits for placement in strangers]):.1%}",
            f"{spent:.1f} s",
            f"{adjusted_rand_score(planted.groups, peer_labels):.3f}",
            f"{share_placed_rightly(planted, found, *peer, seed):.1%}",
            f"{peer_spent:.1f} s",
        )


def large(seed: int) -> None:
    import skfuzzy

    header("20,000 parts, 300 machines, 30 planted", "Method", "Families", "Time", "Peak so far")
    plant = planted_plant(20_000, 300, 30, STRAY_SHARE, seed).plant
    for method in ("c-means", "closure"):
        started = time.perf_counter()
        found = group_parts(plant, FamilySettings(method))
        spent = time.perf_counter() - started
        row(method, len(found.centres), f"{spent:.1f} s", f"{peak_megabytes():.0f} MB")
    started = time.perf_counter()
    skfuzzy.cmeans(found.rows.toarray().T, 30, 2, 1e-3, 300, seed=0)
    spent = time.perf_counter() - started
    row("scikit-fuzzy", "told 30", f"{spent:.1f} s", f"{peak_megabytes():.0f} MB")


def drawn_from(plant: PlantData, share: float, random: np.random.Generator) -> PlantData:
    """A random share of the parts, in a random order."""
    drawn = random.permutation(len(plant.parts))[: round(share * len(plant.parts))]
    parts = tuple(plant.parts[position] for position in drawn)
    codes = {part.code for part in parts}
    routings = tuple(step for step in plant.routings if step.part in codes)
    return replace(plant, parts=parts, routings=routings, orders=())


def agreement(first: Families, second: Families) -> float:
    """The adjusted Rand index over the parts that both have."""
    label_of = dict(zip(first.parts, first.labels, strict=True))
    return adjusted_rand_index(np.array([label_of[part] for part in second.parts]), second.labels)


def stability(folder: str, seed: int) -> None:
    """Each seed also gets the parts in another order."""
    plant = read_plant(folder)
    random = np.random.default_rng(seed)
    started = time.perf_counter()
    whole = group_parts(plant)
    spent = time.perf_counter() - started
    seeded = [
        group_parts(drawn_from(plant, 1, random), FamilySettings(seed=n)) for n in range(SEEDS)
    ]
    thinned = [group_parts(drawn_from(plant, 0.9, random)) for _ in range(RESAMPLES)]
    agreements = [agreement(whole, found) for found in thinned]
    counts = [len(found.centres) for found in thinned]
    header(
        f"{len(plant.parts):,} parts, no settings",
        *("Families", "Firmness", "Least Rand index between seeds"),
        *("Without a tenth: mean", "Least", "Families", "Time"),
    )
    row(
        len(whole.centres),
        whole.firmness.verdict if whole.firmness else "not tested",
        f"{min(agreement(*pair) for pair in combinations([whole, *seeded], 2)):.3f}",
        f"{np.mean(agreements):.3f}",
        f"{min(agreements):.3f}",
        f"{min(counts)} to {max(counts)}",
        f"{spent:.1f} s",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--stability", metavar="FOLDER", help="A plant's files.")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warm_up()
    if arguments.stability:
        stability(arguments.stability, arguments.seed)
    elif arguments.large:
        large(arguments.seed)
    else:
        quality(arguments.seed)
