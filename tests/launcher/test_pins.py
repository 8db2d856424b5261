import importlib.metadata
import importlib.util
import itertools
import tomllib

import pytest
from packaging.requirements import Requirement

from launcher.installing import FIRST_IMPORTS
from launcher.pins import Part, Pin, read_pins
from tests.helpers import ROOT

SYSTEMS = {"win32": ("Windows", "nt"), "linux": ("Linux", "posix"), "darwin": ("Darwin", "posix")}
# These are installed only on Windows, and need nothing else.
ONLY_ON_WINDOWS = {"msvc-runtime", "colorama"}


def applies(requirement, system, extras=()):
    if not requirement.marker:
        return True
    platform_system, os_name = SYSTEMS[system]
    values = {"sys_platform": system, "platform_system": platform_system, "os_name": os_name}
    return any(
        requirement.marker.evaluate(
            values | {"extra": extra, "python_version": python, "python_full_version": python}
        )
        for extra, python in itertools.product(["", *extras], ["3.11", "3.12", "3.13", "3.14"])
    )


def needed_by(requirements, system, versions):
    """The names of these and of all that they need, each of which must be pinned to fit."""
    needed = set()
    waiting = [requirement for requirement in requirements if applies(requirement, system)]
    while waiting:
        requirement = waiting.pop()
        name = Pin.of(requirement.name, "").name
        assert name in versions and versions[name] in requirement.specifier, requirement
        if name not in needed | ONLY_ON_WINDOWS:
            own = map(Requirement, importlib.metadata.requires(name) or [])
            waiting += [other for other in own if applies(other, system, requirement.extras)]
        needed.add(name)
    return needed


@pytest.mark.parametrize("system", SYSTEMS)
def test_serving_installs_what_the_package_needs_and_no_more(system):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [Requirement(line) for line in project["dependencies"]]
    versions = dict(read_pins(ROOT, [Part.SERVING, Part.POSTGRESQL], system))
    assert needed_by(wanted, system, versions) == set(versions)

    wanted = [requirement for requirement in wanted if requirement.name != "psycopg"]
    versions = dict(read_pins(ROOT, [Part.SERVING], system))
    assert needed_by(wanted, system, versions) == set(versions)
    assert ("msvc-runtime" in versions) == (system == "win32")


def test_the_tests_libraries_are_complete_too():
    pins = read_pins(ROOT, list(Part), "win32")
    assert needed_by([Requirement(str(pin)) for pin in pins], "win32", dict(pins))


def test_each_version_is_spelt_as_its_library_spells_it():
    """The launcher compares them as text."""
    for name, version in read_pins(ROOT, list(Part), "linux"):
        assert importlib.metadata.version(name) == version


def test_a_line_that_is_no_pin_is_refused(tmp_path):
    (tmp_path / "requirements.txt").write_text("numpy>=2\n")
    with pytest.raises(SystemExit, match="numpy>=2"):
        read_pins(tmp_path, list(Part), "linux")


def test_the_modules_that_are_compiled_first_exist():
    for name in " ".join(FIRST_IMPORTS).split():
        assert importlib.util.find_spec(name), name
