"""Backups. Whichever database is in use, a backup is one SQLite file, so it also moves between them."""

import logging
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.color import no_style
from django.db import DatabaseError, connection, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

from plant.errors import InputError
from plant.storage.database import as_of_one_moment, insert_rows

logger = logging.getLogger(__name__)
_ALIAS = "backup"
_LONGEST_WAIT_SECONDS = 60
# Few, because a row may hold a whole snapshot.
_ROWS_AT_ONCE = 200


def usual_path(occasion: str = "backup") -> Path:
    stem = f"{occasion}-{datetime.now():%Y-%m-%d-%H%M%S}"
    return unused_path(settings.DATA_FOLDER / "backups", stem)


def unused_path(folder: Path, stem: str) -> Path:
    path = folder / f"{stem}.sqlite3"
    number = 0
    while path.exists():
        number += 1
        path = folder / f"{stem}-{number}.sqlite3"
    return path


def _copy_sqlite(source: Path, target: Path) -> None:
    """SQLite's own backup, which takes its turn with other connections at both ends."""
    with (
        closing(sqlite3.connect(source, timeout=_LONGEST_WAIT_SECONDS)) as reading,
        closing(sqlite3.connect(target, timeout=_LONGEST_WAIT_SECONDS)) as writing,
    ):
        reading.backup(writing)


@contextmanager
def _opened(path: Path) -> Iterator[MigrationExecutor]:
    described = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    database = DatabaseWrapper(connections.configure_settings(described)["default"], _ALIAS)
    connections[_ALIAS] = database
    try:
        yield MigrationExecutor(database)
    finally:
        database.close()
        del connections[_ALIAS]


def _copy_rows(models: list[Any], source: str, target: str) -> None:
    for model in models:
        names = [field.attname for field in model._meta.fields]
        rows = model._base_manager.using(source).order_by("pk").values_list(*names)
        insert_rows(model, names, rows.iterator(_ROWS_AT_ONCE), target)


def _dump_postgresql(target: Path) -> None:
    """With the tables as they are, which before an upgrade are not those of the models."""
    loader = MigrationExecutor(connection).loader
    applied = [key for key in sorted(loader.applied_migrations) if key in loader.graph.nodes]
    with _opened(target) as file:
        # `applied` is sorted, so each app is left with its last migration.
        latest_of_app = dict(applied)
        state = file.migrate(list(latest_of_app.items()))
        models = list(state.apps.get_models(include_auto_created=True))
        tables = ", ".join(connection.ops.quote_name(model._meta.db_table) for model in models)
        with as_of_one_moment(), transaction.atomic(_ALIAS), connection.cursor() as cursor:
            # A restore truncates the tables, which would empty them for this moment too.
            cursor.execute(f"LOCK TABLE {tables} IN ACCESS SHARE MODE")
            _copy_rows(models, "default", _ALIAS)


def write_copy(target: Path) -> None:
    """The whole database as of one moment. No writer waits for it."""
    target.touch(mode=0o600)
    if connection.vendor == "sqlite":
        _copy_sqlite(Path(connection.settings_dict["NAME"]), target)
        with closing(sqlite3.connect(target)) as copy:
            copy.execute("PRAGMA journal_mode=DELETE")
    else:
        _dump_postgresql(target)


def back_up(path: Path) -> None:
    """The file appears only when it is whole."""
    if path.exists():
        raise InputError(f"{path} is there already. Choose another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            partial = Path(folder, "backup")
            write_copy(partial)
            os.replace(partial, path)
    except (OSError, sqlite3.OperationalError) as error:
        raise InputError(f"The backup cannot be written to {path}: {error}") from None
    logger.info("Backed up to %s.", path)


def check_not_newer(executor: MigrationExecutor, what: str, advice: str = "Upgrade first.") -> None:
    loader = executor.loader
    for app, migration in loader.applied_migrations:
        if app in loader.migrated_apps and (app, migration) not in loader.disk_migrations:
            raise InputError(f"{what} is from a newer release of Cellwright. {advice}")


def _upgraded_models(file: MigrationExecutor, name: Path) -> list[Any]:
    with file.connection.cursor() as cursor:
        cursor.execute("PRAGMA quick_check")
        is_whole = cursor.fetchone() == ("ok",)
    if not is_whole or not any(app == "plant" for app, _ in file.loader.applied_migrations):
        raise DatabaseError
    check_not_newer(file, str(name))
    state = file.migrate(file.loader.graph.leaf_nodes())
    return list(state.apps.get_models(include_auto_created=True))


def _keep_the_present() -> Path:
    kept = usual_path("before-restore")
    try:
        back_up(kept)
    except sqlite3.DatabaseError:
        # It is too damaged to be read, which may be why a backup is wanted.
        _move_database_to(kept)
    return kept


def _move_database_to(path: Path) -> None:
    connection.close()
    for ending in ("", "-wal", "-shm"):
        file = Path(f"{connection.settings_dict['NAME']}{ending}")
        if not file.exists():
            continue
        try:
            file.rename(f"{path}{ending}")
        except OSError:
            raise InputError("The database is damaged and in use. Stop the server first.") from None


def _load_postgresql(models: list[Any]) -> None:
    live = MigrationExecutor(connection)
    live.migrate(live.loader.graph.leaf_nodes())
    tables = [model._meta.db_table for model in models]
    with transaction.atomic(), connection.cursor() as cursor:
        connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), tables))
        _copy_rows(models, _ALIAS, "default")
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def restore(path: Path) -> Path:
    """Replace all data, all or nothing, and return where the data that it replaced is kept."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if connection.vendor == "postgresql":
        check_not_newer(MigrationExecutor(connection), "The database", "Restore into an empty one.")
    with tempfile.TemporaryDirectory(dir=settings.DATA_FOLDER) as folder:
        working = Path(folder, "restore")
        try:
            _copy_sqlite(path, working)
            with _opened(working) as file:
                models = _upgraded_models(file, path)
        except (sqlite3.Error, DatabaseError):
            raise InputError(
                f"{path} is not a whole backup of Cellwright. Nothing was changed."
            ) from None
        kept = _keep_the_present()
        if connection.vendor == "sqlite":
            _copy_sqlite(working, Path(connection.settings_dict["NAME"]))
        else:
            with _opened(working):
                _load_postgresql(models)
    logger.info("Restored %s.", path)
    return kept
