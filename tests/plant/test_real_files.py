"""Routings as ERP systems export them and as people type them."""

from datetime import datetime, time

import pytest

from plant.errors import InputError
from plant.files.decoding import sources
from plant.files.decoding.sources import File
from plant.files.parsing.dates import parse_moment
from plant.files.read import read_files, read_plant
from plant.files.report import ImportRefused
from tests.helpers import DATA, reading
from tests.workbooks import ods, xls, xlsx, zipped

MESSY = DATA / "messy-files"
CLEAN = read_plant(MESSY / "clean.csv")
ROUTES = {"A": ["Saw", "Lathe 1", "Mill"], "B": ["Mill", "Saw"]}
TIMED = {"A": [(10, "Saw", 1.5, 12), (20, "Mill", 6, 30)], "B": [(10, "Mill", 0.5, 6)]}
GRID = [
    ["part", "step", "machine", "run_minutes", "setup_minutes"],
    *([part, *step] for part, steps in TIMED.items() for step in steps),
]


def routes(plant):
    return {part: [row.machine for row in route] for part, route in plant.usual_routes.items()}


def timed(plant):
    return {
        part: [(row.step, row.machine, row.run_minutes, row.setup_minutes) for row in route]
        for part, route in plant.usual_routes.items()
    }


def plant_in(result):
    result.report.raise_unless_ok()
    return result.plant


@pytest.mark.parametrize(
    "name",
    [
        "base-quantity.csv",
        "blank-parent-rows.csv",
        "production-standard.csv",
        "unsorted-with-total.txt",
    ],
)
def test_messy_files_give_the_clean_routings(name):
    assert set(read_plant(MESSY / name).routings) == set(CLEAN.routings)


@pytest.mark.parametrize("name", ["route-in-one-cell.csv", "one-column-per-step.csv"])
def test_messy_files_without_times_give_the_clean_routes(name):
    plant = read_plant(MESSY / name)
    assert routes(plant) == routes(CLEAN)
    assert {row.run_minutes for row in plant.routings} == {None}


def test_messy_files_that_must_not_import():
    with pytest.raises(ImportRefused, match="--time-unit"):
        read_plant(MESSY / "ask-time-unit.csv")
    with pytest.raises(ImportRefused) as refusal:
        read_plant(MESSY / "refuse-bad-rows.csv")
    assert [fault.place.line for fault in refusal.value.report.sorted_faults()] == [3, 4, 5, 7]


TIMED_FILES = {
    "SAP field names": "MATNR;PLNAL;VORNR;ARBPL;BMSCH;VGW01;VGE01;VGW02;VGE02;VGW03;VGE03\n"
    "A;1;0010;Saw;1.000;0,2;STD;25;H;9;H\nA;1;0020;Mill;1;30;MIN;6;MIN;9;H\nB;1;0010;Mill;2;6;MIN;60;S;9;H",
    "SAP printed list": "Routings\n-----------\n|Material|Op|Work ctr|Setup|Un|Machine|Un|\n|--------|\n"
    "|A|0010|Saw|12|MIN|90|S|\n|A|0020|Mill|0,5|H|6|MIN|\n|B|0010|Mill|6|MIN|30|S|\n-----------",
    "Business Central": "Routing No.,Operation No.,Type,No.,Work Center No.,Setup Time,Run Time,Lot Size,"
    "Setup Time Unit of Meas. Code,Run Time Unit of Meas. Code\n"
    "A,10,Machine Center,Saw,100,12,15,10,MINUTES,MINUTES\nA,20,Work Center,Mill,Mill,0.5,0.1,0,HOURS,HOURS\n"
    "B,10,Work Center,Mill,Mill,6,0.5,1,MINUTES,MINUTES",
    "Odoo, tied sequences": "Product,Operations/Sequence,Operations/Work Center,Operations/Manual Duration,"
    "Setup (min)\nA,100,Saw,1.5,12\n,100,Mill,6,30\nB,10,Mill,0.5,6",
    "ERPNext": "ID,Item,Quantity,ID (Operations),Workstation (Operations),Operation Time (Operations),"
    "Batch Size (Operations),Setup (min)\nBOM-1,A,2,x1,Saw,3,1,12\n"
    ",,,x2,Mill,60,5,30\nBOM-2,B,1,x3,Mill,0.5,1,6",
    "a rate": "Item,Seq,WC,Pcs/hr,Setup (h)\nA,10,Saw,40,0.2\nA,20,Mill,10,0.5\nB,10,Mill,120,0.1",
    "a time for 100": "Part,Op,Machine,Run (h/100 pcs),Setup min\nA,10,Saw,2.5,12\nA,20,Mill,10,30\n"
    "B,10,Mill,50 min,6",
    "one unit column": "part,step,machine,setup,run,unit\nA,10,Saw,720,90,sec\nA,20,Mill,0.5,0.1,h\n"
    "B,10,Mill,6,0.5,min",
    "units in cells": "part,step,machine,run,setup\nA,OP10,Saw,1 min 30 s,12min\nA,OP20,Mill,0:06:00,0.5 h\n"
    "B,OP10,Mill,30s,6 min",
    "a row of units": "part,step,machine,run,setup\n,,,[s],[min]\n"
    "A,10,Saw,90,12\nA,20,Mill,360,30\nB,10,Mill,30,6",
    "two header rows": ",,,Minutes,\nPart,Step,Machine,Run,Setup\n"
    "A,10,Saw,1.5,12\nA,20,Mill,6,30\nB,10,Mill,.5,6",
    "parents on own rows, subtotals": "part,step,machine,run_minutes,setup_minutes\nA,,,,\n,10,Saw,1.5,12\n"
    ",20,Mill,6,30\nA Total,,,7.5,42\nB,,,,\n,10,Mill,0.5,6\n,,,8,48",
    "Markdown": "```\n| part | step | machine | run_minutes | setup_minutes |\n|---|---|---|--:|--:|\n"
    "| A | 10 | Saw | 1.5 | 12 |\n| A | 20 | Mill | 6 | 30 |\n| B | 10 | Mill | 0.5 | 6 |\n```",
    "columns for each step": "Part,Op 1,Run 1 (s),Setup 1 (min),Op 2,Run 2 (min),Setup 2 (h)\n"
    "A,Saw,90,12,Mill,6,0.5\nB,Mill,30,6,,,",
}


@pytest.mark.parametrize("kind", TIMED_FILES)
def test_conventions_for_times(kind):
    assert timed(plant_in(reading(export=TIMED_FILES[kind]))) == TIMED


def test_fixed_hours_are_for_the_lot_and_revisions_are_plans():
    text = "PartNum,RevisionNum,OprSeq,ResourceID,EstSetHours,ProdStandard,StdFormat\n"
    plant = plant_in(reading(r=text + "A,B,10,Oven,0.5,2,HR\nA,C,10,Kiln,0,1,MP\n"))
    assert [(r.plan, r.run_minutes, r.setup_minutes) for r in plant.routings] == [
        ("B", 0, 150),
        ("C", 1, 0),
    ]


def test_a_lot_size_divides_the_run_time_only_for_business_central():
    plant = plant_in(reading(r="part,step,machine,run_minutes,Lot Size\nA,10,Saw,5,10\n"))
    assert plant.routings[0].run_minutes == 5


@pytest.mark.parametrize(
    "text",
    [
        "Item;Sequence\nA;Saw → Lathe 1 → Mill\nB;Mill → Saw",
        'Part,Machines\nA,"Saw, Lathe 1, Mill"\nB,"Mill, Saw"',
        "Part,Route\nA,Saw - Lathe 1 - Mill\nB,Mill - Saw",
        "Part,Machine 1,Machine 2,Machine 3\nA,Saw,Lathe 1,Mill\nB,Mill,Saw,-",
        "Part,10,20,30\nA,Saw,Lathe 1,Mill\nB,Mill,,Saw",
        "Flow matrix\nPart,Mill,Saw,Lathe 1,Total\nA,3,1,2,3\nB,1,2,,2\nTotal,2,2,1,5",
        "Machine / Part,A,B\nMill,30,10\nSaw,10,20\nLathe 1,20,0",
        ",A,B\nMill,3,1\nSaw,1,2\nLathe 1,2,",
    ],
)
def test_shapes_with_one_row_for_each_part(text):
    assert routes(plant_in(reading(export=text))) == ROUTES


def test_a_matrix_keeps_a_second_visit_and_a_part_with_no_step():
    plant = plant_in(reading(m='Part,Volume,Saw,Mill\nA,40,"1, 3",2\nB,5,,1\nC,1,,\n'))
    assert routes(plant) == {"A": ["Saw", "Mill", "Saw"], "B": ["Mill"], "C": []}
    assert plant.parts[0].demand == 40


def test_measurements_are_features_and_not_a_matrix():
    plant = plant_in(reading(new="part,length,bore\nA,120,8\nB,45,12\nC,60,\n"))
    assert (len(plant.features), plant.machines) == (2, ())
    assert plant_in(reading(parts="part,hard,round\nA,1,0\nB,0,1\n")).machines == ()


@pytest.mark.parametrize(
    ("option", "answer", "text", "expected"),
    [
        ("matrix", "parts-in-rows", ",B,C\nA,x,X\n", {"A": ["B", "C"]}),
        ("matrix", "machines-in-rows", ",B,C\nA,x,X\n", {"B": ["A"], "C": ["A"]}),
        ("route_separator", "dash", "part,route\nA,Saw-Big mill\n", {"A": ["Saw", "Big mill"]}),
        ("route_separator", "space", "part,route\nA,Saw-Big mill\n", {"A": ["Saw-Big", "mill"]}),
        (
            "steps",
            "row-order",
            "part,machine\nA,Saw\nA,Mill\nA,Saw\n",
            {"A": ["Saw", "Mill", "Saw"]},
        ),
    ],
)
def test_an_unclear_shape_is_asked_about(option, answer, text, expected):
    assert list(reading(r=text).report.questions) == [option]
    assert routes(plant_in(reading(options={option: answer}, r=text))) == expected


@pytest.mark.parametrize(("answer", "minutes"), [("mm:ss", 1.5), ("hh:mm", 90)])
def test_a_time_with_a_colon_is_asked_about(answer, minutes):
    text = "part,step,machine,time\nA,10,Saw,1:30\n"
    assert list(reading(r=text).report.questions) == ["duration"]
    assert reading(options={"duration": answer}, r=text).plant.routings[0].run_minutes == minutes


def test_a_time_that_excel_may_have_reinterpreted_is_asked_about():
    def book(value):
        def finish(book, sheet):
            sheet.write_datetime(1, 3, value, book.add_format({"num_format": "h:mm:ss"}))

        return read_files([File("r.xlsx", xlsx({"r": [GRID[0][:4], ["A", 10, "Saw"]]}, finish))])

    assert list(book(time(1, 30)).report.questions) == ["duration"]
    assert plant_in(book(time(0, 1, 30))).routings[0].run_minutes == 1.5


def test_one_forgotten_part_is_a_fault_and_not_a_blank_parent():
    result = reading(r="part,step,machine\nA,10,Saw\nA,20,Mill\n,10,Drill\n")
    assert [str(fault) for fault in result.report.faults] == [
        "r.csv, line 4, column part: There is no part."
    ]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_each_kind_of_workbook(write):
    content = write({"Sheet1": [["Routings"], [], *GRID]})
    assert timed(plant_in(read_files([File("export", content)]))) == TIMED


def test_merged_cells_and_a_hidden_sheet():
    def finish(book, sheet):
        sheet.merge_range(0, 0, 0, 2, "Part")
        sheet.merge_range(2, 0, 4, 0, "A")
        sheet.merge_range(2, 1, 3, 1, 10)
        sheet.activate()
        book.worksheets()[0].hide()

    rows = [[], ["Part", "Step", "Machine"], ["", "", "Saw"], ["", "", "Laser"], ["", 20, "Mill"]]
    result = read_files([File("r.xlsx", xlsx({"Old": GRID, "New": rows}, finish))])
    assert [(r.step, r.machine) for r in plant_in(result).routings] == [
        (10, "Saw"),
        (10, "Laser"),
        (20, "Mill"),
    ]
    assert "Old is hidden" in result.report.warnings[0]


def test_a_zip_holds_a_whole_plant():
    members = {
        "plant/orders.csv": "order,part,quantity\nW1,A,5",
        "plant/routings.xlsx": xlsx({"Sheet1": GRID}),
        "__MACOSX/plant/._orders.csv": b"\0\5",
    }
    plant = plant_in(read_files([File("plant.zip", zipped(members))]))
    assert (timed(plant), len(plant.orders)) == (TIMED, 1)


def test_near_duplicates_are_kept_apart_with_a_warning():
    result = reading(
        r="part,step,machine\n007,10,Lathe 1\n7,10,Lathe1\n1-12,10,Lathe 11\n11-2,10,Saw\n"
    )
    assert [warning.split(" look")[0] for warning in result.report.warnings] == [
        "The parts '007' and '7'",
        "The machines 'Lathe 1' and 'Lathe1'",
    ]
    assert len(result.plant.machines) == 4


def test_a_parts_file_loses_its_total_and_warns_of_a_slip():
    result = reading(parts="part,demand,bore\nA,1,5\nB,2,l2\nC,3,7\nTotal,6,\n")
    assert [part.code for part in result.plant.parts] == ["A", "B", "C"]
    assert "line 3, column bore: 'l2' is not a number" in result.report.warnings[1]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2027-03-25 06:00",
            "25.3.27 6:00",
            "3/25/2027 6:00 AM",
            "Thu 25/03/2027 06:00",
            "25-Mar-27 6:00",
        ),
        *(
            "25. März 2027 06:00",
            "March 25th, 2027 6am",
            "2027年3月25日 6:00",
            "2027-03-25T05:00Z",
            "46471,25",
        ),
    ],
)
def test_date_spellings(text):
    assert parse_moment(text, time_zone="Europe/Berlin") == datetime(2027, 3, 25, 6)


WRONG = {
    "a PDF": (b"%PDF-1.7", "is a PDF"),
    "HTML": (b"<html><table>", "web page"),
    "Word": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
    "pictures": (zipped({"a.png": ""}), "A zip must hold"),
    "half a workbook": (xls({"r": GRID})[:3000], "cannot be opened"),
    "mixed encodings": (
        "part,step,machine\nA,1,Säge\n".encode() + b"A,2,S\xe4ge",
        "Line 3 is not in the UTF-8",
    ),
    "a stray far cell": (
        xlsx({"r": GRID}, lambda _, sheet: sheet.write(999_999, 16_000, "x")),
        "20,000,000 cells",
    ),
    "too many rows": (b"part,step,machine\n" + b"A,1,B\n" * 1_000_001, "1,000,000 rows"),
}


@pytest.mark.parametrize("kind", WRONG)
def test_a_file_of_the_wrong_kind_or_size_is_refused_with_its_cause(kind):
    content, cause = WRONG[kind]
    assert cause in read_files([File("r", content)]).report.faults[0].message


def test_limits_on_bytes(monkeypatch):
    with pytest.raises(InputError, match="limit is 50 MB"):
        read_files([File("r.csv", bytes(30 * sources.MEGABYTE))] * 2)
    monkeypatch.setattr(sources, "MOST_UNPACKED_BYTES", sources.MEGABYTE)
    bomb = File("r.zip", zipped({"r.csv": bytes(sources.MEGABYTE + 1)}))
    assert "unpacks to more than 1 MB" in read_files([bomb]).report.faults[0].message


def test_units_under_the_header_or_in_a_features_cells():
    plant = plant_in(reading(parts="part,demand,bore\n-,pcs,-\nA,1,12.5 mm\nB,2,8mm\n"))
    assert (plant.features[0].unit, [part.features["bore"] for part in plant.parts]) == (
        "mm",
        [12.5, 8],
    )


def plans(text):
    plant = plant_in(reading(export=text))
    return {name: [step[0].machine for step in plan] for name, plan in plant.plans["A"].items()}


def test_two_bills_of_one_item_are_two_plans_and_void_rows_are_left_out():
    bills = "ID,Item,Is Active,Workstation (Operations)\nB1,A,1,Saw\n,,,Mill\n"
    bills += "B2,A,1,Laser\nB3,A,0,Old\n,,,Mill"
    assert plans(bills) == {"B1": ["Saw", "Mill"], "B2": ["Laser"]}
    sites = "MATNR,WERKS,VORNR,ARBPL,LOEKZ\nA,1,10,Old,X\nA,1,10,Saw,\nA,2,10,Laser,"
    assert plans(sites) == {"1": ["Saw"], "2": ["Laser"]}


@pytest.mark.parametrize(
    "text",
    [
        "Part,Route\nA,10 Saw; 20 Lathe 1 (2 min); 30 Mill\nB,10 Mill; 20 Saw",
        "Part,Op 1,Op 2,Op 3\nA,Saw,Lathe 1,Mill\nB,Mill,Saw,N/A",
        "Part,Pieces sold,Saw,Lathe 1,Mill,No. of ops\nA,500,1,2,3,3\nB,1200,2,,1,2",
    ],
)
def test_what_is_no_machine_does_not_become_one(text):
    assert routes(plant_in(reading(export=text))) == ROUTES


def test_placeholders_for_codes_get_a_warning():
    warnings = reading(r="part,step,machine\n1.23457E+11,10,#N/A\n").report.warnings
    assert [warning.partition(": ")[2] for warning in warnings] == ["'1.23457E+11'.", "'#N/A'."]


def test_a_short_date_may_begin_with_its_year_and_a_holiday_may_be_one_date():
    closures = "start,end\n27-01-15,27-01-15\n"
    assert list(reading(closures=closures).report.questions) == ["date_order"]
    (closure,) = reading(options={"date_order": "year-first"}, closures=closures).plant.closures
    assert (closure.start, closure.end) == (datetime(2027, 1, 15), datetime(2027, 1, 16))
