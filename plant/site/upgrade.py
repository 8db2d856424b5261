"""Bring the database up to date before a command uses it, one command at a time."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock, Timeout

from plant.errors import InputError
from plant.storage.backups import back_up, check_not_newer, usual_path

# "CELL" in ASCII. Every release must ask PostgreSQL for the same number.
_ADVISORY_LOCK = 0x43454C4C
# Each command takes a turn for a moment, which is not worth a message.
_SILENT_WAIT_SECONDS = 2
_WAITING = "Waiting for another command that is preparing or restoring the database."


def taking_turns() -> AbstractContextManager[None]:
    """No other command sets up, upgrades or restores the database during the block.

    The turn ends with the process, however that ends. Do not nest such blocks.
    """
    if connection.vendor == "postgresql":
        return _postgresql_turn()
    return _sqlite_turn()


@contextmanager
def _sqlite_turn() -> Iterator[None]:
    """It starts before the first connection, whose switch to WAL would not wait for another's."""
    database = Path(connection.settings_dict["NAME"])
    if not database.parent.is_dir():
        raise InputError(f"The database cannot be opened: there is no folder {database.parent}.")
    lock = FileLock(f"{database}.lock")
    try:
        lock.acquire(timeout=_SILENT_WAIT_SECONDS)
    except Timeout:
        print(_WAITING, file=sys.stderr)
        lock.acquire()
    except OSError as error:
        raise InputError(f"The database cannot be opened: {error}") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _postgresql_turn() -> Iterator[None]:
    """Machines share no folder, so the server holds the lock, until this connection closes."""
    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as holder:
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
        yield


def back_up_if_behind() -> bool:
    """True if the database lacks migrations. It is then backed up, unless it is new."""
    executor = MigrationExecutor(connection)
    check_not_newer(executor, "The database")
    missing_migrations = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if not missing_migrations:
        return False
    if executor.loader.applied_migrations:
        path = usual_path("before-upgrade")
        back_up(path)
        print(f"Backed up to {path}", file=sys.stderr)
    return True


def upgrade(only_back_up: bool = False) -> None:
    with taking_turns():
        is_behind = back_up_if_behind()
        if is_behind and not only_back_up:
            print("Preparing the database.", file=sys.stderr)
            call_command("migrate", verbosity=0, skip_checks=True)
        connection.close()
