"""What the floor's editors ask of the server."""

import struct
import zlib
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place
from cells.floorplan.solve import assess
from cells.floorplan.stored import result_as_json
from cells.models import HallPicture
from cells.services import hall_pictures
from cells.services.floor_plans import TOPICS
from plant.data import Machine, Obstacle
from plant.exchange.importing import create_plant
from plant.models import Role
from plant.storage.copies import copy_plant
from plant.storage.snapshots import take_snapshot
from tests.helpers import plant_of

PLACES = [Place("Saw", 2, 2), Place("Mill", 8, 2), Place("Drill", 8, 6)]


@pytest.fixture
def works(db):
    machines = [Machine("Saw", x=2, y=2), Machine("Mill", x=12, y=2), Machine("Drill")]
    data = plant_of({"Shaft": "Saw Mill", "Cam": "Mill Drill"}, machines=machines)
    return create_plant("Works", replace(data, obstacles=(Obstacle("Pillar", 18, 8, 1, 1),)))


@pytest.fixture
def plan(works):
    snapshot, data = take_snapshot(works, TOPICS)
    result = assess(data, FloorSettings(floor_length=20, floor_width=10, clearance=1), PLACES)
    return works.floorplans.create(
        name="First",
        status=result.status,
        snapshot=snapshot,
        period_days=365,
        travel=result.travel,
        details=result_as_json(result),
    )


def today(plant):
    return f"/plants/{plant.pk}/floor-plans/today/"


def rows_of(client, plant):
    floor = client.get(today(plant)).context["floor"]
    return {thing["name"]: thing | {"code": thing["name"]} for thing in floor["things"]}


def save_today(client, plant, machines=(), obstacles=(), hall=()):
    sent = {"machines": machines, "obstacles": obstacles, "hall": hall}
    return client.post(today(plant) + "save/", sent, format="json")


def send_places(client, plan, action, **changes):
    rows = [
        {"machine": place.machine, "copy": 1, "x": place.x, "y": place.y}
        | changes.get(place.machine, {})
        for place in PLACES
    ]
    return client.post(f"{plan.get_absolute_url()}edit/{action}/", {"places": rows}, format="json")


def test_todays_places_are_saved_with_history_and_a_freed_name_can_be_taken(works, engineer):
    rows = rows_of(engineer, works)
    drill = rows["Drill"] | {"x": 5, "y": 6, "rotated": True}
    obstacles = [rows["Pillar"] | {"id": None, "x": 3}, rows["Pillar"] | {"removed": True}]
    assert save_today(engineer, works, [drill], obstacles).status_code == 200
    assert works.machines.values_list("x", "y", "rotated", "length").get(code="Drill") == (
        5,
        6,
        True,
        None,
    )
    assert works.obstacles.get().x == 3
    noted = [str(change) for change in works.changes.filter(user__username="the-engineer")]
    assert noted == ["added obstacle Pillar", "changed machine Drill", "deleted obstacle Pillar"]


def test_a_conflict_saves_nothing_until_the_other_version_is_named(works, engineer):
    rows = rows_of(engineer, works)
    works.machines.filter(code="Mill").update(x=9)
    saw, mill = rows["Saw"] | {"x": 4}, rows["Mill"] | {"x": 7}
    refused = save_today(engineer, works, [saw, mill])
    assert refused.status_code == 409
    assert "X is now 9, and you have 7." in refused.json()["refusal"]
    assert refused.json()["record"] == f"machine {mill['id']}"
    assert works.machines.get(code="Saw").x == 2
    save_today(engineer, works, [saw, mill | {"version": refused.json()["version"]}])
    assert works.machines.get(code="Mill").x == 7


def test_bad_values_are_refused_by_name(works, engineer):
    rows = rows_of(engineer, works)
    foreign = copy_plant(works, "Other").machines.first().pk
    for sent, words in [
        ({"machines": [rows["Saw"] | {"x": "NaN"}]}, "Saw:\nX: Enter a number."),
        ({"machines": [rows["Saw"] | {"length": 0}]}, "Saw:\nLength:"),
        ({"machines": [rows["Saw"] | {"id": foreign}]}, "deleted Saw"),
        ({"obstacles": [rows["Pillar"] | {"id": None}]}, "already has the obstacle Pillar"),
        ({"hall": [{"floor_length": -1}]}, "Floor length:"),
        ({"hall": 7}, "cannot be read"),
    ]:
        assert words in save_today(engineer, works, **sent).json()["refusal"]
    assert not works.changes.filter(user__username="the-engineer")


def test_the_server_checks_a_plan_again_and_remembers_what_was_held(plan, engineer):
    refused = send_places(engineer, plan, "save", Mill={"x": 3})
    assert refused.json() == {"refusal": "Saw and Mill overlap."}
    saved = send_places(engineer, plan, "save", Mill={"x": 6, "held": True}).json()["next"]
    things = engineer.get(saved + "edit/").context["floor"]["things"]
    assert [(each["name"], each["x"]) for each in things if each.get("fixed")] == [("Mill", 6)]


def test_optimising_the_rest_holds_only_the_fixed(plan, engineer):
    send_places(engineer, plan, "optimise", Mill={"x": 6, "held": True}, Saw={"x": 3})
    held = plan.plant.runs.get().settings["held"]
    assert [(place["machine"], place["x"]) for place in held] == [("Mill", 6)]


def test_flows_are_filtered_by_part_or_family(plan, solve, log_in):
    viewer = log_in(Role.VIEWER)
    address = plan.get_absolute_url()
    page = viewer.get(address + "flows/?part=shaft").text
    assert "Lots travel 6 m a year; today they travel 10 m." in page
    assert "Saw to Mill" in page
    assert "Mill to Drill" not in page
    assert "There was no part Nut" in viewer.get(address + "flows/?part=Nut").text
    solve(plan.plant, "families")
    family = plan.plant.parts.get(code="Cam").memberships.get().family
    assert viewer.get(f"{address}trips/?family={family.pk}").json() == {"trips": [[1, 2, 1]]}
    assert not viewer.get(address + "edit/").context["floor"]["may_edit"]


def png(width=1, height=1):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    chunks = [(b"IHDR", header), (b"IDAT", zlib.compress(b"\0\0")), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks)


def upload(client, plant, content):
    file = SimpleUploadedFile("hall.png", content, "text/html")
    return client.post(today(plant) + "picture/set/", {"picture": file}).json()


def test_a_picture_is_served_as_what_it_is_and_goes_with_a_copy(works, engineer):
    served = engineer.get(upload(engineer, works, png())["picture"])
    assert (served["Content-Type"], served.content) == ("image/png", png())
    copy = copy_plant(works, "Copy")
    engineer.post(today(works) + "picture/set/", {"remove": "yes"})
    assert engineer.get(today(works) + "picture/").status_code == 404
    assert engineer.get(today(copy) + "picture/").content == png()


def test_what_is_no_sound_picture_is_refused_and_the_old_one_stays(works, engineer):
    upload(engineer, works, png())
    for content, words in [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a PNG or JPEG"),
        (png()[:-9], "damaged"),
        (png().replace(b"IDAT", b"IDAT!"), "damaged"),
        (b"\xff\xd8\xff<html>", "damaged"),
        (png(30_000, 30_000), "30,000 by 30,000 pixels"),
        (png() + bytes(hall_pictures.MOST_BYTES), "larger than 10 MB"),
    ]:
        assert words in upload(engineer, works, content)["refusal"]
    assert bytes(HallPicture.objects.get().content) == png()
