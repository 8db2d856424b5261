import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from plant.examples.catalogue import EXAMPLES
from plant.examples.demo import demo_plant
from plant.exchange.importing import commit_import, create_plant
from plant.files.options import ReadOptions
from plant.files.report import ImportRefused
from plant.models import Plant
from plant.storage import store
from plant.storage.snapshots import freeze, thaw
from plant.storage.store import load_plant
from tests.helpers import TWO_LINES, command_json, files_of, routings_csv

pytestmark = pytest.mark.django_db
DEMO = demo_plant(date(2027, 1, 1))


def upload(text, name="routings.csv"):
    return {"files": SimpleUploadedFile(name, text.encode())}


def test_a_plant_comes_back_from_the_database_and_from_a_snapshot_as_it_went_in():
    assert load_plant(create_plant("Demo", DEMO)) == DEMO
    assert thaw(freeze(DEMO)) == DEMO


def test_importing_the_same_file_twice_changes_nothing(shop):
    before = dict(shop.revisions)
    preview = commit_import(shop, files_of(r=routings_csv(TWO_LINES)), ReadOptions())
    assert not any(preview.changes.values())
    assert Plant.objects.get().revisions == before


def test_changed_records_keep_their_identity(shop):
    before = shop.parts.get(code="Plate 2").pk
    commit_import(shop, files_of(parts="part,demand\nPLATE 2,40\n"), ReadOptions())
    assert shop.parts.values_list("pk", "demand").get(code="Plate 2") == (before, 40)


def test_reordering_alternatives_changes_the_usual_machine(shop):
    for machines in (["Saw", "Laser"], ["Laser", "Saw"]):
        rows = "".join(f"Plate 1,10,{machine}\n" for machine in machines)
        commit_import(shop, files_of(r="part,step,machine\n" + rows), ReadOptions())
        assert load_plant(shop).usual_routes["Plate 1"][0].machine == machines[0]


def test_one_fault_stores_nothing(shop):
    before = load_plant(shop)
    with pytest.raises(ImportRefused):
        commit_import(shop, files_of(r="part,step,machine\nNew,10,Saw\nNew,x,Saw\n"), ReadOptions())
    assert load_plant(shop) == before


def test_a_failure_while_writing_stores_nothing(monkeypatch):
    monkeypatch.setattr(store._Writer, "stamp_parts", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        commit_import(Plant(name="New"), files_of(r=routings_csv(TWO_LINES)), ReadOptions())
    assert not Plant.objects.exists()


def test_the_page_previews_before_it_stores(engineer, manager):
    address = engineer.post("/import/", upload(routings_csv(TWO_LINES), "Works.csv")).url
    assert "Shaft 1" in engineer.get(address).text
    assert not Plant.objects.exists()
    assert manager.get(address).status_code == 404
    engineer.post(address, {"commit": ""})
    assert Plant.objects.get(name="Works").routingsteps.count() == 18


def answer(client, address, **fields):
    """Post the preview's form with these fields changed, and give the page that follows."""
    shown = re.findall(r'name="shown" value="([^"]+)"', client.get(address).text)
    changed = {name.replace("__", "-"): value for name, value in fields.items()}
    return client.post(address, {"shown": shown, **changed}, follow=True).text


def test_the_page_asks_for_a_missing_unit(engineer):
    address = engineer.post("/import/", upload("part,step,machine,time\nA,10,Saw,2\n")).url
    assert "unit of its times" in answer(engineer, address, commit="")
    answer(engineer, address, time_unit__0="hours")
    answer(engineer, address, commit="")
    assert Plant.objects.get().routingsteps.get().run_minutes == 120


def test_a_correction_is_previewed_before_it_is_stored_and_then_remembered(engineer, shop):
    pasted = {"pasted": "Zeichnung\tPos\tPlatz\tTe\nA\t10\tSaw\t0,5\n"}
    address = engineer.post(f"/plants/{shop.pk}/import/", pasted).url
    assert "needs a column headed" in engineer.get(address).text
    names = enumerate(["part", "step", "machine", "run_minutes"])
    columns = {f"column__0__{index}": name for index, name in names}
    assert "Nothing is stored yet" in answer(
        engineer, address, **columns, unit__0__3="hours", commit=""
    )
    assert not shop.parts.filter(code="A").exists()
    answer(engineer, address, commit="")

    shop.refresh_from_db()
    again = commit_import(shop, files_of(x="pos,Zeichnung,Platz,Te\n10,B,Saw,2\n"), ReadOptions())
    assert "like the last file" in again.report.warnings[0]
    minutes = (
        shop.routingsteps.filter(part__code__in="AB").order_by("pk").values_list("run_minutes")
    )
    assert list(minutes) == [(30,), (120,)]


def test_the_command_maps_columns_and_refuses_a_heading_that_is_not_there(tmp_path):
    (path := tmp_path / "r.csv").write_text("part,step,Res,Std,time\nA,10,Saw,2,noon\n")
    arguments = "import_plant", path, "--plant", "Works", "--column", "time="
    with pytest.raises(CommandError, match="No column is headed 'Resource'"):
        command_json(*arguments, "--column", "Resource=machine")
    with pytest.raises(CommandError, match="no unit 'days'"):
        command_json(*arguments, "--column", "Std=run_minutes:days")
    command_json(
        *arguments, "--column", "Res=machine", "--column", "Std=run_minutes:pieces-an-hour"
    )
    assert Plant.objects.get().routingsteps.get().run_minutes == 30


def test_replacing_removes_only_from_the_tables_given(shop):
    for orders in ("W1,Plate 1,5\nW2,Plate 1,5\n", "W2,Plate 1,6\n"):
        commit_import(shop, files_of(o="order,part,quantity\n" + orders), ReadOptions(replace=True))
    assert list(shop.orders.values_list("code", "quantity")) == [("W2", 6)]
    assert shop.routingsteps.count() == 18


def test_progress_is_reported_while_reading_and_storing(shop):
    told = []
    commit_import(shop, files_of(r="part,step,machine\nA,10,Saw\n"), ReadOptions(), told.append)
    assert {"Reading r.csv: row 1 of 1", "Storing routings: part 1 of 1"} <= set(told)


def test_the_api_reports_faults_by_line_and_column(engineer, shop):
    address = f"/api/v1/plants/{shop.pk}/import/"
    refused = engineer.post(address, upload("part,step,machine\nA,10,\n"))
    assert refused.status_code == 400
    assert [(f["line"], f["column"]) for f in refused.json()["faults"]] == [(2, "machine")]
    accepted = engineer.post(address, upload("part,step,machine\nA,10,Saw\n"))
    assert accepted.json()["changes"]["parts"]["added"] == 1


def test_the_command_has_a_dry_run_and_names_the_option_that_it_needs(tmp_path):
    path = tmp_path / "r.csv"
    path.write_text("part,step,machine,time\nA,10,Saw,2\n")
    with pytest.raises(CommandError, match="--time-unit"):
        command_json("import_plant", path, "--plant", "Works")
    arguments = "import_plant", path, "--plant", "Works", "--time-unit", "seconds"
    assert command_json(*arguments, "--dry-run")["changes"]["routings"]["added"] == 1
    assert not Plant.objects.exists()
    assert command_json(*arguments)["stored"]
    assert Plant.objects.get().parts.count() == 1


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_opens_in_one_click(engineer, name):
    assert EXAMPLES[name].title in engineer.post(f"/examples/{name}/", follow=True).text
    assert Plant.objects.get().parts.exists()
