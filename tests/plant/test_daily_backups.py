import errno
import shutil
import sqlite3
import sys
from contextlib import closing, nullcontext
from datetime import UTC, datetime, timedelta
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import pytest
from django.utils import timezone
from filelock import FileLock

from plant.errors import InputError
from plant.management.commands import serve
from plant.models import Plant, Role
from plant.site import backing_up
from plant.storage import daily_backups
from plant.storage.daily_backups import back_up_if_due, daily_folder
from tests.helpers import command

MONDAY = datetime(2027, 1, 4, 9, tzinfo=UTC)


@pytest.fixture(autouse=True)
def data_folder(settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    settings.TIME_ZONE = "UTC"


def write_small_copy(target):
    with closing(sqlite3.connect(target)) as file:
        file.execute(f"CREATE TABLE made AS SELECT '{timezone.now()}'")


@pytest.fixture
def on_day(db, monkeypatch):
    """on_day(n) looks whether a backup is due, n days after MONDAY."""
    Plant.objects.create(name="Shop")
    monkeypatch.setattr(daily_backups, "write_copy", write_small_copy)

    def check(day):
        monkeypatch.setattr(timezone, "now", lambda: MONDAY + timedelta(days=day))
        return back_up_if_due()

    return check


def files():
    return {path for path in daily_folder().iterdir() if not path.name.startswith("ledger.")}


def test_a_daily_backup_restores(transactional_db):
    assert back_up_if_due() is None
    Plant.objects.create(name="Shop")
    path = back_up_if_due()
    Plant.objects.all().delete()
    command("restore", path)
    assert Plant.objects.get().name == "Shop"


def test_each_day_gets_one_although_less_than_a_day_has_passed(on_day):
    assert [bool(on_day(day)) for day in (0.3, 0.4, 0.9, 1.2)] == [True, False, True, False]


def test_seven_days_and_four_weeks_are_kept(on_day):
    made = [on_day(day) for day in range(49)]
    assert files() == {made[day] for day in (14, 21, 28, 35, *range(42, 49))}


@pytest.mark.parametrize("jump", [4000, -4000])
def test_a_clock_that_jumps_neither_wipes_nor_stops_them(on_day, jump):
    made = [on_day(day) for day in (0, 1, 2, 3, jump, 4, 5)]
    assert files() == set(made) and len(files()) == 7


def test_what_a_user_made_or_renamed_is_never_pruned(on_day):
    on_day(0)
    replaced = on_day(1)
    replaced.write_bytes(b"the user's own, under the same name")
    renamed = on_day(2).rename(daily_folder() / "daily-2020-01-01-000000.sqlite3")
    theirs = [replaced, renamed, Path(shutil.copy(on_day(3), daily_folder() / "daily-3.sqlite3"))]
    for occasion in ("backup", "before-upgrade", "before-restore", "daily"):
        path = daily_folder().with_name(f"{occasion}-2020-01-01-000000.sqlite3")
        theirs.append(Path(shutil.copy(renamed, path)))
    for week in range(1, 15):
        on_day(7 * week)
    assert all(path.exists() for path in theirs)
    assert len(files()) == 11 + 3


@pytest.mark.parametrize("content", ["", "[1]", '[{"name": "x"}]'])
def test_a_damaged_ledger_costs_no_backup(on_day, content):
    made = {on_day(day) for day in range(8)}
    (daily_folder() / "ledger.json").write_text(content)
    made.add(on_day(8))
    assert files() == made


def fill_the_disk(target):
    target.write_bytes(b"half")
    raise OSError(errno.ENOSPC, "No space left on device")


def copy_damage(target):
    write_small_copy(target)
    with closing(sqlite3.connect(target)) as file, file:
        file.execute("PRAGMA writable_schema=ON")
        file.execute("DELETE FROM sqlite_master")


@pytest.mark.parametrize(
    ("name", "stand_in", "reason"),
    [
        ("write_copy", fill_the_disk, "No space"),
        ("write_copy", copy_damage, "damaged"),
        ("shutil.disk_usage", lambda _: SimpleNamespace(free=5000), "nearly full"),
    ],
)
def test_a_failed_backup_leaves_nothing_and_prunes_nothing(
    on_day, monkeypatch, name, stand_in, reason
):
    made = {on_day(day) for day in range(8)}
    with monkeypatch.context() as failing:
        failing.setattr(f"plant.storage.daily_backups.{name}", stand_in)
        with pytest.raises((OSError, InputError), match=reason):
            on_day(8)
    assert files() == made
    assert on_day(8)


def test_a_second_server_waits_its_turn_and_clears_up_after_a_killed_one(on_day):
    first = on_day(0)
    unfinished = daily_folder() / ".unfinished-copy"
    with FileLock(daily_folder() / "ledger.lock"):
        unfinished.write_bytes(b"half" * 500)
        assert on_day(1) is None and unfinished.exists()
    second = on_day(1)
    assert files() == {first, second}


def test_an_old_backup_that_is_open_is_deleted_another_day(on_day, monkeypatch):
    made = [on_day(day) for day in range(8)]
    unlink = Path.unlink

    def refuse_open_file(path, **options):
        if path == made[1]:
            raise PermissionError(errno.EACCES, "It is being used by another process")
        unlink(path, **options)

    with monkeypatch.context() as windows:
        windows.setattr(Path, "unlink", refuse_open_file)
        assert on_day(8) and made[1].exists()
    assert on_day(9) and not made[1].exists()


def test_the_server_logs_a_failure_and_tries_again(db, monkeypatch, caplog, settings):
    # Its first import would set logging up anew, without caplog.
    monkeypatch.setitem(sys.modules, "plant.site.wsgi", SimpleNamespace(application=None))
    failures = [OSError(errno.ENOSPC, "No space left on device"), RuntimeError("Unforeseen")]
    succeeded = Event()

    def back_up():
        if failures:
            raise failures.pop(0)
        succeeded.set()

    def create_server(application, sockets, **options):
        sockets[0].close()
        return SimpleNamespace(run=lambda: succeeded.wait(10))

    settings.ALLOWED_HOSTS = list(settings.ALLOWED_HOSTS)
    monkeypatch.setattr(backing_up, "back_up_if_due", back_up)
    monkeypatch.setattr(backing_up, "FIRST_CHECK_SECONDS", 0)
    monkeypatch.setattr(backing_up, "RETRY_SECONDS", 0)
    monkeypatch.setattr(serve, "create_server", create_server)
    monkeypatch.setattr(serve, "supervising", lambda _: nullcontext())
    monkeypatch.setattr(serve, "keep_log", lambda _: None)
    command("serve", "--port", 0)
    assert succeeded.is_set()
    assert "No space left" in caplog.text and "Unforeseen" in caplog.text


def test_an_administrator_sees_when_the_last_was_made(on_day, log_in):
    assert "no daily backup yet" in log_in(Role.ADMINISTRATOR).get("/users/").text
    on_day(0)
    on_day(1)
    assert "made on 5 Jan 2027, 09:00" in log_in(Role.ADMINISTRATOR).get("/users/").text
