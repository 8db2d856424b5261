from datetime import datetime

import pytest

from plant.models import Plant
from plant.storage.store import load_plant

pytestmark = pytest.mark.django_db
HTMX = {"HX-Request": "true"}


def page(shop, path):
    return f"/plants/{shop.pk}/{path}"


def route(shop, path):
    return f"/api/v1/plants/{shop.pk}/{path}"


def machines_of(shop, part):
    return [row.machine for row in load_plant(shop).usual_routes[part]]


def test_lists_search_sort_and_page(engineer, api, shop):
    for number in range(1, 61):
        api.post(route(shop, "machines/"), {"code": f"Press {number}"})

    def codes(query):
        table = engineer.get(page(shop, f"machines/?{query}")).context["table"]
        return [row.record.code for row in table.paginated_rows]

    assert codes("q=press")[:3] == ["Press 1", "Press 2", "Press 3"]
    assert codes("q=press&page=2")[0] == "Press 51"
    assert codes("q=press&sort=-code")[0] == "Press 60"
    listed = api.get(route(shop, "machines/?search=press&ordering=-code&page_size=2")).json()
    assert (listed["count"], listed["results"][1]["code"]) == (60, "Press 59")


def test_an_order_is_added_edited_and_deleted_on_pages(engineer, shop):
    order = {
        "code": "W1",
        "part": "shaft 1",
        "quantity": 5,
        "priority": 1,
        "due": "2027-03-28T02:30",
    }
    engineer.post(page(shop, "orders/add/"), order)
    stored = shop.orders.get()
    assert (stored.part.code, stored.due) == ("Shaft 1", datetime(2027, 3, 28, 2, 30))
    address = page(shop, f"orders/{stored.pk}/edit/")
    assert 'value="2027-03-28T02:30"' in engineer.get(address).text
    assert "no part &#x27;Nope&#x27;" in engineer.post(address, order | {"part": "Nope"}).text
    engineer.post(page(shop, f"orders/{stored.pk}/delete/"))
    assert not shop.orders.exists()


def test_a_code_is_taken_whatever_its_case(engineer, api, shop):
    assert (
        "already has"
        in engineer.post(page(shop, "machines/add/"), {"code": "SAW", "copies": 1}).text
    )
    assert "already has" in api.post(route(shop, "machines/"), {"code": "saw"}).json()["code"][0]


@pytest.mark.parametrize("demand", [-1, "nan", "inf", 1e30])
def test_the_api_refuses_impossible_numbers(api, shop, demand):
    assert "demand" in api.post(route(shop, "parts/"), {"code": "X", "demand": demand}).json()


def test_deleting_a_machine_in_use_says_what_uses_it(engineer, api, shop):
    saw = shop.machines.get(code="Saw")
    users = "3 parts: Shaft 1, Shaft 2 and Shaft 3"
    assert users in engineer.post(page(shop, f"machines/{saw.pk}/delete/")).text
    refused = api.delete(route(shop, f"machines/{saw.pk}/"))
    assert (refused.status_code, users in refused.json()["detail"]) == (409, True)


def test_a_record_of_another_plant_is_out_of_reach(engineer, api, shop):
    other, saw = Plant.objects.create(name="Other"), shop.machines.get(code="Saw")
    assert engineer.get(page(other, f"machines/{saw.pk}/edit/")).status_code == 404
    assert api.get(route(other, f"machines/{saw.pk}/")).status_code == 404
    refused = api.post(route(other, "orders/"), {"code": "W", "part": "Shaft 1", "quantity": 1})
    assert "no part" in refused.json()["part"][0]


def test_a_routing_is_edited_in_place(engineer, shop):
    part = shop.parts.get(code="Plate 3")
    base = page(shop, f"parts/{part.pk}/routing/")
    engineer.post(f"{base}add/", {"step": 15, "machine": "mill"}, headers=HTMX)
    engineer.post(f"{base}add/", {"step": 15, "machine": "Lathe"}, headers=HTMX)
    assert machines_of(shop, "Plate 3") == ["Laser", "Mill", "Drill"]
    engineer.post(f"{base}{part.routing.get(machine__code='Lathe').pk}/use/", headers=HTMX)
    engineer.post(f"{base}{part.routing.get(step=10).pk}/delete/", headers=HTMX)
    assert machines_of(shop, "Plate 3") == ["Lathe", "Drill"]


def test_a_step_that_another_waits_for_stays(api, shop):
    first, second = shop.parts.get(code="Plate 3").routing.order_by("step")
    assert api.patch(route(shop, f"routings/{second.pk}/"), {"after": "99"}).status_code == 400
    assert api.patch(route(shop, f"routings/{second.pk}/"), {"after": "10"}).status_code == 200
    assert api.delete(route(shop, f"routings/{first.pk}/")).status_code == 409
    assert api.patch(route(shop, f"routings/{first.pk}/"), {"step": 5}).status_code == 409


def test_feature_values_follow_their_feature(api, shop):
    feature = api.post(route(shop, "features/"), {"code": "Grade", "kind": "category"}).json()
    address = route(shop, f"features/{feature['id']}/")
    api.post(route(shop, "parts/"), {"code": "X", "features": {"grade": "12"}})
    api.patch(address, {"code": "Hardness", "kind": "number"})
    assert shop.parts.get(code="X").features == {"Hardness": 12}
    assert "part X" in api.patch(address, {"kind": "yes/no"}).json()["detail"]
    api.delete(address)
    assert shop.parts.get(code="X").features == {}


def test_users_text_stays_text(engineer, api, shop):
    api.post(route(shop, "parts/"), {"code": "<script>x</script>"})
    text = engineer.get(page(shop, "parts/")).text
    assert "<script>x" not in text
    assert "&lt;script&gt;x" in text


def test_deleting_a_plant_asks_for_its_name(engineer, api, shop, solve):
    solve(shop, "cells")
    solve(shop, "families")
    api.post(route(shop, "orders/"), {"code": "W", "part": "Shaft 1", "quantity": 1})
    engineer.post(page(shop, "delete/"), {"name": "Shoppe"})
    assert Plant.objects.exists()
    engineer.post(page(shop, "delete/"), {"name": "Shop"})
    assert not Plant.objects.exists()


def test_the_home_page_names_the_next_useful_step(engineer, shop, solve):
    def next_step(plant):
        return engineer.get(plant.get_absolute_url()).context["step"].title

    assert next_step(Plant.objects.create(name="Empty")) == "Import routings"
    assert next_step(shop) == "Form cells"
    solve(shop, "cells")
    assert next_step(shop) == "Group parts"
    solve(shop, "families")
    assert next_step(shop) == "Add part"


def test_a_closure_without_dates_is_refused_by_field(shop, engineer):
    page = engineer.post(f"/plants/{shop.pk}/closures/add/", {"start": "", "end": ""})
    assert set(page.context["form"].errors) == {"start", "end"}
