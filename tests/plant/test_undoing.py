"""Undoing an import, its progress, and what its preview says in words."""

from datetime import UTC, date, datetime

import pytest
from django.apps import apps
from django.core.cache import cache
from django.db import connection, transaction

from cells.models import Layout
from plant.examples.demo import demo_plant
from plant.exchange.importing import commit_import, create_plant, preview_import
from plant.exchange.progress import progress_of, reporting_progress
from plant.files.options import ReadOptions
from plant.models import LastImport, Plant, Role, Topic, User
from plant.records.editing import save_record, save_settings
from plant.storage.copies import copy_plant
from plant.storage.snapshots import take_snapshot
from plant.storage.store import MODELS
from scheduling.models import Mark, Pin, Traveller
from scheduling.services.floor import mark_step
from tests.helpers import command_json, files_of

pytestmark = pytest.mark.django_db
ROUTINGS = "part,step,machine,run_minutes\nK1,10,Saw,2\nK1,20,Lathe,8\nK1,30,Drill,4\nK2,10,Saw,1\n"


def import_into(plant, options=None, **contents):
    return commit_import(plant, files_of(**contents), options or ReadOptions())


def route(plant):
    return f"/api/v1/plants/{plant.pk}/import/undo/"


def everything(plant):
    """Every stored value, ids included, but for the revisions, which only grow."""
    found = {"plant": list(Plant.objects.filter(pk=plant.pk).values(*Plant.SETTINGS, "mappings"))}
    for model in (*MODELS.values(), Mark, Pin, Traveller):
        names = [field.attname for field in model._meta.fields if field.name != "revision"]
        found[model] = list(model.objects.filter(plant=plant).order_by("pk").values(*names))
    return found


def test_undoing_restores_every_row_with_what_was_removed_along(log_in):
    plant = create_plant("Demo", demo_plant(date(2027, 1, 1)))
    kept, dropped = plant.orders.all()[:2]
    machine = plant.machines.first()
    skill = plant.skills.first()
    moment = datetime(2027, 1, 4, 6, 0, 0, 123456, UTC)
    step = {"plant": plant, "order": dropped, "step": 10, "machine": machine, "start": moment}
    mark_step(dropped, dropped.part.routing.first().step, "done", datetime(2027, 1, 4, 7), None)
    Pin.objects.create(**step)
    before = everything(plant)
    import_into(
        plant,
        ReadOptions(replace=True, time_unit="hours"),
        routings=f"part,step,machine,time\nNew,10,Laser,1\n{kept.part},10,Laser,2\n",
        parts=f"part,demand,Colour\n{kept.part},7,red\n",
        orders=f"order,part,quantity\n{kept},New,3\nFresh,New,1\n",
        skills=f"operator,machine,hourly_salary\n{skill.operator},{skill.machine},77.5\n",
        shifts="days,start,end\nSun,01:00,02:00\n",
        settings="time_zone,currency,transfer_minutes\nAsia/Tokyo,CHF,99\n",
    )
    assert (Mark.objects.get().order, Pin.objects.count()) == (None, 0)
    assert plant.mappings
    assert log_in(Role.MANAGER).post(route(plant)).status_code == 200
    assert everything(plant) == before
    assert str(plant.changes.first()).startswith("undid import routings.csv")


def layout_of(plant):
    snapshot, _ = take_snapshot(plant, [Topic.PRODUCTION])
    required = [f for f in Layout._meta.fields if not (f.null or f.has_default() or f.is_relation)]
    values = {f.name: 0 for f in required if not f.blank and f.editable}
    return Layout.objects.create(plant=plant, snapshot=snapshot, **values | {"details": {}})


def test_only_results_that_were_up_to_date_are_so_again(shop, api):
    stale = layout_of(shop)
    applied = layout_of(shop)
    import_into(shop, parts="part,demand\nPlate 1,5\n")
    applied.stay_up_to_date()
    fresh = layout_of(shop)
    import_into(shop, r=ROUTINGS)
    later = layout_of(shop)
    assert api.post(route(shop)).status_code == 200
    outdated = {each for each in Layout.objects.all() if each.out_of_date}
    assert outdated == {stale, later}
    import_into(shop, parts="part,demand\nPlate 1,6\n")
    assert all(Layout.objects.get(pk=each.pk).out_of_date for each in (fresh, later, applied))


def test_a_later_edit_is_named_and_nothing_is_undone(shop, api, engineer):
    import_into(shop, r=ROUTINGS)
    part = shop.parts.get(code="K1")
    part.demand = 9
    save_record(part)
    refused = api.post(route(shop))
    assert refused.status_code == 409
    assert "Changed part K1" in refused.json()["detail"]
    assert "Changed part K1" in engineer.get(f"/plants/{shop.pk}/import/undo/").text
    assert shop.parts.filter(code="K2").exists()


def test_a_later_setting_or_family_insertion_stands_in_the_way(shop, api):
    import_into(shop, r=ROUTINGS)
    shop.currency = "CHF"
    save_settings(shop)
    assert api.get(route(shop)).json()["changed_since"] == [f"Changed plant {shop}"]
    import_into(shop, parts="part,demand\nK1,5\n")
    insertion = apps.get_model("cells", "Insertion")
    insertion.objects.create(plant=shop, opened_family=False, similarity=1, threshold=0)
    assert api.get(route(shop)).json()["changed_since"] == ["Made 1 insertion"]


def test_money_needs_a_manager_and_is_not_shown(shop, api):
    import_into(shop, operators="operator,hourly_salary\nAnn,4321\n")
    import_into(shop, operators="operator,hourly_salary\nAnn,8765\n")
    assert api.post(route(shop)).status_code == 403
    described = api.get(route(shop))
    assert described.json()["needs_manager"]
    assert "4321" not in described.text
    import_into(shop, operators="operator,name\nAnn,Ann Lee\n")
    assert api.post(route(shop)).status_code == 200
    assert shop.operators.values_list("name", "hourly_salary").get() == ("", 8765)


def test_an_import_that_created_the_plant_deletes_it_after_asking(api):
    plant = Plant(name="New")
    import_into(plant, r=ROUTINGS)
    assert len(LastImport.objects.get().former_rows) < 100
    copy = copy_plant(plant, "Copy")
    assert api.get(route(copy)).status_code == 404
    assert "deletes New" in api.post(route(plant)).json()["detail"]
    assert api.post(route(plant), {"delete_plant": True}).status_code == 200
    assert list(Plant.objects.all()) == [copy]


def test_the_page_undoes_only_the_import_that_it_showed(shop, engineer):
    address = f"/plants/{shop.pk}/import/undo/"
    import_into(shop, r=ROUTINGS)
    seen = LastImport.objects.get().pk
    import_into(shop, parts="part,demand\nK1,5\n")
    assert address in engineer.get(f"/plants/{shop.pk}/history/").text
    assert "imported since" in engineer.post(address, {"import": seen}, follow=True).text
    # Importing the same again changes nothing, and so leaves the way back as it is.
    import_into(shop, parts="part,demand\nK1,5\n")
    engineer.post(address, {"import": LastImport.objects.get().pk})
    assert shop.parts.get(code="K1").demand == 1


@pytest.mark.django_db(transaction=True)
def test_progress_reaches_other_servers_and_never_waits_for_the_import():
    user = User.objects.create(username="planner")
    with reporting_progress(user) as tell:
        tell("Reading")
        with transaction.atomic():
            Plant.objects.create(name="Holds the write lock")
            tell("Storing")
            assert progress_of(user) == "Storing"
            cache.clear()
            assert progress_of(user) == ("Reading" if connection.vendor == "sqlite" else "Storing")
    assert progress_of(user) is None


def test_the_preview_says_what_was_understood():
    files = files_of(
        r=ROUTINGS,
        orders="order,part,quantity,due\nW1,K2,5,2027-03-01 12:00\n",
        operators="operator,hourly_salary\nAnn,4321\n",
        skills="operator,machine\nAnn,Saw\n",
        shifts="days,start,end\nMon-Fri,06:00,14:00\n",
    )
    assert preview_import(Plant(name="New"), files, ReadOptions()).as_json()["understood"] == [
        "2 parts on 3 machines; K1 goes Saw › Lathe › Drill in 14 min.",
        "1 operator, starting with Ann.",
        "1 skill of 1 operator on 1 machine; Ann can run Saw.",
        "1 order for 1 part; W1 is for 5 of K2, due 2027-03-01 12:00.",
        "1 shift; the plant works Mon-Fri from 06:00 to 14:00.",
    ]


def test_a_command_that_reads_files_has_their_warnings_in_its_json(tmp_path):
    (tmp_path / "routings.csv").write_text(ROUTINGS)
    (tmp_path / "notes.csv").write_text("Remember,this\nthe,milk\n")
    assert "notes.csv" in command_json("check_plant", tmp_path)["warnings"][0]
