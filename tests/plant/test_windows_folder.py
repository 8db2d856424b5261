"""The folders of a Windows profile, imitated. A link stands for the Store's redirection."""

import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from plant.site import folder
from plant.site.folder import data_folder


@pytest.fixture
def pc(tmp_path, monkeypatch):
    local = tmp_path / "AppData" / "Local"
    local.mkdir(parents=True)
    monkeypatch.delenv("CELLWRIGHT_HOME")
    monkeypatch.setattr(folder, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(folder, "user_data_path", lambda name, appauthor: local / name)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)

    def private(version):
        package = f"PythonSoftwareFoundation.Python.{version}_qbz5n2kfra8p0"
        return local / "Packages" / package / "LocalCache" / "Local" / "cellwright"

    return SimpleNamespace(
        safe=tmp_path / "cellwright-data", real=local / "cellwright", private=private
    )


def with_data(place, content="plants"):
    (place / "backups").mkdir(parents=True)
    for name in ("cellwright.sqlite3", "cellwright.sqlite3-wal", "backups/mine.sqlite3"):
        (place / name).write_text(content)
    return place


def contents(place):
    return [path.read_text() for path in place.rglob("*.sqlite3*")]


def test_new_data_lies_outside_app_data_on_windows_only(pc, capsys):
    assert data_folder() == pc.safe
    folder.sys.platform = "darwin"
    assert data_folder() == pc.real
    assert not capsys.readouterr().err


def test_data_in_the_real_app_data_stays_in_use(pc, capsys, monkeypatch):
    with_data(pc.real)
    pc.safe.mkdir()
    assert data_folder() == pc.real
    assert not capsys.readouterr().err
    store = "/Program Files/WindowsApps/PythonSoftwareFoundation.Python.3.12_3.12.2800.0_x64__qbz"
    monkeypatch.setattr(sys, "base_prefix", store)
    assert data_folder() == pc.real
    assert f"move all that is in that folder into {pc.safe}" in capsys.readouterr().err


@pytest.mark.parametrize("is_redirected", [True, False], ids=["store-python", "another-python"])
def test_data_in_a_store_package_is_moved_whole(pc, capsys, is_redirected):
    private = with_data(pc.private("3.12"))
    if is_redirected:
        try:
            pc.real.symlink_to(private, target_is_directory=True)
        except OSError:
            pytest.skip("This account may not make links.")
    assert data_folder() == pc.safe
    assert contents(pc.safe) == ["plants"] * 3 and not private.exists()
    said = capsys.readouterr().err
    assert f"has moved to {pc.safe}" in said and "other data" not in said
    assert data_folder() == pc.safe
    assert not capsys.readouterr().err


def test_data_that_cannot_be_moved_is_used_where_it_is(pc, capsys, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    private = with_data(pc.private("3.12"))
    monkeypatch.setattr(Path, "rename", refuse)
    assert data_folder() == private
    assert f"move all that is in that folder into {pc.safe}" in capsys.readouterr().err


def test_of_several_sets_the_last_used_is_taken_and_the_others_are_named(pc, capsys):
    with_data(pc.private("3.12"), "new")
    stale = [with_data(pc.private(version), "old") for version in ("3.11", "3.13")]
    for place in stale:
        for path in place.iterdir():
            os.utime(path, (1e9, 1e9))
    for _ in range(2):
        assert contents(data_folder()) == ["new"] * 3
        said = capsys.readouterr().err
        for place in stale:
            assert f"other data in {place}" in said and contents(place) == ["old"] * 3


def test_a_chosen_folder_in_a_store_package_is_warned_of(pc, capsys, monkeypatch):
    private = with_data(pc.private("3.12"))
    monkeypatch.setenv("CELLWRIGHT_HOME", str(private))
    assert data_folder() == private
    assert f"deletes the data in {private}" in capsys.readouterr().err
