import io
import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from urllib.parse import urlsplit

from django.core.management import call_command
from django.db import connection

from plant.data import Machine, Part, PlantData, RoutingStep
from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.files.read import read_files, read_plant

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "plant" / "examples"
DATA = ROOT / "tests" / "data"
SALARY, HIRING, RELEASE, TRAINING = map(Decimal, ("737.19", "838.19", "939.19", "646.19"))

# Two clean cells, but for one visit of Shaft 3 to the mill.
TWO_LINES = {
    "Shaft 1": "Saw Lathe Grinder",
    "Shaft 2": "Saw Lathe Grinder",
    "Shaft 3": "Saw Lathe Mill Grinder",
    "Plate 1": "Laser Mill Drill",
    "Plate 2": "Laser Mill Drill",
    "Plate 3": "Laser Drill",
}


def example(name):
    return read_plant(EXAMPLES / name)


def plant_of(routes, demands=None, machines=()):
    """A plant from {part: 'machines in order'}. `machines` replace the plain ones of their codes."""
    named = {code: Machine(code) for route in routes.values() for code in route.split()}
    return PlantData(
        parts=tuple(Part(code, demand=(demands or {}).get(code, 1.0)) for code in routes),
        machines=tuple((named | {machine.code: machine for machine in machines}).values()),
        routings=tuple(
            RoutingStep(part, 10.0 * number, machine, run_minutes=6.0)
            for part, route in routes.items()
            for number, machine in enumerate(route.split(), start=1)
        ),
    )


def routings_csv(routes):
    rows = (f"{row.part},{row.step:g},{row.machine},6" for row in plant_of(routes).routings)
    return "\n".join(["part,step,machine,run_minutes", *rows]) + "\n"


def files_of(**contents):
    return [
        File(f"{name}.csv", text if isinstance(text, bytes) else text.encode())
        for name, text in contents.items()
    ]


def reading(onto=None, options=None, **contents):
    return read_files(files_of(**contents), ReadOptions(**options or {}), onto)


def command(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def command_json(*arguments):
    return json.loads(command(*arguments, "--json"))


def partitions(items):
    """Every way to divide the items into groups."""
    if not items:
        yield []
        return
    first, *rest = items
    for groups in partitions(rest):
        yield [[first], *groups]
        for index, group in enumerate(groups):
            yield [*groups[:index], [first, *group], *groups[index + 1 :]]


def environment_of_child(**extra):
    """For a process of its own that works on the tests' database."""
    given = connection.settings_dict
    url = f"sqlite:///{given['NAME']}"
    if connection.vendor == "postgresql":
        url = urlsplit(os.environ["DATABASE_URL"])._replace(path=given["NAME"]).geturl()
    return {"DATABASE_URL": url, "DJANGO_SETTINGS_MODULE": "plant.site.settings", **extra}


def run_python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )
