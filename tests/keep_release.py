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
    assembly = next(order for order in demo.orders if order.after)
    in_assembly = [order for order in demo.orders if order.code in assembly.after]
    orders = tuple(dict.fromkeys([*demo.orders[:6], assembly, *in_assembly]))
    kept = {order.part for order in orders} | {part.code for part in demo.parts[::8]}
    # Far-fetched types, so that the layout is sure to have swaps.
    machines = (replace(machine, machine_type=machine.cell) for machine in demo.machines)
    return replace(
        demo,
        machines=tuple(machines),
        parts=tuple(part for part in demo.parts if part.code in kept),
        orders=orders,
        routings=tuple(row for row in demo.routings if row.part in kept),
    )


def fill(client):
    """Something of every kind that is stored."""
    from django.core.files.uploadedfile import SimpleUploadedFile

    from plant.examples.demo_floor import CLEARANCE, HALL_LENGTH, HALL_WIDTH
    from plant.exchange.importing import create_plant
    from plant.models import Run
    from plant.runs.execution import execute_run

    plant = create_plant("Works", small_plant())
    route = f"/api/v1/plants/{plant.pk}"

    def send(method, path, format="json", **body):
        response = getattr(client, method)(f"{route}/{path}", body, format=format)
        assert response.status_code < 300, response.text
        return response

    def solve(path, **chosen):
        run = send("post", path, **chosen).json()["id"]
        execute_run.call(run)
        finished = Run.objects.get(pk=run)
        assert finished.result, finished.error
        return finished.result

    def adopt(path, **chosen):
        first_id = next(iter(solve(path, **chosen).values()))
        send("post", f"{path}{first_id}/adopt/")

    hall = {"floor_length": HALL_LENGTH, "floor_width": HALL_WIDTH, "clearance": CLEARANCE}
    rates = {"currency": "€", "cost_per_metre": "0.075", "holding_rate": 0.2}
    send("patch", "", time_zone="Europe/Berlin", setup_saving=0.5, period_days=91, **hall, **rates)
    send("put", "access/", limited=True, users=["planner", "the-manager"])
    adopt("layouts/", recommend=True, swap_within_type=True, seconds=3)
    adopt("groupings/")
    send("post", "insertions/", code="New 007", routing=[{"machine": "Laser", "run_minutes": 2}])
    adopt("floor-plans/", keep_cells=True, seconds=2)
    adopt("staffing-plans/", keep_layout=True, pay="contract", seconds=10)
    solve("business-cases/", setup_cut=0.25)
    solve("simulations/", days=100, replications=2)
    adopt("schedules/", seconds=1, operators=True, start=str(datetime(2027, 1, 4, 6)))
    first, *_, last = plant.schedules.get().operations
    send("post", "marks/", order=first.order, step=first.step, state="done", at="2027-01-04T09:00")
    rework = {"after": first.step, "machine": "Deburr", "run_minutes": 1}
    send("post", "order-routing/add-step/", order=first.order, **rework)
    send("post", "pins/", order=last.order, step=last.step, machine=last.machine)
    # The last change, so that it can still be undone.
    names = SimpleUploadedFile("machines.csv", b"machine,name\nLaser,Tube laser\n")
    send("post", "import/", format="multipart", files=names)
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
    from plant.models import Role, User
    from plant.storage.backups import back_up

    setup_test_environment()
    call_command("migrate", verbosity=0)
    client = APIClient()
    planner = User.objects.create_user("planner", password="turning-and-milling", role="manager")
    # The tests log in under this name.
    User.objects.create_user("the-manager", role="manager")
    client.force_authenticate(User.objects.create_user("admin", role=Role.ADMINISTRATOR))
    plant = fill(client)
    client.force_authenticate(planner)
    of_plants = [address for address in addresses(plant) if address.startswith("/api/v1/plants/")]
    # The first layout is today's, and has no options or swaps.
    first, adopted = (f"/layouts/{layout.pk}/" for layout in plant.layouts.order_by("pk"))
    of_plants += [address.replace(first, adopted) for address in of_plants]
    # Left to themselves, they are today's.
    of_plants = [
        address.replace("work-lists/", "work-lists/?day=2027-01-04") for address in of_plants
    ]
    responses = {address: client.get(address) for address in of_plants}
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
