"""Who changed what: write it down for imports, and read it back."""

from typing import Any

from django.db.models import Case, F, Q, QuerySet, TextField, Value, When
from django.utils.timezone import localtime

from plant.files.merging.changes import TableChanges
from plant.files.write import OutTable
from plant.models import Change, Plant, Role, User
from plant.models.history import acting_user
from plant.records.searching import matching
from plant.storage.edits import action_between, differences, values_of
from plant.storage.store import MODELS, field_names
from plant.text import shown

# An import that touches more records than this is written down as its counts alone.
MOST_RECORDS_NOTED = 200
UNNAMED_SOURCE = "(not shown)"


def _record_change(table: TableChanges, old: Any, new: Any) -> Change:
    names = field_names(table.name)
    return Change(
        action=action_between(old, new),
        kind=str(MODELS[table.name]._meta.verbose_name),
        subject=table.label(new or old),
        values=differences(values_of(old, names), values_of(new, names)),
    )


def _record_changes(table: TableChanges) -> list[Change]:
    pairs: list[tuple[Any, Any]] = [(None, new) for new in table.added]
    pairs += zip(table.before, table.changed, strict=True)
    pairs += [(old, None) for old in table.removed]
    return [_record_change(table, old, new) for old, new in pairs]


def note_import(plant: Plant, sources: str, changes: dict[str, TableChanges]) -> None:
    counts = {}
    for table in changes.values():
        for verb, count in table.counts().items():
            if count and verb != "unchanged":
                counts[f"{table.name} {verb}"] = count
    if not counts:
        return
    entries = []
    if sum(counts.values()) <= MOST_RECORDS_NOTED:
        for table in changes.values():
            entries += _record_changes(table)
    totals = differences({}, counts)
    entries.append(Change(action="imported", kind="file", subject=sources, values=totals))
    for entry in entries:
        entry.plant = plant
        entry.user = acting_user()
    Change.objects.bulk_create(entries)


def _readable_by(user: User, changes: QuerySet[Change]) -> QuerySet[Any]:
    """Who can open a plant is for administrators, and a copy's source for those who can open it."""
    if user.has_role(Role.ADMINISTRATOR):
        return changes.annotate(shown_subject=F("subject"))
    open_names = Plant.objects.open_to(user).values("name")
    names_a_closed_plant = Q(action=Change.COPIED) & ~Q(subject__in=open_names)
    subject = Case(
        When(names_a_closed_plant, then=Value(UNNAMED_SOURCE)),
        default=F("subject"),
        output_field=TextField(),
    )
    return changes.exclude(kind=Change.ACCESS).annotate(shown_subject=subject)


def history_of(plant: Plant, user: User, search: str = "") -> QuerySet[Any]:
    """Each line has a `shown_subject`. The values are not searched: that would give money away."""
    changes = _readable_by(user, plant.changes.select_related("user"))
    return matching(changes, search, ("shown_subject", "user__username", "kind", "action"))


def in_words(change: Change, user: User) -> list[str]:
    lines = []
    for name, (old, new) in change.values_for(user).items():
        if change.action == "changed":
            value = f"{shown(old) or 'blank'} → {shown(new) or 'blank'}"
        else:
            value = shown(old if new is None else new)
        lines.append(f"{name.replace('_', ' ')}: {value}")
    return lines


def history_table(plant: Plant, user: User, search: str = "") -> OutTable:
    rows = (
        [
            localtime(change.created_at).replace(microsecond=0, tzinfo=None),
            change.user.username if change.user else None,
            change.action,
            change.kind,
            change.shown_subject,
            "; ".join(in_words(change, user)),
        ]
        for change in history_of(plant, user, search)
    )
    return OutTable("history", ["when", "who", "action", "kind", "subject", "values"], rows)
