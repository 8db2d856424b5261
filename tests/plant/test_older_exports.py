"""An export is known for one in every later release, whatever columns its table has gained."""

from dataclasses import replace

import pytest

from plant.files.columns import MACHINES, TABLES, Column, Kind, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.decoding.sources import File
from plant.files.read import read_files
from plant.files.recognising.body import body_of
from plant.files.recognising.column_meanings import header_at
from plant.files.recognising.exports import is_export_of
from plant.files.report import Report

MACHINES_HEADER = "machine,name,copies,shared,cell,hours,min_operators,max_operators"
OPERATORS_WITHOUT_MONEY = "operator,name,employed,min_machines,max_machines,hours"
# As release 0.1.0 writes them.
RELEASED_HEADERS = [
    ("settings", "time_zone,currency,setup_saving,transfer_minutes"),
    ("features", "feature,kind,unit,minimum,maximum,weight"),
    ("parts", "part,name,demand,lot_size"),
    ("parts", "part,name,demand,lot_size,length,material"),
    ("machines", MACHINES_HEADER),
    ("routings", "part,step,machine,plan,operation,after,run_minutes,setup_minutes"),
    (
        "operators",
        "operator,name,employed,hiring_cost,firing_cost,hourly_salary,"
        "min_machines,max_machines,hours",
    ),
    ("operators", OPERATORS_WITHOUT_MONEY),
    ("skills", "operator,machine,qualified,training_cost,hourly_salary"),
    ("skills", "operator,machine,qualified"),
    ("orders", "order,part,quantity,release,due,priority"),
    ("shifts", "machine,days,start,end"),
    ("closures", "machine,start,end,reason"),
]


def with_column(table, name):
    return replace(table, columns=(*table.columns, Column(name, Kind.NUMBER)))


def sheet_of(*lines):
    rows = [(number, line.split(",")) for number, line in enumerate(lines, start=1)]
    return Sheet(name="export", source="export.csv", rows=rows)


def is_as_exported(table, line):
    return header_at(sheet_of(line), 0, table, {}).is_as_exported


@pytest.mark.parametrize(("name", "line"), RELEASED_HEADERS)
def test_a_released_export_is_known_after_its_table_gains_a_column(name, line):
    assert is_as_exported(TABLES[name], line)
    assert is_as_exported(with_column(TABLES[name], "added"), line)


def test_exports_of_a_later_table_are_known_from_each_release():
    first = TableFormat("tools", (Column("tool", Kind.CODE, required=True),), ("tool",))
    third = with_column(with_column(first, "second"), "third")
    for headings in (["tool"], ["tool", "second"], ["tool", "second", "third"]):
        assert is_export_of(third, headings)
    assert not is_export_of(third, ["second", "third"])


@pytest.mark.parametrize(
    "line",
    [
        "machine,name",
        MACHINES_HEADER.title(),
        MACHINES_HEADER.replace("name,copies", "copies,name"),
    ],
)
def test_other_headers_are_not_taken_for_an_export(line):
    assert not is_as_exported(MACHINES, line)


def test_a_machine_called_total_stays_in_an_older_export():
    sheet = sheet_of(MACHINES_HEADER, "Saw,,1,,,,,", "Total,,1,,,,,")
    header = header_at(sheet, 0, with_column(MACHINES, "added"), {})
    assert [cells[0] for _, cells in body_of(sheet, header, Report())] == ["Saw", "Total"]


def test_an_operator_called_total_stays_in_an_export_without_money():
    content = f"{OPERATORS_WITHOUT_MONEY}\nAda,,,,,\nTotal,,,,,\n".encode()
    plant = read_files([File("operators.csv", content)]).plant
    assert [operator.code for operator in plant.operators] == ["Ada", "Total"]
