"""Plants between the database and plain data."""

from collections.abc import Iterable
from dataclasses import fields
from operator import attrgetter
from typing import Any

from django.dispatch import Signal

from plant import data, models
from plant.data import RECORD_TYPES, REFERENCES, PlantData
from plant.files.merging.changes import TableChanges
from plant.files.merging.identities import identity
from plant.files.report import Watcher
from plant.models import CodedRecord, Plant, PlantRecord, Topic
from plant.schema import topics_changed
from plant.storage.database import as_of_one_moment, insert_rows

# A table's model has the name of its records' class.
MODELS: dict[str, type[PlantRecord]] = {
    table: getattr(models, record_type.__name__) for table, record_type in RECORD_TYPES.items()
}
_BATCH = 500
# Records stored in bulk send no `post_save`. This has the `plant`, and those `added` to each table.
records_added = Signal()


def field_names(table: str) -> list[str]:
    return [field.name for field in fields(RECORD_TYPES[table])]


def load_records(table: str, **filters: Any) -> tuple[Any, ...]:
    columns = [f"{name}__code" if name in REFERENCES else name for name in field_names(table)]
    order = ("part_id", "position", "pk") if table == "routings" else ("pk",)
    rows = MODELS[table]._default_manager.filter(**filters).order_by(*order).values_list(*columns)
    record_type = RECORD_TYPES[table]
    return tuple(record_type(*row) for row in rows)


def load_plant(plant: Plant, topics: Iterable[Topic] = Topic) -> PlantData:
    """The plant as it stood at one moment, which `plant.revisions` then describes."""
    tables = [name for name, model in MODELS.items() if model.TOPIC in list(topics)]
    with as_of_one_moment():
        plant.refresh_from_db(fields=["revisions"])
        return PlantData(**{name: load_records(name, plant=plant) for name in tables})


def batches(items: list[Any]) -> Iterable[list[Any]]:
    return (items[start : start + _BATCH] for start in range(0, len(items), _BATCH))


class _Writer:
    """Writes plain records to one plant's tables, in bulk."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._ids: dict[str, dict[str, int]] = {}

    def ids(self, table: str) -> dict[str, int]:
        """By code. They are read once, so ask only after the table is written."""
        if table not in self._ids:
            rows = MODELS[table]._default_manager.filter(plant=self.plant)
            self._ids[table] = dict(rows.values_list("code", "pk"))  # type: ignore[misc]
        return self._ids[table]

    def instances(self, table: str, records: list[Any]) -> list[Any]:
        names = field_names(table)
        plain = [name for name in names if name not in REFERENCES]
        linked = {name: self.ids(REFERENCES[name]) for name in names if name in REFERENCES}
        instances = []
        for record in records:
            values = {name: getattr(record, name) for name in plain}
            for name, ids in linked.items():
                values[f"{name}_id"] = ids.get(getattr(record, name))
            instance = MODELS[table](plant_id=self.plant.pk, **values)
            if isinstance(instance, CodedRecord):
                instance.derive_keys()
            instances.append(instance)
        return instances

    def write(self, changes: TableChanges) -> None:
        table = changes.name
        self._insert(table, changes.added)
        if changes.changed or changes.removed:
            ids = self._ids_by_identity(table)
            self._delete(table, changes.removed, ids)
            self._update(table, changes.changed, ids)

    def _ids_by_identity(self, table: str) -> dict[tuple, int]:
        stored = MODELS[table]._default_manager.filter(plant=self.plant)
        ids = stored.order_by("pk").values_list("pk", flat=True)
        records = load_records(table, plant=self.plant)
        return {identity(table, record): pk for record, pk in zip(records, ids, strict=True)}

    def _insert(self, table: str, records: list[Any]) -> None:
        model = MODELS[table]
        columns = [field.attname for field in model._meta.fields if not field.primary_key]
        insert_rows(model, columns, map(attrgetter(*columns), self.instances(table, records)))

    def _delete(self, table: str, records: list[Any], ids: dict[tuple, int]) -> None:
        for batch in batches([ids[identity(table, record)] for record in records]):
            MODELS[table]._default_manager.filter(pk__in=batch).delete()

    def _update(self, table: str, records: list[Any], ids: dict[tuple, int]) -> None:
        instances = self.instances(table, records)
        for instance, record in zip(instances, records, strict=True):
            instance.pk = ids[identity(table, record)]
        manager: Any = MODELS[table]._default_manager
        # An upsert is many times quicker than bulk_update's CASE expressions.
        manager.bulk_create(
            instances,
            batch_size=_BATCH,
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=field_names(table),
        )

    def replace_routings(self, parts: list[str], new: PlantData, watcher: Watcher | None) -> None:
        plant_id = self.plant.pk
        part_ids = self.ids("parts")
        machine_ids = self.ids("machines")
        plain = [name for name in field_names("routings") if name not in REFERENCES]
        plain_values = attrgetter(*plain)
        columns = ["plant", "part", "machine", "position", *plain]
        # Rows with the same position keep the order in which they are inserted.
        position = 0
        for number, batch in enumerate(batches(parts)):
            if watcher:
                watcher(f"Storing routings: part {number * _BATCH + 1:,} of {len(parts):,}")
            models.RoutingStep.objects.filter(part__in=[part_ids[part] for part in batch]).delete()
            rows = (
                (plant_id, part_ids[part], machine_ids[step.machine], position, *plain_values(step))
                for part in batch
                for step in new.rows_by_part[part]
            )
            insert_rows(models.RoutingStep, columns, rows)

    def stamp_parts(self, parts: set[str]) -> None:
        """Note that these parts, or their routings, changed in the present revision."""
        ids = self.ids("parts")
        revision = self.plant.revision(Topic.PRODUCTION)
        for batch in batches([ids[part] for part in parts]):
            models.Part.objects.filter(pk__in=batch).update(revision=revision)


def _topics_of(table: TableChanges) -> set[Topic]:
    model = MODELS[table.name]
    topics = {model.TOPIC} if table.added or table.removed else set()
    for old, new in zip(table.before, table.changed, strict=True):
        topics |= topics_changed(model.TOPIC, model.PLAIN_TYPE, old, new)
    return topics


def store_changes(
    plant: Plant, new: PlantData, changes: dict[str, TableChanges], watcher: Watcher | None = None
) -> None:
    """Write what differs. Call it inside the transaction that read the old plant."""
    for topic in {topic for table in changes.values() for topic in _topics_of(table)}:
        plant.note_change(topic)
    writer = _Writer(plant)
    for name, table in changes.items():
        if name != "routings":
            writer.write(table)
    routings = changes["routings"]
    steps: list[data.RoutingStep] = routings.added + routings.changed + routings.removed
    rerouted = list(dict.fromkeys(step.part for step in steps))
    writer.replace_routings(rerouted, new, watcher)
    edited = [part.code for part in changes["parts"].added + changes["parts"].changed]
    writer.stamp_parts({*rerouted, *edited})
    added = {name: table.added for name, table in changes.items()}
    records_added.send(Plant, plant=plant, added=added)
