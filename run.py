#!/usr/bin/env python3
"""Set Cellwright up in its own environment, then run it.

python3 run.py             serve
python3 run.py test        run the tests
python3 run.py COMMAND     run a management command
"""

# An old Python has to get as far as the version check, so this file keeps to old syntax.
import hashlib
import os
import subprocess
import sys

OLDEST_PYTHON = (3, 11)
ROOT = os.path.dirname(os.path.abspath(__file__))
ENVIRONMENT = os.path.join(ROOT, ".venv")
REQUIREMENTS = os.path.join(ROOT, "requirements.txt")
STAMP = os.path.join(ENVIRONMENT, "installed.txt")
WINDOWS = os.name == "nt"
PYTHON = os.path.join(ENVIRONMENT, *(("Scripts", "python.exe") if WINDOWS else ("bin", "python")))


def check_python():  # type: () -> None
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "Cellwright needs Python %d.%d or newer, and this is Python %d.%d. "
            "Install a newer one from python.org and start again."
            % (OLDEST_PYTHON + sys.version_info[:2])
        )


def wanted_stamp():  # type: () -> str
    with open(REQUIREMENTS, "rb") as requirements:
        return hashlib.sha256(requirements.read()).hexdigest()


def is_installed():  # type: () -> bool
    if not (os.path.exists(STAMP) and os.path.exists(PYTHON)):
        return False
    with open(STAMP) as stamp:
        return stamp.read() == wanted_stamp()


def install():  # type: () -> None
    sys.stderr.write("Installing what Cellwright needs. This takes a few minutes, once.\n")
    sys.stderr.flush()
    # Standard output is kept free for a command's JSON.
    if not (os.path.exists(STAMP) and os.path.exists(PYTHON)):
        create = [sys.executable, "-m", "venv", "--clear", ENVIRONMENT]
        if subprocess.call(create, stdout=sys.stderr):
            sys.exit(
                "Python could not make an environment in %s. Check that the folder is writable; "
                "on Debian or Ubuntu, install python3-venv." % ENVIRONMENT
            )
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call(pip + ["-r", REQUIREMENTS], stdout=sys.stderr):
        sys.exit(
            "The libraries could not be installed. The first start needs a network; "
            "docs/running.md shows how to install without one."
        )
    with open(STAMP, "w") as stamp:
        stamp.write(wanted_stamp())


def hand_over(arguments):  # type: (list[str]) -> None
    command = [PYTHON] + arguments
    if not WINDOWS:
        os.execv(PYTHON, command)
    # Windows has no exec. Ctrl-C reaches the child too, so wait while it stops.
    child = subprocess.Popen(command)
    while True:
        try:
            sys.exit(child.wait())
        except KeyboardInterrupt:
            pass


def main():  # type: () -> None
    check_python()
    if not is_installed():
        install()
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        hand_over(["-m", "pytest"] + arguments[1:])
    hand_over([os.path.join(ROOT, "manage.py")] + arguments)


if __name__ == "__main__":
    main()
