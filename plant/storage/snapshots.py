"""Freeze a plant's data beside a result, and thaw it again.

A snapshot is a zip with a JSON file for each table, which holds its column names and its rows.
"""

import io
import json
import zipfile
from collections.abc import Callable, Iterable
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache
from itertools import starmap
from operator import attrgetter
from typing import Any

from plant.data import RECORD_TYPES, PlantData
from plant.models import Plant, Snapshot, Topic
from plant.storage.store import field_names, load_plant

_FROM_TEXT: dict[str, Callable[[str], Any]] = {
    "release": datetime.fromisoformat,
    "due": datetime.fromisoformat,
    **dict.fromkeys(
        ("start", "end"), lambda text: (datetime if "-" in text else time).fromisoformat(text)
    ),
    **dict.fromkeys(("hiring_cost", "firing_cost", "training_cost", "hourly_salary"), Decimal),
}


def freeze(data: PlantData) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in RECORD_TYPES:
            columns = field_names(name)
            rows = list(map(attrgetter(*columns), getattr(data, name)))
            archive.writestr(name, json.dumps({"columns": columns, "rows": rows}, default=str))
    return buffer.getvalue()


def thaw(content: bytes, *only: str) -> PlantData:
    """`only` names the tables wanted, where all of them would take too long."""
    tables, archive = {}, zipfile.ZipFile(io.BytesIO(content))
    for name in only or archive.namelist():
        table = json.loads(archive.read(name))
        columns, rows, record_type = table["columns"], table["rows"], RECORD_TYPES[name]
        for index, column in enumerate(columns):
            for row in rows if column in _FROM_TEXT else ():
                row[index] = row[index] and _FROM_TEXT[column](row[index])
        if columns == field_names(name):
            tables[name] = tuple(starmap(record_type, rows))
        else:
            tables[name] = tuple(
                record_type(**dict(zip(columns, row, strict=True))) for row in rows
            )
    return PlantData(**tables)


def take_snapshot(plant: Plant, topics: Iterable[Topic]) -> tuple[Snapshot, PlantData]:
    """Results of an unchanged plant share one snapshot."""
    data = load_plant(plant, topics)
    revisions = {topic.value: plant.revision(topic) for topic in topics}
    stored = plant.snapshots.defer("content").order_by("-pk")[:10]
    same = next((snapshot for snapshot in stored if snapshot.revisions == revisions), None)
    return same or plant.snapshots.create(revisions=revisions, content=freeze(data)), data


def snapshot_data(snapshot_id: int, *only: str) -> PlantData:
    content = Snapshot.objects.values_list("content", flat=True).get(pk=snapshot_id)
    return _thawed(bytes(content), *only)


_thawed = lru_cache(maxsize=3)(thaw)
