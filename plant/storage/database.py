"""What Django's models do not offer, for SQLite and PostgreSQL alike."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.db import connections, models

_BATCH = 5000
# The database takes the values of these as Python has them.
_PLAIN = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.FloatField,
    models.ForeignKey,
)


def insert_rows(
    model: Any, names: Sequence[str], rows: Iterable[Sequence[Any]], using: str = "default"
) -> None:
    """Insert plain rows, several times quicker than through instances.

    No default is filled in, and no time stamped.
    """
    connection = connections[using]
    fields = [model._meta.get_field(name) for name in names]
    quote = connection.ops.quote_name
    columns = ", ".join(quote(field.column) for field in fields)
    target = f"{quote(model._meta.db_table)} ({columns})"
    placeholders = ", ".join("%s" for _ in fields)
    remaining = iter(rows)
    with connection.cursor() as cursor:
        while batch := [list(row) for row in islice(remaining, _BATCH)]:
            _prepare_values(batch, fields, connection)
            if connection.vendor == "postgresql":
                with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in batch:
                        copy.write_row(row)
            else:
                cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders})", batch)


def _prepare_values(rows: list[list[Any]], fields: list[Any], connection: Any) -> None:
    for index, field in enumerate(fields):
        if not isinstance(field, _PLAIN):
            for row in rows:
                row[index] = field.get_db_prep_save(row[index], connection)


@contextmanager
def as_of_one_moment() -> Iterator[None]:
    """All reads inside see the same data, and no writer waits. In a transaction, lock instead."""
    connection = connections["default"]
    if connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
        else:
            cursor.execute("BEGIN")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
