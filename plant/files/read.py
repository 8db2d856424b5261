"""Files in, a plant out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from plant.data import LONGEST_CURRENCY, FeatureKind, PlantData
from plant.files.columns import FEATURES, SETTINGS, TABLES
from plant.files.decoding.sheets import read_sheets
from plant.files.decoding.sources import File, check_size, files_at
from plant.files.merging.merge import merge
from plant.files.merging.near_duplicates import warn_of_near_duplicates
from plant.files.merging.tables import Table, read_table
from plant.files.options import ReadOptions
from plant.files.recognising.find_table import check_choices
from plant.files.recognising.understanding import Understanding, understand_all
from plant.files.report import Place, Report, Watcher
from plant.text import code_key, listed

# The blank template explains itself on a sheet of this name.
ABOUT_SHEET = "about the columns"


@dataclass(frozen=True)
class Reading:
    """`plant` is what the files would make of the plant. It is whole only if `report.ok`."""

    plant: PlantData
    settings: dict[str, Any]
    sheets: list[Understanding]
    tables: list[Table]
    report: Report


def _report_errors(sheets: list[Understanding], report: Report) -> None:
    for found in sheets:
        if found.error and not found.is_left_out:
            report.record(Place(found.sheet.source), found.error)


def _report_unknown_headings(
    sheets: list[Understanding], options: ReadOptions, report: Report
) -> None:
    """A heading that the user gave a meaning and no sheet has is probably mistyped."""
    labels = {code_key(label) for found in sheets for label in found.labels}
    unknown = [f"'{heading}'" for heading in options.columns if code_key(heading) not in labels]
    if sheets and unknown:
        report.fault(Place(sheets[0].sheet.source), f"No column is headed {listed(unknown)}.")


def _settings_in(table: Table, report: Report) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for row in table.rows:
        settings = {name: value for name, value in row.values.items() if value is not None}
        if row is not table.rows[0]:
            report.fault(Place(table.source, row.line), "Settings have only one row.")
        if len(settings.get("currency", "")) > LONGEST_CURRENCY:
            message = f"It is longer than {LONGEST_CURRENCY} characters."
            report.fault(table.place(row.line, "currency"), message)
    return settings


def _read_tables(
    sheets: list[Understanding], onto: PlantData, report: Report
) -> tuple[list[Table], dict[str, Any]]:
    """The sheets' tables, and the plant's settings among them.

    They are read in the order of `TABLES`, because the settings give the time zone of later dates,
    and the features say which columns of the parts hold numbers.
    """
    feature_kinds = {code_key(feature.code): feature.kind for feature in onto.features}
    settings: dict[str, Any] = {}
    tables = []
    for table_format in TABLES.values():
        for found in sheets:
            for sheet, header in found.tables:
                if header.format is not table_format:
                    continue
                time_zone = settings.get("time_zone", found.options.time_zone)
                options = replace(found.options, time_zone=time_zone)
                categories = {
                    key for key, kind in feature_kinds.items() if kind != FeatureKind.NUMBER
                }
                table = read_table(sheet, header, options, report, categories)
                tables.append(table)
                if table_format is SETTINGS:
                    settings |= _settings_in(table, report)
                elif table_format is FEATURES:
                    feature_kinds |= _feature_kinds_in(table)
    return tables, settings


def _feature_kinds_in(table: Table) -> dict[str, Any]:
    return {code_key(row.values["feature"]): row.values["kind"] for row in table.rows}


def read_files(
    files: list[File],
    options: ReadOptions | None = None,
    onto: PlantData | None = None,
    watcher: Watcher | None = None,
    completed_for: Callable[[list[Table]], PlantData] | None = None,
) -> Reading:
    """What the files would make of the plant `onto`. Faults in them go into the report.

    With `completed_for`, `onto` need hold no routings or skills. It is called with the files'
    tables, and gives the plant to lay them over.
    """
    options = options or ReadOptions()
    onto = onto or PlantData()
    report = Report(watcher=watcher)
    check_size(len(file.content) for file in files)
    check_choices(options)

    decoded = [
        sheet
        for file in files
        for sheet in read_sheets(file, options, report, onto)
        if sheet.name != ABOUT_SHEET
    ]
    sheets = understand_all(decoded, options, onto, report)
    _report_errors(sheets, report)
    _report_unknown_headings(sheets, options, report)

    tables, settings = _read_tables(sheets, onto, report)
    if report.ok and not any(table.rows for table in tables):
        report.fault(Place(files[0].name), "There is a header but no rows under it.")

    report.progress("Matching the rows with the plant")
    if completed_for:
        onto = completed_for(tables)
    plant = merge(onto, tables, report, options.replace)
    warn_of_near_duplicates(onto, plant, report)
    return Reading(plant=plant, settings=settings, sheets=sheets, tables=tables, report=report)


def read_plant(
    path: str | Path, options: ReadOptions | None = None, onto: PlantData | None = None
) -> PlantData:
    """The plant in a file or folder. Raises `InputError` with every fault."""
    reading = read_files(files_at(Path(path)), options, onto)
    reading.report.raise_unless_ok()
    return reading.plant
