"""Sizes, places, move costs and obstacles: in files, in lists, and in what they outdate."""

from dataclasses import replace
from decimal import Decimal

import pytest

from plant.data import Machine, Obstacle, PlantData
from plant.exchange.importing import commit_import, create_plant
from plant.exchange.undoing import preview_undo, undo_import
from plant.files.options import ReadOptions
from plant.files.read import read_files
from plant.models import LastImport, Role, Topic, User
from plant.records.editing import save_record
from plant.storage.copies import copy_plant
from plant.storage.snapshots import snapshot_data, take_snapshot
from plant.storage.store import load_plant
from scheduling.services.schedules import snapshot_for
from tests.helpers import files_of, plant_of

COST = Decimal("7654.25")
SAW = Machine("Saw", length=4.0, width=2.0, x=5.0, y=6.0)
PILLAR = Obstacle("Pillar", x=5.0, y=6.0, length=4.0, width=2.0)
PLACES = "machine,x,y\nSaw,9,8\n"
OBSTACLES = "name,x,y,length,width\nPillar,5,6,4,2\n"


def reading_of(onto=None, **contents):
    reading = read_files(files_of(**contents), ReadOptions(), onto or PlantData())
    reading.report.raise_unless_ok()
    return reading


@pytest.mark.parametrize("name", ["machines", "Sheet1"])
@pytest.mark.parametrize(
    "text",
    [
        "machine,length,width,x,y\nSaw,4,2,5,6\n",
        "machine,name,x,y,length,width\nSaw,,5,6,4,2\n",
        "Machine,Length (mm),Width\uff08cm\uff09,X in m,y_mm\nSaw,4000,200,5,6000\n",
        "Work center,Length,Width,Pos X,Pos Y\n,mm,mm,m,m\nSaw,4000,2000,5,6\n",
        "Halle 2\nMaschine;Länge;Breite;X;Y\nSaw;4,0;2,0;5;6\n",
    ],
)
def test_machines_with_sizes_and_places_are_machines(name, text):
    assert reading_of(**{name: text}).plant == PlantData(machines=(SAW,))


def test_feet_and_inches_become_metres_in_every_table():
    reading = reading_of(
        settings="time_zone,Hall length (ft),clearance_in\nUTC,100,50\n",
        obstacles="Name,X ft,Y ft,Length ft,Width ft\nOffice,10,20,10,5\n",
    )
    assert (reading.settings["floor_length"], reading.settings["clearance"]) == (30.48, 1.27)
    assert reading.plant.obstacles == (Obstacle("Office", 3.048, 6.096, 3.048, 1.524),)


@pytest.mark.parametrize("name", ["obstacles", "Sheet1"])
def test_names_with_sizes_and_places_are_obstacles(name):
    assert reading_of(**{name: OBSTACLES}).plant == PlantData(obstacles=(PILLAR,))


def test_a_row_of_totals_is_no_obstacle():
    plant = reading_of(obstacles=OBSTACLES + "Office,1,1,1,1\nTotal,6,7,5,3\n").plant
    assert [obstacle.code for obstacle in plant.obstacles] == ["Pillar", "Office"]


def test_names_that_are_the_plants_machines_are_no_obstacles():
    plant = PlantData(machines=(Machine("Saw"),))
    assert reading_of(plant, Sheet1=OBSTACLES.replace("Pillar", "Saw")).plant.machines == (SAW,)


@pytest.mark.parametrize("code", ["part", "Code", "Item no"])
def test_a_parts_sizes_stay_its_features(code):
    plant = reading_of(
        Sheet1=f"{code},name,length,width,x,y\nP1,Pin,4,2,5,6\nP2,Cap,3,7,8,9\n"
    ).plant
    assert plant.parts[0].features == {"length": 4, "width": 2, "x": 5, "y": 6}
    assert not plant.machines + plant.obstacles


@pytest.mark.parametrize(
    "text",
    [
        "Machine,X,Y,Z\nSaw,800,500,450\n",
        "Machine,Fixed,Variable\nSaw,1200,35\n",
        "Machine,Length,Width\nSaw,up to 3 m,0\n",
    ],
)
def test_like_headings_that_hold_something_else_are_not_read(text):
    assert reading_of(machines=text).plant.machines == (Machine("Saw"),)


def test_a_matrix_may_have_parts_called_x_and_y():
    plant = reading_of(Sheet1="machine,X,Y\nM1,1,0\nM2,0,1\nM3,1,1\n").plant
    assert [part.code for part in plant.parts] == ["X", "Y"]


def test_parts_with_features_named_like_floor_columns_stay_parts():
    for text in ("part,clearance,floor width\nP1,4,2\n", "Code,Machine,Length,Width\nP1,Saw,4,2\n"):
        assert [part.code for part in reading_of(Sheet1=text).plant.parts] == ["P1"]


def test_of_two_lengths_the_first_is_read():
    reading = reading_of(machines="Machine,Length (mm),Length (in)\nSaw,4000,157\n")
    assert reading.plant.machines == (Machine("Saw", length=4),)


def test_a_bad_size_under_our_own_heading_is_named():
    report = read_files(files_of(machines="machine,length\nSaw,-4\n"), ReadOptions()).report
    assert not report.ok


def test_millimetres_without_their_unit_get_a_warning():
    (warning,) = reading_of(machines="machine,Length\nSaw,4000\n").report.warnings
    assert "'Length (mm)'" in warning


def test_a_shift_with_both_owners_is_the_machines_with_a_warning():
    text = "machine,days,start,end,operator\nSaw,Mon,06:00,14:00,Nobody known\n"
    reading = reading_of(PlantData(machines=(SAW,)), shifts=text)
    assert [(shift.machine, shift.operator) for shift in reading.plant.shifts] == [("Saw", None)]
    assert "read as the machine's (line 2)" in reading.report.warnings[0]


@pytest.fixture
def hall(db):
    data = plant_of({"A": "Saw Drill"}, machines=[replace(SAW, move_cost=COST)])
    return create_plant("Hall", replace(data, obstacles=(replace(PILLAR, code="Office"),)))


def topics_outdated_by(plant, change):
    before = dict(plant.revisions)
    change()
    plant.refresh_from_db()
    return {topic for topic in Topic if plant.revision(topic) != before.get(topic, 0)}


@pytest.mark.parametrize(
    ("values", "topics"),
    [
        ({"x": 9, "y": 8}, {Topic.FLOOR}),
        ({"hours": 9}, {Topic.PRODUCTION}),
        ({"width": 9, "copies": 2}, {Topic.FLOOR, Topic.PRODUCTION}),
    ],
)
def test_floor_columns_outdate_only_floor_plans(hall, values, topics):
    text = f"machine,{','.join(values)}\nDrill,{','.join(map(str, values.values()))}\n"
    files = files_of(machines=text)
    assert topics_outdated_by(hall, lambda: commit_import(hall, files, ReadOptions())) == topics
    saw = hall.machines.get(code="Saw")
    vars(saw).update(values)
    assert topics_outdated_by(hall, lambda: save_record(saw)) == topics


def test_only_a_floor_plans_snapshot_follows_the_floor(hall):
    assert Topic.FLOOR not in snapshot_for(hall, with_people=True)[0].revisions
    of_layout, _ = take_snapshot(hall, [Topic.PRODUCTION])
    assert snapshot_data(of_layout.pk).machines[0].move_cost is None
    of_floor, _ = take_snapshot(hall, [Topic.PRODUCTION, Topic.FLOOR])
    assert snapshot_data(of_floor.pk) == load_plant(hall)


def test_undoing_restores_places_and_obstacles(hall):
    before = load_plant(hall)
    commit_import(hall, files_of(machines=PLACES, obstacles=OBSTACLES), ReadOptions(replace=True))
    assert load_plant(hall).obstacles == (PILLAR,)
    undo_import(hall, User.objects.create(username="ann", role=Role.ENGINEER))
    assert load_plant(hall) == before


@pytest.mark.parametrize("moved_since", [False, True])
def test_an_import_stored_before_there_were_floor_plans_can_be_undone(shop, moved_since):
    user = User.objects.create(username="ann", role=Role.ENGINEER)
    commit_import(shop, files_of(machines="machine\nNew\n"), ReadOptions())
    last = LastImport.objects.get()
    del last.before["revisions"]["floor"], last.after["revisions"]["floor"]
    last.save()
    if moved_since:
        new = shop.machines.get(code="New")
        new.x = 3
        save_record(new)
        assert not preview_undo(shop, user).possible
    else:
        undo_import(shop, user)
        assert not shop.machines.filter(code="New").exists()


def test_a_copy_has_the_obstacles_and_places(hall):
    assert load_plant(copy_plant(hall, "Copy")) == load_plant(hall)


def test_move_costs_reach_only_managers(hall, engineer, manager):
    saw = hall.machines.get(code="Saw")
    saw.move_cost += 1
    save_record(saw)
    for url in (
        f"/plants/{hall.pk}/machines/?columns=floor",
        f"/plants/{hall.pk}/machines/{saw.pk}/edit/",
        f"/plants/{hall.pk}/history/",
        f"/api/v1/plants/{hall.pk}/machines/",
        f"/plants/{hall.pk}/machines/export.csv",
    ):
        assert b"655.25" in manager.get(url).getvalue(), url
        assert b"655.25" not in engineer.get(url).getvalue(), url


def test_an_engineers_edit_keeps_the_move_cost(hall, engineer):
    saw = hall.machines.get(code="Saw")
    url = f"/plants/{hall.pk}/machines/{saw.pk}/edit/"
    version = engineer.get(url).context["form"]["version"].value()
    engineer.post(url, {"code": "Saw", "copies": 1, "x": 7, "move_cost": 1, "version": version})
    saw.refresh_from_db()
    assert (saw.x, saw.move_cost) == (7, COST)


def test_the_list_of_machines_shows_sizes_and_places_apart(hall, engineer):
    def columns(query):
        table = engineer.get(f"/plants/{hall.pk}/machines/{query}").context["table"]
        return set(table.columns.names())

    assert columns("") & columns("?columns=floor") == {"code", "name", "copies", "edit"}
    assert {"length", "x", "fixed"} <= columns("?columns=floor")
