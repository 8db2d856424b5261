"""Where the data lies on Windows.

Release 0.1.0 kept it under %LOCALAPPDATA%. The Microsoft Store's Python redirects what it creates
there into its own package, and Windows deletes the package's files when it is uninstalled or reset.
"""

import sys
from contextlib import suppress
from pathlib import Path

DATABASE = "cellwright.sqlite3"
# Not "cellwright", which is what a checkout in the same place is called.
_SAFE_NAME = "cellwright-data"
_STORE_PACKAGE = "PythonSoftwareFoundation.Python.*"
_DANGER = "Uninstalling or resetting the Microsoft Store's Python deletes"


def windows_folder(under_app_data: Path) -> Path:
    """The folder that has the data, or a safe one for new data. Any second set is reported."""
    safe = safe_folder()
    # In order of preference. Under the Store's Python, the second resolves to one of the later.
    places = [safe, under_app_data, *_private_copies(under_app_data)]
    in_use = list(dict.fromkeys(place.resolve() for place in places if _has_data(place)))
    if not in_use:
        return safe
    # With PostgreSQL, none has a database.
    chosen = next((place for place in in_use if _has_database(place)), in_use[0])
    others = [place for place in in_use if place != chosen]
    if is_in_store_package(chosen):
        chosen = _bring_to_safety(chosen, safe)
    elif chosen != safe.resolve() and _is_store_python():
        _say(f"{_DANGER} the files that it adds to {chosen}. {_how_to_move(safe)}")
    for other in others:
        _report_unused(other, chosen)
    return chosen


def safe_folder() -> Path:
    """Neither the Store nor OneDrive takes over a folder at the top of the user's profile."""
    return Path.home() / _SAFE_NAME


def is_in_store_package(folder: Path) -> bool:
    return any(parent.match(f"Packages/{_STORE_PACKAGE}/LocalCache") for parent in folder.parents)


def warn_if_in_store_package(chosen: Path) -> None:
    """For a folder that the user has named, which is not ours to move."""
    if is_in_store_package(chosen):
        _say(
            f"{_DANGER} the data in {chosen}. {_how_to_move(safe_folder())} "
            "Then remove the setting CELLWRIGHT_HOME."
        )


def _is_store_python() -> bool:
    return any(Path(part).match(_STORE_PACKAGE) for part in Path(sys.base_prefix).parts)


def _private_copies(under_app_data: Path) -> list[Path]:
    """Each version of the Store's Python has its own. The last used comes first."""
    pattern = f"Packages/{_STORE_PACKAGE}/LocalCache/Local/{under_app_data.name}"
    return sorted(under_app_data.parent.glob(pattern), key=_last_written, reverse=True)


def _last_written(folder: Path) -> float:
    times = [0.0]
    for name in (DATABASE, f"{DATABASE}-wal"):
        with suppress(OSError):
            times.append((folder / name).stat().st_mtime)
    return max(times)


def _has_database(folder: Path) -> bool:
    return (folder / DATABASE).is_file()


def _has_backups(folder: Path) -> bool:
    return any(folder.glob("backups/**/*.sqlite3"))


def _has_data(folder: Path) -> bool:
    return _has_database(folder) or (folder / "secret-key").is_file() or _has_backups(folder)


def _bring_to_safety(folder: Path, safe: Path) -> Path:
    """One rename moves all or nothing, and Windows refuses it while a server has a file open."""
    with suppress(OSError):
        # Only an empty one gives way.
        safe.rmdir()
    try:
        folder.rename(safe)
    except OSError as error:
        if not folder.exists():
            # A command that started at the same time has moved it.
            return safe
        _say(
            f"{_DANGER} the data in {folder}, and it could not be moved ({error.strerror}). "
            + _how_to_move(safe)
        )
        return folder
    _say(f"The data has moved to {safe}. {_DANGER} {folder}, where it was.")
    return safe


def _report_unused(other: Path, chosen: Path) -> None:
    if not (_has_database(other) or _has_backups(other)):
        return
    danger = f" {_DANGER} it." if is_in_store_package(other) else ""
    _say(
        f"Cellwright uses the data in {chosen}. There is other data in {other}.{danger} "
        "Move that folder elsewhere to keep it and end this message. "
        "To work with it, set CELLWRIGHT_HOME to its new place."
    )


def _how_to_move(safe: Path) -> str:
    return f"Stop Cellwright, and move all that is in that folder into {safe}."


def _say(message: str) -> None:
    print(message, file=sys.stderr)
