import errno
import os
import shutil
import subprocess
import sys
import threading

import pytest

from launcher import environment, installing, pythons
from launcher.pins import Pin
from launcher.preparing import prepare
from tests.launcher.conftest import make_environment

SERVING = ["django==5.2", "ortools==9.15"]
HERE = pythons.describe_this()
ANOTHER = HERE._replace(executable="another", version=(3, 12 if HERE.version[1] != 12 else 13, 0))
NO_NETWORK = "NewConnectionError\nERROR: No matching distribution found for ortools==9.15"


def test_each_part_is_installed_when_it_is_first_needed(checkout, monkeypatch, capfd):
    assert prepare(checkout.root) == checkout.environment.python
    assert checkout.asked_for() == SERVING
    prepare(checkout.root)
    assert checkout.pip_calls() == []
    monkeypatch.setenv("DATABASE_URL", "postgresql://localhost/cells")
    prepare(checkout.root)
    assert checkout.asked_for() == ["psycopg==3.3"]
    prepare(checkout.root, with_tests=True)
    assert checkout.asked_for() == ["pytest==9.2"]
    assert len(checkout.made_with) == 1
    assert capfd.readouterr().out == ""


def test_the_first_releases_environment_gets_only_what_it_lacks(checkout):
    make_environment(checkout.environment.folder)
    installing.install(checkout.environment, [Pin("django", "5.2"), Pin("ortools", "9.14")], [])
    old_stamp = checkout.environment.folder / "installed.txt"
    old_stamp.write_text("a checksum")
    checkout.pip_calls()

    prepare(checkout.root)
    assert checkout.asked_for() == ["ortools==9.15"]
    assert checkout.made_with == []
    assert not old_stamp.exists()


def lose_the_base_python(checkout):
    # On Windows, python.exe stays and only reports that the base is gone.
    checkout.environment.python.unlink()
    checkout.environment.python.write_text("#!/bin/sh\necho 'No Python at ...' >&2\nexit 103\n")
    checkout.environment.python.chmod(0o755)


def move_the_checkout(checkout):
    checkout.root = checkout.root.rename(checkout.root.with_name("moved"))


@pytest.mark.parametrize("mishap", [lose_the_base_python, move_the_checkout])
def test_a_broken_environment_is_made_again_with_no_download(checkout, capfd, mishap):
    prepare(checkout.root)
    checkout.pip_calls()
    mishap(checkout)
    python = prepare(checkout.root)
    assert "must be made again" in capfd.readouterr().err
    assert len(checkout.made_with) == 2
    assert checkout.environment.fault(pythons.describe(str(python))) is None
    assert checkout.pip_calls() == []


def test_libraries_for_another_python_are_thrown_away(checkout):
    prepare(checkout.root)
    checkout.pip_calls()
    checkout.environment.stamp(ANOTHER)
    prepare(checkout.root)
    assert checkout.asked_for() == SERVING


def test_another_systems_environment_is_replaced(checkout):
    foreign = checkout.environment.folder / "Lib/site-packages/ortools-9.15.dist-info"
    foreign.mkdir(parents=True)
    (foreign / "INSTALLER").touch()
    prepare(checkout.root)
    assert checkout.asked_for() == SERVING


def test_an_unsuitable_python_hands_the_work_to_a_suitable_one(checkout, monkeypatch):
    monkeypatch.setattr(pythons, "describe_this", lambda: HERE._replace(version=(3, 15, 0)))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 to 3\.14, and this is Python 3\.15"):
        prepare(checkout.root)
    monkeypatch.setattr(pythons, "suitable_others", lambda: iter([ANOTHER]))
    prepare(checkout.root)
    assert checkout.made_with == ["another"]


def test_an_interrupted_installation_leaves_nothing_running_and_is_finished_later(checkout):
    started = []
    really_open = subprocess.Popen

    def note(*arguments, **options):
        started.append(really_open(*arguments, **options))
        return started[-1]

    def interrupt_half_way(_, status):
        if status == "  fetching 2 of 2, installed 0":
            raise KeyboardInterrupt

    (checkout.root / "pip-hangs").touch()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(subprocess, "Popen", note)
        patch.setattr(installing.StatusLine, "show", interrupt_half_way)
        prepare(checkout.root)
    assert all(process.poll() is not None for process in started)

    (checkout.root / "pip-hangs").unlink()
    checkout.pip_calls()
    prepare(checkout.root)
    assert checkout.asked_for() == SERVING


def test_a_second_start_waits_for_the_first_and_installs_nothing(checkout, monkeypatch):
    is_waiting = threading.Event()
    monkeypatch.setattr(environment, "say", lambda _: is_waiting.set())
    found = []
    second = threading.Thread(target=lambda: found.append(prepare(checkout.root)))
    with checkout.environment.taking_turns():
        second.start()
        assert is_waiting.wait(30)
        checkout.environment.make(HERE)
        installing.install(checkout.environment, [Pin("django", "5.2"), Pin("ortools", "9.15")], [])
    second.join()
    assert found == [checkout.environment.python]
    assert checkout.asked_for() == SERVING
    assert len(checkout.made_with) == 1


def test_a_pip_that_fails_for_no_known_reason_is_tried_again_alone(checkout):
    (checkout.root / "pip-trips").touch()
    prepare(checkout.root)
    assert len(checkout.pip_calls()) == 3


def test_packed_wheels_need_no_index_and_serving_outlasts_a_failure_to_add_the_tests(checkout):
    (checkout.root / "pip-fails").write_text(NO_NETWORK)
    checkout.pack(HERE)
    prepare(checkout.root)
    for call in checkout.pip_calls():
        assert call[call.index("--find-links") + 1].endswith("/my%20shop/wheels")

    with pytest.raises(SystemExit, match=r"(?s)cannot be reached.*lacks psycopg.*pip wheel"):
        prepare(checkout.root, with_tests=True)
    checkout.pip_calls()
    prepare(checkout.root)
    assert checkout.pip_calls() == []


def test_a_pack_for_another_python_is_named_and_that_python_is_used_once_it_is_there(
    checkout, monkeypatch
):
    (checkout.root / "pip-fails").write_text(NO_NETWORK)
    checkout.pack(ANOTHER)
    with pytest.raises(SystemExit) as stopped:
        prepare(checkout.root)
    assert f"was packed for Python {pythons.short_version(ANOTHER)} on" in str(stopped.value)
    assert f"--python {pythons.short_version(HERE)}`" in str(stopped.value)

    monkeypatch.setattr(pythons, "suitable_others", lambda: iter([ANOTHER]))
    prepare(checkout.root)
    assert checkout.made_with == [sys.executable, "another"]


def test_a_folder_that_cannot_be_written_gets_a_plain_message(checkout, monkeypatch):
    def refuse(path):
        raise OSError(errno.EROFS, "Read-only file system")

    (checkout.environment.folder / "old").mkdir(parents=True)
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="that you may write to"):
        patch.setattr(shutil, "rmtree", refuse)
        prepare(checkout.root)


def test_the_first_releases_offline_recipe_works_with_a_space(checkout, monkeypatch):
    monkeypatch.setenv("PIP_FIND_LINKS", os.fspath(checkout.root))
    assert installing.pip_variables()["PIP_FIND_LINKS"].endswith("/my%20shop")
