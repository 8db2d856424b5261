"""Today's places, the obstacles and the hall, read and saved together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.db import transaction

from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Site
from cells.floorplan.survey import site_of
from plant import data
from plant.errors import Conflict, InputError
from plant.models import Machine, Plant, PlantRecord, Topic
from plant.records.conflicts import check_unchanged
from plant.records.editing import delete_record, save_record, save_settings
from plant.storage.store import load_plant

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
    stored = load_plant(plant, [Topic.PRODUCTION, Topic.FLOOR])
    return site_of(replace(stored, machines=single), FloorSettings(clearance=plant.clearance))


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
