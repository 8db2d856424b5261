"""Files in, a plant out."""

from dataclasses import dataclass
from pathlib import Path

from plant.data import PlantData
from plant.errors import InputError
from plant.files.headers import find_header, named_table
from plant.files.merge import merge
from plant.files.report import Place, ReadOptions, Report
from plant.files.sheets import File, files_at, read_sheets
from plant.files.tables import Table, read_table


@dataclass(frozen=True)
class Reading:
    """`plant` is what the files would make of the plant. It is whole only if `report.ok`."""

    plant: PlantData
    tables: list[Table]
    report: Report


def read_files(
    files: list[File], options: ReadOptions | None = None, onto: PlantData | None = None
) -> Reading:
    options, report = options or ReadOptions(), Report()
    sheets = [sheet for file in files for sheet in read_sheets(file, options, report)]
    tables, strangers = [], []
    for sheet in sheets:
        try:
            tables.append(read_table(sheet, find_header(sheet), options, report))
        except InputError as error:
            if named_table(sheet):
                report.record(Place(sheet.source), error)
            else:
                strangers.append((sheet, error))
    for sheet, reason in strangers:
        if tables:
            report.warnings.append(f"{sheet.source} was left out. {reason}")
        else:
            report.record(Place(sheet.source), reason)
    if report.ok and not any(table.rows for table in tables):
        report.fault(Place(files[0].name), "There is a header but no rows under it.")
    return Reading(merge(onto or PlantData(), tables, report), tables, report)


def read_plant(
    path: str | Path, options: ReadOptions | None = None, onto: PlantData | None = None
) -> PlantData:
    """The plant in a file or folder. Raises `InputError` with every fault."""
    reading = read_files(files_at(Path(path)), options, onto)
    reading.report.raise_unless_ok()
    return reading.plant
