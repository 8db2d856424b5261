from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from plant.errors import InputError
from plant.exchange.exporting import whole_plant
from plant.files.write import csv_bytes, workbook_bytes
from plant.management.base import Answer, AnswerCommand, stored_plant
from plant.web.downloads import zipped_csv


class Command(AnswerCommand):
    help = "Write a whole plant to files that import again unchanged."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument(
            "path", help="A folder for CSV files, or a file ending in .xlsx or .zip."
        )
        super().add_arguments(parser)

    def answer(self, options: dict[str, Any]) -> Answer:
        plant = stored_plant(options["name"])
        path = Path(options["path"])
        tables = whole_plant(plant, with_money=True)
        suffix = path.suffix.lower()
        if suffix == ".xlsx":
            files = {path: workbook_bytes(tables)}
        elif suffix == ".zip":
            files = {path: zipped_csv(tables)}
        elif suffix in (".csv", ".xls", ".ods") and not path.is_dir():
            raise InputError(
                "A plant has several tables. Name a folder, or a file ending in .xlsx."
            )
        else:
            files = {path / f"{table.name}.csv": csv_bytes(table) for table in tables}
        try:
            for file, content in files.items():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
        except OSError as error:
            raise InputError(f"{error.filename} cannot be written: {error.strerror}.") from None
        written = {"plant": plant.name, "files": [str(file) for file in files]}
        return Answer(written, [f"{plant} was written to {path}."])
