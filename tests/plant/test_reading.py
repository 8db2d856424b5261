from datetime import datetime, time
from decimal import Decimal

import pytest

from plant.data import Feature, RoutingStep, Shift
from plant.errors import InputError
from plant.files.decoding.sources import File
from plant.files.parsing.dates import parse_moment
from plant.files.parsing.values import parse_number
from plant.files.read import read_files, read_plant
from tests.helpers import example, reading
from tests.workbooks import xlsx

ROUTINGS = "part,step,machine,run_minutes\n007,10,Säge,1.5\n007,20,Mill,2\n"


def faults(result):
    return [(f.place.line, f.place.column) for f in result.report.sorted_faults()]


@pytest.mark.parametrize(
    "content",
    [
        ROUTINGS.encode("utf-8-sig"),
        ROUTINGS.encode("utf-16"),
        ROUTINGS.encode("utf-16-be"),
        ROUTINGS.encode("cp1252"),
        ROUTINGS.replace("\n", "\r\n"),
        ROUTINGS.replace("\n", "\r"),
        ROUTINGS.replace(",", "\t"),
        ROUTINGS.replace(",", ";").replace("1.5", "1,5"),
        "sep=;\n" + ROUTINGS.replace(",", ";"),
        "Routings, March\n\n" + ROUTINGS.replace("\n007,20", "\n,,,\n007,20"),
        ROUTINGS.replace("part,step,machine,run_minutes", " Part No. ,STEP,Machine,Run (min)"),
    ],
)
def test_one_table_saved_in_many_ways_is_one_plant(content):
    result = reading(export=content)
    assert result.report.ok
    assert result.plant.routings == (
        RoutingStep("007", 10, "Säge", run_minutes=1.5),
        RoutingStep("007", 20, "Mill", run_minutes=2),
    )


def test_every_fault_is_named_by_line_and_column():
    text = "part,step,machine,run_minutes\nA,10,Saw,2\nA,20,,3\nB,10,Saw,-4\nB,20,Mill,soon\n"
    result = reading(routings=text + "C,10,Saw,1\nC,10,Saw,5\nD,10,Saw,1,surplus\n")
    assert faults(result) == [
        (3, "machine"),
        (4, "run_minutes"),
        (5, "run_minutes"),
        (7, "run_minutes"),
        (8, ""),
    ]
    assert "contradicts line 6" in str(result.report.sorted_faults()[3])


def test_steps_sort_as_numbers_and_the_first_alternative_is_usual():
    text = "part,plan,step,machine\nA,x,100,Drill\nA,x,20,Mill\nA,x,20,Lathe\nA,y,1,Laser\n"
    assert [row.machine for row in reading(r=text).plant.usual_routes["A"]] == ["Mill", "Drill"]


def test_codes_that_differ_in_case_or_spaces_are_the_same():
    plant = reading(r="part,step,machine\nA,10,Mill\n a ,20, MILL \n").plant
    assert ([p.code for p in plant.parts], [m.code for m in plant.machines]) == (["A"], ["Mill"])


def test_a_step_cannot_wait_for_one_that_is_not_there():
    assert faults(reading(r="part,step,machine,after\nA,10,Saw,none\nA,20,Mill,15\n")) == [
        (3, "after")
    ]


def test_orders_and_skills_must_name_what_exists():
    result = reading(
        routings=ROUTINGS,
        orders="order,part,quantity\nW1,008,5\n",
        skills="operator,machine\nE1,Mill\n",
    )
    assert faults(result) == [(2, "part"), (2, "operator")]


def test_further_columns_of_a_parts_file_are_features():
    plant = reading(parts="part,Bore (mm),Hard,Steel\nA,12.5,yes,0042\nB,,no,0050\n").plant
    assert plant.features == (
        Feature("Bore (mm)", "number", "mm"),
        Feature("Hard", "yes/no"),
        Feature("Steel", "category"),
    )
    assert plant.parts[1].features == {"Hard": False, "Steel": "0050"}


def test_an_import_leaves_alone_what_it_does_not_mention():
    old = reading(routings=ROUTINGS + "B,10,Mill,1\n", parts="part,name,demand\n007,Bolt,9\n").plant
    new = reading(
        old, routings="part,step,machine\n007,5,Laser\n", parts="part,demand\n007,4\n"
    ).plant
    assert (new.parts[0].name, new.parts[0].demand) == ("Bolt", 4)
    assert [(row.part, row.machine) for row in new.routings] == [("007", "Laser"), ("B", "Mill")]


def test_a_workbook_holds_a_whole_plant():
    sheets = {
        "Routings": [["part", "step", "machine"], [417, 10, "Saw"]],
        "Orders": [["order", "part", "quantity", "due"], ["W1", 417, 5, 46391.25]],
        "Notes": [["Ask the foreman"]],
    }
    result = read_files([File("plant.xlsx", xlsx(sheets))])
    assert (result.plant.orders[0].part, result.plant.orders[0].due) == (
        "417",
        datetime(2027, 1, 4, 6),
    )
    assert "sheet Notes was left out" in result.report.warnings[0]


def test_matrix_text_keeps_a_part_with_no_operation():
    plant = reading(m="# a comment\n2 3\n1 1 3\n2 3\n").plant
    routes = {part: [row.machine for row in route] for part, route in plant.usual_routes.items()}
    assert routes == {"P1": ["M1"], "P2": [], "P3": ["M1", "M2"]}
    assert faults(reading(m="2 3\n1 1 4\n2 x\n")) == [(2, "3"), (3, "2")]


def test_shifts_are_read_in_one_spelling_and_replace_those_of_their_machines():
    old = reading(
        r=ROUTINGS, shifts="machine,days,start,end\n,Mon-Fri,06:00,14:00\nMill,Sat,8,12\n"
    ).plant
    new = reading(old, shifts='days,start,end\n"friday to Monday, we",10 pm,24:00\n').plant
    assert new.shifts == (
        Shift("Sat", time(8), time(12), "Mill"),
        Shift("Mon Wed Fri-Sun", time(22), time(0)),
    )
    wrong = reading(
        old, shifts="days,start,end\nT,25:00,6\n", closures="start,end\n2027-01-02,2027-01-01\n"
    )
    assert faults(wrong) == [(2, "end"), (2, "days"), (2, "start")]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.jsp", "2 2\n0 3 1 4\n1 5\n"), ("a.fjs", "2 2 1\n2 1 1 3 1 2 4\n1 1 2 5\n")],
)
def test_job_shop_files_are_plants(name, text):
    plant = read_files([File(name, text.encode())]).plant
    assert [
        [row.run_minutes for row in plant.usual_routes[order.part]] for order in plant.orders
    ] == [[3, 4], [5]]
    assert "Line 3 ends too early" in str(
        read_files([File(name, text[:-3].encode())]).report.faults[0]
    )


def test_money_is_exact_and_can_be_withheld():
    assert example("staffing-8x7").operators[0].hiring_cost == Decimal(100)
    result = reading(options={"with_money": False}, operators="operator,hiring_cost\nE1,99.10\n")
    assert result.plant.operators[0].hiring_cost is None
    assert "Only a manager" in result.report.warnings[0]


@pytest.mark.parametrize(
    ("option", "answer", "text", "minutes"),
    [
        ("time_unit", "hours", "part,step,machine,time\nA,10,Saw,1.5\n", 90),
        ("decimal", "comma", "part;step;machine;run_minutes\nA;10;Saw;1,250\n", 1.25),
        ("decimal", "point", "part;step;machine;run_minutes\nA;10;Saw;1,250\n", 1250),
    ],
)
def test_what_is_ambiguous_is_asked(option, answer, text, minutes):
    assert list(reading(r=text).report.questions) == [option]
    assert reading(options={option: answer}, r=text).plant.routings[0].run_minutes == minutes


def test_another_row_can_settle_the_order_of_a_date():
    orders = "order,part,quantity,due\nW1,007,1,03/04/2027\n"
    assert list(reading(r=ROUTINGS, o=orders).report.questions) == ["date_order"]
    settled = reading(r=ROUTINGS, o=orders + "W2,007,1,25/04/2027\n")
    assert settled.plant.orders[0].due == datetime(2027, 4, 3)


@pytest.mark.parametrize("text", ["1.234,5", "1,234.5", "1 234,5", "1'234.5", "1.2345e3"])
def test_number_spellings(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["nan", "inf", "1e400", "1,2,3", "1_000", ""])
def test_not_numbers(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize("text", ["March 2027", "12", "2027-02-30", "Monday", "06:00"])
def test_half_a_date_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        parse_moment(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x81", "not a text file"),
        (b"PK\x03\x04broken", "cannot be opened"),
        (b"part,step\nA,10\n", "needs a column headed machine"),
        (b"part,step,machine\n", "no rows"),
        (b'part,step,machine\nA,10,"Saw\nA,20,Mill\n', "Line 2 opens a quotation mark"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "routings.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_plant(tmp_path)
