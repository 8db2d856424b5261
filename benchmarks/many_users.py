"""Users who read and edit at once, on a real server, while solvers run. Part of `pages`."""

import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from http import HTTPStatus
from typing import Any, NamedTuple

import requests
from django.conf import settings
from django.db import connections

from benchmarks.report import header, row
from cells.services.floor_plans import result_of
from plant.models import Plant

USERS = 20
LOAD_SECONDS = 60
PARTS_VISITED = 200
PAGES_BEFORE_AN_EDIT = 3
PATIENCE_SECONDS = 120
PAGES = """
    ./ parts/ parts/{part}/ orders/ history/ check/ access/ machines/?columns=floor
    cells/ cells/{layout}/ cells/{layout}/swaps/ staffing/{staffing}/
    floor-plans/{floor}/ floor-plans/{floor}/edit/ floor-plans/{floor}/flows/ floor-plans/today/
    business-cases/{case}/ schedules/ schedules/{schedule}/people/ schedules/{schedule}/work-lists/
    schedules/{schedule}/why/?order={order_code} schedules/floor/ schedules/floor/orders/{order}/
"""
# The users start these among themselves, once each, while the first run is under way.
RUNS = {
    "floor-plans/": {"seconds": 5, "keep_cells": True},
    "simulations/": {"days": 10, "replications": 2},
    "schedules/": {"seconds": 5, "replan": True},
    "staffing-plans/": {"seconds": 5, "keep_layout": True, "pay": "contract"},
    "business-cases/": {},
}


class Call(NamedTuple):
    """`path` follows the plant's address. All but a GET go to the API."""

    method: str
    path: str
    body: Any = None


class Outcome(NamedTuple):
    call: Call
    status: int
    seconds: float


@dataclass(frozen=True)
class Records:
    """What the users open and change. `steps` have an order's id and code, and a step of it."""

    results: dict[str, int]
    part_ids: list[int]
    machine_ids: list[int]
    steps: list[tuple[int, str, float]]
    places: list[dict[str, Any]]


@dataclass(frozen=True)
class Site:
    """The plant's addresses on the server, and how users are let in to pages and to the API."""

    pages: str
    api: str
    cookies: dict[str, str]
    api_headers: dict[str, str]


def _records_of(plant: Plant) -> Records:
    floor_plan = plant.floorplans.get(adopted=True)
    schedule = plant.schedules.get(adopted=True)
    unmarked = dict(plant.orders.filter(marks=None, pins=None).values_list("code", "pk"))
    return Records(
        results={
            "layout": plant.layouts.get(adopted=True).pk,
            "staffing": plant.staffingplans.get(adopted=True).pk,
            "floor": floor_plan.pk,
            "case": plant.businesscases.latest("pk").pk,
            "schedule": schedule.pk,
        },
        part_ids=list(plant.parts.values_list("pk", flat=True)[:PARTS_VISITED]),
        machine_ids=list(plant.machines.values_list("pk", flat=True)),
        steps=[
            (unmarked[operation.order], operation.order, operation.step)
            for operation in schedule.operations
            if operation.order in unmarked
        ],
        places=[asdict(place) for place in result_of(floor_plan).places],
    )


def _a_page(records: Records, chance: random.Random) -> Call:
    order_id, order_code, _ = chance.choice(records.steps)
    path = chance.choice(PAGES.split()).format(
        part=chance.choice(records.part_ids),
        order=order_id,
        order_code=order_code,
        **records.results,
    )
    return Call("GET", path)


def _an_edit(records: Records, chance: random.Random) -> Call:
    _, order_code, step = chance.choice(records.steps)
    part = f"parts/{chance.choice(records.part_ids)}/"
    machine = f"machines/{chance.choice(records.machine_ids)}/"
    by_hand = f"floor-plans/{records.results['floor']}/by-hand/"
    return chance.choice(
        [
            Call("PATCH", part, {"demand": chance.randint(1, 200)}),
            Call("PATCH", machine, {"rotated": chance.choice([True, False])}),
            Call("POST", "marks/", {"order": order_code, "step": step, "state": "done"}),
            Call("POST", by_hand, {"machines": records.places}),
        ]
    )


def _browser(site: Site) -> requests.Session:
    browser = requests.Session()
    browser.trust_env = False
    browser.cookies.update(site.cookies)
    return browser


def _send(browser: requests.Session, site: Site, call: Call) -> Outcome:
    is_page = call.method == "GET"
    began = time.perf_counter()
    response = browser.request(
        call.method,
        (site.pages if is_page else site.api) + call.path,
        json=call.body,
        headers=None if is_page else site.api_headers,
        timeout=PATIENCE_SECONDS,
        allow_redirects=False,
    )
    return Outcome(call, response.status_code, time.perf_counter() - began)


def _act_as_user(site: Site, records: Records, seed: int, starts: list[Call]) -> list[Outcome]:
    """After the `starts`, without a pause: three pages, then an edit."""
    chance = random.Random(seed)
    browser = _browser(site)
    deadline = time.monotonic() + LOAD_SECONDS
    outcomes = [_send(browser, site, call) for call in starts]
    while time.monotonic() < deadline:
        is_edit = len(outcomes) % (PAGES_BEFORE_AN_EDIT + 1) == PAGES_BEFORE_AN_EDIT
        call = _an_edit(records, chance) if is_edit else _a_page(records, chance)
        outcomes.append(_send(browser, site, call))
    return outcomes


def _runs(site: Site) -> list[dict[str, Any]]:
    """The newest first."""
    answer = _browser(site).get(
        f"{site.api}runs/", headers=site.api_headers, timeout=PATIENCE_SECONDS
    )
    return answer.json()["results"]


def _measure_during_runs(site: Site, records: Records, user_count: int, starts: list[Call]) -> None:
    first = _send(_browser(site), site, Call("POST", "layouts/", {"seconds": LOAD_SECONDS}))
    assert first.status == HTTPStatus.ACCEPTED, first
    while _runs(site)[0]["state"] == "queued":
        time.sleep(0.5)
    with ThreadPoolExecutor(user_count) as pool:
        users = [
            pool.submit(_act_as_user, site, records, seed, starts[seed::user_count])
            for seed in range(user_count)
        ]
        outcomes = [outcome for user in users for outcome in user.result()]
    while any(run["state"] in ("queued", "running") for run in _runs(site)):
        time.sleep(2)

    errors = Counter(
        f"{outcome.status} {outcome.call.method} {outcome.call.path}"
        for outcome in outcomes
        if outcome.status >= HTTPStatus.MULTIPLE_CHOICES
    )
    ends = Counter(run["error"] or run["state"] for run in _runs(site)[: 1 + len(starts)])
    milliseconds = [1000 * outcome.seconds for outcome in outcomes]
    row(
        user_count,
        len(outcomes),
        dict(errors) or 0,
        f"{statistics.median(milliseconds):.0f} ms",
        f"{max(milliseconds):.0f} ms",
        ", ".join(f"{count} {end}" for end, count in ends.items()),
    )


@contextmanager
def _server_on_a_copy() -> Iterator[str]:
    """Its address. Edits would outdate the results in a kept folder, if it has the database."""
    connections.close_all()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as copy:
        left_out = shutil.ignore_patterns("backups")
        shutil.copytree(settings.DATA_FOLDER, copy, ignore=left_out, dirs_exist_ok=True)
        command = [sys.executable, "-m", "plant.site", "serve", "--port", "0"]
        environment = os.environ | {"CELLWRIGHT_HOME": copy}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=environment
        ) as server:
            try:
                assert server.stdout
                yield re.findall(r"http://\S+(?=/ )", server.stdout.readline())[0]
            finally:
                server.terminate()
                server.communicate()


def time_many_users(plant: Plant, client: Any, token: str) -> None:
    """`client` is logged in as an administrator, and `token` is theirs."""
    records = _records_of(plant)
    title = f"{LOAD_SECONDS} s of reading and editing during runs"
    header(title, "Users", "Requests", "Errors", "Median", "Slowest", "The runs")
    with _server_on_a_copy() as address:
        site = Site(
            pages=f"{address}/plants/{plant.pk}/",
            api=f"{address}/api/v1/plants/{plant.pk}/",
            cookies={name: cookie.value for name, cookie in client.cookies.items()},
            api_headers={"Authorization": f"Bearer {token}"},
        )
        _measure_during_runs(site, records, user_count=1, starts=[])
        starts = [Call("POST", path, chosen) for path, chosen in RUNS.items()]
        _measure_during_runs(site, records, USERS, starts)
