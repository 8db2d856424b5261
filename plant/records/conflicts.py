"""Notice that a record has changed since someone began to edit it."""

import json
from typing import Any

from django.utils.crypto import salted_hmac

from plant.errors import Conflict
from plant.models import Change, Plant
from plant.models.history import acting_user
from plant.records.history import differences, values_of
from plant.templatetags.display import shown


def version_of(record: Any) -> str:
    """From the values themselves, so an import counts too. It is keyed, so it gives no salary away."""
    spelled = json.dumps([record.pk, values_of(record)], sort_keys=True)
    return salted_hmac("record version", spelled, algorithm="sha256").hexdigest()[:16]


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
