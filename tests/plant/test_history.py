"""Conflicting edits, the history of changes, and copies of a plant."""

import re

from cells.families.space import Profile
from cells.services.advice import advise
from plant.exchange.importing import commit_import
from plant.files.options import ReadOptions
from plant.models import Operator, Plant
from plant.records.conflicts import version_of
from plant.records.editing import delete_plant
from plant.storage.store import load_plant
from tests.helpers import files_of


def version_in(page):
    return re.search(r'name="version" value="(\w+)"', page.text)[1]


def test_the_second_editor_is_shown_the_conflict_and_may_then_save(shop, engineer, manager):
    part = shop.parts.first()
    address = f"/plants/{shop.pk}/parts/{part.pk}/edit/"
    form = {"code": part.code, "version": version_in(engineer.get(address))}
    assert manager.post(address, form | {"demand": 9}).status_code == 302
    refused = engineer.post(address, form | {"demand": 5})
    assert "the-manager changed this part" in refused.text
    assert "Demand is now 9, and you have 5." in refused.text
    assert shop.parts.get(pk=part.pk).demand == 9
    engineer.post(address, form | {"demand": 5, "version": version_in(refused)})
    assert shop.parts.get(pk=part.pk).demand == 5


def test_an_import_conflicts_with_an_edit_through_the_api(shop, api):
    address = f"/api/v1/plants/{shop.pk}/machines/{shop.machines.get(code='Saw').pk}/"
    version = api.patch(address, {"hours": 80}).json()["version"]
    assert version == api.get(address).json()["version"]
    commit_import(shop, files_of(machines="machine,copies\nSaw,2\n"), ReadOptions())
    assert api.patch(address, {"copies": 3, "version": version}).status_code == 409
    assert api.get(address).json()["copies"] == 2


def test_settings_and_the_skills_matrix_notice_a_conflict(shop, engineer, manager):
    address = f"/plants/{shop.pk}/settings/"
    form = {"name": "Shop", "version": version_in(engineer.get(address))}
    manager.post(address, form | {"currency": "$"})
    assert "Currency is now $" in engineer.post(address, form).text

    entry = f"skill:{shop.operators.create(code='W1').pk}:{shop.machines.first().pk}"
    for client, value in ((manager, "qualified"), (engineer, "trainable")):
        answer = client.post(
            f"/plants/{shop.pk}/skills/matrix/set/", {"entry": entry, "value": value, "was": ""}
        )
    assert "Someone has just made it qualified" in answer.json()["message"]
    assert shop.skills.get().qualified


def test_the_history_says_who_changed_what_and_hides_money(shop, log_in, engineer, manager):
    route = f"/api/v1/plants/{shop.pk}"
    boss = log_in("manager", api=True)
    operator = boss.post(f"{route}/operators/", {"code": "W1", "hourly_salary": 31.5}).json()
    boss.patch(f"{route}/operators/{operator['id']}/", {"hourly_salary": 47.25, "hours": 160})
    commit_import(shop, files_of(operators="operator,hiring_cost\nW1,612\n"), ReadOptions())
    edit = boss.get(f"{route}/history/?action=changed").json()["results"][1]
    assert (edit["user"], edit["subject"]) == ("the-manager", "W1")
    assert edit["values"] == {"hourly_salary": [31.5, 47.25], "hours": [None, 160]}
    for address in (
        f"/plants/{shop.pk}/history/",
        f"/plants/{shop.pk}/history/export.csv",
        f"{route}/history/",
    ):
        hidden, shown = (client.get(address).getvalue().decode() for client in (engineer, manager))
        assert "160" in hidden
        assert not re.search("salary|hiring|47.25", hidden)
        assert re.search("hiring.*612.*47.25", shown, re.S)


def test_a_copy_has_the_data_and_results_and_leaves_the_original_alone(full_plant, api):
    before = load_plant(full_plant)
    answer = api.post(f"/api/v1/plants/{full_plant.pk}/copy/", {"name": "What if"})
    copy = Plant.objects.get(pk=answer.json()["id"])
    assert load_plant(copy) == before
    assert copy.schedules.get(adopted=True).rows == full_plant.schedules.get().rows
    assert not copy.staffingplans.get(adopted=True).out_of_date
    assert copy.groupings.get().members.filter(part__plant=copy).count() == len(before.parts)

    profile = Profile({}, [row.machine for row in before.usual_routes[before.parts[0].code]])
    theirs, ours = (
        [part.code for part in advise(plant, profile, None).similar_parts]
        for plant in (full_plant, copy)
    )
    assert theirs == ours != []
    assert api.post(f"/api/v1/plants/{copy.pk}/copy/", {"name": "Demo"}).status_code == 400
    api.delete(f"/api/v1/plants/{copy.pk}/")
    assert (load_plant(full_plant), full_plant.layouts.count()) == (before, 2)


def test_a_plant_that_is_deleted_meanwhile_gets_a_page_that_says_so(shop, engineer, monkeypatch):
    row, lock = shop.routingsteps.first(), Plant.lock

    def after_a_deletion(plant):
        monkeypatch.undo()
        delete_plant(shop)
        lock(plant)

    monkeypatch.setattr(Plant, "lock", after_a_deletion)
    response = engineer.post(f"/plants/{shop.pk}/parts/{row.part_id}/routing/{row.pk}/use/")
    assert (response.status_code, "just deleted Shop" in response.text) == (409, True)


def test_equal_pay_does_not_show_in_a_records_version(shop):
    twins = [Operator(pk=pk, code="W", hourly_salary=20) for pk in (1, 2)]
    assert version_of(twins[0]) != version_of(twins[1])
