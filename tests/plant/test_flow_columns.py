"""Waits, loads, part lots, subcontractors, assemblies and people's calendars, in and out."""

from dataclasses import replace
from datetime import datetime, time

import pytest
from django.urls import reverse

from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import plan_staff
from plant.checkup.check import check_plant
from plant.data import Machine, Operator, Order, Part, PlantData, RoutingStep, Shift, Skill
from plant.errors import InputError
from plant.exchange.importing import create_plant
from plant.files.decoding.sources import files_at
from plant.files.options import ReadOptions
from plant.files.read import read_files
from plant.storage.store import load_plant
from tests.helpers import TWO_LINES, plant_of

SHOP = PlantData(
    parts=(Part("A"), Part("B")),
    machines=(Machine("Saw"),),
    routings=(RoutingStep("A", 10, "Saw"), RoutingStep("B", 10, "Saw")),
    operators=(Operator("Ann"), Operator("Bo")),
    shifts=(
        Shift("Mon-Fri", time(6), time(22)),
        Shift("Mon-Fri", time(6), time(14), operator="Ann"),
        Shift("Mon-Fri", time(14), time(22), operator="Bo"),
    ),
)


@pytest.fixture
def read(tmp_path):
    def plant_from(name, text, onto=SHOP):
        path = tmp_path / f"{name}.csv"
        path.write_text(text, encoding="utf-8")
        reading = read_files(files_at(path), ReadOptions(), onto)
        reading.report.raise_unless_ok()
        return reading.plant

    return plant_from


@pytest.mark.parametrize(
    ("headings", "cells", "wait_load_transfer"),
    [
        ("Run (min),Cooling (h)", "5,2", (120, None, None)),
        ("Run (min),Wait (days)", "5,1.5", (2160, None, None)),
        ("Run (min),Cure time", "5,2 days", (2880, None, None)),
        ("Run (min),Wait time,Wait time unit", "5,1,DAYS", (1440, None, None)),
        ("Run time,Unit,Wait time,Unit", "5,min,1,d", (1440, None, None)),
        ("Run (min),Pieces per load,Send-Ahead Quantity", "5,40,10", (None, 40, 10)),
        ("Run (min),Wait time,Send-Ahead Quantity", "5,0,0", (None, None, None)),
        ("Run (min),Queue time (h),Wartezeit (h)", "5,2,2", (None, None, None)),
        ("Run (min),Wait time", "5,2", (None, None, None)),
        ("Run (min),Cooling", "5,Oil", (None, None, None)),
        ("Run (min/pc),Pieces per load", "5,40", (None, None, None)),
    ],
)
def test_usual_headings_are_read_only_where_the_sheet_bears_them_out(
    read, headings, cells, wait_load_transfer
):
    row = read("routings", f"Part,Step,Machine,{headings}\nA,10,Saw,{cells}\n").routings[0]
    assert row.run_minutes == 5
    assert (row.wait_minutes, row.load_size, row.transfer_size) == wait_load_transfer


@pytest.mark.parametrize(("value", "outside"), [("yes", True), ("Acme Ltd", False)])
def test_a_subcontractor_column_counts_only_as_yes_or_no(read, value, outside):
    plant = read("machines", f"Machine,Copies,Subcontractor\nSaw,1,{value}\n")
    assert plant.machines[0].outside is outside


@pytest.mark.parametrize(
    ("written", "components"),
    [
        ("J1;J2", ["J1", "J2"]),
        ("j1, Closed", ["j1", "Closed"]),
        ("J1 J2", ["J1", "J2"]),
        ("J1,J2", ["J1,J2"]),
        ("J1 old", ["J1 old"]),
        ("-", []),
        (";".join(f"K{n}" for n in range(300)), [f"K{n}" for n in range(300)]),
    ],
    ids=range(7),
)
def test_a_list_of_orders_is_split_where_that_is_clear(read, written, components):
    text = f'Order,Part,Qty,Predecessors\nTop,A,1,"{written}"\nJ1,A,1,\nJ2,A,1,\n"J1,J2",A,1,\n'
    assert read("orders", text).orders[0].components == components


def test_an_order_in_lines_stands_for_them_all(read):
    text = "order,line,part,quantity,after\nJ1,010,A,1,\nJ1,020,B,1,J1/010\nJ2,1,A,1,J1\nJ3,1,A,1,J2/1\n"
    plant = read("orders", text)
    assert [order.components for order in plant.orders] == [
        [],
        ["J1/10"],
        ["J1/10", "J1/20"],
        ["J2"],
    ]
    assert read("orders", text, onto=plant) == plant


def test_an_import_that_closes_a_cycle_is_refused_by_name(read):
    onto = replace(SHOP, orders=(Order("J1", "A", 1, after="J2"), Order("J2", "A", 1, after="J3")))
    with pytest.raises(InputError, match=r"line 2.*J1 waits for J2, which waits for J3, which"):
        read("orders", "order,part,quantity,after\nJ3,A,1,j1\n", onto)
    with pytest.raises(InputError, match="J3 cannot wait for itself"):
        read("orders", "order,part,quantity,after\nJ3,A,1,J3\n")


@pytest.mark.parametrize(
    "text",
    [
        "Employee,Days,From,To\nann,Mon-Wed,07:00,15:00\n",
        "Employee,Mon,Tue,Wed\nann,07:00-15:00,07:00-15:00,07:00-15:00\n",
        "Employee,Date,Start,End\n" + "".join(f"ann,2027-01-0{d},07:00,15:00\n" for d in "456"),
    ],
    ids=["rows", "weekdays", "dates"],
)
def test_a_persons_new_shifts_replace_only_their_own(read, text):
    plant_shift, _, bos = SHOP.shifts
    anns = Shift("Mon-Wed", time(7), time(15), operator="Ann")
    assert read("shifts", text).shifts == (plant_shift, bos, anns)


def test_the_plants_new_shifts_leave_peoples_alone(read):
    assert read("shifts", "days,start,end\nSat,06:00,12:00\n").shifts[:2] == SHOP.shifts[1:]


def test_a_row_is_a_machines_or_a_persons(read):
    row = "\nSaw,2027-01-04 06:00,2027-01-04 09:00,Jam,Ann\n"
    (jam,) = read("closures", "machine,start,end,reason,operator" + row).closures
    assert (jam.machine, jam.operator) == ("Saw", None)
    (breakdown,) = read("closures", "Machine,Start,End,Reason,Employee" + row).closures
    assert (breakdown.machine, breakdown.operator) == ("Saw", None)
    (absence,) = read("absences", "Employee,From,To\nAnn,2027-01-04,2027-01-04\n").closures
    assert (absence.operator, absence.end) == ("Ann", datetime(2027, 1, 5))


@pytest.fixture
def stored(db):
    orders = (Order("J1", "A", 1), Order("J2", "A", 1, after="j1;J10"))
    return create_plant("Shop", replace(SHOP, orders=orders))


def test_the_page_and_the_api_refuse_a_cycle_and_two_owners(stored, api, engineer):
    base, first = f"/api/v1/plants/{stored.pk}", stored.orders.get(code="J1")
    refused = api.patch(f"{base}/orders/{first.pk}/", {"code": "New", "after": "J2"})
    assert "New waits for J2, which waits for New" in refused.text
    typed = {"code": "J10", "part": "A", "quantity": 1, "priority": 1, "after": "J2"}
    assert (
        "J10 waits for J2"
        in engineer.post(reverse("add-record", args=[stored.pk, "orders"]), typed).text
    )
    hours = {"days": "Sat", "start": "06:00", "end": "12:00"}
    both = api.post(f"{base}/shifts/", hours | {"machine": "Saw", "operator": "Ann"})
    assert (both.status_code, api.post(f"{base}/shifts/", hours).status_code) == (400, 201)
    assert api.get(f"{base}/shifts/?search=bo").json()["count"] == 1


def test_a_list_follows_an_orders_rename(stored, api):
    route = f"/api/v1/plants/{stored.pk}/orders/{stored.orders.get(code='J1').pk}/"
    assert "semicolon" in api.patch(route, {"code": "X;Y"}).text
    api.patch(route, {"code": "Shaft"})
    assert load_plant(stored).orders[1].components == ["Shaft", "J10"]


def test_lots_do_not_share_a_load():
    oven = RoutingStep("A", 10, "Oven", run_minutes=60, setup_minutes=30, load_size=40)
    # Lots of 50, 50 and 20 take 2, 2 and 1 loads, and three setups.
    assert oven.hours(Part("A", demand=120, lot_size=50)) == 5 + 1.5
    assert oven.hours(Part("A", demand=0)) == 0


def test_a_loads_time_is_not_measured_against_pieces():
    rows = [RoutingStep(f"P{n}", 10, "Oven", run_minutes=1 + n / 10) for n in range(7)]
    rows.append(RoutingStep("P7", 10, "Oven", run_minutes=240, load_size=100))
    rows.append(RoutingStep("P8", 10, "Oven", wait_minutes=60))
    plant = PlantData(
        parts=tuple(Part(row.part) for row in rows),
        machines=(Machine("Oven"),),
        routings=tuple(rows),
    )
    assert not {"wild-times", "missing-times"} & {finding.kind for finding in check_plant(plant)}


def test_a_subcontractor_has_no_cell_and_no_operator():
    plant = plant_of(TWO_LINES)
    own = {machine.code for machine in plant.machines}
    plated = [RoutingStep(part.code, 99, "Plater", setup_minutes=1440) for part in plant.parts]
    plant = replace(
        plant,
        machines=(*plant.machines, Machine("Plater", cell="X", min_operators=1, outside=True)),
        routings=(*plant.routings, *plated),
        operators=(Operator("Ann"), Operator("Bo")),
        skills=tuple(Skill(person, code) for person in ("Ann", "Bo") for code in sorted(own)),
    )
    layout = form_cells(plant, CellSettings(seconds=0.05)).layout
    assert {code for cell in layout.cells for code in cell.machines} == own
    for kept in (layout, None):
        plan = plan_staff(plant, StaffSettings(cells=2, seconds=5), layout=kept)
        assert {duty["machine"] for duty in plan.details["assignments"]} == own
