import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from plant.examples.demo import demo_plant
from plant.exchange.importing import create_plant
from plant.models import Plant, Role, Run, RunState, User
from plant.runs import execution
from plant.runs.control import start_run
from plant.solving.budget import core_count
from tests.helpers import HIRING, RELEASE, ROOT, SALARY, TRAINING, TWO_LINES, plant_of
from tests.saved_rows import SavedRows, ids_by_table

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

OBJECTS_BETWEEN_COLLECTIONS = 50_000
KINDS_WITH_NO_TIME_LIMIT = ("case", "simulation")
# They can compile side by side. The longest come first, so that none is left to run on alone.
WARM_UPS = (
    "from scheduling.engine import warming as w; w.for_machines(); w.for_lateness(); w.for_paper()",
    "from cells.formation import solve; solve.warm_up(); solve.warm_up_rerouting()",
    "from scheduling.engine import warming; warming.for_people()",
    "from cells.floorplan import solve; solve.warm_up()",
    "from cells.simulation import solve; solve.warm_up()",
    "from cells.staffing import decomposition; decomposition.warm_up()",
    "from cells.families import solve; solve.warm_up()",
)


def compile_apart(code):
    """The compiler makes millions of objects, which are not worth collecting or taking apart."""
    program = f"import gc, os; gc.disable(); {code}; os._exit(0)"
    subprocess.run([sys.executable, "-c", program], cwd=ROOT)


def pytest_sessionstart(session):
    """Compile each kernel once, before the workers and their servers would each compile it."""
    if session.config.pluginmanager.has_plugin("dsession"):
        with ThreadPoolExecutor(core_count()) as pool:
            list(pool.map(compile_apart, WARM_UPS))


def pytest_itemcollected(item):
    """A file's tests share a process, and so their fixtures. So do all the browser's tests."""
    is_browsers = item.path.parent.name == "browser"
    item.add_marker(pytest.mark.xdist_group("browser" if is_browsers else item.path.stem))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker(
            "django_db"
        ):
            item.add_marker("database")


def pytest_collection_finish():
    """All that was imported stays to the end, so the garbage collector need not go through it."""
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


@pytest.fixture
def shop(db):
    return create_plant("Shop", plant_of(TWO_LINES))


@pytest.fixture
def log_in(db):
    """log_in(role) gives a client for pages; log_in(role, api=True) one that posts JSON."""

    def logged_in(role, api=False):
        user, _ = User.objects.get_or_create(username=f"the-{role}", role=role)
        client = APIClient()
        client.default_format = "json" if api else "multipart"
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return logged_in


@pytest.fixture
def engineer(log_in):
    return log_in(Role.ENGINEER)


@pytest.fixture
def manager(log_in):
    return log_in(Role.MANAGER)


@pytest.fixture
def api(log_in):
    return log_in(Role.ENGINEER, api=True)


@pytest.fixture
def work(db, monkeypatch):
    """Carries out the queued runs, as the worker would, and returns the last."""
    # A heartbeat would wait for ever on the transaction that the test is wrapped in.
    monkeypatch.setattr(execution, "BEAT_SECONDS", 3600)

    def carry_out():
        for run in Run.objects.filter(state=RunState.QUEUED).order_by("pk"):
            execution.execute_run.call(run.pk)
        return Run.objects.latest("pk")

    return carry_out


@pytest.fixture
def solve(work):
    """solve(plant, kind, **settings) runs a solver and returns the finished run."""

    def solved(plant, kind, **chosen):
        if kind not in KINDS_WITH_NO_TIME_LIMIT:
            chosen.setdefault("seconds", 0.1 if kind == "cells" else 10)
        start_run(plant, kind, chosen, None)
        run = work()
        assert run.state == RunState.DONE, run.error
        plant.refresh_from_db()
        return run

    return solved


def solved_demo(solve):
    demo = demo_plant(date(2027, 1, 1))
    costs = {"hourly_salary": SALARY, "hiring_cost": HIRING, "firing_cost": RELEASE}
    operators = tuple(replace(operator, **costs) for operator in demo.operators)
    skills = tuple(replace(skill, training_cost=TRAINING) for skill in demo.skills)
    plant = create_plant("Demo", replace(demo, operators=operators, skills=skills))
    solve(plant, "cells")
    solve(plant, "families")
    solve(plant, "staffing", keep_layout=True, seconds=2)
    solve(plant, "schedule", seconds=0.2)
    solve(plant, "floor", seconds=0.3)
    for results in (plant.staffingplans, plant.schedules, plant.floorplans):
        results.get().adopt()
    solve(plant, "case")
    solve(plant, "simulation", days=10, replications=2)
    return plant


@pytest.fixture(scope="session")
def saved_plants():
    return {}


@pytest.fixture
def full_plant(db, solve, saved_plants):
    """The demo, with telltale sums of money and a result of every kind. It is solved only once."""
    saved = saved_plants.get("Demo")
    if saved and saved.ids_are_free():
        saved.restore()
    else:
        before = ids_by_table()
        solved_demo(solve)
        saved_plants.setdefault("Demo", SavedRows(before))
    return Plant.objects.get(name="Demo")
