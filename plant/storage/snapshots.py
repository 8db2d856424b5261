"""Freeze a plant's data beside a result, and thaw it again.

A snapshot is a zip with a JSON file for each table, which holds its column names and its rows.
A column or table that was added since it was taken thaws as its default.
"""

import io
import json
import re
import zipfile
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache
from itertools import starmap
from operator import attrgetter
from typing import Any

from plant.data import RECORD_TYPES, PlantData
from plant.models import Plant, Snapshot, Topic
from plant.schema import Kind, columns_of, money_fields
from plant.storage.store import field_names, load_plant
from plant.text import code_key

# JSON holds values of these kinds as text.
_FROM_TEXT: dict[Kind, Callable[[str], Any]] = {
    Kind.MOMENT: datetime.fromisoformat,
    Kind.TIME_OF_DAY: time.fromisoformat,
    Kind.MONEY: Decimal,
}
# Revisions only grow, so a snapshot that still fits is among the latest: one for each kind of run.
_LATEST_TRIED = 10
# Between two rows that start with text. Nothing else looks like it, but a text that ends in '], ['.
_ROW_BREAK = '], ["'
_TEXT_LIKE_A_ROW_BREAK = re.compile(r'\], \["[,\]]')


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
    tables: dict[str, Any] = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if not only or name in only:
                table = json.loads(archive.read(name))
                tables[name] = _records(name, table["columns"], table["rows"])
    return PlantData(**tables)


def _records(table: str, columns: list[str], rows: list[list[Any]]) -> tuple[Any, ...]:
    record_type = RECORD_TYPES[table]
    for name, holds in columns_of(record_type).items():
        if holds.kind in _FROM_TEXT and name in columns:
            _convert_column(rows, columns.index(name), _FROM_TEXT[holds.kind])
    # New fields go last, so the rows fit by position, which is much quicker than by name.
    if columns == field_names(table)[: len(columns)]:
        return tuple(starmap(record_type, rows))
    return tuple(record_type(**dict(zip(columns, row, strict=True))) for row in rows)


def _convert_column(rows: list[list[Any]], index: int, from_text: Callable[[str], Any]) -> None:
    for row in rows:
        if row[index]:
            row[index] = from_text(row[index])


def without_money(data: PlantData) -> PlantData:
    tables: dict[str, Any] = {}
    for name, record_type in RECORD_TYPES.items():
        if blanks := dict.fromkeys(money_fields(record_type)):
            tables[name] = tuple(replace(record, **blanks) for record in getattr(data, name))
    return replace(data, **tables)


def _without_uncounted_costs(data: PlantData, topics: Iterable[Topic]) -> PlantData:
    """Layouts and families, which anyone may see, hold the machines and parts too."""
    if Topic.FLOOR not in topics:
        machines = tuple(replace(machine, move_cost=None) for machine in data.machines)
        data = replace(data, machines=machines)
    if Topic.COSTS not in topics and any(part.unit_cost is not None for part in data.parts):
        data = replace(data, parts=tuple(replace(part, unit_cost=None) for part in data.parts))
    return data


def take_snapshot(
    plant: Plant, topics: Iterable[Topic], with_money: bool = True
) -> tuple[Snapshot, PlantData]:
    """Results of an unchanged plant share one snapshot.

    They are matched by topics alone, so ask for the same topics always with money or always without.
    """
    data = load_plant(plant, topics)
    data = _without_uncounted_costs(data, topics) if with_money else without_money(data)
    revisions = {topic.value: plant.revision(topic) for topic in topics}
    for snapshot in plant.snapshots.defer("content").order_by("-pk")[:_LATEST_TRIED]:
        if snapshot.revisions == revisions:
            return snapshot, data
    return plant.snapshots.create(revisions=revisions, content=freeze(data)), data


def _content_of(snapshot_id: int) -> bytes:
    return bytes(Snapshot.objects.values_list("content", flat=True).get(pk=snapshot_id))


def snapshot_data(snapshot_id: int, *only: str) -> PlantData:
    return _thawed(_content_of(snapshot_id), *only)


def snapshot_of_parts(snapshot_id: int, keys: Collection[str]) -> PlantData:
    """The machines, and the parts whose codes have these keys, with their routings."""
    content = _content_of(snapshot_id)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = _some_records(archive, "parts", "code", lambda code: code_key(code) in keys)
        codes = {part.code for part in parts}
        routings = _routings_of(archive, codes)
    return replace(thaw(content, "machines"), parts=parts, routings=routings)


def snapshot_as_ordered(snapshot_id: int) -> PlantData:
    """What bears on the orders: no part that is not ordered, and no skill still to be learnt."""
    return _as_ordered(_content_of(snapshot_id))


@lru_cache(maxsize=3)
def _as_ordered(content: bytes) -> PlantData:
    data = thaw(content, *(RECORD_TYPES.keys() - {"parts", "routings", "skills"}))
    ordered = {order.part for order in data.orders}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return replace(
            data,
            parts=_some_records(archive, "parts", "code", ordered.__contains__),
            routings=_routings_of(archive, ordered),
            skills=_some_records(archive, "skills", "qualified", bool),
        )


def _some_records(
    archive: zipfile.ZipFile, name: str, column: str, is_wanted: Callable[[Any], bool]
) -> tuple[Any, ...]:
    table = json.loads(archive.read(name))
    index = table["columns"].index(column)
    rows = [row for row in table["rows"] if is_wanted(row[index])]
    return _records(name, table["columns"], rows)


def _routings_of(archive: zipfile.ZipFile, parts: set[str]) -> tuple[Any, ...]:
    """Parsing every row is slow, so those of other parts are first cut out of the text."""
    text = archive.read("routings").decode()
    if not text.startswith('{"columns": ["part", ') or _TEXT_LIKE_A_ROW_BREAK.search(text):
        return _some_records(archive, "routings", "part", parts.__contains__)
    first, *others = text.removesuffix("]]}").split(_ROW_BREAK)
    if others:
        # Up to the first quote, which is the whole code unless that has a quote in it.
        starts = {json.dumps(part).split('"')[1] for part in parts}
        likely = [row for row in others if row[: row.index('"')] in starts]
        text = _ROW_BREAK.join([first, *likely]) + "]]}"
    table = json.loads(text)
    return _records("routings", table["columns"], [row for row in table["rows"] if row[0] in parts])


_thawed = lru_cache(maxsize=3)(thaw)
