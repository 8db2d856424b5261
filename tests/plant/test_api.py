import pytest
from rest_framework.test import APIClient

from plant.models import Role, User
from plant.runs.control import start_run
from tests.helpers import command

PASSWORD = "turning-and-milling"


def test_the_schema_is_valid_and_leaves_no_route_undescribed(db):
    assert "/api/v1/plants/{plant_id}/classify/" in command(
        "spectacular", "--validate", "--fail-on-warn"
    )


def test_a_token_has_its_owners_role_until_it_is_revoked(shop, log_in):
    made = log_in(Role.VIEWER, api=True).post("/api/v1/tokens/", {"name": "ERP"}).json()
    erp = APIClient(headers={"Authorization": f"Bearer {made['token']}"})
    assert erp.get("/api/v1/users/me/").json()["role"] == "viewer"
    assert erp.post(f"/api/v1/plants/{shop.pk}/machines/", {"code": "X"}).status_code == 403
    assert log_in(Role.ADMINISTRATOR).delete(f"/api/v1/tokens/{made['id']}/").status_code == 404
    assert erp.delete(f"/api/v1/tokens/{made['id']}/").status_code == 204
    assert erp.get("/api/v1/plants/").status_code == 401


def test_administrators_manage_users_and_one_must_remain(log_in):
    new = {"username": "planner", "role": "engineer", "password": PASSWORD}
    assert log_in(Role.MANAGER, api=True).post("/api/v1/users/", new).status_code == 403
    administrator = log_in(Role.ADMINISTRATOR, api=True)
    assert administrator.post("/api/v1/users/", new | {"password": "123"}).status_code == 400
    assert "password" not in administrator.post("/api/v1/users/", new).json()
    assert User.objects.get(username="planner").check_password(PASSWORD)
    own = administrator.get("/api/v1/users/me/").json()["id"]
    assert (
        "only administrator"
        in administrator.patch(f"/api/v1/users/{own}/", {"role": "viewer"}).text
    )


def test_changing_a_password_needs_the_old_one(api):
    user = User.objects.get()
    api.force_authenticate(user)
    user.set_password("the-old-one")
    address = "/api/v1/users/me/password/"
    assert api.post(address, {"old_password": "guess", "new_password": PASSWORD}).status_code == 400
    assert (
        api.post(address, {"old_password": "the-old-one", "new_password": PASSWORD}).status_code
        == 204
    )
    assert User.objects.get().check_password(PASSWORD)


def test_runs_are_filtered_and_paged(shop, api):
    for kind in ("cells", "families", "cells"):
        start_run(shop, kind, {}, None)
    page = api.get(f"/api/v1/plants/{shop.pk}/runs/?kind=cells&page_size=1").json()
    assert (page["count"], len(page["results"])) == (2, 1)


@pytest.mark.parametrize(
    "body",
    [
        '{"code": "\\ud800"}',
        '{"code": "a", "features": {"\\u0000": 1}}',
        '{"demand": 1e999}',
        "[" * 9999,
        "7",
    ],
    ids=["surrogate", "null", "infinite", "deep", "number"],
)
def test_json_that_cannot_be_stored_is_refused(shop, api, body):
    response = api.post(f"/api/v1/plants/{shop.pk}/parts/", body, content_type="application/json")
    assert response.status_code == 400
