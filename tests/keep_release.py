"""Keep this release's interface, and a small database with the API's answers on it.

Run it as python -m tests.keep_release. Later releases are tested against what it writes,
so it never overwrites a folder.
"""

import gzip
import json
import os
import tempfile
import tomllib
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import django

ROOT = Path(__file__).parents[1]


def small_plant():
    from plant.examples.demo import demo_plant

    demo = demo_plant(date(2027, 1, 1))
    orders = demo.orders[:6]
    kept = {order.part for order in orders} | {part.code for part in demo.parts[::8]}
    parts = tuple(part for part in demo.parts if part.code in kept)
    return replace(
        demo, parts=parts, orders=orders, routings=tuple(r for r in demo.routings if r.part in kept)
    )


def fill(client):
    from plant.exchange.importing import create_plant
    from plant.models import Run
    from plant.runs.execution import execute_run

    plant = create_plant("Works", small_plant())
    route = f"/api/v1/plants/{plant.pk}"

    def post(path, **body):
        response = client.post(f"{route}/{path}/", body)
        assert response.status_code < 300, response.text
        if response.status_code == 202:
            execute_run.call(response.json()["id"])
            post(f"{path}/{next(iter(Run.objects.latest('pk').result.values()))}/adopt")

    client.patch(f"{route}/", {"currency": "€", "time_zone": "Europe/Berlin", "setup_saving": 0.5})
    post("layouts", seconds=1)
    post("groupings")
    post("insertions", code="New 007", routing=[{"machine": "Laser", "run_minutes": 2}])
    post("staffing-plans", keep_layout=True, seconds=5)
    post("schedules", seconds=1, start=str(datetime(2027, 1, 4, 6)))
    steps = plant.schedules.get().operations
    post("marks", order=steps[0].order, step=steps[0].step, state="done", at="2027-01-04T09:00")
    post("pins", order=steps[-1].order, step=steps[-1].step, machine=steps[-1].machine)
    return plant


def keep_interface(folder, scratch):
    """The names that earlier releases made public stay so, and the manual's list adds to them."""
    from tests.interface import all_facts, documented_names

    earlier = (path.read_text().split() for path in folder.parent.glob("*/names.txt"))
    names = sorted(documented_names().union(*earlier))
    (folder / "names.txt").write_text("\n".join(names) + "\n")
    (folder / "interface.txt").write_text("\n".join(all_facts(names, scratch)) + "\n")


def main(folder):
    from django.conf import settings
    from django.core.management import call_command
    from django.test.utils import setup_test_environment
    from rest_framework.test import APIClient

    from benchmarks.routes import addresses
    from plant.models import User
    from plant.storage.backups import back_up

    setup_test_environment()
    call_command("migrate", verbosity=0)
    client = APIClient()
    client.force_authenticate(
        User.objects.create_user("planner", password="turning-and-milling", role="manager")
    )
    plant = fill(client)
    responses = {a: client.get(a) for a in addresses(plant) if a.startswith("/api/v1/plants/")}
    answers = {
        a: r.json() for a, r in responses.items() if r.status_code == 200 and not r.streaming
    }
    # A record's version depends on the installation's secret key.
    kept = json.loads(
        json.dumps(answers), object_hook=lambda o: {k: o[k] for k in o if k != "version"}
    )
    back_up(backup := settings.DATA_FOLDER / "backup")
    folder.mkdir(parents=True)
    (folder / "database.sqlite3.gz").write_bytes(gzip.compress(backup.read_bytes()))
    (folder / "answers.json.gz").write_bytes(gzip.compress(json.dumps(kept).encode()))
    (scratch := settings.DATA_FOLDER / "scratch").mkdir()
    keep_interface(folder, scratch)


if __name__ == "__main__":
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(
            CELLWRIGHT_HOME=home, DJANGO_SETTINGS_MODULE="plant.site.settings", TZ="UTC"
        )
        django.setup()
        main(ROOT / "tests" / "data" / "releases" / version)
