"""Import files into a plant, all or nothing. The page, the API and the command all come here."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from django.db import transaction

from plant.data import LONGEST_CODE, PlantData
from plant.errors import InputError
from plant.files.decoding.sources import File
from plant.files.merging.changes import TableChanges, changes_between
from plant.files.options import ReadOptions, SheetMapping
from plant.files.read import Reading, read_files
from plant.files.report import Report, Watcher
from plant.models import Plant
from plant.records.editing import save_settings
from plant.records.history import note_import
from plant.storage.store import load_plant, store_changes
from plant.text import clean_text, listed

MOST_MAPPINGS = 30


@dataclass(frozen=True)
class Preview:
    """`settings` are those of the plant's own that would change, with their new values."""

    reading: Reading
    changes: dict[str, TableChanges]
    settings: dict[str, Any]

    @property
    def report(self) -> Report:
        return self.reading.report

    def as_json(self) -> dict[str, Any]:
        return {
            "changes": {name: table.counts() for name, table in self.changes.items()},
            "settings": self.settings,
            "sheets": [
                {
                    "source": found.sheet.source,
                    "table": found.header.format.name,
                    "columns": {h.label: h.meaning for h in found.header.headings if h.column},
                }
                for found in self.reading.sheets
                if found.tables
            ],
            "warnings": self.report.warnings,
        }


def preview_import(
    plant: Plant, files: list[File], options: ReadOptions, watcher: Watcher | None = None
) -> Preview:
    """`plant` need not be saved yet."""
    old = load_plant(plant) if plant.pk else PlantData()
    remembered = tuple(SheetMapping(**mapping) for mapping in plant.mappings)
    options = replace(options, mappings=options.mappings + remembered, time_zone=plant.time_zone)
    reading = read_files(files, options, old, watcher)
    for found in reading.sheets:
        if found.mapping and any(found.mapping is mapping for mapping in remembered):
            said = [f"{k.replace('_', ' ')}: {v}" for k, v in found.answers().items()]
            said += [f"{k}: {v or 'left out'}" for k, v in found.options.columns.items()]
            told = "; ".join(said)
            reading.report.warnings.append(
                f"{found.sheet.source} was read like the last file with these headings"
                + (f" ({told})." if told else ".")
            )
    settings = {
        name: value for name, value in reading.settings.items() if getattr(plant, name) != value
    }
    return Preview(reading, changes_between(old, reading.plant), settings)


def _remember_mappings(plant: Plant, reading: Reading) -> None:
    plant.refresh_from_db(fields=["mappings"])
    seen = [set(found.labels) for found in reading.sheets]
    new = [asdict(mapping) for found in reading.sheets if (mapping := found.as_mapping())]
    older = [mapping for mapping in plant.mappings if set(mapping["headings"]) not in seen]
    plant.mappings = (new + older)[:MOST_MAPPINGS]
    plant.save(update_fields=["mappings"])


def commit_import(
    plant: Plant, files: list[File], options: ReadOptions, watcher: Watcher | None = None
) -> Preview:
    """Store the files, and `plant` too if it is new. Raises `ImportRefused` on any fault."""
    preview = preview_import(plant, files, options, watcher)
    preview.report.raise_unless_ok()
    with transaction.atomic():
        if plant.pk is None:
            save_new(plant)
        read_at = plant.revisions
        plant.lock()
        if plant.revisions != read_at:
            preview = preview_import(plant, files, options, watcher)
            preview.report.raise_unless_ok()
        preview.report.progress("Storing the records")
        store_changes(plant, preview.reading.plant, preview.changes, watcher)
        note_import(plant, listed(file.name for file in files), preview.changes)
        _remember_mappings(plant, preview.reading)
        if preview.settings:
            plant.refresh_from_db()
            vars(plant).update(preview.settings)
            save_settings(plant)
    return preview


@transaction.atomic
def create_plant(name: str, data: PlantData) -> Plant:
    plant = Plant(name=name)
    save_new(plant)
    store_changes(plant, data, changes_between(PlantData(), data))
    return plant


def save_new(plant: Plant) -> None:
    plant.name = clean_text(plant.name)
    if not 0 < len(plant.name) <= LONGEST_CODE:
        raise InputError(f"A plant's name needs 1 to {LONGEST_CODE} characters.")
    if Plant.objects.filter(name=plant.name).exists():
        raise InputError(f"There is a plant called {plant.name} already.")
    save_settings(plant)


def unused_name(wanted: str) -> str:
    taken = set(Plant.objects.values_list("name", flat=True))
    stem = wanted[: LONGEST_CODE - 6]
    names = [stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)
