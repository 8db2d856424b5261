"""A plant's data as tables that import again unchanged."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from plant.data import Feature, PlantData
from plant.files.columns import (
    FEATURES,
    FORMATS,
    PARTS,
    ROUTINGS,
    SETTINGS,
    SPARE_HEADINGS,
    Kind,
    TableFormat,
)
from plant.files.write import OutTable

_TEXT = (Kind.CODE, Kind.TEXT, Kind.STEPS)


def exported_columns(table: TableFormat, with_money: bool) -> list[str]:
    """Those that the records hold. So demand goes with the parts, and not again with each step."""
    held = [column for column in table.columns if column.field]
    return [column.name for column in held if with_money or column.kind is not Kind.MONEY]


def records_table(
    name: str, records: Iterable[Any], with_money: bool, features: Collection[Feature] = ()
) -> OutTable:
    table = FORMATS[name]
    columns = exported_columns(table, with_money)
    fields = [table.field(column) for column in columns]
    feature_names = [feature.code for feature in features] if table is PARTS else []

    def row_of(record: Any) -> list[Any]:
        own_values = [getattr(record, field) for field in fields]
        return own_values + [record.features.get(feature) for feature in feature_names]

    texts = [column for column in columns if table.by_name[column].kind in _TEXT]
    if any(map(table.yields_to, feature_names)):
        columns = [SPARE_HEADINGS.get(column, column) for column in columns]
    return OutTable(name, columns + feature_names, map(row_of, records), texts)


def _settings_table(settings: Mapping[str, Any] | None, with_money: bool) -> OutTable:
    columns = exported_columns(SETTINGS, with_money)
    rows = [[settings.get(name) for name in columns]] if settings else []
    return OutTable(SETTINGS.name, tuple(columns), rows)


def plant_tables(
    plant: PlantData, settings: Mapping[str, Any] | None = None, with_money: bool = True
) -> list[OutTable]:
    """Routings come first, because they are all that a plant needs."""
    between = [name for name in FORMATS if name not in (ROUTINGS.name, FEATURES.name)]
    tables = [
        records_table(name, getattr(plant, name), with_money, plant.features)
        for name in (ROUTINGS.name, *between, FEATURES.name)
    ]
    return [*tables, _settings_table(settings, with_money)]
