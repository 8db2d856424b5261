"""The checkout's `.venv`: what it holds, whether it still works, and how it is made."""

import errno
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from launcher import failures, pythons
from launcher.pins import Pin
from launcher.progress import say
from launcher.pythons import Python

_LOCK = "setting-up.lock"
_SECONDS_BETWEEN_TRIES = 0.3


class Environment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        # Says where it was made, and for which build of Python.
        self._stamp = folder / "made-for.json"

    def _records(self) -> dict[Path, Pin]:
        """Each library's `.dist-info` folder."""
        records = {}
        for pattern in ("Lib/site-packages", "lib/python*/site-packages"):
            for record in self.folder.glob(f"{pattern}/*.dist-info"):
                name, _, version = record.stem.rpartition("-")
                records[record] = Pin.of(name, version)
        return records

    def installed(self) -> set[Pin]:
        return {pin for record, pin in self._records().items() if _is_whole(record)}

    def has(self, name: str) -> bool:
        return any(pin.name == name for pin in self.installed())

    def lacks(self, pins: list[Pin]) -> list[Pin]:
        installed = self.installed()
        return [pin for pin in pins if pin not in installed]

    def forget_half_installed(self) -> None:
        """Otherwise pip would take them for installed."""
        for record in self._records():
            if not _is_whole(record):
                shutil.rmtree(record)

    def forget_old_stamp(self) -> None:
        """Release 0.1.0 trusts this file, so it must go before any library changes."""
        (self.folder / "installed.txt").unlink(missing_ok=True)

    def _made_for(self) -> dict[str, str]:
        try:
            return json.loads(self._stamp.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return {}

    def is_stamped(self) -> bool:
        return bool(self._made_for())

    def stamp(self, python: Python) -> None:
        made_for = {"folder": str(self.folder.resolve()), "build": _build_of(python)}
        self._stamp.write_text(json.dumps(made_for), encoding="utf-8")

    def holds_libraries_for(self, python: Python) -> bool:
        return self._made_for().get("build") == _build_of(python)

    def fault(self, python: Python | None) -> str | None:
        """Why it must be made again. `python` describes its own Python, if that runs."""
        if python is None or not (self.folder / "pyvenv.cfg").exists():
            return "its Python is gone, or belongs to another computer"
        if not pythons.is_suitable(python) and not self.has("ortools"):
            return "its Python cannot run Cellwright"
        if not self.is_stamped():
            # It was made by release 0.1.0 or by hand, or its making was cut short.
            return None if self._finds_its_libraries() else "its Python does not find its libraries"
        if not self.holds_libraries_for(python):
            return "its Python has been replaced by another version"
        has_moved = self._made_for().get("folder") != str(self.folder.resolve())
        # Windows could not replace the Python that is running this.
        if has_moved and Path(sys.prefix).resolve() != self.folder.resolve():
            return "its folder has moved"
        return None

    def _finds_its_libraries(self) -> bool:
        """They are out of its sight if the system has swapped its Python for another version."""
        library = "packaging" if self.has("packaging") else "pip"
        finding = subprocess.run(
            [self.python, "-I", "-c", f"import {library}"], capture_output=True
        )
        return finding.returncode == 0

    def make(self, base: Python) -> None:
        """Libraries that suit the new Python stay, so that a repair needs no network."""
        if self.holds_libraries_for(base):
            stale = [self.folder / "pyvenv.cfg", *self.python.parent.glob("python*")]
            # pip is then installed again, with commands that point here.
            stale += [record for record, pin in self._records().items() if pin.name == "pip"]
        else:
            self._stamp.unlink(missing_ok=True)
            stale = [path for path in self.folder.iterdir() if path.name != _LOCK]
        # With its Python gone first, what an interruption leaves cannot pass for sound.
        for path in [self.python, *stale]:
            _remove(path)

        try:
            making = subprocess.run(
                [base.executable, "-m", "venv", self.folder],
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
            )
        except KeyboardInterrupt:
            _remove(self.python)
            raise
        if making.returncode:
            _remove(self.python)
            sys.exit(failures.of_making(making.stdout, self.folder, base))
        self.stamp(base)

    @contextmanager
    def taking_turns(self) -> Iterator[None]:
        """No other start changes it during the block. The turn ends with the process at the latest."""
        self.folder.mkdir(exist_ok=True)
        with open(self.folder / _LOCK, "a") as lock:
            if not _try_to_lock(lock):
                say("Waiting for another start, which is installing.")
                while not _try_to_lock(lock):
                    time.sleep(_SECONDS_BETWEEN_TRIES)
            yield


def _is_whole(record: Path) -> bool:
    """pip writes this file after all of the library's own."""
    return (record / "INSTALLER").exists()


def _build_of(python: Python) -> str:
    """Pythons that agree in this can use each other's libraries."""
    words = [pythons.short_version(python), python.system, python.processor, python.flavour]
    return " ".join(words).strip()


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        with suppress(FileNotFoundError):
            path.unlink()


def _try_to_lock(file: IO[str]) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a file system with no locks, where waiting would never end.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
