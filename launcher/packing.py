"""The folder `wheels`, which carries the libraries to a computer with no network."""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from launcher import failures, pythons
from launcher.environment import Environment
from launcher.installing import pip_variables
from launcher.pins import Part, Pin, read_pins
from launcher.progress import StatusLine, say
from launcher.pythons import Python

FOLDER = "wheels"
VERSIONS = [f"3.{minor}" for minor in range(pythons.OLDEST[1], pythons.NEWEST[1] + 1)]
_SYSTEMS = {target: system for (system, _), target in pythons.TARGETS.items()}
_PLATFORM_PATTERNS = {
    "windows": r"win_amd64",
    "mac": r"macosx_\w+_(arm64|universal2)",
    "linux": r"(many)?linux\w*_x86_64",
    "linux-arm": r"(many)?linux\w*_aarch64",
}


def _platform_tags(target: str) -> list[str]:
    """Those that the oldest supported system of this kind accepts."""
    if target == "windows":
        return ["win_amd64"]
    if target == "mac":
        return [f"macosx_{pythons.OLDEST_MACOS[0]}_0_arm64"]
    processor = "x86_64" if target == "linux" else "aarch64"
    glibcs = [f"_2_{minor}" for minor in range(pythons.OLDEST_GLIBC[1], 4, -1)]
    return [f"manylinux{glibc}_{processor}" for glibc in [*glibcs, "2014"]]


def _fits(wheel: Path, target: str, version: str) -> bool:
    *_, interpreters, abi, platforms = wheel.stem.split("-")
    pattern = f"any|{_PLATFORM_PATTERNS[target]}"
    if not any(re.fullmatch(pattern, platform) for platform in platforms.split(".")):
        return False
    own_tag = "cp" + version.replace(".", "")
    if abi == "abi3":
        # It serves the Python that it names, and every later one.
        oldest = interpreters.split(".")[0]
        return (len(oldest), oldest) <= (len(own_tag), own_tag)
    return abi in ("none", own_tag)


def _packed(root: Path, target: str, version: str) -> set[Pin]:
    wheels = (root / FOLDER).glob("*-*-*-*-*.whl")
    return {Pin.of(*wheel.name.split("-")[:2]) for wheel in wheels if _fits(wheel, target, version)}


def packed_for(root: Path, python: Python) -> set[Pin]:
    target = pythons.target_of(python)
    return _packed(root, target, pythons.short_version(python)) if target else set()


def is_packed_for(root: Path, python: Python) -> bool:
    return set(read_pins(root, [Part.SERVING], python.system)) <= packed_for(root, python)


def _complete_packs(root: Path) -> list[str]:
    packs = []
    for target, system in _SYSTEMS.items():
        pins = set(read_pins(root, [Part.SERVING], system))
        versions = [version for version in VERSIONS if pins <= _packed(root, target, version)]
        if versions:
            packs.append(f"Python {' or '.join(versions)} on {target}")
    return packs


def mismatch(root: Path, python: Python, unpacked: list[Pin]) -> str:
    """Why the folder does not hold these libraries for this Python, and how to get them."""
    target, version = pythons.target_of(python), pythons.short_version(python)
    packs = _complete_packs(root)
    if packs and not is_packed_for(root, python):
        fault = f"was packed for {' and '.join(packs)}, and this is Python {version} on {target}"
    else:
        others = f" and {len(unpacked) - 1} more" if len(unpacked) > 1 else ""
        fault = f"lacks {unpacked[0]}{others} for Python {version} on {target}"

    if set(unpacked) & set(read_pins(root, [Part.TESTS], python.system)):
        remedy = f"On a connected computer like this one, run `pip wheel -r requirements.txt -w {FOLDER}`"
    else:
        remedy = f"On a connected computer, run `run.py pack --for {target} --python {version}`"
    return f"The folder `{FOLDER}` {fault}.\n{remedy}, and copy the folder again."


def _download(pip: list[str], root: Path, target: str, version: str) -> None:
    # pip would judge the markers by this computer, so it gets pins that have none.
    pins = read_pins(root, [Part.SERVING, Part.POSTGRESQL], _SYSTEMS[target])
    command = [*pip, "download", "--no-deps", "--only-binary=:all:", "--dest", str(root / FOLDER)]
    command += ["--implementation=cp", f"--python-version={version}"]
    command += [f"--platform={tag}" for tag in _platform_tags(target)]
    say(f"Fetching {len(pins)} libraries for Python {version} on {target}.")

    status_line = StatusLine()
    output = ""
    with subprocess.Popen(
        [*command, *map(str, pins)],
        env=pip_variables(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            output += line
            begun = min(len(pins), output.count("Collecting ") + output.count("Processing "))
            status_line.show(f"  fetching {begun} of {len(pins)}")
    status_line.end()
    if process.returncode:
        cause = failures.of_pip(output) or failures.last_lines(output)
        sys.exit(f"The libraries could not be fetched.\n{cause}")


def _parse(arguments: list[str], here: Python) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="run.py pack",
        description=f"Fetch the libraries into the folder `{FOLDER}`, for a computer with no network.",
    )
    own_version = pythons.short_version(here)
    parser.add_argument(
        "--for",
        dest="target",
        choices=list(_SYSTEMS),
        default=pythons.target_of(here) or "windows",
        help="the other computer's system (default: %(default)s)",
    )
    parser.add_argument(
        "--python",
        nargs="+",
        choices=VERSIONS,
        default=[own_version if own_version in VERSIONS else pythons.RECOMMENDED],
        help="the other computer's Python; name several if you are unsure (default: like this one)",
    )
    return parser.parse_args(arguments)


def main(root: Path, arguments: list[str]) -> None:
    here = pythons.describe_this()
    options = _parse(arguments, here)
    # This Python may have no pip, and this computer may be unable to run Cellwright itself.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = Environment(Path(folder))
        environment.make(here)
        for version in options.python:
            _download([str(environment.python), "-m", "pip"], root, options.target, version)
    say(
        f"Packed into {root / FOLDER}.\n"
        "Copy Cellwright's folder to the other computer, with that one in it and without .venv.\n"
        f"There, install Python {' or '.join(options.python)} and start run.py as usual."
    )
