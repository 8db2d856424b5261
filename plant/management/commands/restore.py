from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from plant.management.base import Answer, AnswerCommand
from plant.site.upgrade import taking_turns
from plant.storage.backups import restore


class Command(AnswerCommand):
    help = "Replace all data with a backup's, after backing up what is there. It is safe while serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path")
        super().add_arguments(parser)

    def answer(self, options: dict[str, Any]) -> Answer:
        with taking_turns():
            kept = restore(Path(options["path"]))
        lines = [f"Restored {options['path']}", f"The data that it replaced is in {kept}"]
        return Answer({"path": options["path"], "previous": str(kept)}, lines)
