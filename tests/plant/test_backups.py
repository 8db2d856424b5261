import gzip
import json
import sqlite3
from contextlib import closing

import pytest
from django.conf import global_settings
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from benchmarks.routes import addresses
from plant.models import Plant, Role, User
from plant.site.upgrade import upgrade
from plant.storage.store import load_plant
from tests.helpers import DATA, command, command_json, environment_of_child, run_python

pytestmark = pytest.mark.django_db(transaction=True)
RELEASES = sorted((DATA / "releases").iterdir())


def test_a_restore_brings_back_the_backup_and_keeps_what_it_replaces(shop, tmp_path):
    before = load_plant(shop)
    backup = command_json("backup", tmp_path)["path"]
    Plant.objects.create(name="Later")
    shop.routingsteps.all().delete()
    previous = command_json("restore", backup)["previous"]
    assert load_plant(Plant.objects.get()) == before
    assert Plant.objects.create(name="Next").pk > shop.pk
    command("restore", previous)
    assert [plant.name for plant in Plant.objects.all()] == ["Later", "Shop"]


def test_what_is_no_backup_or_is_too_new_changes_nothing(shop, tmp_path):
    backup = tmp_path / "backup"
    command("backup", backup)
    with pytest.raises(CommandError, match="is there already"):
        command("backup", backup)
    for content in (b"", b"part,step,machine", backup.read_bytes()[:9000]):
        (tmp_path / "wrong").write_bytes(content)
        with pytest.raises(CommandError, match="not a whole backup"):
            command("restore", tmp_path / "wrong")
    with closing(sqlite3.connect(backup)) as file, file:
        file.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('plant', '9999', '2099-01-01')"
        )
    with pytest.raises(CommandError, match="newer release"):
        command("restore", backup)
    assert Plant.objects.get() == shop


def test_an_upgrade_is_preceded_by_a_backup(shop, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    MigrationExecutor(connection).migrate([("scheduling", None)])
    upgrade()
    (backup,) = (tmp_path / "backups").iterdir()
    with closing(sqlite3.connect(backup)) as file:
        assert file.execute("SELECT name FROM plant_plant").fetchall() == [("Shop",)]
        assert not file.execute(
            "SELECT 1 FROM django_migrations WHERE app = 'scheduling'"
        ).fetchall()
    assert not shop.schedules.exists()


def test_a_kill_during_an_import_leaves_the_plant_as_it_was(shop, tmp_path):
    (tmp_path / "r.csv").write_text("part,step,machine\nPlate 1,10,Oven\nNew,10,Oven\n")
    script = (
        "import django, os; django.setup(); from plant import store; from plant.site.cli import main;"
        "store._Writer.stamp_parts = lambda *_: os._exit(9); main()"
    )
    before = load_plant(shop)
    killed = run_python(
        "-c", script, "import_plant", tmp_path, "--plant", "Shop", **environment_of_child()
    )
    assert (killed.returncode, load_plant(shop)) == (9, before)


def holds(now, then):
    """Later releases may add keys, and may not lose or change any."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_the_database_of_each_release_opens_whole(release, tmp_path, log_in, settings):
    settings.TIME_ZONE = "UTC"
    (tmp_path / "old").write_bytes(gzip.decompress((release / "database.sqlite3.gz").read_bytes()))
    command("restore", tmp_path / "old")
    manager = log_in(Role.MANAGER)
    answers = json.loads(gzip.decompress((release / "answers.json.gz").read_bytes()))
    assert answers
    for address, answer in answers.items():
        assert holds(manager.get(address).json(), answer), address
    for address in addresses(Plant.objects.get()):
        assert manager.get(address).status_code < 500, address
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    assert User.objects.get(username="planner").check_password("turning-and-milling")
