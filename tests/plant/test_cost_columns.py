"""The costs of parts, handling and stock, and a feature that has the name of the first."""

from dataclasses import replace
from decimal import Decimal

import pytest

from plant.data import Feature, Part
from plant.exchange.importing import commit_import, create_plant
from plant.exchange.undoing import undo_import
from plant.files.options import ReadOptions
from plant.files.read import read_files
from plant.models import Role, Topic, User
from plant.records.editing import save_record
from plant.storage.snapshots import snapshot_data, take_snapshot
from plant.storage.store import load_plant
from tests.helpers import files_of, plant_of

COST = Decimal("654.25")
SETTINGS = "time_zone,cost_per_metre,holding_rate\nUTC,0.0037,0.2\n"


@pytest.fixture
def priced(db):
    data = replace(plant_of({"A": "Saw Drill"}), parts=(Part("A", unit_cost=COST),))
    return create_plant("Priced", data)


@pytest.fixture(params=["unit_cost", "Unit Cost"])
def name(request):
    return request.param


@pytest.fixture
def with_feature(db, name):
    part = Part("A", features={name: "high"}, unit_cost=COST)
    features = (Feature(name, "category"),)
    data = replace(plant_of({"A": "Saw Drill"}), parts=(part,), features=features)
    return create_plant("Old", data)


def test_new_costs_count_under_their_own_topic_and_can_be_undone(priced):
    before = dict(priced.revisions)
    files = files_of(parts="part,Unit cost\nA,2.50\n", settings=SETTINGS)
    priced.time_zone = "UTC"
    priced.save()
    commit_import(priced, files, ReadOptions())
    priced.refresh_from_db()
    assert (priced.cost_per_metre, priced.holding_rate) == (Decimal("0.0037"), 0.2)
    assert load_plant(priced).parts == (Part("A", unit_cost=Decimal("2.5")),)
    assert [topic for topic in Topic if priced.revision(topic) != before.get(topic, 0)] == ["costs"]

    undo_import(priced, User.objects.create(username="ann", role=Role.MANAGER))
    priced.refresh_from_db()
    assert (priced.cost_per_metre, priced.parts.get().unit_cost) == (None, COST)


def test_only_a_snapshot_that_follows_costs_holds_them(priced):
    of_layout, _ = take_snapshot(priced, [Topic.PRODUCTION])
    of_case, _ = take_snapshot(priced, [Topic.PRODUCTION, Topic.COSTS])
    assert snapshot_data(of_layout.pk).parts[0].unit_cost is None
    assert snapshot_data(of_case.pk).parts[0].unit_cost == COST


def test_costs_reach_only_managers(priced, engineer, manager):
    part = priced.parts.get()
    part.unit_cost += 1
    save_record(part)
    manager.patch(f"/api/v1/plants/{priced.pk}/", {"cost_per_metre": "655.25"})
    for url in (
        f"/plants/{priced.pk}/parts/",
        f"/plants/{priced.pk}/parts/{part.pk}/edit/",
        f"/plants/{priced.pk}/parts/export.csv",
        f"/plants/{priced.pk}/settings/",
        f"/plants/{priced.pk}/history/",
        f"/api/v1/plants/{priced.pk}/",
        f"/api/v1/plants/{priced.pk}/parts/",
    ):
        assert b"655.25" in manager.get(url).getvalue(), url
        assert b"655.25" not in engineer.get(url).getvalue(), url


def test_an_import_fills_the_feature_of_that_name(with_feature, name):
    commit_import(with_feature, files_of(parts=f"part,{name}\nA,low\n"), ReadOptions())
    assert load_plant(with_feature).parts == (Part("A", features={name: "low"}, unit_cost=COST),)


def test_the_api_keeps_the_feature_apart_from_the_money(with_feature, name, api):
    root = f"/api/v1/plants/{with_feature.pk}"
    url = f"{root}/parts/{with_feature.parts.get().pk}/"
    part = api.patch(url, {"features": {name: "low"}}).json()
    assert part["features"] == {name: "low"}
    assert "unit_cost" not in part
    url = f"{root}/features/{with_feature.features.get().pk}/"
    assert api.patch(url, {"weight": 2}).status_code == 200
    snapshot, _ = take_snapshot(with_feature, [Topic.PRODUCTION])
    assert snapshot_data(snapshot.pk).parts[0].features == {name: "low"}


@pytest.mark.parametrize(("role", "cost"), [("manager", COST), ("engineer", None)])
def test_the_feature_survives_export_and_import(with_feature, request, role, cost):
    export = request.getfixturevalue(role).get(f"/plants/{with_feature.pk}/export.xlsx")
    (file,) = files_of(plant="")
    reading = read_files([replace(file, name="plant.xlsx", content=export.getvalue())])
    reading.report.raise_unless_ok()
    stored = load_plant(with_feature)
    assert reading.plant.features == stored.features
    assert reading.plant.parts == (replace(stored.parts[0], unit_cost=cost),)
