"""A plant's data as tables that import again unchanged."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from plant.data import Feature, PlantData
from plant.files.columns import FORMATS, PARTS, ROUTINGS, SETTINGS, Kind, TableFormat
from plant.files.write import OutTable

_TEXT = (Kind.CODE, Kind.TEXT, Kind.STEPS)


def exported_columns(table: TableFormat, with_money: bool) -> list[str]:
    """Demand is exported with the parts, and not again on every step."""
    names = [name for name in table.stored if (table, name) != (ROUTINGS, "demand")]
    return [name for name in names if with_money or table.by_name[name].kind is not Kind.MONEY]


def records_table(
    name: str, records: Iterable[Any], with_money: bool, features: Collection[Feature] = ()
) -> OutTable:
    table = FORMATS[name]
    columns = exported_columns(table, with_money)
    fields = [table.field(column) for column in columns]
    codes = [feature.code for feature in features if table is PARTS]
    rows = (
        [*(getattr(record, field) for field in fields), *(record.features.get(c) for c in codes)]
        for record in records
    )
    texts = [column for column in columns if table.by_name[column].kind in _TEXT]
    return OutTable(name, [*columns, *codes], rows, texts)


def plant_tables(
    plant: PlantData, settings: Mapping[str, Any] | None = None, with_money: bool = True
) -> list[OutTable]:
    """Routings come first, because they are all that a plant needs."""
    names = sorted(FORMATS, key=lambda name: (name != ROUTINGS.name, name == "features"))
    tables = [records_table(n, getattr(plant, n), with_money, plant.features) for n in names]
    rows = [[settings[name] for name in SETTINGS.stored]] if settings else []
    return [*tables, OutTable(SETTINGS.name, SETTINGS.stored, rows)]
