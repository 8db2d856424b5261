"""Import files into a plant, all or nothing. The page, the API and the command all come here."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction

from plant.data import PlantData
from plant.exchange.excerpt import Excerpt
from plant.exchange.summary import understood
from plant.exchange.undoing import WayBack
from plant.files.decoding.sources import File
from plant.files.merging.changes import TableChanges, changes_between
from plant.files.merging.tables import Table
from plant.files.options import ReadOptions, SheetMapping
from plant.files.read import Reading, read_files
from plant.files.recognising.understanding import Understanding
from plant.files.report import Report, Watcher
from plant.models import Plant
from plant.records.editing import save_settings
from plant.records.history import note_import
from plant.storage.new_plants import save_new
from plant.storage.new_plants import unused_name as unused_name
from plant.storage.store import load_plant, store_changes
from plant.text import listed

MOST_MAPPINGS = 30


@dataclass(frozen=True)
class Preview:
    """What an import would do. `settings` are those that would change, with their new values."""

    reading: Reading
    changes: dict[str, TableChanges]
    settings: dict[str, Any]

    @property
    def report(self) -> Report:
        return self.reading.report

    @property
    def changes_anything(self) -> bool:
        return any(self.changes.values()) or bool(self.settings)

    @cached_property
    def understood(self) -> list[str]:
        return understood(self.reading)

    def as_json(self) -> dict[str, Any]:
        return {
            "understood": self.understood,
            "changes": {name: table.counts() for name, table in self.changes.items()},
            "settings": {name: _as_json(value) for name, value in self.settings.items()},
            "sheets": [_sheet_as_json(found) for found in self.reading.sheets if found.tables],
            "warnings": self.report.warnings,
        }


def _as_json(value: Any) -> Any:
    """Money is text, as everywhere in the API."""
    return str(value) if isinstance(value, Decimal) else value


def _sheet_as_json(found: Understanding) -> dict[str, Any]:
    understood = [heading for heading in found.header.headings if heading.column]
    return {
        "source": found.sheet.source,
        "table": found.header.format.name,
        "columns": {heading.label: heading.meaning for heading in understood},
    }


def _read_as_before(found: Understanding) -> str:
    """The warning for a sheet that was read with the answers given for an earlier one."""
    choices = []
    for question, answer in found.answers().items():
        choices.append(f"{question.replace('_', ' ')}: {answer}")
    for heading, meaning in found.options.columns.items():
        choices.append(f"{heading}: {meaning or 'left out'}")
    warning = f"{found.sheet.source} was read like the last file with these headings"
    return f"{warning} ({'; '.join(choices)})." if choices else f"{warning}."


def quick_preview(
    plant: Plant, files: list[File], options: ReadOptions, watcher: Watcher | None = None
) -> Preview:
    """The same preview as `preview_import`, to show and never to store.

    Of the stored routings and skills, `reading.plant` may hold only those that the files bear on.
    """
    if not plant.pk:
        return preview_import(plant, files, options, watcher)
    old = Excerpt(plant, replacing=options.replace)
    reading = _read(plant, files, options, old.data, watcher, old.completed_for)
    preview = _preview_of(reading, plant, old.data)
    for name, count in old.left_out.items():
        preview.changes[name].unchanged += count
    return preview


def preview_import(
    plant: Plant, files: list[File], options: ReadOptions, watcher: Watcher | None = None
) -> Preview:
    """`plant` need not be saved yet."""
    old = load_plant(plant) if plant.pk else PlantData()
    return _preview_of(_read(plant, files, options, old, watcher), plant, old)


def _read(
    plant: Plant,
    files: list[File],
    options: ReadOptions,
    old: PlantData,
    watcher: Watcher | None,
    completed_for: Callable[[list[Table]], PlantData] | None = None,
) -> Reading:
    remembered = tuple(SheetMapping(**mapping) for mapping in plant.mappings)
    options = replace(options, mappings=options.mappings + remembered, time_zone=plant.time_zone)
    reading = read_files(files, options, old, watcher, completed_for)
    for found in reading.sheets:
        if found.mapping and any(found.mapping is mapping for mapping in remembered):
            reading.report.warnings.append(_read_as_before(found))
    return reading


def _preview_of(reading: Reading, plant: Plant, old: PlantData) -> Preview:
    settings = {
        name: value for name, value in reading.settings.items() if getattr(plant, name) != value
    }
    return Preview(reading, changes_between(old, reading.plant), settings)


def _remember_mappings(plant: Plant, reading: Reading) -> None:
    plant.refresh_from_db(fields=["mappings"])
    seen = [set(found.labels) for found in reading.sheets]
    mappings = [found.as_mapping() for found in reading.sheets]
    new = [asdict(mapping) for mapping in mappings if mapping]
    older = [mapping for mapping in plant.mappings if set(mapping["headings"]) not in seen]
    plant.mappings = (new + older)[:MOST_MAPPINGS]
    plant.save(update_fields=["mappings"])


def commit_import(
    plant: Plant, files: list[File], options: ReadOptions, watcher: Watcher | None = None
) -> Preview:
    """Store the files, and `plant` too if it is new. Raises `ImportRefused` on any fault."""
    preview = preview_import(plant, files, options, watcher)
    preview.report.raise_unless_ok()
    # Told before the transaction, in which SQLite would let nobody else write it down.
    preview.report.progress("Storing the records")
    is_new = plant.pk is None
    with transaction.atomic():
        if is_new:
            save_new(plant)
        read_at = plant.revisions
        plant.lock()
        if plant.revisions != read_at:
            # Someone changed the plant while the files were being read.
            preview = preview_import(plant, files, options, watcher)
            preview.report.raise_unless_ok()
        way_back = WayBack(plant, preview.changes, is_new)
        sources = listed(file.name for file in files)
        store_changes(plant, preview.reading.plant, preview.changes, watcher)
        note_import(plant, sources, preview.changes)
        _remember_mappings(plant, preview.reading)
        if preview.settings:
            plant.refresh_from_db()
            for name, value in preview.settings.items():
                setattr(plant, name, value)
            save_settings(plant)
        if preview.changes_anything:
            way_back.keep(sources, preview.settings)
    return preview


@transaction.atomic
def create_plant(name: str, data: PlantData) -> Plant:
    plant = Plant(name=name)
    save_new(plant)
    store_changes(plant, data, changes_between(PlantData(), data))
    return plant
