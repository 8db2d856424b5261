#!/usr/bin/env python3
"""Set Cellwright up in its own environment, then run it.

python3 run.py             serve
python3 run.py test        run the tests
python3 run.py pack        fetch the libraries for a computer with no network
python3 run.py COMMAND     run a management command
"""

# An old Python has to get as far as finding a newer one, so this file keeps to old syntax.
import os
import subprocess
import sys

from launcher import pythons

ROOT = os.path.dirname(os.path.abspath(__file__))
WINDOWS = os.name == "nt"
INTERRUPTED = 130


def check_python():  # type: () -> None
    this_python = pythons.describe_this()
    if not pythons.is_suitable(this_python):
        sys.exit(pythons.refusal(this_python))


def hand_over(command):  # type: (list[str]) -> None
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows has no exec. Ctrl-C reaches the child too, so wait while it stops.
    child = subprocess.Popen(command)
    while True:
        try:
            sys.exit(child.wait())
        except KeyboardInterrupt:
            pass


def command_for(arguments):  # type: (list[str]) -> list[str]
    """The command line that does what was asked, once all that it needs is installed."""
    if sys.version_info < pythons.OLDEST:
        for newer in pythons.suitable_others():
            return [newer.executable, os.path.join(ROOT, "run.py")] + arguments
        check_python()

    # These are written for Python 3.11.
    from pathlib import Path

    from launcher import packing, preparing

    if arguments[:1] == ["pack"]:
        packing.main(Path(ROOT), arguments[1:])
        sys.exit(0)

    is_test = arguments[:1] == ["test"]
    python = str(preparing.prepare(Path(ROOT), with_tests=is_test))
    # pip compiled nothing, so with this set every start would compile the libraries again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if is_test:
        os.chdir(ROOT)
        return [python, "-m", "pytest"] + arguments[1:]
    return [python, os.path.join(ROOT, "manage.py")] + arguments


def main():  # type: () -> None
    try:
        command = command_for(sys.argv[1:])
    except KeyboardInterrupt:
        sys.stderr.write("\nStopped. Run the same command again to go on.\n")
        sys.exit(INTERRUPTED)
    hand_over(command)


if __name__ == "__main__":
    main()
