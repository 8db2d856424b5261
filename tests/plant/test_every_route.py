"""Walks the URL configuration, so that a new route is covered the day it is added."""

import io
import re
import zipfile

from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.routes import addresses, routes
from plant.models import Role
from tests.helpers import HIRING
from tests.plant.route_rules import RULES, VIEWER

# It names the fields that managers get, and holds no data.
SCHEMA = "/api/v1/schema/"
OWN_ACCOUNT = ("/logout/", "/account/", "/api/v1/tokens/")
WRITE = re.compile("INSERT|UPDATE|DELETE")
MONEY = re.compile(r"(737|838|939|646)\.19|salary|hiring.cost|firing.cost|training.cost", re.I)


def text_of(response):
    content = response.getvalue()
    if zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(archive.read(name) for name in archive.namelist())
    return content.decode()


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


def test_no_page_has_a_query_for_each_row_or_lacks_the_content_security_policy(full_plant, manager):
    for address in addresses(full_plant):
        with CaptureQueriesContext(connection) as queries:
            response = manager.get(address)
        # The demo has at least 25 of everything that a page lists.
        assert len(queries) < 25, address
        assert "default-src 'self'" in response["Content-Security-Policy"]
