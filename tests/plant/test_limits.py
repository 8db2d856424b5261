"""Limiting a plant to named users. test_every_route.py tries the limit on each route."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from plant.accounts.tokens import create_token
from plant.models import Plant, Role, User
from plant.runs import presence
from plant.runs.control import start_run
from plant.storage.copies import copy_plant
from plant.storage.limits import set_access
from plant.storage.store import load_plant
from tests.helpers import command, command_json


@pytest.fixture
def admin(log_in):
    return log_in(Role.ADMINISTRATOR, api=True)


@pytest.fixture
def limited(shop, engineer):
    """The shop, for the engineer alone. The manager is an outsider."""
    set_access(shop, True, [User.objects.get(username="the-engineer")])
    return shop


def access_of(plant):
    stored = Plant.objects.get(pk=plant.pk)
    return stored.limited, sorted(user.username for user in stored.named_users.all())


def listed_for(client):
    return [plant["name"] for plant in client.get("/api/v1/plants/").json()["results"]]


def machines_file():
    return SimpleUploadedFile("machines.csv", b"machine,copies\nSaw,2\n")


def test_an_administrator_limits_a_plant_on_its_page_and_opens_it_again(
    shop, log_in, engineer, manager
):
    admin = log_in(Role.ADMINISTRATOR)
    home = shop.get_absolute_url()
    ticked = User.objects.get(username="the-engineer").pk
    assert "Who can open it" in admin.get(home).text
    assert "Limited" not in admin.get("/").text

    admin.post(f"{home}access/", {"who": "named", "users": [ticked]})
    assert [client.get(home).status_code for client in (admin, engineer, manager)] == [
        200,
        200,
        404,
    ]
    assert "Limited" in admin.get("/").text
    assert admin.get("/users/").text.count(f"{home}access/") == 1
    assert "Limited" not in engineer.get("/").text
    assert "Who can open it" not in engineer.get(home).text

    # The boxes are still ticked when "Everyone" is chosen.
    admin.post(f"{home}access/", {"who": "everyone", "users": [ticked]})
    assert access_of(shop) == (False, [])
    assert listed_for(manager) == ["Shop"]


def test_the_api_limits_a_plant_and_refuses_what_is_unclear(shop, admin, engineer):
    address = f"/api/v1/plants/{shop.pk}/access/"
    wanted = {"limited": True, "users": ["the-engineer"]}
    assert admin.get(address).json() == {"limited": False, "users": []}
    assert admin.put(address, wanted).json() == wanted
    assert "no user called nobody" in admin.put(address, wanted | {"users": ["nobody"]}).text
    assert "names no users" in admin.put(address, wanted | {"limited": False}).text
    # A form leaves out what is false, so an empty one must not read as "open to everyone".
    assert admin.put(address, {}, format="multipart").status_code == 400
    assert admin.get(address).json() == wanted


@pytest.mark.parametrize("prefix", ["", "/api/v1"])
def test_a_limited_plant_answers_as_a_missing_one_whatever_the_role(limited, log_in, prefix):
    viewer = log_in(Role.VIEWER)
    for ending in ("copy/", "parts/", "access/"):
        closed = viewer.post(f"{prefix}/plants/{limited.pk}/{ending}")
        missing = viewer.post(f"{prefix}/plants/{limited.pk + 1}/{ending}")
        assert closed.status_code == missing.status_code == 404
        assert len(closed.content) == len(missing.content)


def test_a_named_user_keeps_their_role_and_their_token_has_their_plants(shop, log_in):
    viewer = User.objects.create(username="viewer", role=Role.VIEWER)
    program = APIClient(headers={"Authorization": f"Bearer {create_token(viewer, 'ERP')[1]}"})
    address = f"/api/v1/plants/{shop.pk}/machines/"
    set_access(shop, True, [viewer])
    assert program.get(address).status_code == 200
    assert program.post(address, {"code": "Press"}).status_code == 403
    set_access(shop, True)
    assert program.get(address).status_code == 404
    assert program.get("/api/v1/plants/?name=Shop").json()["count"] == 0


def test_a_plant_stays_limited_without_its_last_named_user(limited, manager, admin):
    User.objects.filter(username="the-engineer").update(is_active=False)
    assert listed_for(manager) == []
    User.objects.get(username="the-engineer").delete()
    assert listed_for(manager) == []
    assert listed_for(admin) == ["Shop"]


def test_losing_access_closes_an_open_preview_and_leaves_a_run_to_finish(limited, engineer, work):
    preview = engineer.post(f"/plants/{limited.pk}/import/", {"files": machines_file()})["Location"]
    run = start_run(limited, "families", {}, User.objects.get(username="the-engineer"))
    before = load_plant(limited)
    set_access(limited, True)
    assert engineer.post(preview, {"commit": ""}).status_code == 404
    assert engineer.post(f"{run.get_absolute_url()}stop/").status_code == 404
    assert load_plant(limited) == before
    assert work().state == "done"


def test_a_run_waits_behind_a_limited_plants_without_naming_it(limited, manager):
    presence.report("a supervisor", is_up=True)
    start_run(limited, "schedule", {}, None)
    address = start_run(Plant.objects.create(name="Other"), "cells", {}, None).get_absolute_url()
    for response in (manager.get(address), manager.get(f"/api/v1{address}")):
        assert "Waiting behind 1 other run" in response.text
        assert "Shop" not in response.text


def test_a_copy_starts_with_the_limit_as_it_is_now(limited, api, manager):
    made = api.post(f"/api/v1/plants/{limited.pk}/copy/", {"name": "What if"}).json()
    assert api.get(f"/plants/{made['id']}/").status_code == 200
    assert listed_for(manager) == []
    set_access(limited, False)
    assert listed_for(manager) == ["Shop"]

    read_while_open = Plant.objects.get(pk=limited.pk)
    set_access(limited, True)
    assert access_of(copy_plant(read_while_open, "Late")) == (True, [])


def test_a_copy_names_its_source_only_to_those_who_can_open_that(shop, engineer, manager, admin):
    copy = copy_plant(shop, "Trial")
    set_access(shop, True, [User.objects.get(username="the-engineer")])
    history = f"/plants/{copy.pk}/history/"
    for address in (history, f"{history}export.csv", f"/api/v1{history}"):
        assert b"Shop" in engineer.get(address).getvalue()
        assert b"Shop" not in manager.get(address).getvalue()
    found = [
        client.get(f"/api/v1{history}?search=Shop").json()["count"]
        for client in (engineer, manager)
    ]
    assert found == [1, 0]
    assert "Trial" in admin.get(f"/plants/{shop.pk}/access/").text


def test_only_administrators_read_the_history_of_the_limit(shop, engineer, admin):
    engineer.post(f"/api/v1/plants/{shop.pk}/import/", {"files": machines_file()})
    for _ in range(2):
        admin.put(f"/api/v1/plants/{shop.pk}/access/", {"limited": True, "users": ["the-engineer"]})
    history = f"/api/v1/plants/{shop.pk}/history/?search=access"
    [line] = admin.get(history).json()["results"]
    assert line["user"] == "the-administrator"
    assert line["values"] == {"who can open it": ["everyone", "administrators, the-engineer"]}
    assert engineer.get(history).json()["results"] == []

    engineer.post(f"/api/v1/plants/{shop.pk}/machines/", {"code": "Press"})
    undo = engineer.get(f"/api/v1/plants/{shop.pk}/import/undo/").json()
    assert undo["changed_since"] == ["Added machine Press"]


def test_a_name_that_is_taken_tells_an_outsider_of_no_plant(limited, engineer, manager):
    other = Plant.objects.create(name="Other")
    for address in ("/plants/new/", "/api/v1/plants/", f"/api/v1/plants/{other.pk}/copy/"):
        assert "a plant called Shop" in engineer.post(address, {"name": "Shop"}).text
        assert "That name cannot be used" in manager.post(address, {"name": "Shop"}).text
    assert Plant.objects.count() == 2


def test_imports_undoing_and_settings_leave_the_limit_alone(shop, api):
    address = f"/api/v1/plants/{shop.pk}/"
    api.post(f"{address}import/", {"files": machines_file()}, format="multipart")
    set_access(shop, True, [User.objects.get(username="the-engineer")])
    opening = {"name": "Shop", "currency": "$", "limited": False, "named_users": []}
    assert api.post(f"{address}import/undo/", {}).status_code == 200
    assert api.put(address, opening).status_code == 200
    settings_page = f"/plants/{shop.pk}/settings/"
    assert api.post(settings_page, opening, format="multipart").status_code == 302
    assert api.post(f"{address}import/", {"files": machines_file()}, format="multipart").data[
        "stored"
    ]
    assert access_of(shop) == (True, ["the-engineer"])


@pytest.mark.django_db(transaction=True)
def test_commands_are_not_limited_and_a_backup_keeps_the_limit(limited, tmp_path):
    command("export_plant", "Shop", tmp_path / "shop.xlsx")
    command("import_plant", tmp_path / "shop.xlsx", "--plant", "Shop")
    backup = command_json("backup", tmp_path)["path"]
    set_access(limited, False)
    command("restore", backup)
    assert access_of(limited) == (True, ["the-engineer"])
