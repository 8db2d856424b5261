"""Headings matched by their words, and checked against their values."""

import pytest

from plant.data import Feature, FeatureKind, PlantData
from plant.files.columns import CLOSURES, ROUTINGS, TABLES
from plant.files.decoding.sheets import read_sheets
from plant.files.options import ReadOptions
from plant.files.read import read_files, read_plant
from plant.files.recognising.column_meanings import guess, header_at
from plant.files.recognising.unread import warnings_of_unread
from plant.files.report import ImportRefused, Report
from tests.helpers import DATA, files_of, reading

FIELD = DATA / "field-files"


def sheet_of(text):
    (sheet,) = read_sheets(files_of(a=text)[0], ReadOptions(), Report())
    return sheet


def meanings(text, table=ROUTINGS):
    header = header_at(sheet_of(text), 0, table, {})
    return [heading.meaning for heading in header.headings]


@pytest.mark.parametrize(
    "case", ["required-heading-unknown", "optional-heading-dropped", "start-time-end-time"]
)
def test_field_files_give_their_right_results(case):
    assert read_plant(FIELD / case / "a.csv") == read_plant(FIELD / case / "a.expected.csv")


def test_units_per_year_are_the_demand():
    plant = read_plant(FIELD / "demand-as-feature" / "a.csv")
    assert {part.code: part.demand for part in plant.parts} == {"1": 400, "2": 25, "3": 1300}
    assert {feature.code for feature in plant.features} == {"Weight", "Height"}


def test_a_column_of_words_names_the_operations():
    path = FIELD / "operation-name-as-step" / "a.csv"
    with pytest.raises(ImportRefused) as refusal:
        read_plant(path)
    assert list(refusal.value.report.questions) == ["steps"]
    assert not refusal.value.report.faults
    plant = read_plant(path, ReadOptions(steps="row-order"))
    assert [row.operation for row in plant.routings][:2] == ["Stange ablängen", "Zapfen drehen"]


@pytest.mark.parametrize(
    ("table", "heading", "column", "unit"),
    [
        ("routings", "JobId", "part", ""),
        ("routings", "WORKCENTRECODE", "machine", ""),
        ("routings", "Vorgänge/Arbeitsplatz", "machine", ""),
        ("routings", "Máquina", "machine", ""),
        ("routings", "Machnie Nr.", "machine", ""),
        ("routings", "N° opération", "step", ""),
        ("routings", "standard_cycle_time_sec", "run_minutes", "seconds"),
        ("routings", "Tiempo de ciclo (segundos)", "run_minutes", "seconds"),
        ("routings", "加工时间(分钟)", "run_minutes", "minutes"),
        ("routings", "Production rate (pcs/h)", "run_minutes", "pieces-an-hour"),
        ("routings", "SETUPHRS", "setup_minutes", "hours"),
        ("routings", "Ruestzeit_min", "setup_minutes", "minutes"),
        ("routings", "Rüstzeit [Std]", "setup_minutes", "hours"),
        ("routings", "Run time std", "run_minutes", ""),
        ("routings", "routing_version", "revision", ""),
        ("parts", "Parts per year", "demand", ""),
        ("parts", "Jahresbedarf", "demand", ""),
        ("parts", "Losgröße", "lot_size", ""),
        ("parts", "Unit cost", "unit_cost", ""),
        ("machines", "Number of machines", "copies", ""),
        ("machines", "Work centre type", "machine_type", ""),
        ("machines", "Labour ratio", "attendance", ""),
        ("operators", "Personalnummer", "operator", ""),
        ("operators", "OT hours", "overtime_hours", ""),
        ("orders", "Liefertermin", "due", ""),
        ("settings", "Overtime factor", "overtime_rate", ""),
    ],
)
def test_headings_are_matched_by_their_words(table, heading, column, unit):
    guessed = guess(table, heading)
    assert (guessed.column, guessed.unit.name) == (TABLES[table].by_name[column], unit)


@pytest.mark.parametrize(
    ("table", "headings"),
    [
        ("routings", "setup_cost, machine_cost, part_weight, queue_time, previous_machine"),
        ("routings", "total_time, run_hours_per_batch, setup_hours_each, Start Time, Op 2"),
        ("routings", "machine_hour_rate, processing_time_days, min_processing_time_std, Machinist"),
        ("routings", "Number of operations, Machine A, From machine"),
        ("parts", "Volume, Part family, Daily demand, Demand 2027, Total cost, Material type"),
        ("machines", "Available hours per day, Capacity"),
        ("orders", "Order date, Order line, Line no, Scrap quantity"),
        ("shifts", "Shift, Shift name, Break start"),
    ],
)
def test_a_word_that_changes_the_meaning_is_not_passed_over(table, headings):
    assert [text for text in headings.split(", ") if guess(table, text).column] == []


def test_a_known_heading_wins_over_words():
    found = meanings("part,job_id,Operation,operation_id,machine\nA,J1,10,7,Saw")
    assert found == ["part", "", "step", "", "machine"]


def test_two_columns_that_fit_equally_are_a_complaint():
    result = reading(a="part,step,work_centre_id,equipment_code\nA,10,Saw,S1")
    (fault,) = result.report.faults
    assert "'work_centre_id' and 'equipment_code' both give the machine" in fault.message


@pytest.mark.parametrize("heading", ["Time", "step_duration"])
def test_a_time_column_must_hold_times(heading):
    text = f"part,step,machine,{heading}\nA,10,Saw,{{0}}\nA,20,Mill,{{0}}"
    assert meanings(text.format("4"))[-1] == "run_minutes"
    assert meanings(text.format("2027-01-04 08:00"))[-1] == ""


def test_a_column_of_units_serves_a_time_that_is_matched_by_words():
    result = reading(a="JobId,op_index,machine,std_run_time,Unit\nA,1,Saw,0.5,h")
    assert [row.run_minutes for row in result.plant.routings] == [30]


def test_a_feature_that_the_plant_has_stays_one():
    plant = PlantData(features=(Feature("Units per year", FeatureKind.NUMBER),))
    (part,) = read_files(files_of(parts="part,Units per year\nA,400"), onto=plant).plant.parts
    assert part.features == {"Units per year": 400}


def test_stray_words_do_not_make_another_table():
    (part,) = reading(a="part,Machining time,Process no\nA,4,2").plant.parts
    assert part.features == {"Machining time": 4, "Process no": 2}
    plant = reading(a="part,Machine group\nA,Lathes\nB,Mills").plant
    assert [feature.code for feature in plant.features] == ["Machine group"]
    plant = reading(a="Machine,Operators\nSaw,2").plant
    assert (len(plant.machines), len(plant.skills)) == (1, 0)


def test_a_column_that_repeats_its_codes_is_no_list_of_machines():
    assert meanings("equipment_code,Bay\nSaw,1\nMill,2", TABLES["machines"]) == ["machine", ""]
    assert meanings("equipment_code,Bay\nSaw,1\nSaw,2", TABLES["machines"]) == ["", ""]


def test_a_log_of_work_is_not_taken_for_closures():
    text = "Machine,Start Time,End Time,{}\nSaw,2027-01-04 08:00,2027-01-04 09:00,X"
    assert meanings(text.format("Cause"), CLOSURES) == ["machine", "start", "end", "reason"]
    assert meanings(text.format("Job"), CLOSURES) == ["machine", "", "", ""]


@pytest.mark.parametrize(
    ("table", "text", "advice"),
    [
        ("routings", "part,step,machine,Touch time,Bin\nA,10,Saw,4,7", "Touch time=run_minutes"),
        ("parts", "part,Demand 2027,Weight\nA,400,3", "Demand 2027=demand"),
        ("orders", "order,part,qty,Wanted,Bin\n1,A,5,2027-01-04,7", "Wanted=release"),
    ],
)
def test_an_unread_column_that_seems_to_matter_is_named_with_its_remedy(table, text, advice):
    sheet = sheet_of(text)
    (warning,) = warnings_of_unread(sheet, header_at(sheet, 0, TABLES[table], {}))
    assert f'--column "{advice}"' in warning
