"""Walks the URL configuration, so that a new route is covered the day it is added."""

import io
import json
import logging
import re
import zipfile
from http import HTTPStatus
from itertools import chain

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from rest_framework.test import APIClient

from benchmarks.routes import addresses, routes
from plant.models import Role, User
from plant.storage.copies import copy_plant
from plant.storage.limits import set_access
from tests.helpers import HIRING
from tests.plant.real_routes import crossed_addresses, furnish, real_routes
from tests.plant.route_rules import NAMING_NO_PLANT, RULES, VIEWER, needs_a_plant

# It names the fields that managers get, and holds no data.
SCHEMA = "/api/v1/schema/"
OWN_ACCOUNT = ("/logout/", "/account/", "/api/v1/tokens/")
WRITE = re.compile("INSERT|UPDATE|DELETE")
# Not the middle of a longer number, of which a simulation has thousands.
TELLTALE_SUM = r"(?<!\d)(737|838|939|646)\.190*(?!\d)"
MONEY = re.compile(f"{TELLTALE_SUM}|salary|hiring.cost|firing.cost|training.cost", re.I)
SECRET = "Skunkworks"
BACKEND = "django.contrib.auth.backends.ModelBackend"
WRITES = ("POST", "PUT", "PATCH", "DELETE")
METHODS = ("GET", "OPTIONS", *WRITES)
# Codes are suggested only from the lists that other records name.
NEVER_FOUND = {
    f"/plants/*/{name}/suggest/"
    for name in ("routings", "features", "skills", "orders", "shifts", "closures", "obstacles")
}
REFUSED = (HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED)
COMPARISONS = {
    "cells": "layouts",
    "floor-plans": "floorplans",
    "staffing": "staffingplans",
    "schedules": "schedules",
}


def text_of(response):
    content = response.getvalue()
    if zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(archive.read(name) for name in archive.namelist())
    return content.decode()


def test_money_reaches_only_managers(full_plant, log_in):
    cost = full_plant.staffingplans.get().total_cost
    total = re.compile(rf"(?<![\d.])({cost:,.0f}|{int(cost):,}|{int(cost)})(?!\d)")

    def showing_money(role):
        client = log_in(role)
        responses = {address: client.get(address) for address in addresses(full_plant)}
        assert all(response.status_code < 500 for response in responses.values())
        return [
            address
            for address, response in responses.items()
            if address != SCHEMA
            and (MONEY.search(text_of(response)) or total.search(text_of(response)))
        ]

    assert showing_money(Role.VIEWER) == []
    assert showing_money(Role.ENGINEER) == []
    assert len(showing_money(Role.MANAGER)) >= 10


def test_an_engineer_can_neither_set_money_nor_sort_by_it(full_plant, api, engineer):
    operator = full_plant.operators.first()
    route = f"/api/v1/plants/{full_plant.pk}/operators/"
    assert api.patch(f"{route}{operator.pk}/", {"hiring_cost": 1}).status_code == 403
    assert api.get(f"{route}?ordering=hiring_cost").status_code == 400
    form = {"code": "Renamed", "hiring_cost": 1}
    engineer.post(f"/plants/{full_plant.pk}/operators/{operator.pk}/edit/", form)
    assert full_plant.operators.get(code="Renamed").hiring_cost == HIRING


def test_what_is_open_to_a_viewer_writes_nothing(full_plant, log_in):
    """test_permissions.py has the refusals. These are the routes that do not refuse."""
    viewer = log_in(Role.VIEWER)
    for outline, address in routes(full_plant):
        if RULES[outline].write == VIEWER and not address.startswith(OWN_ACCOUNT):
            with CaptureQueriesContext(connection) as queries:
                viewer.post(address, {"name": "Renamed", "code": "Renamed"})
            assert not [query for query in queries if WRITE.match(query["sql"])], address


@pytest.fixture
def limited(full_plant, log_in):
    """The full plant, limited to one manager, with something behind every id in an address."""
    log_in(Role.MANAGER)
    full_plant.name = SECRET
    full_plant.save(update_fields=["name"])
    set_access(full_plant, True, [User.objects.get(username="the-manager")])
    furnish(full_plant)
    return full_plant


@pytest.fixture
def outsider(db, caplog):
    """A manager too, so that it is never the role that refuses."""
    # Thousands of refusals would bury a failure among their log lines.
    caplog.set_level(logging.ERROR, "plant")
    client = APIClient()
    client.force_login(User.objects.create(username="outsider", role=Role.MANAGER), BACKEND)
    return client


def answer(client, method, address, body=None):
    """The response to a request, whose writes are undone."""
    with transaction.atomic():
        response = client.generic(method, address, json.dumps(body or {}), "application/json")
        transaction.set_rollback(True)
    return response


def opens(client, address, body=None):
    """Whether any method gets further than a 404 or a 405."""
    first = client.get(address)
    # The API lists its methods, and a page treats every write as a POST.
    writes = [method for method in WRITES if method in first.get("Allow", "POST")]
    responses = chain([first], (answer(client, method, address, body) for method in writes))
    return any(response.status_code not in REFUSED for response in responses)


def test_each_route_says_whether_it_needs_a_plant(shop):
    others = {route.outline for route in routes(shop) if not needs_a_plant(route.outline)}
    assert others == set(NAMING_NO_PLANT.split())


def test_a_named_user_finds_every_page_with_few_queries_and_the_security_policy(limited, manager):
    """So the outsider's 404s, which come from the same addresses, are no accident."""
    missing = []
    for outline, address in real_routes(limited, "the-manager"):
        with CaptureQueriesContext(connection) as queries:
            response = manager.get(address)
        # The demo has at least 25 of everything that a page lists.
        assert len(queries) < 25, address
        assert response.status_code < 500, address
        assert "default-src 'self'" in response["Content-Security-Policy"]
        if address.startswith("/api/"):
            assert manager.options(address).status_code < 500, address
        is_refused = response.status_code in REFUSED
        if needs_a_plant(outline) and is_refused and not opens(manager, address):
            missing.append(outline)
    assert set(missing) == NEVER_FOUND


def test_an_outsider_finds_no_trace_of_a_limited_plant(limited, outsider):
    breaches = []
    for outline, address in real_routes(limited, "outsider"):
        statuses = set()
        for method in METHODS:
            if (method, address) == ("POST", "/logout/"):
                continue
            response = answer(outsider, method, address)
            statuses.add(response.status_code)
            if SECRET in f"{response.headers} {text_of(response)}":
                breaches.append(f"{method} {address} names it")
        # A page may refuse a method before it looks for a plant, and so for any id.
        is_closed = statuses - {HTTPStatus.METHOD_NOT_ALLOWED} == {HTTPStatus.NOT_FOUND}
        if needs_a_plant(outline) and not is_closed:
            breaches.append(f"{address} answers {sorted(statuses)}")
    assert breaches == []
    assert outsider.get("/").status_code == HTTPStatus.OK, "The walk ended logged out."


def test_one_plants_ids_open_nothing_under_anothers_address(limited, outsider):
    """The other is an open copy, so that nothing is refused for want of data or results."""
    other = copy_plant(limited, "Open copy")
    set_access(other, False)
    furnish(other)
    for results in (limited.layouts, limited.staffingplans, limited.schedules, limited.floorplans):
        results.update(name=SECRET)
    limited.businesscases.update(name=SECRET)

    crossed = set(crossed_addresses(other, limited, "outsider"))
    assert len(crossed) > 100
    # Some routes check their body before they look for their record.
    body = {"option": 1, "part": other.parts.first().code}
    assert [address for address in sorted(crossed) if opens(outsider, address, body)] == []

    for page, results in COMPARISONS.items():
        pair = {"id": [getattr(plant, results).first().pk for plant in (other, limited)]}
        assert SECRET not in outsider.get(f"/plants/{other.pk}/{page}/compare/", pair).text, page
    like = {"like": limited.businesscases.first().pk}
    assert SECRET not in outsider.get(f"/plants/{other.pk}/business-cases/new/", like).text
