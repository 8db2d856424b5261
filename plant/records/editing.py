"""Save and delete single records. Pages and the API both come here."""

import logging
from copy import copy
from typing import Any

from django.db import transaction
from django.db.models import Max

from plant.assemblies import SEPARATOR, with_renamed
from plant.data import PlantSettings
from plant.errors import Conflict
from plant.models import Change, Feature, Order, Part, Plant, PlantRecord, RoutingStep, Topic
from plant.models.history import acting_user
from plant.records.conflicts import check_unchanged
from plant.records.dependants import dependants, steps_waiting_for
from plant.records.feature_values import rewrite_feature_values
from plant.schema import columns_of, topics_changed
from plant.storage.edits import note_edit
from plant.text import listed, tidy

logger = logging.getLogger(__name__)


class InUse(Conflict):
    """Other records depend on this one as it is."""


@transaction.atomic
def save_record(record: PlantRecord, seen: str | None = None) -> None:
    """Raises `ValidationError` if it is not sound, and `Conflict` if it is no longer as `seen`."""
    record.plant.lock()
    old: Any = None
    if record.pk:
        old = type(record)._default_manager.filter(pk=record.pk).first()
        if old is None:
            raise Conflict("Someone has just deleted this.")
        check_unchanged(record.plant, old, record, seen)
    record.full_clean(validate_constraints=False)
    topics = topics_changed(record.TOPIC, record.PLAIN_TYPE, old, record) if old else {record.TOPIC}
    for topic in sorted(topics):
        record.plant.note_change(topic)
    revision = record.plant.revision(record.TOPIC)
    if isinstance(record, Part):
        record.revision = revision
    elif isinstance(record, Feature) and old:
        rewrite_feature_values(old, record)
    elif isinstance(record, RoutingStep):
        _prepare_step(record, old, revision)
    elif isinstance(record, Order) and old and old.code != record.code:
        _rename_component(record, old.code)
    record.save()
    note_edit(record.plant, old, record)


@transaction.atomic
def delete_record(record: PlantRecord) -> None:
    revision = record.plant.note_change(record.TOPIC)
    blocking = dependants(record).blocking
    if blocking:
        raise InUse(f"{record} cannot be deleted. {blocking}")
    if isinstance(record, Feature):
        rewrite_feature_values(record, None)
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
    outdated: set[Topic] = set()
    for name, holds in columns_of(PlantSettings).items():
        if getattr(before, name) != getattr(plant, name):
            outdated.update(holds.outdates)
    for topic in sorted(outdated):
        plant.note_change(topic)


@transaction.atomic
def delete_plant(plant: Plant) -> None:
    plant.lock()
    logger.info("%s deleted the plant %r.", acting_user() or "A command", plant.name)
    # These go first because Django would load every row to honour their RESTRICT.
    plant.orders.all().delete()
    plant.routingsteps.all().delete()
    plant.delete()


def _rename_component(order: Order, old_code: str) -> None:
    """The assemblies that wait for an order go on waiting for it under its new code."""
    for assembly in order.plant.orders.exclude(after="").exclude(pk=order.pk).order_by("pk"):
        after = with_renamed(assembly.after, old_code, order.code)
        if after == assembly.after:
            continue
        if SEPARATOR in order.code:
            raise InUse(f"Order {assembly} waits for it, so its code cannot have a semicolon.")
        before = copy(assembly)
        assembly.after = after
        assembly.save(update_fields=["after"])
        note_edit(order.plant, before, assembly)


def _prepare_step(row: RoutingStep, old: RoutingStep | None, revision: int) -> None:
    """Put a new row last, leave no step waiting for nothing, and mark the part as changed."""
    changed_parts = [row.part_id]
    if old is None:
        last_position = row.part.routing.aggregate(last=Max("position"))["last"] or 0
        row.position = last_position + 1
    elif (old.part_id, old.plan, old.step) != (row.part_id, row.plan, row.step):
        waiting = steps_waiting_for(old)
        if waiting:
            raise InUse(
                f"Step {listed(waiting)} waits for step {tidy(old.step)}. Change that first."
            )
        changed_parts.append(old.part_id)
    Part.objects.filter(pk__in=changed_parts).update(revision=revision)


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
