"""Which Pythons can run Cellwright, where to find one, and what to say if there is none.

The limits are those of the pinned libraries' wheels; ortools and numba set most of them.
Run as a script, this describes the Python that runs it. That may be 2.7, so it keeps to old syntax.
"""

import glob
import json
import os
import platform
import re
import struct
import subprocess
import sys
import sysconfig
from collections import namedtuple

MYPY = False
if MYPY:
    from collections.abc import Iterator  # noqa: F401

OLDEST = (3, 11)
NEWEST = (3, 14)
# networkx refuses this one release.
FAULTY = (3, 14, 1)
RECOMMENDED = "3.13"
OLDEST_GLIBC = (2, 27)
OLDEST_MACOS = (12,)
# macOS 11 and all later ones give this as their version to a program built for macOS 10.
_HIDDEN_MACOS = (10, 16)
# The name that `run.py pack --for` takes, by system and processor.
TARGETS = {
    ("win32", "x86_64"): "windows",
    ("darwin", "arm64"): "mac",
    ("linux", "x86_64"): "linux",
    ("linux", "arm64"): "linux-arm",
}
_PROCESSORS = {"amd64": "x86_64", "aarch64": "arm64", "win32": "x86", "i686": "x86"}

# `flavour` is empty for the usual CPython. `processor` is what this Python was built for, which
# under emulation is not the computer's. `system_version` is that of glibc or of macOS.
Python = namedtuple(
    "Python", ["executable", "version", "flavour", "system", "processor", "system_version"]
)


def _numbers(text):  # type: (str) -> tuple[int, ...]
    return tuple(int(number) for number in re.findall(r"\d+", text))


def _dotted(numbers):  # type: (tuple[int, ...]) -> str
    return ".".join(str(number) for number in numbers)


def _processor_named(name):  # type: (str) -> str
    return _PROCESSORS.get(name.lower(), name.lower())


def _glibc_version():  # type: () -> tuple[int, ...]
    try:
        return _numbers(os.confstr("CS_GNU_LIBC_VERSION") or "")[:2]
    except (OSError, ValueError):
        # Python 2.7 does not know the name.
        return _numbers(_output_of(["getconf", "GNU_LIBC_VERSION"]))[:2]


def describe_this():  # type: () -> Python
    system = "linux" if sys.platform.startswith("linux") else sys.platform
    if system == "win32":
        processor = _processor_named(sysconfig.get_platform().split("-")[-1])
    elif struct.calcsize("P") < 8:
        processor = "32-bit"
    else:
        processor = _processor_named(platform.machine())

    flavour = ""
    if platform.python_implementation() != "CPython":
        flavour = platform.python_implementation()
    elif sysconfig.get_config_var("Py_GIL_DISABLED"):
        flavour = "free-threaded"

    system_version = ()  # type: tuple[int, ...]
    if system == "darwin":
        system_version = _numbers(platform.mac_ver()[0])
    elif system == "linux":
        system_version = _glibc_version()

    return Python(
        executable=sys.executable,
        version=tuple(sys.version_info[:3]),
        flavour=flavour,
        system=system,
        processor=processor,
        system_version=system_version,
    )


def _output_of(command):  # type: (list[str]) -> str
    """Empty if the program is missing or fails, as the Store's stub and a pyenv shim may."""
    try:
        with open(os.devnull, "r+b") as nowhere:
            output = subprocess.check_output(command, stdin=nowhere, stderr=nowhere)
    except (OSError, subprocess.CalledProcessError):
        return ""
    if sys.version_info < (3,):
        return output
    try:
        return output.decode("utf-8")
    except UnicodeDecodeError:
        return output.decode("mbcs" if os.name == "nt" else "latin-1", "replace")


def describe(executable):  # type: (str) -> Python | None
    """None if it does not run."""
    script = os.path.join(os.path.dirname(os.path.abspath(__file__)), "pythons.py")
    try:
        python = Python(*json.loads(_output_of([executable, "-E", script]).splitlines()[-1]))
    except (IndexError, TypeError, ValueError):
        return None
    return python._replace(
        version=tuple(python.version), system_version=tuple(python.system_version)
    )


def target_of(python):  # type: (Python) -> str | None
    return TARGETS.get((python.system, python.processor))


def short_version(python):  # type: (Python) -> str
    return _dotted(python.version[:2])


def _is_system_too_old(python):  # type: (Python) -> bool
    if python.system == "linux":
        return python.system_version < OLDEST_GLIBC
    if python.system == "darwin":
        return python.system_version < OLDEST_MACOS and python.system_version[:2] != _HIDDEN_MACOS
    return False


def is_suitable(python):  # type: (Python) -> bool
    return (
        OLDEST <= python.version[:2] <= NEWEST
        and python.version != FAULTY
        and not python.flavour
        and target_of(python) is not None
        and not _is_system_too_old(python)
    )


def _places_to_look(system):  # type: (str) -> list[str]
    on_path = [folder for folder in os.environ.get("PATH", "").split(os.pathsep) if folder]
    if system == "win32":
        # A line is like " -V:3.13 *   C:\Program Files\Python313\python.exe".
        places = re.findall(r"(?im)^\s*-?\S+[\s*]+(\S.*\.exe)", _output_of(["py", "-0p"]))
        places += [os.path.join(folder, "python.exe") for folder in on_path]
        for variable, below in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
            if variable in os.environ:
                pattern = os.path.join(os.environ[variable], below, "Python3*", "python.exe")
                places += sorted(glob.glob(pattern), reverse=True)
        return places

    pyenv = os.environ.get("PYENV_ROOT") or os.path.expanduser("~/.pyenv")
    folders = on_path + ["/opt/homebrew/bin", "/usr/local/bin"]
    folders += glob.glob("/Library/Frameworks/Python.framework/Versions/3.*/bin")
    folders += glob.glob(os.path.join(pyenv, "versions", "3.*", "bin"))
    names = ["python3.%d" % minor for minor in range(NEWEST[1], OLDEST[1] - 1, -1)] + ["python3"]
    return [os.path.join(folder, name) for name in names for folder in folders]


def suitable_others():  # type: () -> Iterator[Python]
    """The suitable Pythons that are installed here. Each is tried only when it is asked for."""
    tried = set()
    for place in _places_to_look(describe_this().system):
        if place in tried or not os.path.lexists(place):
            continue
        tried.add(place)
        python = describe(place)
        if python and is_suitable(python):
            yield python


def _own_processor(python):  # type: (Python) -> str
    """The computer's processor, whatever this Python was built for."""
    if python.system == "darwin":
        has_arm = _output_of(["/usr/sbin/sysctl", "-n", "hw.optional.arm64"]).strip() == "1"
        return "arm64" if has_arm else python.processor
    return _processor_named(platform.machine())


def _fault_of_computer(python, processor):  # type: (Python, str) -> str | None
    """What no other Python would mend."""
    if python.system == "win32":
        return "32-bit Windows" if processor == "x86" else None
    if python.system == "darwin" and processor != "arm64":
        return "Macs with an Intel processor"
    if (python.system, processor) not in TARGETS:
        return "%s on %s" % (python.system, processor)
    if not _is_system_too_old(python):
        return None
    if python.system == "darwin":
        return "macOS before %s" % _dotted(OLDEST_MACOS)
    if not python.system_version:
        return "a Linux without glibc, such as Alpine"
    return "a Linux with glibc before %s" % _dotted(OLDEST_GLIBC)


def _fault_of_python(python):  # type: (Python) -> str
    version = short_version(python)
    if python.version[:2] < OLDEST:
        return "needs Python %s or newer, and this is Python %s" % (_dotted(OLDEST), version)
    if python.version[:2] > NEWEST:
        return "needs Python %s to %s, and this is Python %s" % (
            _dotted(OLDEST),
            _dotted(NEWEST),
            version,
        )
    if python.version == FAULTY:
        return "cannot use Python %s, which one of its libraries refuses" % _dotted(FAULTY)
    if python.flavour:
        return "needs the standard build of Python, and this one is %s" % python.flavour
    built_for = {"arm64": "ARM", "x86_64": "Intel"}.get(python.processor, "32-bit")
    return "cannot use this Python, which is built for %s processors" % built_for


def _what_to_get(python, processor):  # type: (Python, str) -> str
    if python.system == "linux":
        return "64-bit Python %s with your package manager or pyenv" % RECOMMENDED
    if python.system == "darwin":
        return 'Python %s from python.org, with the "macOS installer"' % RECOMMENDED
    advice = 'Python %s from python.org, with the "Windows installer (64-bit)"' % RECOMMENDED
    if processor == "arm64":
        advice += ", not the ARM64 one: Windows 11 runs it on ARM too"
    return advice


def refusal(python):  # type: (Python) -> str
    """Why this unsuitable Python will not do, and what will."""
    processor = _own_processor(python)
    computers = _fault_of_computer(python, processor)
    if computers:
        return (
            "Cellwright cannot run on this computer: its solvers' libraries are not made for %s.\n"
            "Start it on another one with `run.py serve --host 0.0.0.0`, and use it from the "
            "browser here. docs/running.md lists the computers that can run it." % computers
        )
    return "Cellwright %s.\nInstall %s. Then start again; this Python can stay." % (
        _fault_of_python(python),
        _what_to_get(python, processor),
    )


if __name__ == "__main__":
    print(json.dumps(describe_this()))
