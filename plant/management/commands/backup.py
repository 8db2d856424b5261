from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from plant.management.base import Answer, AnswerCommand
from plant.storage.backups import back_up, usual_path


class Command(AnswerCommand):
    help = "Write all plants, results and users to one file. It is safe while serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "path", nargs="?", help="A new file, or a folder. Default: in the data folder."
        )
        super().add_arguments(parser)

    def answer(self, options: dict[str, Any]) -> Answer:
        path = Path(options["path"] or usual_path())
        if path.is_dir():
            path = path / usual_path().name
        back_up(path)
        return Answer({"path": str(path)}, [f"Backed up to {path}"])
