from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from plant.errors import InputError
from plant.exchange.importing import commit_import, quick_preview
from plant.exchange.naming import plant_name_from
from plant.files.decoding.sources import File, files_at
from plant.files.options import REPLACE_HELP
from plant.management.base import Answer, ReadingCommand
from plant.models import Plant


def _new_name(path: Path, files: list[File]) -> str:
    """A name that was only guessed never leads into a plant that exists."""
    folder = path.resolve().name if path.is_dir() else ""
    name = plant_name_from([file.name for file in files], folder)
    if name is None:
        raise InputError(f"{path} does not say what the plant is called. Give --plant NAME.")
    if Plant.objects.filter(name=name).exists():
        raise InputError(
            f'There is a plant called {name} already. To import into it, give --plant "{name}".'
        )
    return name


class Command(ReadingCommand):
    help = "Import a file or folder into a plant, all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path)
        parser.add_argument(
            "--plant",
            help="Created if there is none of this name. Default: a new one, named after the path.",
        )
        parser.add_argument("--dry-run", action="store_true", help="Only say what would change.")
        parser.add_argument("--replace", action="store_true", help=REPLACE_HELP)
        super().add_arguments(parser)

    def answer(self, options: dict[str, Any]) -> Answer:
        path = Path(options["path"])
        files = files_at(path)
        name = _new_name(path, files) if options["plant"] is None else options["plant"].strip()
        dry_run = options["dry_run"]
        plant = Plant.objects.filter(name=name).first() or Plant(name=name)
        perform = quick_preview if dry_run else commit_import
        read_options = replace(self.read_options(options), replace=options["replace"])
        preview = perform(plant, files, read_options, self.watcher())
        preview.report.raise_unless_ok()
        lines = [f"Nothing was stored. {name} would get:" if dry_run else f"Imported into {name}:"]
        lines += [f"  {sentence}" for sentence in preview.understood]
        for table in preview.changes.values():
            counts = [f"{count:,} {verb}" for verb, count in table.counts().items() if count]
            if counts:
                lines.append(f"  {table.name}: {', '.join(counts)}")
        lines += [f"  {setting}: {value}" for setting, value in preview.settings.items()]
        lines += [f"Warning: {warning}" for warning in preview.report.warnings]
        return Answer({"plant": name, "stored": not dry_run, **preview.as_json()}, lines)
