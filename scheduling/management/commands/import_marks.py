from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from plant.files.decoding.sources import files_at
from plant.files.options import CHOICES, ReadOptions
from plant.management.base import Answer, AnswerCommand, flag, stored_plant
from scheduling.services.marks_file.importing import SKIP_HELP, import_marks
from scheduling.services.marks_file.reading import QUESTIONS


class Command(AnswerCommand):
    help = "Mark steps as started or done from a file or folder, all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path)
        parser.add_argument("--plant", required=True, help="A stored plant's name.")
        parser.add_argument("--dry-run", action="store_true", help="Only say what would change.")
        parser.add_argument("--skip-unknown-orders", action="store_true", help=SKIP_HELP)
        group = parser.add_argument_group("where a file is ambiguous")
        for option in QUESTIONS:
            group.add_argument(flag(option), choices=list(CHOICES[option]), default="")
        group.add_argument("--encoding", default="", help="Such as cp1250.")
        super().add_arguments(parser)

    def answer(self, options: dict[str, Any]) -> Answer:
        imported = import_marks(
            stored_plant(options["plant"]),
            files_at(Path(options["path"])),
            user=None,
            options=ReadOptions(**{name: options[name] for name in (*QUESTIONS, "encoding")}),
            dry_run=options["dry_run"],
            skip_unknown_orders=options["skip_unknown_orders"],
        )
        warnings = [f"Warning: {warning}" for warning in imported.warnings]
        return Answer(asdict(imported), [str(imported), *warnings])
