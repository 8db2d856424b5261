"""Plants between the database and plain data."""

from collections.abc import Iterable
from dataclasses import fields
from operator import attrgetter
from typing import Any

from plant import data, models
from plant.data import RECORD_TYPES, REFERENCES, PlantData
from plant.files.merging.changes import TableChanges
from plant.files.merging.merge import identity
from plant.files.report import Watcher
from plant.models import CodedRecord, Plant, PlantRecord, Topic
from plant.storage.database import as_of_one_moment, insert_rows

MODELS: dict[str, type[PlantRecord]] = {
    "features": models.Feature,
    "parts": models.Part,
    "machines": models.Machine,
    "routings": models.RoutingStep,
    "operators": models.Operator,
    "skills": models.Skill,
    "orders": models.Order,
    "shifts": models.Shift,
    "closures": models.Closure,
}
_BATCH = 500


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


def _batches(items: list[Any]) -> Iterable[list[Any]]:
    return (items[start : start + _BATCH] for start in range(0, len(items), _BATCH))


class _Writer:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._ids: dict[str, dict[str, int]] = {}

    def ids(self, table: str) -> dict[str, int]:
        if table not in self._ids:
            rows = MODELS[table]._default_manager.filter(plant=self.plant)
            self._ids[table] = dict(rows.values_list("code", "pk"))  # type: ignore[misc]
        return self._ids[table]

    def instances(self, table: str, records: list[Any]) -> list[Any]:
        names, model = field_names(table), MODELS[table]
        plain = [name for name in names if name not in REFERENCES]
        linked = [(name, self.ids(REFERENCES[name])) for name in names if name in REFERENCES]
        made = []
        for record in records:
            values = {name: getattr(record, name) for name in plain}
            values |= {f"{name}_id": ids.get(getattr(record, name)) for name, ids in linked}
            instance = model(plant_id=self.plant.pk, **values)
            if isinstance(instance, CodedRecord):
                instance.derive_keys()
            made.append(instance)
        return made

    def write(self, changes: TableChanges) -> None:
        table = changes.name
        manager: Any = MODELS[table]._default_manager
        columns = [field.attname for field in manager.model._meta.fields if not field.primary_key]
        added = self.instances(table, changes.added)
        insert_rows(manager.model, columns, map(attrgetter(*columns), added))
        if changes.changed or changes.removed:
            stored = manager.filter(plant=self.plant).order_by("pk").values_list("pk", flat=True)
            records = load_records(table, plant=self.plant)
            ids = {identity(table, record): pk for record, pk in zip(records, stored, strict=True)}
            for batch in _batches([ids[identity(table, record)] for record in changes.removed]):
                manager.filter(pk__in=batch).delete()
            instances = self.instances(table, changes.changed)
            for instance, record in zip(instances, changes.changed, strict=True):
                instance.pk = ids[identity(table, record)]
            # An upsert is many times quicker than bulk_update's CASE expressions.
            manager.bulk_create(
                instances,
                batch_size=_BATCH,
                update_conflicts=True,
                unique_fields=["id"],
                update_fields=field_names(table),
            )

    def replace_routings(self, parts: list[str], new: PlantData, watcher: Watcher | None) -> None:
        ids, machines, plant = self.ids("parts"), self.ids("machines"), self.plant.pk
        plain = [name for name in field_names("routings") if name not in REFERENCES]
        names, values = ["plant", "part", "machine", "position", *plain], attrgetter(*plain)
        for number, batch in enumerate(_batches(parts)):
            if watcher:
                watcher(f"Storing routings: part {number * _BATCH + 1:,} of {len(parts):,}")
            models.RoutingStep.objects.filter(part__in=[ids[part] for part in batch]).delete()
            steps = (step for part in batch for step in new.rows_by_part[part])
            rows = ((plant, ids[s.part], machines[s.machine], 0, *values(s)) for s in steps)
            insert_rows(models.RoutingStep, names, rows)

    def stamp_parts(self, parts: set[str]) -> None:
        ids, revision = self.ids("parts"), self.plant.revision(Topic.PRODUCTION)
        for batch in _batches([ids[part] for part in parts]):
            models.Part.objects.filter(pk__in=batch).update(revision=revision)


def store_changes(
    plant: Plant, new: PlantData, changes: dict[str, TableChanges], watcher: Watcher | None = None
) -> None:
    """Write what differs. Call it inside the transaction that read the old plant."""
    for topic in {MODELS[name].TOPIC for name, table in changes.items() if table}:
        plant.note_change(topic)
    writer = _Writer(plant)
    for name, table in changes.items():
        if name != "routings":
            writer.write(table)
    routings, parts = changes["routings"], changes["parts"]
    steps: list[data.RoutingStep] = routings.added + routings.changed + routings.removed
    rerouted = list(dict.fromkeys(step.part for step in steps))
    writer.replace_routings(rerouted, new, watcher)
    writer.stamp_parts({*rerouted, *(part.code for part in parts.added + parts.changed)})
