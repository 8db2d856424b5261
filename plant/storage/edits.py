"""Compare a record before and after an edit, and write the difference into the plant's history."""

from datetime import datetime, time
from typing import Any

from django.db.models import Model

from plant.models import Change, Plant
from plant.storage.store import MODELS, field_names
from plant.text import shown

_TABLE_OF = {model: table for table, model in MODELS.items()}


def _as_json(value: Any) -> Any:
    if isinstance(value, Model | datetime | time):
        return shown(value)
    return value if isinstance(value, str | bool) else float(value)


def _names_in(record: Any) -> list[str]:
    if isinstance(record, Plant):
        return list(Plant.SETTINGS)
    return field_names(_TABLE_OF[type(record)])


def values_of(record: Any, names: list[str] | None = None) -> dict[str, Any]:
    """A record's values that are not blank, with other records by their codes.

    `names` are its fields, and are needed only if it is plain data and not a model.
    """
    if record is None:
        return {}
    values = {name: getattr(record, name) for name in names or _names_in(record)}
    for feature, value in values.pop("features", {}).items():
        values[f"feature {feature}"] = value
    return {name: _as_json(value) for name, value in values.items() if value not in (None, "")}


def differences(before: dict[str, Any], after: dict[str, Any]) -> dict[str, list[Any]]:
    """[before, after] for each value that differs."""
    return {
        name: [before.get(name), after.get(name)]
        for name in before | after
        if before.get(name) != after.get(name)
    }


def action_between(old: Any, new: Any) -> str:
    if old is None:
        return "added"
    return "deleted" if new is None else "changed"


def note_edit(plant: Plant, old: Any, new: Any) -> None:
    """`old` is None for a record that is added, and `new` for one that is deleted."""
    values = differences(values_of(old), values_of(new))
    if values:
        Change.note(plant, action_between(old, new), new or old, values)
