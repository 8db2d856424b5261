"""What stands in the way of deleting a record, and what would go with it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import CASCADE, QuerySet

from plant.models import Feature, Machine, Part, PlantRecord, RoutingStep
from plant.storage.store import MODELS
from plant.text import counted, listed, tidy

_MOST_NAMED = 5
# Later apps add theirs: how a sentence begins, and the records that cannot do without a machine.
MACHINE_NEEDS: dict[str, Callable[[Machine], QuerySet[Any]]] = {
    "It is in the routing of": lambda machine: Part.objects.filter(routing__machine=machine)
}


@dataclass(frozen=True)
class Dependants:
    """Sentences on what stops a deletion, and on what would go with it."""

    blocking: str = ""
    also_deleted: str = ""


def dependants(record: PlantRecord) -> Dependants:
    sentences = [
        f"Its {counted(count, noun)} will be deleted too."
        for noun, count in _deleted_along(record).items()
        if count
    ]
    return Dependants(blocking=_blocking(record), also_deleted=" ".join(sentences))


def _blocking(record: PlantRecord) -> str:
    if isinstance(record, Machine):
        needs = (_naming(lead, find(record).distinct()) for lead, find in MACHINE_NEEDS.items())
        return " ".join(filter(None, needs))
    if isinstance(record, Part):
        return _naming("It is ordered in", record.orders.all())
    if isinstance(record, RoutingStep):
        waiting = steps_waiting_for(record)
        if waiting:
            return f"Step {listed(waiting)} waits for it."
    return ""


def _naming(lead: str, records: QuerySet[Any]) -> str:
    count = records.count()
    if not count:
        return ""
    codes = list(records.order_by("sort_key").values_list("code", flat=True)[:_MOST_NAMED])
    if count > _MOST_NAMED:
        codes.append(f"{count - _MOST_NAMED:,} more")
    noun = str(records.model._meta.verbose_name)
    return f"{lead} {counted(count, noun)}: {listed(codes)}."


def _deleted_along(record: PlantRecord) -> dict[str, int]:
    """How many things go with it, by their noun."""
    if isinstance(record, Feature):
        return {"value": record.plant.parts.filter(features__has_key=record.code).count()}
    counts = {}
    for model in MODELS.values():
        for field in model._meta.fields:
            link: Any = field.remote_field
            if field.related_model is type(record) and link.on_delete is CASCADE:
                owned = model._default_manager.filter(**{field.name: record})
                counts[str(model._meta.verbose_name)] = owned.count()
    return counts


def steps_waiting_for(row: RoutingStep) -> list[float]:
    """The steps that would be left waiting for nothing if this row went."""
    others = list(row.part.routing.filter(plan=row.plan).exclude(pk=row.pk))
    if any(other.step == row.step for other in others):
        return []
    return sorted({tidy(other.step) for other in others if row.step in other.awaited_steps()})
