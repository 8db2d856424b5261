"""Every page and API route on a large plant beside the demo, and 20 users at once during runs.

python -m benchmarks.pages [--keep FOLDER] [--only pages|users] [--cpu] [--match TEXT]

Making the plants takes minutes, so keep their folder. The users work on a copy of it.
"""

import argparse
import os
import re
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

import django

from benchmarks.report import header, row

SLOWEST_LISTED = 8
LATER_CALLS = 3
PROMISED_MS = 500
_DOWNLOAD = re.compile(r"\.(csv|dat)$|/csv/$")

Clock = Callable[[], float]


@dataclass(frozen=True)
class Timing:
    """One address on one plant. `usual_ms` is the median of the calls after the first."""

    status: int
    first_ms: float
    usual_ms: float
    queries: int


@dataclass(frozen=True)
class PageTimings:
    name: str
    demo: Timing
    large: Timing

    @property
    def group(self) -> str:
        if _DOWNLOAD.search(self.name):
            return "downloads"
        return "API answers" if self.name.startswith("/api/") else "pages"


def _timed(client: Any, clock: Clock, address: str, body: Any = None) -> Timing:
    """With a `body`, that is posted."""
    from django.db import connection, reset_queries
    from django.test.utils import CaptureQueriesContext

    milliseconds = []
    for _ in range(1 + (1 if _DOWNLOAD.search(address) else LATER_CALLS)):
        # The log holds only so many, and once it is full every count would be 0.
        reset_queries()
        with CaptureQueriesContext(connection) as queries:
            began = clock()
            response = client.post(address, body) if body else client.get(address)
            milliseconds.append(1000 * (clock() - began))
    first, *later = milliseconds
    return Timing(response.status_code, first, statistics.median(later), len(queries))


def _timed_advice(client: Any, clock: Clock, plant: Any) -> Timing:
    """The answer that a new part gets while its routing is typed in."""
    machines = list(plant.parts.first().routing.values_list("machine__code", flat=True))
    return _timed(client, clock, f"/plants/{plant.pk}/parts/advice/", {"machine": machines})


def _report(group: str, pages: list[PageTimings]) -> None:
    """The slowest, and any other that breaks the promise."""
    pages = sorted(pages, key=lambda page: page.large.usual_ms, reverse=True)
    slow_at_first = [page for page in pages[SLOWEST_LISTED:] if page.large.first_ms > PROMISED_MS]
    title = f"The slowest of {len(pages)} {group}"
    header(title, "Address", "Demo", "Large", "Large, first call", "Queries")
    for page in [*pages[:SLOWEST_LISTED], *slow_at_first]:
        row(
            page.name,
            f"{page.demo.usual_ms:.0f} ms",
            f"{page.large.usual_ms:.0f} ms",
            f"{page.large.first_ms:.0f} ms",
            f"{page.demo.queries} and {page.large.queries}",
        )
    slowest = max(pages, key=lambda page: page.large.first_ms)
    print(f"\nSlowest first call: {slowest.name}, {slowest.large.first_ms:.0f} ms.")
    growing = [
        (page.name, page.demo.queries, page.large.queries)
        for page in pages
        if page.large.queries > page.demo.queries
    ]
    print("More queries on the large plant:", growing or "none")


def time_pages(demo: Any, large: Any, user: Any, client: Any, clock: Clock, match: str) -> None:
    from benchmarks.visits import visits

    # The demo goes first, so that a first call on the large plant is the first for its data alone.
    timed = [
        PageTimings(
            on_large.name,
            demo=_timed(client, clock, on_demo.address),
            large=_timed(client, clock, on_large.address),
        )
        for on_demo, on_large in zip(visits(demo, user), visits(large, user), strict=True)
        if match in on_large.name
    ]
    answered = [page for page in timed if page.large.status == HTTPStatus.OK]
    for group in ("pages", "API answers", "downloads"):
        if pages := [page for page in answered if page.group == group]:
            _report(group, pages)
    on_demo, on_large = (_timed_advice(client, clock, plant) for plant in (demo, large))
    assert on_demo.status == on_large.status == HTTPStatus.OK
    print(f"\nA new part's live answer: {on_demo.usual_ms:.0f} and {on_large.usual_ms:.0f} ms.")

    not_read = [page for page in timed if page.large.status == HTTPStatus.METHOD_NOT_ALLOWED]
    print(f"Of {len(timed)} addresses, {len(not_read)} take no GET. Others that gave no page:")
    for page in timed:
        if page not in answered and page not in not_read:
            print(f"  {page.large.status} {page.name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", help="A data folder, so that the plants are made only once.")
    parser.add_argument("--only", choices=["pages", "users"])
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine.")
    parser.add_argument("--match", default="", help="Only the addresses that contain this.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ.update(
            CELLWRIGHT_HOME=given.keep or folder, DJANGO_SETTINGS_MODULE="plant.site.settings"
        )
        django.setup()
        from django.test import Client

        from benchmarks.many_users import time_many_users
        from benchmarks.solved_plants import solved_plant
        from plant.accounts.tokens import create_token
        from plant.models import User
        from plant.site.upgrade import upgrade

        upgrade()
        user, _ = User.objects.get_or_create(username="benchmark", role="administrator")
        user.tokens.all().delete()
        _, token = create_token(user, "benchmark")
        demo = solved_plant("Demo", user)
        large = solved_plant("Large", user)
        client = Client(HTTP_HOST="localhost")
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        if given.only != "users":
            clock = time.thread_time if given.cpu else time.perf_counter
            time_pages(demo, large, user, client, clock, given.match)
        if given.only != "pages":
            time_many_users(large, client, token)


if __name__ == "__main__":
    main()
