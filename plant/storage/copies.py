"""A copy of a plant, with its results, to try things out on.

A model of any app is copied if it has `COPIED_BY`, the lookup from it to its plant. If it keeps ids
outside its foreign keys, its `in_copy(row, ids)` rewrites them.
"""

from graphlib import TopologicalSorter
from typing import Any

from django.apps import apps
from django.db import transaction

from plant.models import Change, Plant, PlantRecord, User
from plant.storage.database import insert_rows
from plant.storage.limits import set_access
from plant.storage.new_plants import save_new

# For each model, the new id of each old one.
Ids = dict[Any, dict[int, int]]


def _copied_models() -> list[Any]:
    """Each after those that it may point to."""
    copied = [model for model in apps.get_models() if hasattr(model, "COPIED_BY")]
    records = [model for model in copied if issubclass(model, PlantRecord)]
    needs = {}
    for model in copied:
        targets = [field.related_model for field in model._meta.fields]
        needs[model] = [target for target in targets if target in copied]
        if hasattr(model, "in_copy"):
            # The ids that it keeps may be those of any record.
            needs[model] += records
    return list(TopologicalSorter(needs).static_order())


def _copy_table(model: Any, source: Plant, copy: Plant, ids: Ids) -> dict[int, int]:
    """Copy the plant's rows of one model, and return the new id of each old one."""
    fields = [field for field in model._meta.fields if not field.primary_key]
    names = [field.attname for field in fields]
    links = [
        (field.attname, ids.get(field.related_model, {}))
        for field in fields
        if field.related_model not in (None, User)
    ]

    def stored(plant: Plant) -> Any:
        return model._default_manager.filter(**{model.COPIED_BY: plant}).order_by("pk")

    def copied(row: dict[str, Any]) -> list[Any]:
        for name, new_ids in links:
            row[name] = new_ids.get(row[name])
        if hasattr(model, "in_copy"):
            model.in_copy(row, ids)
        return [row[name] for name in names]

    rows = list(stored(source).values("pk", *names))
    insert_rows(model, names, map(copied, rows))
    old_ids = [row["pk"] for row in rows]
    new_ids = stored(copy).values_list("pk", flat=True)
    return dict(zip(old_ids, new_ids, strict=True))


@transaction.atomic
def copy_plant(source: Plant, name: str) -> Plant:
    """The copy starts with the source's limit, so whoever could make it can open it."""
    source.lock()
    source.refresh_from_db(fields=["limited"])
    kept = {field: getattr(source, field) for field in (*Plant.SETTINGS, "revisions", "mappings")}
    copy = Plant(**kept)
    copy.name = name
    save_new(copy)
    set_access(copy, source.limited, source.named_users.all())
    ids: Ids = {Plant: {source.pk: copy.pk}}
    for model in _copied_models():
        ids[model] = _copy_table(model, source, copy, ids)
    Change.note(copy, Change.COPIED, source)
    return copy
