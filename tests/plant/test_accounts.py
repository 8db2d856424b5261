import re

import pytest
from rest_framework.test import APIClient

from plant.accounts.first_user import setup_token
from plant.models import Role, User

pytestmark = pytest.mark.django_db
PASSWORD = "turning-and-milling"
NEW_USER = {"username": "first", "password1": PASSWORD, "password2": PASSWORD}


def test_the_link_creates_one_administrator(client):
    link = f"/setup/{setup_token()}/"
    assert client.post("/setup/guess/", NEW_USER).status_code == 404
    client.post(link, NEW_USER)
    client.post(link, NEW_USER | {"username": "second"})
    assert list(User.objects.values_list("username", "role")) == [("first", Role.ADMINISTRATOR)]


def test_wrong_passwords_are_throttled(client):
    User.objects.create_user("planner", password=PASSWORD)

    def attempt(password):
        return client.post("/login/", {"username": "planner", "password": password}).status_code

    assert attempt(PASSWORD) == 302
    client.logout()
    assert [attempt("wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert attempt(PASSWORD) == 429


def test_only_administrators_manage_users(log_in):
    viewer = NEW_USER | {"role": "viewer"}
    assert log_in(Role.MANAGER).post("/users/", viewer).status_code == 403
    log_in(Role.ADMINISTRATOR).post("/users/", viewer)
    assert User.objects.get(username="first").check_password(PASSWORD)


def test_the_last_administrator_cannot_step_down(log_in):
    client = log_in(Role.ADMINISTRATOR)
    refused = client.post(f"/users/{User.objects.get().pk}/", {"role": "viewer", "is_active": "on"})
    assert "only administrator" in refused.text
    assert User.objects.get().role == Role.ADMINISTRATOR


def test_a_token_works_until_it_is_revoked(engineer):
    secret = re.search(r"cw_[\w-]+", engineer.post("/account/", {"name": "ERP"}).text)[0]
    program = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert program.post("/api/v1/plants/", {"name": "From the ERP"}).status_code == 201
    assert secret not in engineer.get("/account/").text
    engineer.post(f"/account/tokens/{User.objects.get().tokens.get().pk}/revoke/")
    assert program.get("/api/v1/plants/").status_code == 401
