"""Save and delete single records. Pages and the API both come here."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from plant.data import FeatureValue
from plant.errors import Conflict, InputError
from plant.files.parsing.features import parse_feature_value
from plant.models import (
    Change,
    Feature,
    Machine,
    Operator,
    Part,
    Plant,
    PlantRecord,
    RoutingStep,
    Topic,
)
from plant.models.history import acting_user
from plant.records.conflicts import check_unchanged
from plant.records.history import note_edit
from plant.text import code_key, counted, listed, tidy

logger = logging.getLogger(__name__)
_NAMED = 5


class InUse(Conflict):
    pass


@dataclass(frozen=True)
class Dependants:
    """Sentences on what stops a deletion, and on what would go with it."""

    blocking: str = ""
    also_deleted: str = ""


@transaction.atomic
def save_record(record: PlantRecord, seen: str | None = None) -> None:
    """Raises `ValidationError` if it is not sound, and `Conflict` if it is no longer as `seen`."""
    revision = record.plant.note_change(record.TOPIC)
    old: Any = record.pk and type(record)._default_manager.filter(pk=record.pk).first()
    if record.pk and not old:
        raise Conflict("Someone has just deleted this.")
    if old:
        check_unchanged(record.plant, old, record, seen)
    record.full_clean(validate_constraints=False)
    if isinstance(record, Part):
        record.revision = revision
    elif isinstance(record, Feature) and old:
        _rewrite_feature_values(old, record)
    elif isinstance(record, RoutingStep):
        _prepare_step(record, old, revision)
    record.save()
    note_edit(record.plant, old, record)


@transaction.atomic
def delete_record(record: PlantRecord) -> None:
    revision = record.plant.note_change(record.TOPIC)
    if blocking := dependants(record).blocking:
        raise InUse(f"{record} cannot be deleted. {blocking}")
    if isinstance(record, Feature):
        _rewrite_feature_values(record, None)
    elif isinstance(record, RoutingStep):
        Part.objects.filter(pk=record.part_id).update(revision=revision)
    note_edit(record.plant, record, None)
    record.delete()


@transaction.atomic
def save_settings(plant: Plant, seen: str | None = None) -> None:
    if plant.pk is None:
        plant.save()
        note_edit(plant, None, plant)
        return
    plant.lock()
    before = Plant.objects.get(pk=plant.pk)
    check_unchanged(plant, before, plant, seen)
    note_edit(plant, before, plant)
    plant.save(update_fields=Plant.SETTINGS)
    if any(getattr(before, name) != getattr(plant, name) for name in Plant.SCHEDULING_SETTINGS):
        plant.note_change(Topic.ORDERS)


@transaction.atomic
def delete_plant(plant: Plant) -> None:
    plant.lock()
    logger.info("%s deleted the plant %r.", acting_user() or "A command", plant.name)
    # These go first because Django would load every row to honour their RESTRICT.
    plant.orders.all().delete()
    plant.routingsteps.all().delete()
    plant.delete()


def dependants(record: PlantRecord) -> Dependants:
    if isinstance(record, Machine):
        parts = Part.objects.filter(routing__machine=record).distinct()
        own = (
            _along(record.skills, "skill"),
            _along(record.shifts, "shift"),
            _along(record.closures, "closure"),
        )
        return Dependants(_named("It is in the routing of", parts), " ".join(filter(None, own)))
    if isinstance(record, Part):
        steps = _along(record.routing, "routing step")
        return Dependants(_named("It is ordered in", record.orders.all()), steps)
    if isinstance(record, Operator):
        return Dependants(also_deleted=_along(record.skills, "skill"))
    if isinstance(record, Feature):
        valued = record.plant.parts.filter(features__has_key=record.code)
        return Dependants(also_deleted=_along(valued, "value"))
    if isinstance(record, RoutingStep) and (waiting := _steps_waiting_for(record)):
        return Dependants(f"Step {listed(waiting)} waits for it.")
    return Dependants()


def _named(lead: str, records: QuerySet[Any]) -> str:
    count = records.count()
    codes = list(records.order_by("sort_key").values_list("code", flat=True)[:_NAMED])
    codes += [f"{count - _NAMED:,} more"] if count > _NAMED else []
    noun = str(records.model._meta.verbose_name)
    return f"{lead} {counted(count, noun)}: {listed(codes)}." if count else ""


def _along(records: Any, noun: str) -> str:
    count = records.count()
    return f"Its {counted(count, noun)} will be deleted too." if count else ""


def _steps_waiting_for(row: RoutingStep) -> list[float]:
    """The steps that would be left waiting for nothing if this row went."""
    others = list(row.part.routing.filter(plan=row.plan).exclude(pk=row.pk))
    if any(other.step == row.step for other in others):
        return []
    return sorted({tidy(other.step) for other in others if row.step in other.awaited_steps()})


def _prepare_step(row: RoutingStep, old: RoutingStep | None, revision: int) -> None:
    if old is None:
        row.position = (row.part.routing.aggregate(last=Max("position"))["last"] or 0) + 1
    elif (old.part_id, old.plan, old.step) != (row.part_id, row.plan, row.step) and (
        waiting := _steps_waiting_for(old)
    ):
        raise InUse(f"Step {listed(waiting)} waits for step {tidy(old.step)}. Change that first.")
    Part.objects.filter(pk__in=[row.part_id, (old or row).part_id]).update(revision=revision)


@transaction.atomic
def make_usual(row: RoutingStep) -> None:
    """Make this row's plan the part's usual one, and its machine the step's."""
    revision = row.plant.note_change(row.TOPIC)
    rows = sorted(
        row.part.routing.order_by("position", "pk"),
        key=lambda other: (other.plan != row.plan, other.pk != row.pk),
    )
    for position, other in enumerate(rows):
        other.position = position
    RoutingStep.objects.bulk_update(rows, ["position"])
    Change.note(row.plant, "made usual", row)
    Part.objects.filter(pk=row.part_id).update(revision=revision)


def _rewrite_feature_values(old: Feature, new: Feature | None) -> None:
    """Carry the parts' values over to a feature's new name or kind, or drop them with it."""
    if new and (old.code, old.kind) == (new.code, new.kind):
        return
    parts = [part for part in old.plant.parts.only("code", "features") if old.code in part.features]
    for part in parts:
        value = part.features.pop(old.code)
        try:
            if new and (value := parse_feature_value(new.kind, value, "point")) is not None:
                part.features[new.code] = value
        except InputError as error:
            raise InputError(f"The kind cannot change, because of part {part}: {error}") from None
    Part.objects.bulk_update(parts, ["features"], batch_size=200)


def clean_features(plant: Plant, given: Mapping[str, Any]) -> dict[str, FeatureValue]:
    """Values from outside, under the names and in the kinds of the plant's features."""
    features = {feature.key: feature for feature in plant.features.all()}
    cleaned = {}
    for name, raw in given.items():
        feature = features.get(code_key(name))
        if feature is None:
            known = listed(features.values(), most=12) or "none"
            raise InputError(f"The plant has no feature '{name}'. It has: {known}.")
        try:
            if not isinstance(raw, str | int | float | None):
                raise InputError("Give one number, text, or true or false.")
            value = parse_feature_value(feature.kind, raw, "point")
        except InputError as error:
            raise InputError(f"{feature}: {error}") from None
        if value is not None:
            cleaned[feature.code] = value
    return cleaned
