"""Install libraries with pip, whose own settings for mirrors, proxies and certificates apply.

Three things make it quick. The pins are complete, so pip resolves nothing. Several pips share
the work. And only the modules that Cellwright imports are compiled to bytecode.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from launcher import failures
from launcher.environment import Environment
from launcher.pins import Pin
from launcher.progress import StatusLine, say

# More than two cores need, since each spends part of its time waiting for the network.
_PIPS_AT_ONCE = 4
_SECONDS_BETWEEN_LOOKS = 0.1
# The slowest imports of a start, in two groups of about equal work.
FIRST_IMPORTS = (
    "django.contrib.auth.forms django.core.management.commands.migrate django.test "
    "rest_framework.serializers waitress networkx ezdxf xlsxwriter pulp numba.typed "
    "numba.np.arraymath numba.np.linalg",
    "scipy.optimize scipy.sparse.csgraph scipy.cluster.hierarchy scipy.ndimage "
    "ortools.sat.python.cp_model",
)
_IMPORT_EACH = """
import contextlib, importlib, os, sys
if os.name == "nt":
    os.add_dll_directory(sys.prefix)
for name in sys.argv[1:]:
    with contextlib.suppress(Exception):
        importlib.import_module(name)
"""


class InstallError(Exception):
    """Its text names the cause."""


def pip_variables() -> dict[str, str]:
    variables = os.environ | {"PIP_DISABLE_PIP_VERSION_CHECK": "1", "PYTHONUNBUFFERED": "1"}
    # pip would take a library that it finds on this path for installed.
    variables.pop("PYTHONPATH", None)
    # pip splits this at spaces, which a URL does not have.
    links = variables.get("PIP_FIND_LINKS", "").strip('"')
    if " " in links and os.path.isdir(links):
        variables["PIP_FIND_LINKS"] = Path(links).resolve().as_uri()
    return variables


@contextmanager
def _running(commands: list[list[str]], logs: list[Path]) -> Iterator[list[subprocess.Popen]]:
    """None of the processes outlives the block, even if this one is told to end."""
    processes = []
    usual_handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        for command, log in zip(commands, logs, strict=True):
            with open(log, "wb") as output:
                process = subprocess.Popen(
                    command,
                    env=pip_variables(),
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                )
            processes.append(process)
        yield processes
    finally:
        for process in processes:
            process.terminate()
            process.wait()
        signal.signal(signal.SIGTERM, usual_handler)


def _read(logs: list[Path]) -> str:
    return "\n".join(log.read_text(errors="replace") for log in logs)


def _status(environment: Environment, pins: list[Pin], output: str) -> str:
    installed = len(pins) - len(environment.lacks(pins))
    begun = len(re.findall(r"^(Collecting|Processing) ", output, re.MULTILINE))
    fetching = max(installed, min(begun, len(pins)))
    return f"  fetching {fetching} of {len(pins)}, installed {installed}"


def _install_side_by_side(environment: Environment, pins: list[Pin], pip: list[str]) -> str:
    """Returns what the pips that failed printed."""
    shares = [pins[first::_PIPS_AT_ONCE] for first in range(min(_PIPS_AT_ONCE, len(pins)))]
    commands = [[*pip, *map(str, share)] for share in shares]
    status_line = StatusLine()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        logs = [Path(folder, f"{number}.log") for number in range(len(shares))]
        with _running(commands, logs) as processes:
            while any(process.poll() is None for process in processes):
                time.sleep(_SECONDS_BETWEEN_LOOKS)
                status_line.show(_status(environment, pins, _read(logs)))
        status_line.end()
        return _read([log for log, one in zip(logs, processes, strict=True) if one.returncode])


def install(
    environment: Environment, pins: list[Pin], options: list[str], way_round: str = ""
) -> None:
    """`way_round` tells the user what to do if the package index cannot supply them."""
    environment.forget_old_stamp()
    environment.forget_half_installed()
    pip = [str(environment.python), "-m", "pip", "install", "--no-deps", "--no-compile", *options]
    output = _install_side_by_side(environment, pins, pip)
    missing = environment.lacks(pins)
    if not missing:
        return
    if cause := failures.of_pip(output, way_round):
        raise InstallError(cause)

    # One pip may have tripped over another's work, or want to ask for a mirror's password.
    say("Trying the rest again, with pip's own messages.")
    environment.forget_half_installed()
    alone = subprocess.run([*pip, *map(str, missing)], env=pip_variables(), stdout=sys.stderr)
    if alone.returncode:
        raise InstallError("pip gives the reason above.")
    if environment.lacks(pins):
        raise InstallError(
            f"pip put them somewhere other than {environment.folder}. "
            "Take `target`, `prefix` or `root` out of the settings that `pip config list` shows."
        )


def compile_first_imports(environment: Environment) -> None:
    """The server would do this on one core. If an import fails, it is the server that says why."""
    importing = [str(environment.python), "-I", "-c", _IMPORT_EACH]
    commands = [[*importing, *group.split()] for group in FIRST_IMPORTS]
    with _running(commands, [Path(os.devnull)] * len(commands)) as processes:
        for process in processes:
            process.wait()
