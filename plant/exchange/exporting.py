"""A stored plant, one of its lists, or a blank template, as tables."""

from collections.abc import Iterator
from dataclasses import asdict

from plant.data import PlantData
from plant.files.columns import TABLES
from plant.files.plant_tables import plant_tables, records_table
from plant.files.read import ABOUT_SHEET
from plant.files.write import OutTable
from plant.models import Plant, User
from plant.records.kinds import RecordKind
from plant.storage.store import MODELS, load_plant, load_records


def whole_plant(plant: Plant, with_money: bool) -> list[OutTable]:
    return plant_tables(load_plant(plant), asdict(plant.plain_settings()), with_money)


def one_list(plant: Plant, kind: RecordKind, user: User, search: str = "") -> list[OutTable]:
    """In the stored order, because that says which plan and machine are the usual ones."""
    found = {"pk__in": kind.records(plant, search).values("pk")} if search else {}
    records = load_records(kind.slug, plant=plant, **found)
    features = load_records("features", plant=plant)
    return [records_table(kind.slug, records, user.can_see_money, features)]


def _explanations(tables: list[OutTable]) -> Iterator[list[str]]:
    for table in tables:
        model = MODELS.get(table.name, Plant)
        for name in table.header:
            column = TABLES[table.name].by_name[name]
            help_text = getattr(model._meta.get_field(column.field), "help_text", "")
            yield [table.name, name, "yes" if column.required else "", str(help_text)]
    yield ["parts", "any further column", "", "A feature, such as Material or Length (mm)."]


def blank_template(with_money: bool) -> list[OutTable]:
    tables = plant_tables(PlantData(), with_money=with_money)
    return [
        *tables,
        OutTable(ABOUT_SHEET, ["sheet", "column", "needed", "note"], list(_explanations(tables))),
    ]
