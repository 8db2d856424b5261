from collections.abc import Iterable
from typing import Any

from plant.files.write import OutTable


def table_of_records(name: str, header: list[str], records: Iterable[dict[str, Any]]) -> OutTable:
    """A row for each record, with its values for the keys in `header`."""
    rows = ([_as_one_value(record[key]) for key in header] for record in records)
    return OutTable(name, header, rows)


def _as_one_value(value: Any) -> Any:
    return ", ".join(value) if isinstance(value, list) else value
