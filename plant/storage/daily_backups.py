"""The backup of each day, and the pruning of old ones.

A name or a place does not show who made a file. So a ledger lists the daily backups with their
checksums, and only a file that matches its entry is ever deleted.
"""

import hashlib
import json
import logging
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone
from filelock import FileLock, Timeout

from plant.errors import InputError
from plant.models import Plant
from plant.storage.backups import unused_path, write_copy

logger = logging.getLogger(__name__)
DAYS_KEPT = 7
WEEKS_KEPT = 4
# A backup must leave the server room to write.
_SPARE_BYTES = 100_000_000


@dataclass(frozen=True)
class DailyBackup:
    name: str
    made_at: datetime
    checksum: str

    @property
    def path(self) -> Path:
        return daily_folder() / self.name


def daily_folder() -> Path:
    return settings.DATA_FOLDER / "backups" / "daily"


def daily_backups() -> list[DailyBackup]:
    """Those that are still there, in the order of their making, whatever the clock said."""
    try:
        listed = [
            DailyBackup(
                name=Path(entry["name"]).name,
                made_at=datetime.fromisoformat(entry["made_at"]).astimezone(UTC),
                checksum=entry["checksum"],
            )
            for entry in json.loads((daily_folder() / "ledger.json").read_bytes())
        ]
    except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
        # What a lost ledger listed is then kept for good.
        return []
    return [backup for backup in listed if backup.path.is_file()]


def back_up_if_due() -> Path | None:
    """Make today's backup, unless it is made or another server is making it. Then prune."""
    if not _is_due() or not Plant.objects.exists():
        return None
    daily_folder().mkdir(parents=True, exist_ok=True)
    lock = FileLock(daily_folder() / "ledger.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return None
    try:
        # A server that was killed may have left one.
        _clear_unfinished()
        return _back_up_and_prune() if _is_due() else None
    finally:
        _clear_unfinished()
        lock.release()


def _is_due() -> bool:
    """Any other day counts, or a clock that was once far ahead would stop the backups."""
    backups = daily_backups()
    return not backups or timezone.localdate(backups[-1].made_at) != timezone.localdate()


def _unfinished(name: str) -> Path:
    return daily_folder() / f".unfinished-{name}"


def _clear_unfinished() -> None:
    for ending in ("ledger", "copy", "copy-journal", "copy-wal", "copy-shm"):
        with suppress(OSError):
            _unfinished(ending).unlink()


def _back_up_and_prune() -> Path:
    backups = daily_backups()
    _check_room(backups)
    now = timezone.localtime()
    copy = _unfinished("copy")
    write_copy(copy)
    _check_whole(copy)
    path = unused_path(daily_folder(), f"daily-{now:%Y-%m-%d-%H%M%S}")
    backups.append(DailyBackup(name=path.name, made_at=now, checksum=_checksum(copy)))
    # An entry without its file is ignored, but a file without its entry would never be pruned.
    _write_ledger(backups)
    copy.rename(path)
    logger.info("Backed up to %s.", path)
    _prune(backups)
    return path


def _check_room(backups: list[DailyBackup]) -> None:
    if connection.vendor == "sqlite":
        size = Path(connection.settings_dict["NAME"]).stat().st_size
    else:
        size = backups[-1].path.stat().st_size if backups else 0
    if shutil.disk_usage(daily_folder()).free < size + _SPARE_BYTES:
        raise InputError("The disk is nearly full.")


def _check_whole(copy: Path) -> None:
    """Copies of a damaged database must not push out the good ones."""
    with closing(sqlite3.connect(copy)) as file:
        if file.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise InputError("The database is damaged. Restore a backup.")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write_ledger(backups: list[DailyBackup]) -> None:
    entries = [vars(backup) | {"made_at": backup.made_at.isoformat()} for backup in backups]
    partial = _unfinished("ledger")
    partial.write_text(json.dumps(entries, indent=1), encoding="utf-8")
    partial.replace(daily_folder() / "ledger.json")


def _surplus(backups: list[DailyBackup]) -> list[DailyBackup]:
    """Files are counted and ages are not, so neither a holiday nor a wrong clock costs any."""
    older = backups[:-DAYS_KEPT]
    first_of_week: dict[tuple[int, int], DailyBackup] = {}
    for backup in older:
        year, week, _ = timezone.localdate(backup.made_at).isocalendar()
        first_of_week.setdefault((year, week), backup)
    weekly = list(first_of_week.values())[-WEEKS_KEPT:]
    return [backup for backup in older if backup not in weekly]


def _prune(backups: list[DailyBackup]) -> None:
    kept = list(backups)
    for backup in _surplus(backups):
        try:
            if _checksum(backup.path) == backup.checksum:
                backup.path.unlink()
                logger.info("Deleted the old backup %s.", backup.path)
            kept.remove(backup)
        except OSError as error:
            # Windows deletes no file that is open. It is tried again with the next backup.
            logger.warning("The old backup %s cannot be deleted: %s", backup.path, error)
    _write_ledger(kept)
