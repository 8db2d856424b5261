"""Every page on a large plant beside the demo, and 20 users at once during a solver run.

python -m benchmarks.pages [--keep FOLDER]
"""

import argparse
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from typing import Any

import django
import requests

from benchmarks.generate import planted_plant, weeks_plant, with_operators
from benchmarks.report import header, row
from plant.data import Feature, PlantData

USERS, LOAD_SECONDS = 20, 60
SOLVER_SECONDS = {"cells": 20, "families": 60, "staffing": 60, "schedule": 20}
SLOWEST_LISTED = 8


def large_plant() -> PlantData:
    """20,000 parts with features, 300 machines, 240 operators, and orders of 10,000 operations."""
    planted, week = planted_plant(20_000, 300, 30), weeks_plant(1670, 300)
    parts = tuple(
        replace(part, features={"Length": 20.0 * group + n % 17, "Material": f"Alloy {group % 6}"})
        for n, (part, group) in enumerate(zip(planted.plant.parts, planted.groups, strict=True))
    )
    features = Feature("Length"), Feature("Material", "category")
    plant = replace(
        planted.plant, features=features, parts=parts, orders=week.orders, shifts=week.shifts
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


def time_pages(plants: list[Any], client: Any) -> None:
    """The first call of each, and the median of three more. Downloads are not pages."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from benchmarks.routes import addresses

    def measured(address: str, body: Any = None) -> tuple[float, float, int] | None:
        seconds = []
        for _ in range(4):
            with CaptureQueriesContext(connection) as queries:
                began = time.perf_counter()
                response = client.post(address, body) if body else client.get(address)
                seconds.append(time.perf_counter() - began)
            assert response.status_code < 500, address
            if response.status_code != 200:
                return None
        return 1000 * seconds[0], 1000 * statistics.median(seconds[1:]), len(queries)

    rows = []
    for small, large in zip(*map(addresses, plants), strict=True):
        is_page = not re.search(r"^/api/|\.(csv|dat)$", large)
        if is_page and (on_large := measured(large)) and (on_small := measured(small)):
            rows.append(
                (re.sub(r"/\d+", "/N", large).removeprefix("/plants/N"), on_small, on_large)
            )
    rows.sort(key=lambda each: -each[2][1])
    advice = [
        measured(
            f"/plants/{plant.pk}/parts/advice/",
            {"machine": list(plant.parts.first().routing.values_list("machine__code", flat=True))},
        )
        for plant in plants
    ]
    assert advice[0] and advice[1]
    header(
        f"The slowest of {len(rows)} pages", "Page", "Demo", "Large", "Large, first call", "Queries"
    )
    for name, demo, big in [
        *rows[:SLOWEST_LISTED],
        ("A new part's live answer", advice[0], advice[1]),
    ]:
        row(
            name,
            f"{demo[1]:.0f} ms",
            f"{big[1]:.0f} ms",
            f"{big[0]:.0f} ms",
            f"{demo[2]} and {big[2]}",
        )
    first = max(rows, key=lambda each: each[2][0])
    print(f"\nSlowest first call: {first[0]}, {first[2][0]:.0f} ms.")
    print(
        "More queries on the large plant:",
        [(n, a[2], b[2]) for n, a, b in rows if b[2] > a[2]] or "none",
    )


def _act_as_user(
    seed: int, site: str, plant: int, parts: list[int], login: dict[str, Any]
) -> list[Any]:
    """Without a pause: three pages, then an edit."""
    chance, browser = random.Random(seed), requests.Session()
    outcomes: list[tuple[int, float]] = []
    browser.trust_env = False
    browser.cookies.update(login["cookies"])
    deadline = time.monotonic() + LOAD_SECONDS
    while time.monotonic() < deadline:
        part, began = chance.choice(parts), time.perf_counter()
        if len(outcomes) % 4 == 3:
            address, change = (
                f"{site}/api/v1/plants/{plant}/parts/{part}/",
                {"demand": chance.randint(1, 200)},
            )
            response = browser.patch(address, json=change, headers=login["headers"], timeout=120)
        else:
            page = chance.choice(
                ["", "parts/", f"parts/{part}/", "orders/", "cells/", "schedules/", "history/"]
            )
            response = browser.get(
                f"{site}/plants/{plant}/{page}", timeout=120, allow_redirects=False
            )
        outcomes.append((response.status_code, time.perf_counter() - began))
    return outcomes


def load(plant: Any, user: Any, client: Any) -> None:
    from plant.accounts.tokens import create_token
    from plant.runs.control import start_run

    login = {
        "cookies": {name: cookie.value for name, cookie in client.cookies.items()},
        "headers": {"Authorization": f"Bearer {create_token(user, 'load')[1]}"},
    }
    parts = list(plant.parts.values_list("pk", flat=True)[:200])
    command = [sys.executable, "-m", "plant.site", "serve", "--port", "0"]
    header(
        f"{LOAD_SECONDS} s of reading and editing during a run",
        "Users",
        "Requests",
        "Errors",
        "Median",
        "Slowest",
        "The run",
    )
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            site = re.findall(r"http://\S+(?=/ )", server.stdout.readline())[0]
            for count in (1, USERS):
                run = start_run(plant, "cells", {"seconds": LOAD_SECONDS}, user)
                while run.state == "queued":
                    time.sleep(0.1)
                    run.refresh_from_db()
                with ThreadPoolExecutor(count) as pool:
                    each = pool.map(
                        lambda seed: _act_as_user(seed, site, plant.pk, parts, login), range(count)
                    )
                    statuses, seconds = zip(
                        *(outcome for own in each for outcome in own), strict=True
                    )
                while run.is_active:
                    time.sleep(0.5)
                    run.refresh_from_db()
                errors = dict(Counter(status for status in statuses if status != 200)) or 0
                times = (
                    f"{1000 * value:.0f} ms" for value in (statistics.median(seconds), max(seconds))
                )
                row(count, len(statuses), errors, *times, run.state)
        finally:
            server.terminate()
            server.communicate()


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
        plants = [solved_plant("Demo"), solved_plant("Large")]
        user = User.objects.get_or_create(username="benchmark", role="administrator")[0]
        client = Client(HTTP_HOST="localhost")
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        if given.only != "users":
            time_pages(plants, client)
        if given.only != "pages":
            load(plants[1], user, client)


if __name__ == "__main__":
    main()
