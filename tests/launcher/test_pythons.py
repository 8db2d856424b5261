import ast
import os
import platform
import sys
import sysconfig
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

import run
from launcher import pythons
from launcher.pythons import Python
from tests.helpers import ROOT

WINDOWS = Python("python", (3, 13, 2), "", "win32", "x86_64", ())
LINUX = WINDOWS._replace(system="linux", system_version=(2, 27))
MAC = WINDOWS._replace(system="darwin", processor="arm64", system_version=(12, 0))
ELSEWHERE = "Start it on another one"


@pytest.mark.parametrize(
    ("python", "processor", "phrases"),
    [
        (WINDOWS._replace(version=(3, 15, 0)), "x86_64", ["3.11 to 3.14", "installer (64-bit)"]),
        (WINDOWS._replace(version=(3, 14, 1)), "x86_64", ["3.14.1", "Python 3.13"]),
        (WINDOWS._replace(flavour="free-threaded"), "x86_64", ["free-threaded", "Python 3.13"]),
        (WINDOWS._replace(processor="x86"), "x86_64", ["32-bit", "installer (64-bit)"]),
        (WINDOWS._replace(processor="x86"), "x86", ["32-bit Windows", ELSEWHERE]),
        (WINDOWS._replace(processor="arm64"), "arm64", ["not the ARM64 one"]),
        (MAC._replace(processor="x86_64"), "x86_64", ["Intel processor", ELSEWHERE]),
        (MAC._replace(processor="x86_64"), "arm64", ["built for Intel", "macOS installer"]),
        (MAC._replace(system_version=(11, 7)), "arm64", ["macOS before 12", ELSEWHERE]),
        (LINUX._replace(system_version=()), "x86_64", ["Alpine", ELSEWHERE]),
        (LINUX._replace(system_version=(2, 17)), "x86_64", ["before 2.27", ELSEWHERE]),
        (LINUX._replace(processor="32-bit"), "armv7l", ["armv7l", ELSEWHERE]),
    ],
)
def test_a_python_with_no_wheels_is_told_what_will_do(monkeypatch, python, processor, phrases):
    monkeypatch.setattr(pythons, "_own_processor", lambda _: processor)
    assert not pythons.is_suitable(python)
    for phrase in phrases:
        assert phrase in pythons.refusal(python)


def test_the_package_accepts_the_same_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    accepted = SpecifierSet(project["requires-python"])
    for usual in (WINDOWS, LINUX, MAC):
        for version in [(3, minor, patch) for minor in range(9, 17) for patch in range(3)]:
            is_suitable = pythons.is_suitable(usual._replace(version=version))
            assert is_suitable == (".".join(map(str, version)) in accepted)


@pytest.mark.parametrize(
    ("build", "is_suitable"), [("win-amd64", True), ("win-arm64", False), ("win32", False)]
)
def test_on_arm_windows_it_is_the_build_that_counts(monkeypatch, build, is_suitable):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(platform, "machine", lambda: "ARM64")
        patch.setattr(sysconfig, "get_platform", lambda: build)
        python = pythons.describe_this()
    assert pythons.is_suitable(python) == is_suitable


def test_the_py_launchers_list_is_read_in_both_its_forms(monkeypatch):
    listing = (
        "Installed Pythons found by py Launcher for Windows\r\n"
        " -V:3.15 *        C:\\Program Files\\Python315\\python.exe\r\n"
        " -V:3.13-32       C:\\Users\\Jürgen M\\Python313-32\\python.exe\r\n"
        " -3.11-64         D:\\Python311\\python.exe *\r\n"
    )
    monkeypatch.setattr(pythons, "_output_of", lambda _: listing)
    assert pythons._places_to_look("win32")[:3] == [
        "C:\\Program Files\\Python315\\python.exe",
        "C:\\Users\\Jürgen M\\Python313-32\\python.exe",
        "D:\\Python311\\python.exe",
    ]


@pytest.mark.skipif(os.name == "nt", reason="The stubs are shell scripts.")
def test_stubs_and_failing_shims_are_passed_over(tmp_path, monkeypatch):
    stubs = {"python3.14": "echo 'Python was not found'; exit 49", "python3.13": "echo Welcome"}
    for name, script in stubs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "python3.12").symlink_to(tmp_path / "gone")
    (tmp_path / "python3.11").symlink_to(os.path.realpath(sys.executable))
    monkeypatch.setenv("PATH", str(tmp_path))
    places = [place for place in pythons._places_to_look("linux") if str(tmp_path) in place]
    monkeypatch.setattr(pythons, "_places_to_look", lambda _: places)
    found = [python.executable for python in pythons.suitable_others()]
    assert found == [str(tmp_path / "python3.11")]


def test_an_old_python_hands_over_to_a_newer_one(monkeypatch):
    monkeypatch.setattr(pythons, "suitable_others", lambda: iter([LINUX]))
    monkeypatch.setattr(sys, "version_info", (2, 7, 18))
    assert run.command_for(["backup"]) == ["python", str(ROOT / "run.py"), "backup"]


@pytest.mark.parametrize("name", ["run.py", "launcher/__init__.py", "launcher/pythons.py"])
def test_what_an_old_python_reads_keeps_to_old_syntax(name):
    # Python 2.7 also refuses any other character, and has no annotations.
    tree = ast.parse((ROOT / name).read_text(encoding="ascii"), feature_version=(3, 4))
    for node in ast.walk(tree):
        assert not isinstance(node, ast.JoinedStr | ast.YieldFrom)
        assert not any(isinstance(item, ast.Starred) for item in getattr(node, "elts", []))
        assert not getattr(node, "annotation", None) and not getattr(node, "returns", None)
