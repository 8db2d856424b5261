from fractions import Fraction

import numpy as np
import pytest
import skfuzzy
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from benchmarks.families import newcomers
from benchmarks.generate import planted_plant
from cells.families.c_means import c_means
from cells.families.changes import survivors
from cells.families.closure import closure_of
from cells.families.explain import for_and_against
from cells.families.fuzziness import sharpness
from cells.families.insert import place
from cells.families.solve import FamilySettings, group_parts
from cells.families.space import Profile, Space, profiles_of, space_of
from plant.errors import InputError
from plant.solving.budget import Budget
from tests.helpers import example, plant_of, reading

PAPERS_FAMILIES = [["X1", "X3"], ["X2", "X5"], ["X4", "X6"]]
SHAFTS = (
    "part,Length (mm),Steel,Hard,Ratio\nA,100,C45,yes,0.2\nB,300,c45,no,0.6\nC,200,Brass,,0.4\n"
)


def families_of(plant, **settings):
    return group_parts(plant, FamilySettings(**settings))


def test_the_papers_matrix_6():
    closure = families_of(example("fuzzy-6-parts"), method="closure").closure
    assert closure.matrix().tolist() == [
        [1, 0.2, 1, 0.6, 0.2, 0.6],
        [0.2, 1, 0.2, 0.2, 0.8, 0.2],
        [1, 0.2, 1, 0.6, 0.2, 0.6],
        [0.6, 0.2, 0.6, 1, 0.2, 0.8],
        [0.2, 0.8, 0.2, 0.2, 1, 0.2],
        [0.6, 0.2, 0.6, 0.8, 0.2, 1],
    ]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"method": "closure", "alpha": 1}, [["X1", "X3"], ["X2"], ["X4"], ["X5"], ["X6"]]),
        ({"method": "closure", "alpha": 0.8}, PAPERS_FAMILIES),
        ({"method": "closure", "alpha": 0}, [["X1", "X2", "X3", "X4", "X5", "X6"]]),
        ({"method": "closure", "families": 3}, PAPERS_FAMILIES),
        ({"families": 3, "fuzziness": 2}, PAPERS_FAMILIES),
        ({"alpha": 0.8}, PAPERS_FAMILIES),
        ({}, PAPERS_FAMILIES),
    ],
)
def test_the_papers_partitions(settings, expected):
    assert families_of(example("fuzzy-6-parts"), **settings).members() == expected


@given(st.lists(st.lists(st.integers(0, 10), min_size=3, max_size=3), min_size=1, max_size=9))
def test_the_closure_equals_repeated_max_min_multiplication(tenths):
    def similarity(p, q):
        return Fraction(2 * sum(map(min, p, q)), sum(p + q)) if any(p + q) else Fraction(1)

    product = relation = np.array([[similarity(p, q) for q in tenths] for p in tenths])
    for _ in tenths:
        product = np.minimum(product[:, :, None], relation[None]).max(axis=1)
    closure = closure_of(csr_array(np.array(tenths) / 10), np.ones(3), Budget(60))
    assert closure.matrix() == pytest.approx(product.astype(float))
    for alpha in set(product.flat):
        labels = closure.cut(float(alpha))
        assert (np.equal.outer(labels, labels) == (product >= alpha)).all()


@pytest.mark.parametrize("fuzziness", [1.3, 2])
def test_c_means_agrees_with_scikit_fuzzy(fuzziness):
    random = np.random.default_rng(0)
    points = (
        random.random((3, 5))[random.integers(3, size=60)] + random.random((60, 5)) / 4
    ) / 1.25
    start = random.dirichlet(np.ones(3), 60)
    centres, memberships, *_ = skfuzzy.cmeans(points.T, 3, fuzziness, 1e-10, 1000, init=start.T)
    ours = c_means(csr_array(points), np.ones(5), start, fuzziness, 1e-10)
    assert ours.memberships == pytest.approx(memberships.T, abs=1e-6)
    assert ours.centres == pytest.approx(centres, abs=1e-6)


def test_planted_families_are_found_and_new_parts_placed():
    planted = planted_plant(800, 100, 12, seed=5)
    found = families_of(planted.plant)
    group_of = [
        np.bincount(np.array(planted.groups)[found.labels == n]).argmax() for n in range(12)
    ]
    assert len(found.centres) == len(set(group_of)) == 12
    groups, members, strangers = (items[:300] for items in newcomers(planted, 5))
    placed = place(found.space, found.centres, found.threshold, members)
    assert (
        np.mean([p.fits and group_of[p.family] == g for p, g in zip(placed, groups, strict=True)])
        >= 0.97
    )
    assert (
        np.mean([p.fits for p in place(found.space, found.centres, found.threshold, strangers)])
        <= 0.1
    )


def test_flat_memberships_are_never_presented():
    found = families_of(planted_plant(600, 100, 12).plant, families=12, fuzziness=3)
    assert "went flat" in found.reasons[0]
    assert found.fuzziness < 3
    assert sharpness(found.memberships) > 0.7


def test_features_map_to_the_unit_interval_and_the_scale_is_kept():
    plant = reading(parts=SHAFTS).plant
    profiles = list(profiles_of(plant).values())
    space = Space.from_json(space_of(plant, profiles).as_json())
    # Length, the two steels, Hard with the average for C, and Ratio as it is.
    assert space.matrix(profiles).toarray().tolist() == [
        [0, 1, 0, 1, 0.2],
        [1, 1, 0, 0, 0.6],
        [0.5, 0, 1, 0.5, 0.4],
    ]
    assert space.remarks(profiles) == ["Hard is missing for 1 part: the average stands in."]
    later = space.vector(Profile({"Length (mm)": 900, "Steel": "Titanium"}, []))
    assert (later.values.tolist(), later.weights.tolist()) == ([1, 0, 0, 0, 0], [1, 1, 1, 0, 0])
    assert later.notes == [
        "Length (mm) is out of range, so it counts as 300 mm.",
        "Titanium is new since grouping, so it counts as a difference.",
        "Not given, so left out of the comparison: Hard and Ratio.",
    ]


def test_the_basis_and_the_weights_decide():
    files = {
        "parts": "part,Steel,Round\nA,x,yes\nB,x,no\nC,y,yes\nD,y,no\n",
        "routings": "part,step,machine\nA,1,Saw\nD,1,Saw\nB,1,Mill\nC,1,Mill\n",
    }

    def pairs(heavy, on):
        plant = reading(**files, features=f"feature,kind,weight\n{heavy},category,5\n").plant
        return ["".join(parts) for parts in families_of(plant, on=on, families=2).members()]

    assert pairs("Steel", "routing") == ["AD", "BC"]
    assert pairs("Steel", "features") == pairs("Steel", "both") == ["AB", "CD"]
    assert pairs("Round", "features") == ["AC", "BD"]


def test_what_speaks_for_and_against():
    found = families_of(reading(parts=SHAFTS).plant, families=3)
    part = found.space.vector(Profile({"Length (mm)": 290, "Steel": "C45"}, []))
    assert for_and_against(found.space, part, found.centres.rows.toarray()[0]) == (
        ["Steel: C45, like 100% of the family"],
        ["Length (mm) is 290 mm; typical is 100 mm"],
    )


@pytest.mark.parametrize("method", ["c-means", "closure"])
def test_odd_plants(method):
    assert families_of(plant_of({"P": "A"}), method=method).members() == [["P"]]
    assert families_of(
        plant_of(dict.fromkeys("PQR", "A B")), method=method, families=2
    ).members() == [list("PQR")]
    assert families_of(plant_of({"P": "A", "Q": ""}), method=method).ungrouped == ["Q"]
    with pytest.raises(InputError, match="No part has a feature"):
        families_of(plant_of({"P": "A"}), method=method, on="features")


def test_a_family_survives_in_the_one_with_most_of_its_parts():
    before = dict(zip("abcdefg", "XXXXYYZ", strict=True))
    assert survivors(before, dict(zip("abcdefg", [1, 1, 1, 2, 3, 3, 3], strict=True))) == {
        1: "X",
        3: "Y",
    }
