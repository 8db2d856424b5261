"""When two records, or a record and a row of a file, are the same one."""

from typing import Any

from plant.files.columns import FORMATS
from plant.text import code_key

_IDENTITY_FIELDS = {
    name: [table.field(column) for column in table.identity] for name, table in FORMATS.items()
}


def identity(table_name: str, record: Any) -> tuple:
    return key_of([getattr(record, field) for field in _IDENTITY_FIELDS[table_name]])


def key_of(values: list[Any]) -> tuple:
    """Codes match whatever their case, and every blank is the same."""
    return tuple([code_key(value) if isinstance(value, str) else value or "" for value in values])
