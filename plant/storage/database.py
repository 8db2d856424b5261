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
    """Several times quicker than through instances. No default is filled in, and no time stamped."""
    connection, fields = connections[using], [model._meta.get_field(name) for name in names]
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(f.column) for f in fields)})"
    special = [(n, field) for n, field in enumerate(fields) if not isinstance(field, _PLAIN)]
    remaining = iter(rows)
    with connection.cursor() as cursor:
        while batch := [list(row) for row in islice(remaining, _BATCH)]:
            for n, field in special:
                for row in batch:
                    row[n] = field.get_db_prep_save(row[n], connection)
            if connection.vendor == "postgresql":
                with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in batch:
                        copy.write_row(row)
            else:
                cursor.executemany(
                    f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", batch
                )


@contextmanager
def as_of_one_moment() -> Iterator[None]:
    """All reads inside see the same data, and no writer waits. In a transaction, lock instead."""
    connection = connections["default"]
    if connection.in_atomic_block:
        yield
        return
    isolation = " ISOLATION LEVEL REPEATABLE READ" * (connection.vendor == "postgresql")
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN{isolation}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
