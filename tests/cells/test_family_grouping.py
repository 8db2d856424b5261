"""What machines say of a family, how firm families are, and what they are called."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from benchmarks.families import agreement, drawn_from
from benchmarks.generate import planted_plant
from cells.families.firmness import adjusted_rand_index, share_staying
from cells.families.naming import distinct
from cells.families.solve import FamilySettings, group_parts
from cells.families.space import Profile, Space
from cells.services.groupings import adopted_grouping
from cells.services.index import centre_index, space_of
from cells.services.upkeep import changes_on_adopting, regrouping_due, rename_family
from plant.exchange.importing import create_plant
from tests.helpers import command_json, plant_of, reading, routings_csv

ROUTES = {
    **{f"Shaft {n}": f"Lathe{n % 2} Grinder Wash Pack" for n in range(11)},
    **{f"Plate {n}": "Laser Drill Wash Pack" for n in range(11)},
    "Bought": "Pack",
}
MACHINES = "machine,machine_type,shared\nGrinder,,\nLathe0,Turning,\nLathe1,Turning,\nPack,,yes\n"
MACHINES += "Laser,,\nDrill,,\nWash,,\nSpare,Turning,\n"
NAMES = ["Turning › Grinder", "Laser › Drill", "Shared machines only"]


@pytest.fixture
def works():
    return reading(routings=routings_csv(ROUTES), machines=MACHINES).plant


def similarities(space, centres, route):
    return centres.similarities(space.vector(Profile({}, route.split()))).tolist()


def test_families_rest_on_types_and_are_named_in_route_order(works):
    found = group_parts(works)
    assert found.names == NAMES
    assert [len(parts) for parts in found.members()] == [11, 11, 1]
    assert found.firmness.verdict == "firm"


def test_a_new_part_is_measured_by_the_stored_scaling(works):
    found = group_parts(works)
    space = Space.from_json(found.space.as_json())
    assert similarities(space, found.centres, "spare Grinder Wash")[0] == pytest.approx(1)
    assert similarities(space, found.centres, "Pack") == pytest.approx([0, 0, 1])
    # Wash, which nearly all parts visit, weighs a twentieth.
    assert similarities(space, found.centres, "Wash")[0] == pytest.approx(0.1 / 2.1)


def test_the_papers_settings_weigh_all_machines_alike(works):
    found = group_parts(works, FamilySettings("closure", alpha=0.8))
    assert similarities(found.space, found.centres, "Wash")[0] == pytest.approx(2 / 4)


def test_shared_machines_count_where_there_are_no_others():
    plant = plant_of({"P": "A", "Q": "A", "R": "B"})
    shared = tuple(replace(machine, shared=True) for machine in plant.machines)
    assert group_parts(replace(plant, machines=shared)).members() == [["P", "Q"], ["R"]]


def test_a_scaling_stored_without_types_or_weights_reads_as_before():
    space = Space.from_json([{"name": "Routing", "kind": "routing", "weight": 2, "options": ["A"]}])
    vector = space.vector(Profile({}, ["A", "B"]))
    assert (vector.values.tolist(), vector.weights.tolist()) == ([1], [2])
    assert vector.unmatched == {"Routing: b": 2}


def test_vague_families_are_called_so_and_ignore_seed_and_order():
    plant = planted_plant(120, 12, 4, stray_share=0.8).plant
    found = group_parts(plant)
    shuffled = drawn_from(plant, 1, np.random.default_rng(0))
    assert agreement(found, group_parts(shuffled, FamilySettings(seed=7))) == 1
    assert found.firmness.verdict == "loose"


def by_counting_pairs(first, second):
    """Hubert and Arabie's index, from its definition."""
    pairs = list(combinations(range(len(first)), 2))
    in_first = {(a, b) for a, b in pairs if first[a] == first[b]}
    in_second = {(a, b) for a, b in pairs if second[a] == second[b]}
    by_chance = len(in_first) * len(in_second) / len(pairs)
    at_most = (len(in_first) + len(in_second)) / 2
    return (len(in_first & in_second) - by_chance) / (at_most - by_chance)


def test_the_measures_of_agreement():
    first, second = np.random.default_rng(0).integers(4, size=(2, 50))
    assert adjusted_rand_index(first, second) == pytest.approx(by_counting_pairs(first, second))
    assert share_staying(np.array([0, 0, 1, 1]), [np.array([1, 1, 0, 1])]) == 0.75


def test_families_are_named_by_features():
    rows = [f"S{n},Steel,shaft,{420 + 10 * n}" for n in range(8)]
    rows += [f"B{n},Brass,bush,{310 + 10 * n}" for n in range(6)]
    plant = reading(parts="\n".join(["part,Material,Shape,Length (mm)", *rows])).plant
    assert group_parts(plant).names == ["Steel shaft over 400 mm", "Brass bush under 400 mm"]


def test_names_are_distinct_and_fit_their_field():
    assert distinct("Saw", ["saw", "Saw (2)"]) == "Saw (3)"
    assert len(distinct("x" * 100, ["x" * 100])) == 100


@pytest.mark.django_db
def test_the_command_says_how_firm_it_is(tmp_path):
    (tmp_path / "routings.csv").write_text(routings_csv(ROUTES))
    (tmp_path / "machines.csv").write_text(MACHINES)
    answer = command_json("group_parts", tmp_path)
    assert [family["name"] for family in answer["families"]] == NAMES
    assert answer["firmness"]["share_staying"] == 1


@pytest.mark.django_db
def test_firmness_and_order_are_stored(works, solve, engineer, api):
    plant = create_plant("Works", works)
    solve(plant, "families")
    grouping = adopted_grouping(plant)
    assert "The grouping is firm" in engineer.get(f"/plants/{plant.pk}/families/").text
    answer = api.get(f"/api/v1/plants/{plant.pk}/groupings/{grouping.pk}/").json()
    assert answer["firmness"]["verdict"] == "firm"
    stored = space_of(grouping), centre_index(grouping).catalogue
    assert similarities(*stored, "Lathe0 Grinder Wash")[0] == pytest.approx(1)
    assert similarities(*stored, "Grinder Lathe0 Wash")[0] == pytest.approx(1.05 / 2.05)


@pytest.mark.django_db
def test_regrouping_renews_generated_names_and_keeps_a_users(works, solve, api):
    plant = create_plant("Works", works)
    solve(plant, "families")
    rename_family(adopted_grouping(plant).families.get(name=NAMES[0]), "Family 40")
    machines = f"/api/v1/plants/{plant.pk}/machines"
    api.patch(f"{machines}/{plant.machines.get(code='Grinder').pk}/", {"copies": 2})
    plant.refresh_from_db()
    assert regrouping_due(adopted_grouping(plant)) is None
    api.patch(f"{machines}/{plant.machines.get(code='Laser').pk}/", {"machine_type": "Cutting"})
    plant.refresh_from_db()
    assert "Laser" in regrouping_due(adopted_grouping(plant))
    for renamed in ({"Laser › Drill": "Cutting › Drill"}, {}):
        solve(plant, "families")
        latest = plant.groupings.latest("pk")
        changes = changes_on_adopting(latest)
        assert (changes.renamed, changes.moved, changes.gone) == (renamed, [], [])
        assert latest.families.first().name == "Family 40"
        latest.adopt()
