"""Commands that start together set up, upgrade and restore one at a time."""

import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection, connections
from filelock import FileLock, Timeout

from plant.management.commands import restore
from plant.site import cli, folder, upgrade
from tests.helpers import command, run_python


def turn_is_taken():
    """As another command would find it, on PostgreSQL from any machine."""
    if connection.vendor == "postgresql":
        with closing(connections.create_connection("default")) as other, other.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND granted")
            return cursor.fetchone() != (0,)
    try:
        with FileLock(f"{connection.settings_dict['NAME']}.lock", blocking=False):
            return False
    except Timeout:
        return True


def test_commands_started_together_on_a_new_folder_all_succeed(tmp_path):
    environment = {
        "CELLWRIGHT_HOME": str(tmp_path),
        "DATABASE_URL": "",
        "DJANGO_SETTINGS_MODULE": "plant.site.settings",
    }

    def back_up(name):
        return run_python("manage.py", "backup", tmp_path / name, **environment)

    with ThreadPoolExecutor() as pool:
        ended = list(pool.map(back_up, ["first", "second"]))
    messages = "".join(process.stderr for process in ended)
    assert [process.returncode for process in ended] == [0, 0], messages
    assert messages.count("Preparing the database.") == 1
    with closing(sqlite3.connect(tmp_path / "cellwright.sqlite3")) as database:
        applied = database.execute("SELECT app, name FROM django_migrations").fetchall()
    assert len(applied) == len(set(applied))


def test_commands_started_together_get_the_same_secret_key(tmp_path, monkeypatch):
    def slowly_made_key(length):
        time.sleep(0.1)
        return f"key of {threading.get_ident()}"

    monkeypatch.setattr(folder.secrets, "token_urlsafe", slowly_made_key)
    with ThreadPoolExecutor() as pool:
        keys = set(pool.map(folder.secret_key, [tmp_path] * 3))
    assert keys == {(tmp_path / "secret-key").read_text()}


@pytest.mark.django_db(transaction=True)
def test_upgrade_migrate_and_restore_keep_their_turn_while_they_work(monkeypatch):
    taken = []

    def look(*arguments, **options):
        # A migration or a restore may close the command's own connection.
        connection.close()
        taken.append(turn_is_taken())

    monkeypatch.setattr(upgrade, "back_up_if_behind", lambda: True)
    monkeypatch.setattr(upgrade, "call_command", look)
    upgrade.upgrade()

    monkeypatch.setattr(restore, "restore", look)
    command("restore", "a backup")

    monkeypatch.setattr(cli, "execute_from_command_line", look)
    monkeypatch.setattr(cli.django, "setup", lambda: None)
    monkeypatch.setattr("sys.argv", ["cellwright", "migrate"])
    cli.main()

    assert taken == [True, True, True]
    with upgrade.taking_turns():
        pass  # This would wait for ever if a turn had not been given back.
