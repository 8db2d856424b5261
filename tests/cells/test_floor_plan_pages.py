"""Floor plans as stored results: pages, API and command."""

import io
import json
from dataclasses import replace
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from django.core.management import call_command
from python_calamine import CalamineWorkbook

from cells.floorplan.moves import travel_in_words
from cells.floorplan.site import Place
from cells.formation.layout import Cell, Layout, Swap
from cells.formation.solve import assess
from cells.services.floor_moves import move_costs
from cells.services.floor_plans import result_of, save_by_hand
from cells.services.layouts import store_layout
from cells.services.swaps import apply_swaps
from plant.data import Machine, Obstacle
from plant.exchange.importing import create_plant
from plant.models import Role, Topic
from plant.storage.copies import copy_plant
from plant.storage.snapshots import take_snapshot
from tests.helpers import plant_of

QUICK = {"iterations": 200, "seconds": 10}
TWO_CELLS = Layout((Cell("West", ("Saw", "Lathe"), ("Shaft",)), Cell("East", ("Mill",), ("Cam",))))
# The lathe comes from the far end to stand beside the saw: 1 m where it was 8 m.
LATHE_MOVED = [Place("Saw", 0.5, 0.5), Place("Lathe", 1.5, 0.5), Place("Mill", 4.5, 0.5)]


@pytest.fixture
def line(db):
    """Three machines along a hall of 9 by 1 m. One lot a period goes from one end to the other."""
    size = {"length": 1.0, "width": 1.0, "y": 0.5, "move_cost": Decimal("737.19")}
    machines = [
        Machine("Saw", x=0.5, **size),
        Machine("Lathe", x=8.5, machine_type="Cutting", **size),
        Machine("Mill", x=4.5, machine_type="Cutting", **size),
    ]
    data = plant_of({"Shaft": "Saw Lathe", "Cam": "Mill"}, machines=machines)
    plant = create_plant("Line", replace(data, obstacles=(Obstacle("Pillar", 6.5, 0.5, 1, 1),)))
    plant.floor_length = 9
    plant.floor_width = 1
    plant.period_days = 91
    plant.save()
    return plant


@pytest.fixture
def plan_for(solve):
    def planned(plant, **chosen):
        return plant.floorplans.get(pk=solve(plant, "floor", **QUICK | chosen).result["floor_plan"])

    return planned


def adopt_layout(plant, design=TWO_CELLS):
    snapshot, data = take_snapshot(plant, [Topic.PRODUCTION])
    result = replace(assess(data, replace(design, swaps=())), layout=design)
    layout = store_layout(plant, snapshot.pk, result, "By hand")
    layout.adopt()
    return layout


def words(response):
    assert response.status_code == 200
    return " ".join(response.text.split())


def fresh(floor_plan):
    return type(floor_plan).objects.get(pk=floor_plan.pk)


def test_travel_reads_in_the_plants_own_period():
    assert travel_in_words(41_000, 118_300, 365) == (
        "Lots travel 41 km a year; today they travel 118 km."
    )
    assert travel_in_words(640.2, None, 91) == "Lots travel 640 m in 91 days."


def test_the_form_gives_a_plan_in_the_plants_hall(line, engineer, work):
    engineer.post(f"/plants/{line.pk}/floor-plans/new/", QUICK)
    page = words(engineer.get(work().result_url))
    assert "Lots travel 1 m in 91 days; today they travel 8 m." in page
    hall = result_of(line.floorplans.get()).site.hall
    assert (hall.length, hall.width) == (9, 1)
    assert hall.obstacles == (Obstacle("Pillar", 6.5, 0.5, 1, 1),)


def test_the_form_keeps_cells_once_a_layout_is_adopted(line, engineer):
    def ticked():
        form = engineer.get(f"/plants/{line.pk}/floor-plans/new/").context["form"]
        return form["keep_cells"].value()

    assert not ticked()
    layout = adopt_layout(line)
    assert ticked()
    assert "floor-plans/new/" in words(engineer.get(layout.get_absolute_url()))


def test_a_plan_goes_out_of_date_with_the_hall_or_the_adopted_layout(line, plan_for, api):
    first = adopt_layout(line)
    floor_plan = plan_for(line)
    assert not floor_plan.out_of_date
    second = adopt_layout(line)
    assert floor_plan.out_of_date
    first.adopt()
    assert not floor_plan.out_of_date
    second.delete()
    api.patch(f"/api/v1/plants/{line.pk}/", {"floor_length": 12})
    assert fresh(floor_plan).out_of_date


def test_a_plan_outlasts_its_layout(line, plan_for, engineer):
    layout = adopt_layout(line)
    floor_plan = plan_for(line)
    layout.delete()
    page = words(engineer.get(floor_plan.get_absolute_url()))
    assert "the adopted layout has changed" in page
    assert "It goes by Layout 1" in page


def test_applying_the_swaps_that_a_plan_assumed_leaves_it_up_to_date(line, plan_for):
    layout = adopt_layout(line, replace(TWO_CELLS, swaps=(Swap("Shaft", 20, "Lathe", "Mill"),)))
    floor_plan = plan_for(line)
    assert apply_swaps(layout) == 1
    assert not fresh(floor_plan).out_of_date


def test_moves_follow_a_renamed_machine_and_a_copy_of_the_plant(line, plan_for):
    adopt_layout(line)
    save_by_hand(plan_for(line), LATHE_MOVED, [], None).adopt()
    lathe = line.machines.get(code="Lathe")
    lathe.code = "Turning centre"
    lathe.save()
    copy = copy_plant(line, "What if")
    copied = copy.floorplans.get(adopted=True)
    assert (copied.travel, copied.today_travel, copied.moved) == (1, 8, 1)
    assert copied.code_today("machine", "Lathe") == "Turning centre"
    assert move_costs(copied)["Lathe"] == Decimal("737.19")
    assert copied.layout == copy.layouts.get()


def test_only_managers_see_what_the_moves_cost(line, plan_for, log_in):
    address = save_by_hand(plan_for(line), LATHE_MOVED, [], None).get_absolute_url()

    def seen_by(role):
        client = log_in(role)
        exported = io.BytesIO(client.get(f"{address}export.xlsx").getvalue())
        rows = CalamineWorkbook.from_filelike(exported).get_sheet_by_name("moves").to_python()
        return "737.19" in words(client.get(address)), rows

    on_page, (header, move) = seen_by(Role.MANAGER)
    assert on_page
    assert dict(zip(header, move, strict=True)).items() >= {
        ("machine", "Lathe"),
        ("from_x", 8.5),
        ("to_x", 1.5),
        ("move_cost", 737.19),
    }
    on_page, rows = seen_by(Role.ENGINEER)
    assert not on_page
    assert rows == [header[:-1], move[:-1]]


def test_a_point_of_the_chart_opens_and_is_kept_as_a_plan(line, plan_for, engineer):
    floor_plan = plan_for(line)
    points = engineer.get(f"{floor_plan.get_absolute_url()}few-moves/chart/").json()["data"][0]
    address = points["customdata"][points["x"].index(1)]
    assert "Moving 1 of 3 machines saves 88%" in words(engineer.get(address))
    engineer.post(f"{address}keep/")
    kept = line.floorplans.latest("pk")
    assert (kept.origin, kept.moved, kept.travel) == ("Few moves", 1, pytest.approx(1))


def test_a_machine_keeps_its_cell_however_often_it_is_renamed(line, plan_for):
    adopt_layout(line)
    lathe = line.machines.get(code="Lathe")
    for code in ("Turner", "Old lathe"):
        lathe.code = code
        lathe.save()
    units = result_of(plan_for(line, keep_cells=True)).site.units
    cells = {unit.machine: unit.cell for unit in units}
    assert cells == {"Saw": "West", "Old lathe": "West", "Mill": "East"}


def test_two_plans_are_compared(line, plan_for, engineer):
    source = plan_for(line)
    near = save_by_hand(source, LATHE_MOVED, [], None)
    far = save_by_hand(source, [*LATHE_MOVED[::2], Place("Lathe", 3.5, 0.5)], [], None)
    list_address = f"/plants/{line.pk}/floor-plans/"
    assert "3 m in 91 days" in words(engineer.get(list_address))
    page = words(engineer.get(f"{list_address}compare/?id={near.pk}&id={far.pk}"))
    assert "lots travel 2 m more" in page
    assert "1 machine placed differently" in page


def test_the_api_plans_changes_and_exports(line, api, work):
    route = f"/api/v1/plants/{line.pk}/floor-plans/"
    assert api.post(route, QUICK).status_code == 202
    route += f"{work().result['floor_plan']}/"
    found = api.get(route).json()
    assert (found["travel"], found["today_travel"]) == (pytest.approx(1), 8)

    piled_up = [place | {"x": 0.5} for place in found["machines"]]
    refusal = api.post(f"{route}by-hand/", {"machines": piled_up})
    assert refusal.status_code == 400
    assert "Lathe" in refusal.json()["detail"]
    assert api.post(f"{route}by-hand/", {"machines": found["machines"]}).status_code == 201

    api.post(f"{route}optimise-rest/", {"held": [{"machine": "Saw", "x": 7.5, "y": 0.5}]})
    around = line.floorplans.get(pk=work().result["floor_plan"])
    assert Place("Saw", 7.5, 0.5) in result_of(around).places

    drawing = ElementTree.fromstring(api.get(f"{route}export/svg/").getvalue())
    assert "Pillar" in drawing.itertext()
    assert b"Pillar" in api.get(f"{route}export/dxf/").getvalue()


def test_the_command_takes_the_hall_from_the_files(tmp_path, db):
    (tmp_path / "routings.csv").write_text("part,step,machine\nP,10,A\nP,20,B\n")
    (tmp_path / "machines.csv").write_text("machine,length,width\nA,2,2\nB,2,2\n")
    (tmp_path / "settings.csv").write_text("floor_length,floor_width,clearance\n8,5,0.5\n")
    printed = io.StringIO()
    call_command("plan_floor", str(tmp_path), "--json", "--iterations", "200", stdout=printed)
    answer = json.loads(printed.getvalue())
    assert (answer["travel"], answer["today_travel"]) == (pytest.approx(2.5), None)
    assert answer["hall"]["length"] == 8
    assert [place["machine"] for place in answer["machines"]] == ["A", "B"]


def test_the_command_says_what_it_assumes_for_three_columns(tmp_path, db):
    routings = tmp_path / "routings.csv"
    routings.write_text("part,step,machine\nP,10,A\nP,20,B\n")
    printed = io.StringIO()
    call_command("plan_floor", str(routings), "--iterations", "200", stdout=printed)
    assert " m a year." in printed.getvalue()
    assert "is assumed" in printed.getvalue()


def test_an_adopted_plan_leads_on(line, plan_for, log_in):
    adopt_layout(line)
    floor_plan = plan_for(line)
    page = floor_plan.get_absolute_url()
    manager = log_in(Role.MANAGER)
    assert "Next step" not in manager.get(page).text

    floor_plan.adopt()
    assert 'business-cases/new/">Make the case' in manager.get(page).text
    line.operators.create(code="Ada")
    assert 'staffing/">Staff the cells' in manager.get(page).text
    assert "Make the case" in log_in(Role.ENGINEER).get(page).text
    assert "Next step" not in log_in(Role.VIEWER).get(page).text
