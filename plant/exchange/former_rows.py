"""The rows that an import overwrites or removes, kept with their ids so that they can go back.

What an import adds is not kept: ids only grow, so it is all that lies above a table's highest id.
"""

import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import CASCADE, SET_NULL, Max, QuerySet

from plant.files.merging.changes import TableChanges
from plant.models import Plant, RoutingStep, User
from plant.storage.database import insert_rows
from plant.storage.store import MODELS, batches

# Each row adds a branch to one CASE expression, which slows as it grows.
_LINKS_AT_ONCE = 250


def _columns(model: Any) -> list[str]:
    """The id comes first."""
    return [column.attname for column in model._meta.fields]


def _rows(records: QuerySet[Any]) -> list[tuple]:
    return list(records.order_by("pk").values_list(*_columns(records.model)))


def _with_dependants(records: QuerySet[Any]) -> Iterator[QuerySet[Any]]:
    """These records, and all of any app that would be deleted along with them."""
    yield records
    for relation in records.model._meta.get_fields(include_hidden=True):
        if relation.auto_created and getattr(relation, "on_delete", None) is CASCADE:
            lookup = {f"{relation.field.name}__in": records}
            yield from _with_dependants(relation.related_model._default_manager.filter(**lookup))


def _links_to(records: QuerySet[Any]) -> Iterator[tuple[QuerySet[Any], str]]:
    """The rows of any app that would outlast these records, and the column that would be blanked."""
    for relation in records.model._meta.get_fields(include_hidden=True):
        if relation.auto_created and getattr(relation, "on_delete", None) is SET_NULL:
            lookup = {f"{relation.field.name}__in": records}
            yield relation.related_model._default_manager.filter(**lookup), relation.field.attname


def _links(rows: QuerySet[Any], column: str) -> set[tuple[int, int]]:
    return set(rows.values_list("pk", column))


def _packed_line(model: Any, rows: list[tuple], removed: bool) -> bytes:
    entry = {"model": model._meta.label, "columns": _columns(model), "removed": removed}
    return json.dumps(entry | {"rows": rows}, default=str).encode() + b"\n"


class FormerRows:
    """Make it before the import is stored, and `pack` it afterwards, in the same transaction."""

    def __init__(self, plant: Plant, changes: dict[str, TableChanges]) -> None:
        self._packer = zlib.compressobj(level=1)
        self._packed = bytearray()
        self._watched: list[tuple[QuerySet[Any], list[tuple]]] = []
        self._linked: list[tuple[QuerySet[Any], str, set[tuple[int, int]]]] = []
        highest_ids = {}
        for name, table in changes.items():
            if not table:
                continue
            records = MODELS[name]._default_manager.filter(plant=plant)
            highest_ids[name] = records.aggregate(highest=Max("pk"))["highest"] or 0
            if name == "routings":
                continue
            if table.removed:
                self._watched += [(each, _rows(each)) for each in _with_dependants(records)]
                self._linked += [(*link, _links(*link)) for link in _links_to(records)]
            elif table.changed:
                self._watched.append((records, _rows(records)))
        self._write(json.dumps(highest_ids).encode() + b"\n")
        if highest_ids.get("routings"):
            self._keep_routings(plant, changes["routings"])

    def _write(self, line: bytes) -> None:
        self._packed += self._packer.compress(line)

    def _keep_routings(self, plant: Plant, routings: TableChanges) -> None:
        """A part's routing is replaced whole. They are packed as they are read, being many."""
        rerouted = {step.part for step in routings.added + routings.changed + routings.removed}
        ids = [pk for code, pk in plant.parts.values_list("code", "pk") if code in rerouted]
        for batch in batches(ids):
            rows = _rows(RoutingStep.objects.filter(part__in=batch))
            self._write(_packed_line(RoutingStep, rows, removed=True))

    def pack(self) -> bytes:
        for records, before in self._watched:
            now = {row[0]: row for row in _rows(records)}
            changed = [row for row in before if now.get(row[0], row) != row]
            removed = [row for row in before if row[0] not in now]
            self._write(_packed_line(records.model, changed, removed=False))
            self._write(_packed_line(records.model, removed, removed=True))
        for rows, column, links in self._linked:
            lost = sorted(links - _links(rows, column))
            entry = {"model": rows.model._meta.label, "link": column, "rows": lost}
            self._write(json.dumps(entry).encode() + b"\n")
        return bytes(self._packed + self._packer.flush())


@dataclass
class _KeptRows:
    model: Any
    # In the order of the model's columns as they are today.
    rows: list[list[Any]] = field(default_factory=list)


def _unpacked(lines: Iterable[bytes], removed: bool) -> Iterator[_KeptRows]:
    """A column that was added since gets its default, and a user who was deleted is left blank."""
    users = set(User.objects.values_list("pk", flat=True))
    for line in lines:
        entry = json.loads(line)
        if entry.get("removed") != removed:
            continue
        kept = _KeptRows(apps.get_model(entry["model"]))
        for values in entry["rows"]:
            stored = dict(zip(entry["columns"], values, strict=True))
            kept.rows.append([_value(each, stored, users) for each in kept.model._meta.fields])
        if kept.rows:
            yield kept


def _value(column: Any, stored: dict[str, Any], users: set[int]) -> Any:
    if column.attname not in stored:
        return column.get_default()
    value = stored[column.attname]
    if column.related_model is User and value not in users:
        return None
    return column.to_python(value) if isinstance(value, str) else value


def _overwrite(kept: _KeptRows) -> None:
    # A part's revision has to grow, or caches would not see that it has changed back.
    names = [name for name in _columns(kept.model) if name not in ("id", "revision")]
    records = [kept.model(*row) for row in kept.rows]
    for batch in batches(records):
        kept.model._default_manager.bulk_create(
            batch, update_conflicts=True, unique_fields=["id"], update_fields=names
        )


def _reinsert(kept: _KeptRows) -> None:
    insert_rows(kept.model, _columns(kept.model), kept.rows)
    if connection.vendor == "postgresql":
        # Restoring a backup winds a sequence back to the highest id that was in use.
        highest = max(row[0] for row in kept.rows)
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT setval(name, %s) FROM pg_get_serial_sequence(%s, 'id') AS name "
                "WHERE coalesce(pg_sequence_last_value(name::regclass), 0) < %s",
                [highest, kept.model._meta.db_table, highest],
            )


def _relink(lines: Iterable[bytes]) -> None:
    """Only the link goes back, and only in rows that are still there."""
    for entry in map(json.loads, lines):
        if "link" not in entry:
            continue
        model = apps.get_model(entry["model"])
        rows = [model(pk=pk, **{entry["link"]: target}) for pk, target in entry["rows"]]
        model._default_manager.bulk_update(rows, [entry["link"]], batch_size=_LINKS_AT_ONCE)


def put_back(plant: Plant, packed: bytes) -> None:
    """Call it in a transaction, and only while the plant is as the import left it."""
    first, *lines = zlib.decompress(packed).splitlines()
    highest_ids = json.loads(first)
    # Changed rows go first, because the import may have pointed them at records that it added.
    for kept in _unpacked(lines, removed=False):
        _overwrite(kept)
    for name in reversed(MODELS):
        if name in highest_ids:
            MODELS[name]._default_manager.filter(plant=plant, pk__gt=highest_ids[name]).delete()
    for kept in _unpacked(lines, removed=True):
        _reinsert(kept)
    _relink(lines)
