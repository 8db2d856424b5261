"""The places that declare a table, column or setting must agree. docs/extending.md has the recipes."""

import io
import json
import zipfile
from dataclasses import MISSING, fields
from datetime import datetime, time
from decimal import Decimal
from pathlib import Path
from types import NoneType
from typing import get_args, get_type_hints

import pytest
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import models

from plant.data import RECORD_TYPES, REFERENCES, Machine, Order, PlantData, PlantSettings
from plant.files.aliases import ALIASES
from plant.files.columns import TABLES
from plant.models import CodedRecord, Plant
from plant.models.fields import WallClockField
from plant.records.conflicts import version_of
from plant.schema import Kind, columns_of
from plant.storage.snapshots import thaw
from plant.storage.store import MODELS

DECLARED = {**RECORD_TYPES, "settings": PlantSettings}
STORED = {**MODELS, "settings": Plant}
COLUMNS = [(table, name) for table, declared in DECLARED.items() for name in columns_of(declared)]
# The type in plant/data.py and the model field that go with a kind. Any other kind is text.
TYPES = {
    Kind.NUMBER: (float, models.FloatField),
    Kind.SIGNED: (float, models.FloatField),
    Kind.MINUTES: (float, models.FloatField),
    Kind.STEP: (float, models.FloatField),
    Kind.WHOLE: (int, models.IntegerField),
    Kind.MONEY: (Decimal, models.DecimalField),
    Kind.FLAG: (bool, models.BooleanField),
    Kind.MOMENT: (datetime, WallClockField),
    Kind.TIME_OF_DAY: (time, models.TimeField),
    Kind.CODES: (str, models.TextField),
}
FILE_GUIDE = Path(__file__).parents[2] / "docs" / "files.md"


def accepts(model_field, number):
    try:
        model_field.run_validators(model_field.to_python(number))
    except ValidationError:
        return False
    return True


def faults_of_limits(holds, model_field):
    allowed = {-1: holds.kind is Kind.SIGNED, 0: not holds.above_zero, 1e12: False}
    if holds.at_most is None:
        allowed[1e6] = True
    else:
        allowed |= {holds.at_most: True, holds.at_most + 1: False}
    for number, in_files in allowed.items():
        if accepts(model_field, number) != in_files:
            yield f"Files {'take' if in_files else 'refuse'} {number:g}, and its validators differ."


def faults_of_column(table, name):
    holds = columns_of(DECLARED[table])[name]
    try:
        model_field = STORED[table]._meta.get_field(name)
    except FieldDoesNotExist:
        yield f"Add it to the model {STORED[table].__name__}, then run makemigrations."
        return
    value_type, field_class = TYPES.get(holds.kind, (str, models.CharField))
    if name in REFERENCES:
        field_class = models.ForeignKey
    hint = get_type_hints(DECLARED[table])[name]
    types = set(get_args(hint) or [hint])
    if types - {NoneType} != {value_type}:
        yield f"It holds {holds.kind}, so its type must be {value_type.__name__}."
    if not isinstance(model_field, field_class):
        yield f"It holds {holds.kind}, so its model field must be a {field_class.__name__}."
        return
    if model_field.null != (NoneType in types):
        yield "It must allow None in both places (`| None` and `**OPTIONAL`), or in neither."
    # Old rows get the model's default and old snapshots the dataclass's, and they are compared.
    default = DECLARED[table].__dataclass_fields__[name].default
    if default is not MISSING and default != model_field.get_default():
        yield f"Its default is {default!r}, but the model's is {model_field.get_default()!r}."
    if value_type in (int, float, Decimal):
        yield from faults_of_limits(holds, model_field)
    if holds.not_below and holds.not_below not in columns_of(DECLARED[table]):
        yield f"There is no column {holds.not_below} for it to be not below."


def test_each_column_agrees_with_its_model_field():
    faults = [
        f"{DECLARED[table].__name__}.{name}: {fault}"
        for table, name in COLUMNS
        for fault in faults_of_column(table, name)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("table", DECLARED)
def test_each_field_is_declared_as_a_column(table):
    names = {field.name for field in fields(DECLARED[table])}
    names |= {field.name for field in STORED[table]._meta.fields if field.editable}
    no_columns = {"id", "name"} if table == "settings" else {"id", "features"}
    missing = names - no_columns - set(columns_of(DECLARED[table]))
    assert not missing, f"In plant/data.py, {missing} must be Annotated[..., Holds(...)]."


@pytest.mark.parametrize("table", MODELS)
def test_each_table_is_whole(table):
    model = MODELS[table]
    for name in ("TOPIC", "SEARCHED", "LISTED_BY", "WHEN_EMPTY"):
        assert hasattr(model, name), f"The model {model.__name__} needs {name}."
    unknown = set(TABLES[table].identity) - set(TABLES[table].stored)
    assert not unknown, f"The identity of {table} names {unknown}, which is no heading of it."
    has_code = "code" in columns_of(RECORD_TYPES[table])
    assert has_code == issubclass(model, CodedRecord), "Only a CodedRecord has a field `code`."
    earlier = list(MODELS)[: list(MODELS).index(table)]
    for name in REFERENCES.keys() & columns_of(RECORD_TYPES[table]):
        assert REFERENCES[name] in earlier, f"In PlantData, put {table} after {REFERENCES[name]}."


def test_aliases_are_for_columns_that_exist():
    for table, aliases in ALIASES.items():
        unknown = set(aliases) - set(TABLES[table].stored)
        assert not unknown, f"plant/files/aliases.py names {unknown}, which {table} lacks."


@pytest.mark.parametrize("table", TABLES)
def test_the_manual_lists_each_column(table):
    lines = FILE_GUIDE.read_text(encoding="utf-8").splitlines()
    rows = " ".join(line for line in lines if line.startswith(f"| `{table}` |"))
    missing = [column for column in TABLES[table].stored if column not in rows]
    assert not missing, f"Add {missing} to the row for {table} in docs/files.md."


def test_an_engineer_gets_every_setting_but_money(shop, api, engineer):
    allowed = set(Plant.SETTINGS) - set(Plant.MONEY_FIELDS)
    form = engineer.get(f"/plants/{shop.pk}/settings/").context["form"]
    assert set(form.fields) - {"version"} == allowed
    given = set(api.get(f"/api/v1/plants/{shop.pk}/").json()) & set(Plant.SETTINGS)
    assert given == allowed, "PlantSerializer must be a MoneyHidingSerializer."


def test_a_snapshot_from_before_a_column_or_table_was_added_thaws_with_defaults():
    tables = {
        "machines": {"columns": ["code", "name"], "rows": [["M1", "Saw"]]},
        "orders": {
            "columns": ["code", "part", "quantity", "due"],
            "rows": [["W1", "P", 5, "2027-01-04 06:00:00"]],
        },
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, table in tables.items():
            archive.writestr(name, json.dumps(table))
    assert thaw(content.getvalue(), "machines", "orders", "closures") == PlantData(
        machines=(Machine("M1", "Saw"),), orders=(Order("W1", "P", 5, due=datetime(2027, 1, 4, 6)),)
    )


def test_records_keep_the_versions_that_the_first_release_gave_them(settings):
    settings.SECRET_KEY = "known"
    records = [
        Plant(pk=1, name="Shop", time_zone="UTC"),
        MODELS["machines"](pk=1, code="Saw"),
        MODELS["parts"](pk=1, code="Pin"),
    ]
    assert [version_of(record) for record in records] == [
        "d35f3f7e06870cb6",
        "7e3f96ba29916f95",
        "8e7ff6cb9578d621",
    ]
