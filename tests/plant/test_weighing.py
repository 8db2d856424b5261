"""Sheets whose headings alone would mislead: side sheets, second tables and senseless readings."""

import pytest

from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.files.read import read_files, read_plant
from plant.files.recognising import understanding
from plant.files.recognising.candidates import Candidate, Strength
from plant.files.recognising.shapes import Reshaped, derived
from tests.helpers import DATA

FIELD = DATA / "field-files"
ROUTINGS = "Part,Step,Machine\nA,10,Saw\nA,20,Mill\nB,10,Mill\n"
STEPS = [("A", 10, "Saw"), ("A", 20, "Mill"), ("B", 10, "Mill")]


def read(onto=None, options=None, **texts):
    files = [File(f"{name.replace('_', ' ')}.csv", text.encode()) for name, text in texts.items()]
    return read_files(files, options, onto)


def plant_in(reading):
    reading.report.raise_unless_ok()
    return reading.plant


def steps(plant):
    return [(row.part, row.step, row.machine) for row in plant.routings]


def notes(reading):
    return " ".join(reading.report.warnings)


@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("side-sheet-blocks-workbook/a.xlsx", ["routings", "parts", "orders"]),
        ("second-table-below/a.csv", ["routings", "parts", "machines"]),
        ("work-centres-as-parts/a.csv", ["machines", "parts"]),
    ],
)
def test_field_files_give_their_right_results(name, tables):
    plant = read_plant(FIELD / name)
    expected = read_plant((FIELD / name).with_name("a.expected.csv"))
    for table in tables:
        assert set(map(repr, getattr(plant, table))) == set(map(repr, getattr(expected, table)))


def test_operators_paired_with_known_machines_are_skills():
    folder = FIELD / "skills-as-operators"
    plant = read_plant(folder / "a.xlsx")
    _, *expected = (folder / "a.expected.csv").read_text().split()
    assert all(skill.qualified for skill in plant.skills)
    assert [f"{skill.operator},{skill.machine},yes" for skill in plant.skills] == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stock", "Item,Location,Qty\nA,North,4\nB,South,2\n"),
        ("prices", "Item,Supplier,Price\nBar,Acme,4\nPlate,Acme,2\n"),
        ("distances", "From,To,Metres\nSaw,Mill,4\nMill,Saw,4\n"),
        ("Machine_maintenance", "Machine,Task,Cost\nSaw,Oil,4\nSaw,Blade,9\nSaw,Belt,2\n"),
        ("Order_notes", "Who,What\nAnn,Call back\n"),
    ],
)
def test_a_side_sheet_is_left_out_with_a_note(name, text):
    reading = read(shop=ROUTINGS, **{name: text})
    assert plant_in(reading) == plant_in(read(shop=ROUTINGS))
    assert f"{name.replace('_', ' ')}.csv was left out" in notes(reading)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("orders", "Who,What\nAnn,Call back\n"),
        ("week", "Part,Quantity,Due\nA,4,2027-01-04\n"),
        ("more", "Part,Step,Gizmo,Colour,Size\nC,10,Grinder,red,big\n"),
        ("plan", "Machine,From,To\nSaw,soon,later\n"),
        ("closures", "From,To\nsoon,later\n"),
    ],
)
def test_a_faulty_sheet_that_is_plainly_ours_stops_the_import(name, text):
    report = read(shop=ROUTINGS, **{name: text}).report
    assert {fault.place.source for fault in report.faults} == {f"{name}.csv"}


def test_a_table_that_was_only_guessed_is_not_named():
    [fault] = read(a="Colour,Size\nred,big\n").report.faults
    assert "routings" not in fault.message
    assert "'Colour' and 'Size'" in fault.message
    assert "--table" in fault.message


@pytest.mark.parametrize(
    "text",
    [
        ROUTINGS + "\nOur machines\nMachine,Copies\nSaw,2\n",
        "Part,Step,Machine,,Machine,Copies\nA,10,Saw,,Saw,2\nA,20,Mill,,,\nB,10,Mill,,,\n",
    ],
)
def test_a_second_table_of_ours_is_read_by_itself(text):
    plant = plant_in(read(a=text))
    assert steps(plant) == STEPS
    assert {machine.code: machine.copies for machine in plant.machines} == {"Saw": 2, "Mill": 1}


def test_a_foreign_table_below_is_left_out_unless_the_user_insists():
    text = "Part,Op 1,Op 2\nA,Saw,Mill\nB,Mill,\n\nVendor,Days,Miles\nAcme,4,20\nBolt,6,30\n"
    reading = read(a=text)
    assert steps(plant_in(reading)) == STEPS
    assert "from line 5 looks like a second table and was left out" in notes(reading)
    whole = plant_in(read(a=text, options=ReadOptions(extent="whole-sheet")))
    assert "Acme" in [part.code for part in whole.parts]


@pytest.mark.parametrize(
    "text",
    [
        "Part,Step,Machine\nA,10,Saw\nA,20,Mill\n\nPart,Step,Machine\nB,10,Mill\n",
        "Part,Op 1,Op 2\nA,Saw,Mill\n\nB,Mill,\n",
        "Part,Step,,Machine,Note\nA,10,,Saw,\nA,20,,Mill,\nB,10,,Mill,\n",
    ],
)
def test_gaps_and_spacers_split_nothing(text):
    reading = read(a=text)
    assert steps(plant_in(reading)) == STEPS
    assert "second table" not in notes(reading)


def test_bare_codes_are_machines_if_the_plant_or_another_sheet_has_them():
    text = "Code,Description\nSaw,Band saw\nMill,Big mill\n"
    for reading in (read(shop=ROUTINGS, a=text), read(plant_in(read(shop=ROUTINGS)), a=text)):
        plant = plant_in(reading)
        assert {machine.name for machine in plant.machines} == {"Band saw", "Big mill"}
        assert len(plant.parts) == 2
    assert len(plant_in(read(a=text)).parts) == 2


def test_a_column_of_known_machines_needs_no_familiar_heading():
    onto = plant_in(read(machines="Machine\nSaw\nMill\n"))
    assert steps(plant_in(read(onto, a=ROUTINGS.replace("Machine", "Gizmo")))) == STEPS


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Part,Step,Machine\nC,10,2.5\nC,20,4\nD,10,0.8\n", "look like times"),
        (
            "Part,Seq,Machine\nC,7,X\nC,3,Y\nC,12,Z\nD,4,X\nD,9,Y\nD,2,Z\nE,6,X\n",
            "numbered 7, 3 and 12",
        ),
        ("Machine,Name\nMaschine,Bezeichnung\nSaw,Band saw\n", "second row of headings"),
        ("Part,Step,Machine\nSaw,10,A\nMill,10,B\n", "known as machines"),
        ("Part,Step,Machine\nC,10,[4 5]\nC,20,[0 1 2]\n", "look like lists"),
        ("Part,Step,Machine\nC,10,Saw|Mill\nC,20,Mill\n", "look like lists"),
    ],
)
def test_a_senseless_reading_is_asked_about_and_can_be_insisted_on(text, doubt):
    onto = plant_in(read(shop=ROUTINGS))
    question = read(onto, a=text).report.questions["sense"]
    assert doubt in question.text
    assert question.examples["insist"]
    assert plant_in(read(onto, a=text, options=ReadOptions(sense="insist"))) != onto


@pytest.mark.parametrize("machines", [("1.1", "1.2", "1.5"), ("410", "410.1", "520"), (1, 2, 3)])
def test_numbered_machines_make_sense(machines):
    rows = "".join(f"A,{step},{machine}\n" for step, machine in enumerate(machines, start=1))
    assert len(plant_in(read(a="Part,Step,Machine\n" + rows)).machines) == 3


def test_equal_readings_are_both_shown_and_the_answer_decides(monkeypatch):
    def rival(sheet, context):
        table = derived(sheet, "routings", 1, ["part", "step", "machine"], [(2, ["A", 10, "Oven"])])
        return Candidate("matrix", Strength.CLEAR, "", lambda report: Reshaped("made", [table]))

    monkeypatch.setattr(understanding, "SHAPES", [rival])
    question = read(a=ROUTINGS).report.questions["shape"]
    assert list(question.choices) == ["list", "matrix"]
    assert question.examples["list"][0] == "Routings: part A, step 10, machine Saw"
    assert question.examples["matrix"] == ["Routings: part A, step 10, machine Oven"]
    assert steps(plant_in(read(a=ROUTINGS, options=ReadOptions(shape="list")))) == STEPS
    as_matrix = plant_in(read(a=ROUTINGS, options=ReadOptions(shape="matrix")))
    assert steps(as_matrix) == [("A", 10, "Oven")]


def test_a_machine_may_have_a_comma_in_its_name():
    plant = plant_in(read(a='Part,Step,Machine\nA,10,"Lathe, big"\nA,20,Lathe\n'))
    assert len(plant.machines) == 2


@pytest.mark.parametrize(("heading", "is_read"), [("Where", True), ("previous_machine", False)])
def test_known_machines_stand_in_for_a_heading_unless_it_names_another_step(heading, is_read):
    onto = plant_in(read(shop=ROUTINGS))
    assert read(onto, a=f"Part,Step,{heading}\nC,10,Saw\nC,20,Mill\n").report.ok is is_read
