"""Users who read and edit at once, on a real server, while a solver runs. Part of `pages`."""

import random
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import requests

from benchmarks.report import header, row

USERS = 20
LOAD_SECONDS = 60
PARTS_VISITED = 200
PAGES_BEFORE_AN_EDIT = 3
PATIENCE_SECONDS = 120


class Outcome(NamedTuple):
    status: int
    seconds: float


@dataclass(frozen=True)
class Site:
    """The server, what the users visit there, and how they are let in to pages and to the API."""

    address: str
    plant_id: int
    part_ids: list[int]
    cookies: dict[str, str]
    api_headers: dict[str, str]


def _act_as_user(site: Site, seed: int) -> list[Outcome]:
    """Without a pause: three pages, then an edit."""
    chance = random.Random(seed)
    browser = requests.Session()
    browser.trust_env = False
    browser.cookies.update(site.cookies)
    outcomes: list[Outcome] = []
    deadline = time.monotonic() + LOAD_SECONDS
    while time.monotonic() < deadline:
        part_id = chance.choice(site.part_ids)
        began = time.perf_counter()
        if len(outcomes) % (PAGES_BEFORE_AN_EDIT + 1) == PAGES_BEFORE_AN_EDIT:
            response = browser.patch(
                f"{site.address}/api/v1/plants/{site.plant_id}/parts/{part_id}/",
                json={"demand": chance.randint(1, 200)},
                headers=site.api_headers,
                timeout=PATIENCE_SECONDS,
            )
        else:
            pages = [
                "",
                "parts/",
                f"parts/{part_id}/",
                "orders/",
                "cells/",
                "schedules/",
                "history/",
            ]
            response = browser.get(
                f"{site.address}/plants/{site.plant_id}/{chance.choice(pages)}",
                timeout=PATIENCE_SECONDS,
                allow_redirects=False,
            )
        outcomes.append(Outcome(response.status_code, time.perf_counter() - began))
    return outcomes


def _measure_during_run(site: Site, run: Any, user_count: int) -> None:
    while run.state == "queued":
        time.sleep(0.1)
        run.refresh_from_db()
    outcomes = []
    with ThreadPoolExecutor(user_count) as pool:
        users = [pool.submit(_act_as_user, site, seed) for seed in range(user_count)]
        for user in users:
            outcomes += user.result()
    while run.is_active:
        time.sleep(0.5)
        run.refresh_from_db()

    errors = Counter(outcome.status for outcome in outcomes if outcome.status != 200)
    milliseconds = [1000 * outcome.seconds for outcome in outcomes]
    row(
        user_count,
        len(outcomes),
        dict(errors) or 0,
        f"{statistics.median(milliseconds):.0f} ms",
        f"{max(milliseconds):.0f} ms",
        run.state,
    )


def time_many_users(plant: Any, user: Any, client: Any) -> None:
    """`client` is logged in as `user`. Django must be set up."""
    from plant.accounts.tokens import create_token
    from plant.runs.control import start_run

    _, token = create_token(user, "load")
    title = f"{LOAD_SECONDS} s of reading and editing during a run"
    header(title, "Users", "Requests", "Errors", "Median", "Slowest", "The run")
    command = [sys.executable, "-m", "plant.site", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            site = Site(
                address=re.findall(r"http://\S+(?=/ )", server.stdout.readline())[0],
                plant_id=plant.pk,
                part_ids=list(plant.parts.values_list("pk", flat=True)[:PARTS_VISITED]),
                cookies={name: cookie.value for name, cookie in client.cookies.items()},
                api_headers={"Authorization": f"Bearer {token}"},
            )
            for user_count in (1, USERS):
                run = start_run(plant, "cells", {"seconds": LOAD_SECONDS}, user)
                _measure_during_run(site, run, user_count)
        finally:
            server.terminate()
            server.communicate()
