import pytest

from cells.formation.swaps import with_swaps
from cells.models import Layout
from cells.services.swaps import apply_swaps
from plant.exchange.importing import create_plant
from plant.models import Role, Topic
from plant.storage.store import load_plant
from tests.cells.swapped_shop import SWAPS, lathe_shop, store_swapping_layout


@pytest.fixture
def layout(db):
    return store_swapping_layout(create_plant("Lathes", lathe_shop()))


def page_of(layout):
    return f"{layout.get_absolute_url()}swaps/"


def api_of(layout):
    return f"/api/v1/plants/{layout.plant_id}/layouts/{layout.pk}/swaps/"


def move_hubs_turning_to_the_saw(plant):
    saw = plant.machines.get(code="Saw")
    plant.routingsteps.filter(part__code="Hub", step=20).update(machine=saw)
    plant.note_change(Topic.PRODUCTION)


def test_the_page_sums_the_changes_and_exports_them(layout, log_in):
    viewer = log_in(Role.VIEWER)
    page = viewer.get(page_of(layout))
    assert page.context["sums"] == [{"from": "LatheA", "to": "LatheB", "steps": 2, "parts": 2}]
    assert "Hub, step 20" in page.text
    assert "Apply to the routings" not in page.text
    exported = viewer.get(page_of(layout) + "export.csv").getvalue().decode("utf-8-sig")
    assert exported.splitlines() == [
        "part,plan,step,operation,from_machine,to_machine",
        "Hub,,20,,LatheA,LatheB",
        "Ring,,10,,LatheA,LatheB",
    ]
    assert viewer.get(api_of(layout) + "export/xlsx/").getvalue().startswith(b"PK")


def test_applying_changes_the_routings_once_and_is_in_the_history(layout, engineer):
    plant = layout.plant
    engineer.post(page_of(layout) + "apply/")
    assert load_plant(plant).routings == with_swaps(lathe_shop(), SWAPS).routings
    stamped = plant.parts.filter(revision=plant.revision(Topic.PRODUCTION))
    assert {part.code for part in stamped} == {"Hub", "Ring"}
    noted = plant.changes.get(subject="Hub, step 20")
    assert (noted.user.username, noted.values) == (
        "the-engineer",
        {"machine": ["LatheA", "LatheB"]},
    )

    before = plant.revisions, plant.changes.count()
    again = engineer.post(page_of(layout) + "apply/", follow=True)
    assert "nothing left to apply" in again.text
    plant.refresh_from_db()
    assert (plant.revisions, plant.changes.count()) == before


def test_only_its_own_changes_leave_a_layout_up_to_date(layout, api, engineer):
    other = store_swapping_layout(layout.plant)
    assert api.post(api_of(layout) + "apply/", {}).json() == {"applied": 2}
    assert not Layout.objects.get(pk=layout.pk).out_of_date
    assert Layout.objects.get(pk=other.pk).out_of_date
    assert engineer.get(layout.get_absolute_url()).status_code == 200
    layout.plant.note_change(Topic.PRODUCTION)
    assert Layout.objects.get(pk=layout.pk).out_of_date


def test_a_step_that_has_changed_since_is_named_and_stops_them_all(layout, api):
    move_hubs_turning_to_the_saw(layout.plant)
    before = load_plant(layout.plant)
    refused = api.post(api_of(layout) + "apply/", {})
    assert refused.status_code == 409
    assert "Hub, step 20 is now on Saw" in refused.json()["detail"]
    assert load_plant(layout.plant) == before

    assert api.post(api_of(layout) + "apply/", {"skip_changed": True}).json() == {"applied": 1}
    listed = api.get(api_of(layout)).json()["results"]
    assert [change["state"] for change in listed] == ["changed", "applied"]
    assert Layout.objects.get(pk=layout.pk).out_of_date


def test_no_step_moves_to_a_machine_that_is_now_of_another_type(layout, api):
    layout.plant.machines.filter(code="LatheB").update(machine_type="Borer")
    assert "now of another type" in api.post(api_of(layout) + "apply/", {}).json()["detail"]


def test_the_layouts_page_asks_only_for_changes_that_are_still_to_make(layout, engineer):
    assert "must change" in engineer.get(layout.get_absolute_url()).text
    apply_swaps(layout)
    assert "must change" not in engineer.get(layout.get_absolute_url()).text
