"""Bring the checkout's environment to where a command can run in it, doing only what is missing."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from launcher import failures, installing, packing, pythons
from launcher.environment import Environment
from launcher.pins import Part, Pin, read_pins
from launcher.progress import say
from launcher.pythons import Python


def _parts_needed(with_tests: bool) -> list[Part]:
    if with_tests:
        return list(Part)
    if os.environ.get("DATABASE_URL", "").startswith("postgres"):
        return [Part.SERVING, Part.POSTGRESQL]
    return [Part.SERVING]


def _suitable_pythons(environment: Environment) -> Iterator[Python]:
    """The one that runs this comes first. The environment's own cannot make it again."""
    this_python = pythons.describe_this()
    for python in chain([this_python], pythons.suitable_others()):
        is_inside = Path(python.executable).parent.resolve() == environment.python.parent.resolve()
        if pythons.is_suitable(python) and not is_inside:
            yield python


def _choose_python(root: Path, environment: Environment) -> Python:
    """One that needs no download if there is such a one, or else the first that is suitable."""
    may_save_a_download = environment.is_stamped() or (root / packing.FOLDER).is_dir()
    first = None
    for python in _suitable_pythons(environment):
        has_libraries = environment.holds_libraries_for(python) and environment.has("ortools")
        if not may_save_a_download or has_libraries or packing.is_packed_for(root, python):
            return python
        first = first or python
    if first:
        return first
    this_python = pythons.describe_this()
    if pythons.is_suitable(this_python):
        sys.exit(f"{environment.folder} must be made again. Start run.py with a Python outside it.")
    sys.exit(pythons.refusal(this_python))


def _is_empty_and_unlike_the_pack(root: Path, environment: Environment, python: Python) -> bool:
    """A start with no network leaves it so, and the pack's Python may have been installed since."""
    if environment.has("ortools") or not (root / packing.FOLDER).is_dir():
        return False
    if packing.is_packed_for(root, python):
        return False
    return any(packing.is_packed_for(root, other) for other in _suitable_pythons(environment))


def _working_python(root: Path, environment: Environment) -> Python:
    """Describes the environment's Python, after making the environment if that is needed."""
    python = pythons.describe(str(environment.python))
    fault = environment.fault(python)
    if python and not fault:
        environment.stamp(python)
        if not environment.has("pip"):
            fault = "it has no pip"
        elif _is_empty_and_unlike_the_pack(root, environment, python):
            fault = f"the folder `{packing.FOLDER}` was packed for another Python"
        else:
            return python

    base = _choose_python(root, environment)
    if (environment.folder / "pyvenv.cfg").exists():
        say(f"The environment in {environment.folder} must be made again: {fault}.")
    say(f"Making an environment with Python {pythons.short_version(base)} ({base.executable}).")
    environment.make(base)
    return base


def _install(root: Path, environment: Environment, python: Python, missing: list[Pin]) -> None:
    wheels = root / packing.FOLDER
    packed = packing.packed_for(root, python)
    unpacked = [pin for pin in missing if pin not in packed]
    # One of the tests' libraries comes only as source. Building any of the others would fail slowly.
    has_tests = set(unpacked) & set(read_pins(root, [Part.TESTS], python.system))
    wheels_only = "--prefer-binary" if has_tests else "--only-binary=:all:"
    try:
        if unpacked:
            say(f"Installing {_count(unpacked)}, once.")
            way_round = (
                packing.mismatch(root, python, unpacked) if wheels.is_dir() else failures.USE_A_PACK
            )
            installing.install(environment, unpacked, [wheels_only], way_round)
        if from_folder := [pin for pin in missing if pin in packed]:
            say(f"Installing {_count(from_folder)} from {wheels}, once.")
            options = ["--no-index", "--find-links", wheels.as_uri()]
            installing.install(environment, from_folder, options)
    except installing.InstallError as error:
        sys.exit(f"The libraries could not be installed.\n{error}")


def _count(pins: list[Pin]) -> str:
    return "1 library" if len(pins) == 1 else f"{len(pins)} libraries"


def prepare(root: Path, with_tests: bool = False) -> Path:
    """Returns the Python to run Cellwright with, or exits with the reason why there is none."""
    environment = Environment(root / ".venv")
    pins = read_pins(root, _parts_needed(with_tests), pythons.describe_this().system)
    python = pythons.describe(str(environment.python))
    if python and not environment.fault(python) and not environment.lacks(pins):
        if not environment.is_stamped():
            # It works as it is, so a folder that may not be written is no obstacle.
            with suppress(OSError):
                environment.stamp(python)
        return environment.python

    try:
        with environment.taking_turns():
            python = _working_python(root, environment)
            if missing := environment.lacks(pins):
                _install(root, environment, python, missing)
                say("Loading the libraries for the first time.")
                installing.compile_first_imports(environment)
    except OSError as error:
        sys.exit(failures.of_writing(error, environment.folder))
    return environment.python
