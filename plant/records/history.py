"""Who changed what: write it down for edits and imports, and read it back."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from django.db.models import Model, QuerySet
from django.utils.timezone import localtime

from plant.files.merging.changes import TableChanges
from plant.files.write import OutTable
from plant.models import Change, Plant, User
from plant.models.history import acting_user
from plant.records.searching import matching
from plant.storage.store import MODELS, field_names
from plant.templatetags.display import shown

# An import that touches more records than this is written down as its counts alone.
MOST_RECORDS_NOTED = 200
_TABLE_OF = {model: table for table, model in MODELS.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Model | datetime | time):
        return shown(value)
    return value if isinstance(value, str | bool) else float(value)


def values_of(record: Any, names: list[str] | None = None) -> dict[str, Any]:
    """A record, as a model or as plain data, with other records by their codes."""
    if names is None:
        names = (
            list(Plant.SETTINGS)
            if isinstance(record, Plant)
            else field_names(_TABLE_OF[type(record)])
        )
    values = {name: getattr(record, name) for name in names}
    features = {f"feature {name}": value for name, value in values.pop("features", {}).items()}
    return {
        name: _plain(value)
        for name, value in (values | features).items()
        if value is not None and value != ""
    }


def differences(before: dict[str, Any], after: dict[str, Any]) -> dict[str, list[Any]]:
    pairs = {name: [before.get(name), after.get(name)] for name in before | after}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def note_edit(plant: Plant, old: Any, new: Any) -> None:
    """`old` is None for a record that is added, and `new` for one that is deleted."""
    if values := differences(*(values_of(record) if record else {} for record in (old, new))):
        action = "changed" if old and new else "added" if new else "deleted"
        Change.note(plant, action, new or old, values)


def _each_record(table: TableChanges) -> Iterator[dict[str, Any]]:
    kind, names = str(MODELS[table.name]._meta.verbose_name), field_names(table.name)
    pairs = [
        *(("added", None, new) for new in table.added),
        *(("changed", old, new) for old, new in zip(table.before, table.changed, strict=True)),
        *(("deleted", old, None) for old in table.removed),
    ]
    for action, old, new in pairs:
        values = differences(*(values_of(record, names) if record else {} for record in (old, new)))
        yield {"action": action, "kind": kind, "subject": table.label(new or old), "values": values}


def note_import(plant: Plant, sources: str, changes: dict[str, TableChanges]) -> None:
    counts = {
        f"{table.name} {verb}": [None, count]
        for table in changes.values()
        for verb, count in table.counts().items()
        if count and verb != "unchanged"
    }
    entries: list[dict[str, Any]] = []
    if sum(count or 0 for _, count in counts.values()) <= MOST_RECORDS_NOTED:
        entries = [entry for table in changes.values() for entry in _each_record(table)]
    if counts:
        entries.append({"action": "imported", "kind": "file", "subject": sources, "values": counts})
    Change.objects.bulk_create(
        Change(plant=plant, user=acting_user(), **entry) for entry in entries
    )


def history_of(plant: Plant, search: str = "") -> QuerySet[Change]:
    """The values are not searched: that would give money away."""
    changes = plant.changes.select_related("user")
    return matching(changes, search, ("subject", "user__username", "kind", "action"))


def in_words(change: Change, user: User) -> list[str]:
    return [
        f"{name.replace('_', ' ')}: "
        + (
            " → ".join(shown(v) or "blank" for v in (old, new))
            if change.action == "changed"
            else shown(old if new is None else new)
        )
        for name, (old, new) in change.values_for(user).items()
    ]


def history_table(plant: Plant, user: User, search: str = "") -> OutTable:
    rows = (
        [
            localtime(change.created_at).replace(microsecond=0, tzinfo=None),
            *(change.user and change.user.username, change.action, change.kind, change.subject),
            "; ".join(in_words(change, user)),
        ]
        for change in history_of(plant, search)
    )
    return OutTable("history", ["when", "who", "action", "kind", "subject", "values"], rows)
