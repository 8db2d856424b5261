"""Every page on a large plant beside the demo, and 20 users at once during a solver run.

python -m benchmarks.pages [--keep FOLDER]
"""

import argparse
import os
import re
import statistics
import tempfile
import time
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import django

from benchmarks.generate import planted_plant, weeks_plant, with_operators
from benchmarks.many_users import time_many_users
from benchmarks.report import header, row
from plant.data import Feature, PlantData

SOLVER_SECONDS = {"cells": 20, "families": 60, "staffing": 60, "schedule": 20}
SLOWEST_LISTED = 8
LATER_CALLS = 3


@dataclass(frozen=True)
class Timing:
    """One page on one plant. `usual_ms` is the median of the calls after the first."""

    first_ms: float
    usual_ms: float
    queries: int


@dataclass(frozen=True)
class PageTimings:
    name: str
    demo: Timing
    large: Timing


def large_plant() -> PlantData:
    """20,000 parts with features, 300 machines, 240 operators, and orders of 10,000 operations."""
    planted = planted_plant(part_count=20_000, machine_count=300, group_count=30)
    week = weeks_plant(order_count=1670, machine_count=300)
    parts = []
    for index, part in enumerate(planted.plant.parts):
        group = planted.groups[index]
        values: dict[str, Any] = {
            "Length": 20.0 * group + index % 17,
            "Material": f"Alloy {group % 6}",
        }
        parts.append(replace(part, features=values))
    features = Feature("Length"), Feature("Material", "category")
    plant = replace(
        planted.plant, features=features, parts=tuple(parts), orders=week.orders, shifts=week.shifts
    )
    return with_operators(plant, 240)


def solved_plant(name: str) -> Any:
    from plant.examples.demo import demo_plant
    from plant.exchange.importing import create_plant
    from plant.models import Plant
    from plant.runs.execution import execute_run

    if stored := Plant.objects.filter(name=name).first():
        return stored
    plant = create_plant(name, large_plant() if name == "Large" else demo_plant(date.today()))
    own: dict[str, Any] = {
        "staffing": {"keep_layout": True},
        "schedule": {"objective": "tardiness"},
    }
    for kind, seconds in SOLVER_SECONDS.items():
        chosen = {"seconds": seconds if name == "Large" else 2, **own.get(kind, {})}
        execute_run.call(plant.runs.create(kind=kind, settings=chosen).pk)
    for results in (plant.layouts, plant.staffingplans, plant.schedules):
        results.latest("pk").adopt()
    return plant


def _timed(client: Any, address: str, body: Any = None) -> Timing | None:
    """None if the address gives no page. With a `body`, that is posted."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    milliseconds = []
    for _ in range(1 + LATER_CALLS):
        with CaptureQueriesContext(connection) as queries:
            began = time.perf_counter()
            response = client.post(address, body) if body else client.get(address)
            milliseconds.append(1000 * (time.perf_counter() - began))
        assert response.status_code < 500, address
        if response.status_code != 200:
            return None
    first, *later = milliseconds
    return Timing(first_ms=first, usual_ms=statistics.median(later), queries=len(queries))


def _timed_advice(client: Any, plant: Any) -> Timing:
    """The answer that a new part gets while its routing is typed in."""
    machines = list(plant.parts.first().routing.values_list("machine__code", flat=True))
    timing = _timed(client, f"/plants/{plant.pk}/parts/advice/", {"machine": machines})
    assert timing
    return timing


def _timed_pages(client: Any, demo: Any, large: Any) -> list[PageTimings]:
    """Every page that both plants have, the slowest first. Downloads are not pages."""
    from benchmarks.routes import addresses

    pages = []
    for demo_address, large_address in zip(addresses(demo), addresses(large), strict=True):
        if large_address.startswith("/api/") or large_address.endswith((".csv", ".dat")):
            continue
        on_large = _timed(client, large_address)
        if on_large is None:
            continue
        on_demo = _timed(client, demo_address)
        if on_demo is None:
            continue
        name = re.sub(r"/\d+", "/N", large_address).removeprefix("/plants/N")
        pages.append(PageTimings(name, on_demo, on_large))
    return sorted(pages, key=lambda page: page.large.usual_ms, reverse=True)


def time_pages(demo: Any, large: Any, client: Any) -> None:
    pages = _timed_pages(client, demo, large)
    advice = PageTimings(
        "A new part's live answer", _timed_advice(client, demo), _timed_advice(client, large)
    )
    title = f"The slowest of {len(pages)} pages"
    header(title, "Page", "Demo", "Large", "Large, first call", "Queries")
    for page in [*pages[:SLOWEST_LISTED], advice]:
        row(
            page.name,
            f"{page.demo.usual_ms:.0f} ms",
            f"{page.large.usual_ms:.0f} ms",
            f"{page.large.first_ms:.0f} ms",
            f"{page.demo.queries} and {page.large.queries}",
        )

    slowest_at_first = max(pages, key=lambda page: page.large.first_ms)
    print(
        f"\nSlowest first call: {slowest_at_first.name}, {slowest_at_first.large.first_ms:.0f} ms."
    )
    growing = [
        (page.name, page.demo.queries, page.large.queries)
        for page in pages
        if page.large.queries > page.demo.queries
    ]
    print("More queries on the large plant:", growing or "none")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", help="A data folder, so that the plants are made only once.")
    parser.add_argument("--only", choices=["pages", "users"])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ.update(
            CELLWRIGHT_HOME=given.keep or folder, DJANGO_SETTINGS_MODULE="plant.site.settings"
        )
        django.setup()
        from django.test import Client

        from plant.models import User
        from plant.site.upgrade import upgrade

        upgrade()
        demo = solved_plant("Demo")
        large = solved_plant("Large")
        user, _ = User.objects.get_or_create(username="benchmark", role="administrator")
        client = Client(HTTP_HOST="localhost")
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        if given.only != "users":
            time_pages(demo, large, client)
        if given.only != "pages":
            time_many_users(large, user, client)


if __name__ == "__main__":
    main()
