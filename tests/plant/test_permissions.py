"""Each role and method on each route, against route_rules.py; then the rules inside a route."""

import logging
from http import HTTPStatus

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from rest_framework.test import APIClient

from benchmarks.routes import routes
from plant.accounts.tokens import create_token
from plant.models import Role, RunState, User
from plant.runs.control import start_run
from tests.plant.route_rules import ADMINISTRATOR, ANYONE, RISING, RULES

METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]


def is_sent_to_log_in(response):
    is_redirected = response.get("Location", "").startswith("/login/?next=")
    return is_redirected or response.status_code == HTTPStatus.UNAUTHORIZED


def is_refused(response):
    return response.status_code == HTTPStatus.FORBIDDEN or is_sent_to_log_in(response)


@pytest.fixture
def ask(log_in):
    """ask(role, method, address) gives the response, and undoes whatever the request did."""
    clients = {role: log_in(role) for role in RISING if role != ANYONE}
    clients[ANYONE] = APIClient()

    def response_to(role, method, address):
        # Only admission is judged here, and not what a view makes of an empty request.
        clients[role].raise_request_exception = False
        with transaction.atomic():
            response = clients[role].generic(method, address)
            transaction.set_rollback(True)
        if address == "/logout/" and role != ANYONE:
            clients[role] = log_in(role)
        return response

    # Thousands of refusals would bury the failure among their log lines.
    logging.disable(logging.WARNING)
    yield response_to
    logging.disable(logging.NOTSET)


def breaches(ask, method, route):
    """A refusal has to be 401 or 403. A 400 or 404 would only show that the request was poor."""
    rule = RULES[route.outline]
    least = rule.read if method == "GET" else rule.write

    answer = ask(least, method, route.address)
    if is_refused(answer):
        answer = ask(ADMINISTRATOR, method, route.address)
        if answer.status_code != HTTPStatus.METHOD_NOT_ALLOWED:
            yield f"{least} is refused"
    is_offered = answer.status_code != HTTPStatus.METHOD_NOT_ALLOWED

    for role in RISING[: RISING.index(least)]:
        response = ask(role, method, route.address)
        if role == ANYONE:
            is_kept_out = is_sent_to_log_in(response)
        elif is_offered:
            is_kept_out = response.status_code == HTTPStatus.FORBIDDEN
        else:
            is_kept_out = response.status_code in (HTTPStatus.FORBIDDEN, answer.status_code)
        if not is_kept_out:
            yield f"{role} gets {response.status_code}"


def test_each_route_has_a_rule_and_each_rule_a_route(shop):
    assert {route.outline for route in routes(shop)} == set(RULES)
    assert RISING[1:] == Role.values


@pytest.mark.parametrize("method", METHODS)
def test_each_route_admits_its_role_and_refuses_all_below(shop, ask, method):
    found = [
        f"{route.outline}: {breach}"
        for route in routes(shop)
        for breach in breaches(ask, method, route)
    ]
    assert found == []


def test_each_role_may_do_all_that_those_below_it_may():
    abilities = {}
    for role in Role:
        user = User(role=role)
        abilities[role] = (user.can_edit, user.can_see_money, user.can_manage_users)
    assert abilities == {
        "viewer": (False, False, False),
        "engineer": (True, False, False),
        "manager": (True, True, False),
        "administrator": (True, True, True),
    }


def test_a_viewer_may_try_a_draft_but_not_save_it(shop, solve, log_in):
    address = solve(shop, "cells").result_url + "draft/"
    viewer = log_in(Role.VIEWER)
    assert viewer.post(address, {"name": "Mine"}).status_code == 200
    assert viewer.post(address, {"name": "Mine", "save": ""}).status_code == 403
    assert shop.layouts.count() == 1
    log_in(Role.ENGINEER).post(address, {"name": "Mine", "save": ""})
    assert shop.layouts.count() == 2


def test_only_a_manager_sets_money_in_the_skills_matrix(shop, engineer, manager):
    operator = shop.operators.create(code="Turner")
    address = f"/plants/{shop.pk}/skills/matrix/set/"
    entry = {"entry": f"hourly_salary:{operator.pk}:{shop.machines.first().pk}", "value": "20"}
    shop.skills.create(operator=operator, machine=shop.machines.first())
    assert engineer.post(address, entry).status_code == 403
    assert shop.skills.get().hourly_salary is None
    assert manager.post(address, entry).status_code == 200
    assert shop.skills.get().hourly_salary == 20


@pytest.mark.parametrize("kind", ["staffing", "sweep"])
@pytest.mark.parametrize("prefix", ["", "/api/v1"])
def test_a_staffing_run_is_hidden_from_an_engineer(shop, engineer, manager, prefix, kind):
    run = start_run(shop, kind, {}, None)
    address = prefix + run.get_absolute_url()
    assert engineer.get(address).status_code == 404
    assert engineer.post(address + "stop/").status_code == 404
    assert shop.runs.get().state == RunState.QUEUED
    manager.post(address + "stop/")
    assert shop.runs.get().state == RunState.FAILED


@pytest.mark.parametrize("prefix", ["", "/api/v1"])
def test_seeing_a_run_is_not_enough_to_stop_it(shop, engineer, settings, prefix):
    settings.RUN_KINDS = {"errand": "tests.plant.errands.MANAGERS_ERRAND"}
    address = prefix + start_run(shop, "errand", {}, None).get_absolute_url()
    assert engineer.get(address).status_code == 200
    assert engineer.post(address + "stop/").status_code == 403


def test_tokens_and_uploads_are_their_owners_alone(shop, log_in):
    owner = User.objects.create(username="owner", role=Role.ENGINEER)
    token, _ = create_token(owner, "ERP")
    upload = owner.uploads.create(plant=shop)
    other = log_in(Role.ADMINISTRATOR)
    assert other.get("/api/v1/tokens/").json()["results"] == []
    assert other.delete(f"/api/v1/tokens/{token.pk}/").status_code == 404
    assert other.post(f"/account/tokens/{token.pk}/revoke/").status_code == 404
    assert other.get(f"/import/{upload.pk}/").status_code == 404
    assert other.get(f"/plants/{shop.pk}/families/classify/{upload.pk}/").status_code == 404


def test_a_token_has_its_owners_role_and_ends_with_their_login(db):
    owner = User.objects.create(username="owner", role=Role.VIEWER)
    _, secret = create_token(owner, "ERP")
    program = APIClient(headers={"Authorization": f"Bearer {secret}"})
    stranger = APIClient(headers={"Authorization": f"Bearer {secret}x"})
    assert stranger.get("/api/v1/plants/").status_code == 401
    assert program.get("/api/v1/plants/").status_code == 200
    assert program.post("/api/v1/plants/", {"name": "New"}).status_code == 403
    User.objects.update(is_active=False)
    assert program.get("/api/v1/plants/").status_code == 401


def test_a_new_password_needs_the_old_one(log_in):
    client = log_in(Role.VIEWER, api=True)
    change = {"old_password": "a guess", "new_password": "turning-and-milling"}
    assert client.post("/api/v1/users/me/password/", change).status_code == 400
    assert not User.objects.get().check_password("turning-and-milling")


@pytest.mark.parametrize(("role", "is_stored"), [(Role.ENGINEER, False), (Role.MANAGER, True)])
def test_only_a_managers_import_sets_money(shop, log_in, role, is_stored):
    client = log_in(role)

    def operators_file(name):
        return SimpleUploadedFile("operators.csv", f"operator,hourly_salary\n{name},20\n".encode())

    preview = client.post(f"/plants/{shop.pk}/import/", {"files": operators_file("By page")})
    client.post(preview["Location"], {"commit": ""})
    client.post(f"/api/v1/plants/{shop.pk}/import/", {"files": operators_file("By API")})
    paid = shop.operators.filter(hourly_salary=20)
    assert paid.count() == (2 if is_stored else 0)
