import io
import zipfile
from datetime import date, datetime, time

import pytest
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st

from plant import data
from plant.examples.demo import demo_plant
from plant.exchange.importing import create_plant
from plant.files.columns import PARTS
from plant.files.decoding.sources import File
from plant.files.plant_tables import plant_tables
from plant.files.read import read_files
from plant.files.write import OutTable, csv_bytes, workbook_bytes
from plant.models import Machine, Plant
from plant.records.editing import save_record
from plant.records.kinds import KINDS
from plant.storage.store import load_plant
from plant.text import clean_text, code_key
from tests.helpers import command, command_json

ODD = [
    *(
        "007",
        "7E3",
        "1,250",
        "1.250",
        "-5",
        "=1+1",
        "'=1",
        "''",
        "@x",
        "+",
        '="x"',
        "a;b",
        'a"b',
        "a\nb",
        "a\tb",
    ),
    *(
        "<r>x</r>",
        "_x0041_",
        "TRUE",
        "03/04",
        "1:30",
        "Total",
        "none",
        "step",
        "machine",
        "Op 1",
        "a > b",
        "---",
    ),
    *("description", "material", "#1", "n/a", "yes", "Säge", "旋盤", "```", "sep=;", "x", "2 3"),
]
texts = st.one_of(st.sampled_from(ODD), st.text(max_size=8)).map(clean_text)
codes = texts.filter(bool)
numbers = st.one_of(st.sampled_from([1.125, 0.1 + 0.2, 1e-7, 1250.0]), st.floats(0, 1e9))
positive = numbers.filter(bool)
money = st.none() | st.decimals(0, 10**9, places=4)
moments = st.datetimes(datetime(1950, 1, 1), datetime(2150, 1, 1)).map(
    lambda m: m.replace(microsecond=0, fold=0)
)
VALUES = {
    "number": numbers | numbers.map(lambda n: 0 - n),
    "yes/no": st.booleans(),
    "category": codes,
}


@st.composite
def plants(draw):
    def some(among=codes, least=1):
        return draw(st.lists(among, min_size=least, max_size=4, unique_by=code_key))

    def maybe(values):
        return draw(st.none() | values)

    names = some(codes.filter(lambda code: not PARTS.reserves(code)), least=0)
    features = [
        data.Feature(name, draw(st.sampled_from(list(VALUES))), draw(texts), weight=draw(numbers))
        for name in names
    ]
    parts = [
        data.Part(
            code,
            draw(texts),
            draw(numbers),
            maybe(positive),
            {f.code: draw(VALUES[f.kind]) for f in features if draw(st.booleans())},
        )
        for code in some()
    ]
    machines = [
        data.Machine(code, draw(texts), 2, draw(st.booleans()), draw(texts), maybe(numbers))
        for code in some()
    ]
    operators = [
        data.Operator(code, draw(texts), maybe(st.booleans()), draw(money), draw(money))
        for code in some(least=0)
    ]
    machine, part = (
        st.sampled_from([record.code for record in each]) for each in (machines, parts)
    )
    routings = [
        data.RoutingStep(
            each.code, step, alternative, plan, draw(texts), after, maybe(numbers), maybe(numbers)
        )
        for each in parts
        for plan in some(texts, least=0)[:2]
        for step, after in [(20.0, "none"), (1.125, ""), (30.0, "1.125 20")]
        for alternative in some(machine)[:2]
    ]
    skills = [
        data.Skill(o.code, m, draw(st.booleans()), draw(money))
        for o in operators
        for m in some(machine, 0)
    ]
    orders = [
        data.Order(code, draw(part), draw(positive), maybe(moments), maybe(moments))
        for code in some(least=0)
    ]
    shifts = [data.Shift("Mon Wed-Fri", time(22), time(0), maybe(machine))]
    closures = [data.Closure(draw(moments), datetime(2160, 1, 1), maybe(machine), draw(texts))]
    tables = features, parts, machines, routings, operators, skills, orders, shifts, closures
    return data.PlantData(*map(tuple, tables))


@settings(max_examples=25)
@given(plants())
def test_any_plant_comes_back_from_both_forms(plant):
    folder = [File(f"{table.name}.csv", csv_bytes(table)) for table in plant_tables(plant)]
    for files in (folder, [File("plant.xlsx", workbook_bytes(plant_tables(plant)))]):
        result = read_files(files)
        result.report.raise_unless_ok()
        assert result.plant == plant


def test_text_never_becomes_a_formula_and_negative_numbers_are_left_alone():
    table = OutTable("t", ["=a"], [["=1+1"], ["-cmd"], ["@x"], ["-5"], [-2.5]])
    assert csv_bytes(table).decode("utf-8-sig").split() == [
        "'=a",
        "'=1+1",
        "'-cmd",
        "'@x",
        "-5",
        "-2.5",
    ]
    sheet = zipfile.ZipFile(io.BytesIO(workbook_bytes([table]))).read("xl/worksheets/sheet1.xml")
    assert b"<t>=1+1</t>" in sheet
    assert b"<f>" not in sheet


@pytest.mark.django_db
@pytest.mark.parametrize("name", ["folder", "plant.xlsx", "plant.zip"])
def test_the_command_exports_what_imports_again_unchanged(tmp_path, name):
    plant = create_plant("Demo", demo_plant(date(2027, 1, 1)))
    Plant.objects.update(currency="€", time_zone="Asia/Tokyo", setup_saving=0.125)
    save_record(Machine(plant=plant, code="Typed\u00a0in\u200b"))
    command("export_plant", "Demo", tmp_path / name)
    assert command_json("import_plant", tmp_path / name, "--plant", "Copy")["warnings"] == []
    copy = Plant.objects.get(name="Copy")
    assert load_plant(copy) == load_plant(plant)
    assert (copy.currency, copy.time_zone, copy.setup_saving) == ("€", "Asia/Tokyo", 0.125)
    again = command_json("import_plant", tmp_path / name, "--plant", "Demo")["changes"]
    assert not any(
        counts[verb] for counts in again.values() for verb in ("added", "changed", "removed")
    )


def test_a_path_that_cannot_be_written_gets_a_message(shop, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(CommandError, match="cannot be written"):
        command("export_plant", "Shop", tmp_path / "file" / "folder")


def test_every_list_exports_and_a_search_narrows_it(shop, engineer):
    for slug in KINDS:
        for suffix in ("xlsx", "csv"):
            assert engineer.get(f"/plants/{shop.pk}/{slug}/export.{suffix}").status_code == 200
    found = engineer.get(f"/api/v1/plants/{shop.pk}/parts/export/csv/?search=plate 2").getvalue()
    assert found.decode("utf-8-sig").splitlines() == ["part,name,demand,lot_size", "Plate 2,,1,"]


def test_a_plants_name_cannot_break_out_of_a_download_name(shop, engineer):
    Plant.objects.update(name='../a"\r\nSet-Cookie: b')
    header = engineer.get(f"/plants/{shop.pk}/export.xlsx")["Content-Disposition"]
    assert header == 'attachment; filename="_a_Set-Cookie_ b.xlsx"'


def test_the_blank_template_imports_once_it_is_filled(engineer):
    blank = engineer.get("/import/template.xlsx").getvalue()
    assert "no rows" in read_files([File("t.xlsx", blank)]).report.faults[0].message
    result = read_files([File("t.xlsx", blank), File("r.csv", b"part,step,machine\nA,1,Saw")])
    assert (result.report.ok, result.report.warnings) == (True, [])
