"""A preview that loads part of the plant says what one that loads all of it says."""

import pytest

from plant.data import Machine, Part, PlantData, RoutingStep
from plant.exchange import excerpt
from plant.exchange.importing import commit_import, preview_import, quick_preview
from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.models import Plant, Snapshot
from plant.storage.snapshots import freeze, snapshot_of_parts
from plant.text import code_key

ROUTINGS = "part,step,machine\n"
SKILLS = "operator,machine,qualified\n"
STORED = {
    "routings": ROUTINGS + "Öse,1,Saw\nÖse,1,Mill\nÖse,2,Drill\nP1,1,Saw\nP1,2,Mill\nP2,1,Drill",
    "operators": "operator,hours\nAnn,40\nBob,40",
    "skills": SKILLS + "Ann,Saw,yes\nAnn,Mill,yes\nBob,Saw,yes",
}
UPLOADS = {
    "new part that looks like an old one": {"routings": ROUTINGS + "P-01,1,Saw"},
    "shorter routing in other case": {"routings": ROUTINGS + "öSE,1,saw"},
    "other usual machine": {"routings": ROUTINGS + "Öse,1,Mill\nÖse,1,Saw\nÖse,2,Drill"},
    "faulty routing": {"routings": ROUTINGS + "P1,1,Saw\n,2,Mill\nP2,x,Saw"},
    "skills": {"skills": SKILLS + "ANN,Saw,no\nAnn,Drill,yes"},
    "unknown operator": {"skills": SKILLS + "Cy,Saw,yes"},
    "neither": {"parts": "part,demand\nP1,5\nP9,3"},
    "the same again": STORED,
}


def files_of(tables):
    return [File(f"{name}.csv", text.encode()) for name, text in tables.items()]


def said_by(preview):
    return preview.changes, preview.as_json(), preview.report.faults


@pytest.fixture
def plant(db):
    plant = Plant(name="Shop")
    commit_import(plant, files_of(STORED), ReadOptions())
    return plant


@pytest.mark.parametrize("replace", [False, True])
def test_both_previews_say_the_same(plant, replace):
    for name, tables in UPLOADS.items():
        given = (plant, files_of(tables), ReadOptions(replace=replace))
        assert said_by(quick_preview(*given)) == said_by(preview_import(*given)), name


def test_only_the_named_parts_are_loaded_unless_they_are_many(plant, monkeypatch):
    given = (plant, files_of({"routings": ROUTINGS + "P1,1,Saw"}), ReadOptions())
    loaded = quick_preview(*given).reading.plant
    assert ({row.part for row in loaded.routings}, loaded.skills) == ({"P1"}, ())
    monkeypatch.setattr(excerpt, "_MOST_OWNERS", 0)
    assert said_by(quick_preview(*given)) == said_by(preview_import(*given))


def test_a_part_that_is_added_while_the_files_are_read_is_seen(plant):
    files = files_of({"routings": ROUTINGS + "P7,1,Saw"})

    def import_meanwhile(message):
        if message.startswith("Matching"):
            commit_import(Plant.objects.get(pk=plant.pk), files, ReadOptions())

    assert not quick_preview(plant, files, ReadOptions(), import_meanwhile).changes_anything


@pytest.mark.parametrize("operation", ["Saw", 'a], ["P1', "ends in ], ["])
@pytest.mark.parametrize("count", [0, 1, 6])
def test_some_parts_of_a_snapshot_have_their_own_rows_whatever_the_text(plant, operation, count):
    codes = ["P1", "P10", '3" pipe', '3" rod', "Öse\\", "P1]]}"][:count]
    rows = [RoutingStep(code, step, "M", operation=operation) for code in codes for step in (1, 2)]
    parts = tuple(map(Part, [*codes, "No routing"]))
    data = PlantData(parts=parts, machines=(Machine("M"),), routings=tuple(rows))
    snapshot = Snapshot.objects.create(plant=plant, revisions={}, content=freeze(data))
    for part in parts:
        found = snapshot_of_parts(snapshot.pk, {code_key(part.code)})
        assert list(found.routings) == data.rows_by_part[part.code]
