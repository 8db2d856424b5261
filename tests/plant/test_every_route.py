"""Walks the URL configuration, so that a new route is covered the day it is added."""

import io
import re
import zipfile

from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.test import APIClient

from benchmarks.routes import addresses
from plant.models import Role
from plant.storage.store import load_plant
from tests.helpers import HIRING

OPEN_TO_ALL = ("/health/", "/login/", "/setup/")
# It names the fields that managers get, and holds no data.
SCHEMA = "/api/v1/schema/"
OWN_ACCOUNT = ("/login/", "/logout/", "/setup/", "/account/")
MONEY = re.compile(r"(737|838|939|646)\.19|salary|hiring.cost|firing.cost|training.cost", re.I)


def text_of(response):
    content = response.getvalue()
    if zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(archive.read(name) for name in archive.namelist())
    return content.decode()


def test_everything_needs_a_login(full_plant):
    for address in addresses(full_plant):
        for response in (APIClient().get(address), APIClient().post(address)):
            turned_away = response.status_code == 401 or "/login/" in response.get("Location", "")
            assert turned_away or address.startswith(OPEN_TO_ALL), address


def test_money_reaches_only_managers(full_plant, log_in):
    cost = full_plant.staffingplans.get().total_cost
    total = re.compile(f"{cost:,.0f}|{int(cost):,}|{int(cost)}")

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

    assert showing_money(Role.VIEWER) == showing_money(Role.ENGINEER) == []
    assert len(showing_money(Role.MANAGER)) >= 10


def test_an_engineer_can_neither_set_money_nor_sort_by_it(full_plant, api, engineer):
    operator = full_plant.operators.first()
    route = f"/api/v1/plants/{full_plant.pk}/operators/"
    assert api.patch(f"{route}{operator.pk}/", {"hiring_cost": 1}).status_code == 403
    assert api.get(f"{route}?ordering=hiring_cost").status_code == 400
    form = {"code": "Renamed", "hiring_cost": 1}
    engineer.post(f"/plants/{full_plant.pk}/operators/{operator.pk}/edit/", form)
    assert full_plant.operators.get(code="Renamed").hiring_cost == HIRING


def test_a_viewer_changes_nothing(full_plant, log_in):
    viewer, before = log_in(Role.VIEWER), load_plant(full_plant)
    for address in addresses(full_plant):
        if not address.startswith(OWN_ACCOUNT):
            viewer.post(address, {"name": "Demo"})
            viewer.delete(address)
    assert load_plant(full_plant) == before
    assert full_plant.runs.count() == full_plant.runs.filter(state="done").count()
    assert list(full_plant.layouts.values_list("adopted", flat=True)) == [False, False]


def test_no_page_has_a_query_for_each_row_or_lacks_the_content_security_policy(full_plant, manager):
    for address in addresses(full_plant):
        with CaptureQueriesContext(connection) as queries:
            response = manager.get(address)
        # The demo has at least 25 of everything that a page lists.
        assert len(queries) < 25, address
        assert "default-src 'self'" in response["Content-Security-Policy"]
