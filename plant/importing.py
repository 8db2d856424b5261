"""Import files into a plant, all or nothing. The page, the API and the command all come here."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction

from plant.data import LONGEST_CODE, PlantData
from plant.errors import InputError
from plant.files.changes import TableChanges, changes_between
from plant.files.read import Reading, read_files
from plant.files.report import ReadOptions, Report
from plant.files.sheets import File
from plant.models import Plant
from plant.store import load_plant, store_changes


@dataclass(frozen=True)
class Preview:
    reading: Reading
    changes: dict[str, TableChanges]

    @property
    def report(self) -> Report:
        return self.reading.report

    def as_json(self) -> dict[str, Any]:
        return {
            "changes": {name: table.counts() for name, table in self.changes.items()},
            "warnings": self.report.warnings,
        }


def preview_import(plant: Plant | None, files: list[File], options: ReadOptions) -> Preview:
    old = load_plant(plant) if plant and plant.pk else PlantData()
    reading = read_files(files, options, onto=old)
    return Preview(reading, changes_between(old, reading.plant))


def commit_import(plant: Plant, files: list[File], options: ReadOptions) -> Preview:
    """Store the files, and `plant` too if it is new. Raises `ImportRefused` on any fault."""
    preview = preview_import(plant, files, options)
    preview.report.raise_unless_ok()
    with transaction.atomic():
        if plant.pk is None:
            _save_new(plant)
        read_at = plant.revisions
        plant.lock()
        if plant.revisions != read_at:
            preview = preview_import(plant, files, options)
            preview.report.raise_unless_ok()
        store_changes(plant, preview.reading.plant, preview.changes)
    return preview


@transaction.atomic
def create_plant(name: str, data: PlantData) -> Plant:
    plant = Plant(name=name)
    _save_new(plant)
    store_changes(plant, data, changes_between(PlantData(), data))
    return plant


def _save_new(plant: Plant) -> None:
    if not 0 < len(plant.name.strip()) <= LONGEST_CODE:
        raise InputError(f"A plant's name needs 1 to {LONGEST_CODE} characters.")
    if Plant.objects.filter(name=plant.name).exists():
        raise InputError(f"There is a plant called {plant.name} already.")
    plant.save()


def unused_name(wanted: str) -> str:
    taken = set(Plant.objects.values_list("name", flat=True))
    stem = wanted[: LONGEST_CODE - 6]
    names = [stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)
