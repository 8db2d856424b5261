"""Keep facts and schedules with their records, when those are renamed, or deleted and added again."""

from collections import defaultdict
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet, Subquery
from django.db.models.signals import post_save

from plant.models import Machine, Order, Part, Plant
from plant.records.dependants import MACHINE_NEEDS
from plant.storage.store import batches, records_added
from plant.text import code_key
from scheduling.engine.operations import DONE
from scheduling.models.facts import Mark, Traveller, TravellerStep
from scheduling.models.schedules import ScheduledMachine, ScheduledOrder


def follow_records() -> None:
    records_added.connect(_on_import)
    for model in (Order, Part, Machine):
        post_save.connect(_on_save, model)
    MACHINE_NEEDS["It has an added step still to start, in"] = _orders_with_a_step_added_on


def _orders_with_a_step_added_on(machine: Machine) -> QuerySet[Order]:
    """No part's routing has a stand-in for such a step, so no schedule could be made."""
    begun = Mark.objects.filter(traveller=OuterRef("traveller"), step=OuterRef("step"))
    waiting = TravellerStep.objects.filter(
        ~Exists(begun),
        machine=machine,
        added_after__isnull=False,
        traveller__order__part=F("traveller__part"),
    )
    return Order.objects.filter(pk__in=waiting.values("traveller__order"))


def _on_import(plant: Plant, added: dict[str, list[Any]], **_: Any) -> None:
    for table, take_back in (("machines", _machines_are_back), ("orders", _orders_are_back)):
        if added[table]:
            take_back(plant, {code_key(record.code) for record in added[table]})


def _on_save(instance: Any, created: bool, **_: Any) -> None:
    if not created:
        _note_code(instance)
    elif isinstance(instance, Machine):
        _machines_are_back(instance.plant, {instance.key})
    elif isinstance(instance, Order):
        _orders_are_back(instance.plant, {instance.key})


def _note_code(record: Order | Part | Machine) -> None:
    """So that a fact has a record's last code if that is deleted."""
    holders: list[QuerySet[Any]]
    if isinstance(record, Order):
        holders = [Traveller.objects.filter(order=record), Mark.objects.filter(order=record)]
    elif isinstance(record, Part):
        holders = [
            Traveller.objects.filter(part=record),
            Mark.objects.filter(traveller__part=record),
        ]
    else:
        holders = [model.objects.filter(machine=record) for model in (TravellerStep, Mark)]
    code = {f"{record._meta.model_name}_code": record.code}
    for rows in holders:
        rows.exclude(**code).update(**code)


def _machines_are_back(plant: Plant, keys: set[str]) -> None:
    """A machine that is added under the code of a deleted one takes its place."""
    ids = dict(plant.machines.values_list("key", "pk"))
    for model, column in (
        (Mark, "machine_code"),
        (TravellerStep, "machine_code"),
        (ScheduledMachine, "code"),
    ):
        loose = model._default_manager.filter(**{model.COPIED_BY: plant}, machine=None)
        for code in list(loose.order_by(column).values_list(column, flat=True).distinct()):
            if code_key(code) in keys:
                loose.filter(**{column: code}).update(machine=ids[code_key(code)])


def _orders_are_back(plant: Plant, keys: set[str]) -> None:
    """An order that is added under the code of a deleted one takes its place, if it is the same."""
    done = Mark.objects.filter(traveller=OuterRef("traveller"), step=OuterRef("step"), state=DONE)
    open_steps = TravellerStep.objects.filter(~Exists(done), traveller=OuterRef("pk"))
    loose = plant.travellers.filter(order=None).annotate(is_open=Exists(open_steps))
    latest = {code_key(traveller.order_code): traveller for traveller in loose}
    places = defaultdict(list)
    for place in ScheduledOrder.objects.filter(schedule__plant=plant, order=None):
        places[code_key(place.code)].append(place)
    travellers = []
    taken_places = []
    for batch in batches(sorted(keys & (latest.keys() | places.keys()))):
        for order in plant.orders.filter(key__in=batch).select_related("part"):
            traveller = latest.get(order.key)
            if traveller and not _is_same_order(traveller, traveller.is_open, order):
                continue
            if traveller:
                traveller.came_back = True
                travellers.append(_linked(traveller, order))
            for place in places[order.key]:
                if _is_same_part(place, order.part):
                    taken_places.append(_linked(place, order))
    _save_links(ScheduledOrder, taken_places, ["order", "part"])
    _save_links(Traveller, travellers, ["order", "part", "came_back"])
    if travellers:
        owner = Traveller.objects.filter(pk=OuterRef("traveller")).values("order")
        plant.marks.filter(order=None, traveller__came_back=True).update(order=Subquery(owner))


def _is_same_part(row: Traveller | ScheduledOrder, part: Part) -> bool:
    return row.part_id == part.pk if row.part_id else code_key(row.part_code) == part.key


def _is_same_order(traveller: Traveller, is_open: bool, order: Order) -> bool:
    """One under way may come back amended. After a finished one, any difference means new work."""
    is_unchanged = (traveller.quantity, traveller.release) == (order.quantity, order.release)
    return _is_same_part(traveller, order.part) and (is_open or is_unchanged)


def _linked(row: Any, order: Order) -> Any:
    row.order = order
    row.part = order.part
    return row


def _save_links(model: Any, rows: list[Any], names: list[str]) -> None:
    model.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["id"], update_fields=names
    )
