"""Notice that a record has changed since someone began to edit it."""

import json
from typing import Any

from django.utils.crypto import salted_hmac

from plant.errors import Conflict
from plant.models import Change, Feature, Machine, Order, Part, Plant, Skill
from plant.models.history import acting_user
from plant.schema import defaults_of
from plant.storage.edits import differences, values_of
from plant.text import shown

_VERSION_LENGTH = 16
# A version leaves out values that are at their default, so that it outlasts the adding of a column.
# Release 0.1.0 counted these even then, and programs may hold its versions. Never add to them.
_ALWAYS_COUNTED = {
    Plant: ("setup_saving", "transfer_minutes"),
    Feature: ("kind", "weight"),
    Part: ("demand",),
    Machine: ("copies", "shared"),
    Skill: ("qualified",),
    Order: ("priority",),
}


def _counted_values(record: Any) -> dict[str, Any]:
    values = values_of(record)
    always_counted = _ALWAYS_COUNTED.get(type(record), ())
    for name, default in defaults_of(record.PLAIN_TYPE).items():
        if name not in always_counted and getattr(record, name) == default:
            values.pop(name, None)
    return values


def version_of(record: Any) -> str:
    """A hash of its values, so that an import counts too. It is keyed, to give no salary away."""
    spelled = json.dumps([record.pk, _counted_values(record)], sort_keys=True)
    return salted_hmac("record version", spelled, algorithm="sha256").hexdigest()[:_VERSION_LENGTH]


def check_unchanged(plant: Plant, stored: Any, edited: Any, seen: str | None) -> None:
    """`seen` is the version that the editor started from. Without one, nothing is checked."""
    if not seen or seen == version_of(stored):
        return
    kind = str(stored._meta.verbose_name)
    last = plant.changes.filter(kind=kind, subject=str(stored), action="changed").first()
    clashes = Change(kind=kind, values=differences(values_of(stored), values_of(edited)))
    lines = [
        f"{name.replace('_', ' ').capitalize()} is now {shown(theirs) or 'blank'}, "
        f"and you have {shown(yours) or 'blank'}."
        for name, (theirs, yours) in clashes.values_for(acting_user()).items()
    ]
    who = last.user if last and last.user else "Someone"
    lead = f"{who} changed this {kind} while you were editing it. Nothing of yours was saved."
    raise Conflict("\n".join([lead, *lines]), version_of(stored))
