"""Today's places, the obstacles and the hall, read and saved together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from operator import itemgetter

from django.core.exceptions import ValidationError
from django.db import transaction

from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Site
from cells.floorplan.survey import Trips, site_of
from plant import data
from plant.errors import Conflict, InputError
from plant.models import Machine, Plant, PlantRecord
from plant.records.conflicts import check_unchanged
from plant.records.editing import delete_record, save_record, save_settings
from plant.storage.database import as_of_one_moment
from plant.storage.store import load_records

MACHINE_FIELDS = ("x", "y", "rotated", "fixed", "length", "width")
OBSTACLE_FIELDS = ("code", "x", "y", "length", "width")
HALL_FIELDS = ("floor_length", "floor_width", "clearance")


@dataclass(frozen=True)
class Edit:
    """A record or the plant with its new values, and the version that they started from."""

    record: PlantRecord | Plant
    seen: str | None
    removed: bool = False


class EditConflict(Conflict):
    def __init__(self, edit: Edit, conflict: Conflict) -> None:
        super().__init__(f"{edit.record}: {conflict}", conflict.version)
        self.record = edit.record


def site_today(plant: Plant, machines: Sequence[Machine]) -> Site:
    """One unit for each of `machines`, since its copies share one place, in a hall that fits."""
    single = tuple(
        data.Machine(
            code=machine.code,
            cell=machine.cell,
            length=machine.length,
            width=machine.width,
            x=machine.x,
            y=machine.y,
            rotated=machine.rotated,
        )
        for machine in machines
    )
    floor = data.PlantData(machines=single, obstacles=load_records("obstacles", plant=plant))
    site = site_of(floor, FloorSettings(clearance=plant.clearance))
    return replace(site, trips=_usual_trips(plant, machines), notes=())


def _usual_trips(plant: Plant, machines: Sequence[Machine]) -> Trips:
    """As `site_of` counts them, from bare rows: loading a large plant's routings takes a second."""
    position_of = {machine.pk: position for position, machine in enumerate(machines)}
    steps = plant.routingsteps.order_by("part_id", "position", "pk")
    with as_of_one_moment():
        amounts = list(plant.parts.values_list("pk", "demand", "lot_size"))
        rows = list(steps.values_list("part_id", "plan", "step", "machine_id"))
    lots_of = {pk: data.Part("", demand=demand, lot_size=size).lots for pk, demand, size in amounts}
    trips: Trips = {}
    for part_id, grouped in groupby(rows, key=itemgetter(0)):
        own = list(grouped)
        usual_plan = own[0][1]
        # Backwards, so that each step ends up with the first of its machines.
        usual = {step: machine for _, plan, step, machine in reversed(own) if plan == usual_plan}
        stops = [position_of.get(usual[step]) for step in sorted(usual)]
        lots = lots_of[part_id]
        for origin, target in pairwise(stops):
            if lots and origin is not None and target is not None and origin != target:
                trips[origin, target] = trips.get((origin, target), 0.0) + lots
    return trips


@transaction.atomic
def save_edits(plant: Plant, edits: Sequence[Edit]) -> None:
    """All of them or none. What is removed goes first, so that its name is free for another."""
    plant.lock()
    for edit in sorted(edits, key=lambda edit: (not edit.removed, edit.record.pk is None)):
        try:
            _save(plant, edit)
        except Conflict as conflict:
            raise EditConflict(edit, conflict) from None
        except ValidationError as error:
            faults = [
                f"{name.replace('_', ' ').capitalize()}: {' '.join(messages)}"
                for name, messages in error.message_dict.items()
            ]
            raise InputError("\n".join([f"{edit.record}:", *faults])) from None


def _save(plant: Plant, edit: Edit) -> None:
    record = edit.record
    if isinstance(record, Plant):
        record.clean_fields()
        save_settings(record, edit.seen)
    elif not edit.removed:
        save_record(record, edit.seen)
    elif stored := type(record)._default_manager.filter(pk=record.pk).first():
        check_unchanged(plant, stored, stored, edit.seen)
        delete_record(stored)
