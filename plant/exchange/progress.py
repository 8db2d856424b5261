"""Keep an import's progress in the database, where every web server can read it.

It is written through a connection of its own, because an import's writes show only when it ends.
On SQLite the import holds the one write lock while it stores. The database then keeps the message
from just before, and only the importing server knows the finer ones.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.cache import cache
from django.db import DatabaseError, connections
from django.utils import timezone

from plant.files.report import Watcher
from plant.models import ImportProgress, User

# A server that was stopped midway leaves its last message behind.
_BELIEVED_FOR = timedelta(minutes=5)
_TABLE = ImportProgress._meta.db_table
_WRITE = (
    f"INSERT INTO {_TABLE} (user_id, message, reported_at) VALUES (%s, %s, %s) "
    "ON CONFLICT (user_id) DO UPDATE "
    "SET message = excluded.message, reported_at = excluded.reported_at"
)


def _memory_key(user: User) -> str:
    return f"import-{user.pk}"


def _own_connection() -> Any:
    database = connections.create_connection("default")
    if database.vendor == "sqlite":
        # Progress is not worth waiting for the write lock.
        options = database.settings_dict["OPTIONS"] | {"timeout": 0}
        database.settings_dict = database.settings_dict | {"OPTIONS": options}
    return database


def _report(database: Any, user: User, message: str) -> None:
    now = database.ops.adapt_datetimefield_value(timezone.now())
    try:
        with database.cursor() as cursor:
            cursor.execute(_WRITE, [user.pk, message, now])
    except DatabaseError:
        cache.set(_memory_key(user), message, _BELIEVED_FOR.total_seconds())
    else:
        cache.delete(_memory_key(user))


@contextmanager
def reporting_progress(user: User) -> Iterator[Watcher]:
    with closing(_own_connection()) as database:
        try:
            yield partial(_report, database, user)
        finally:
            cache.delete(_memory_key(user))
            with suppress(DatabaseError), database.cursor() as cursor:
                cursor.execute(f"DELETE FROM {_TABLE} WHERE user_id = %s", [user.pk])


def progress_of(user: User) -> str | None:
    recent = ImportProgress.objects.filter(reported_at__gt=timezone.now() - _BELIEVED_FOR)
    stored = recent.filter(user=user).values_list("message", flat=True)
    return cache.get(_memory_key(user)) or stored.first()
