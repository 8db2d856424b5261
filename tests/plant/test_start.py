import re
import socket
import sys
import tomllib

import pytest
from django.core.management import CommandError
from django.db import OperationalError, connection

import run
from tests.helpers import ROOT, command, run_python


def test_an_old_python_gets_a_plain_message(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 9, 1))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or newer, and this is Python 3\.9"):
        run.check_python()


def test_a_port_in_use_gets_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(CommandError, match=f"Port {port} is in use"):
            command("serve", "--port", port)


def test_highs_and_cp_sat_work_in_one_process():
    import pulp
    from ortools.sat.python import cp_model

    program = pulp.LpProblem("whole", pulp.LpMaximize)
    program += program.add_variable("x", 0, 2.5, "Integer")
    program.solve(pulp.HiGHS(msg=False))
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.maximize(model.new_int_var(0, 2, "x"))
    solver.solve(model)
    assert program.objective.value() == solver.objective_value == 2


def test_the_https_set_up_passes_the_deployment_check():
    https = {
        "CELLWRIGHT_URL": "https://cells.example.com",
        "DJANGO_SETTINGS_MODULE": "plant.site.settings",
    }
    checked = run_python("manage.py", "check", "--deploy", "--fail-level", "WARNING", **https)
    assert "no issues" in checked.stdout, checked.stderr


def test_the_health_route_needs_no_login_and_notices_a_lost_database(db, client, monkeypatch):
    assert client.get("/health/").json()["status"] == "ok"

    def unreachable():
        raise OperationalError

    monkeypatch.setattr(connection, "cursor", unreachable)
    assert client.get("/health/").status_code == 503
    monkeypatch.undo()


def test_the_wheel_asks_for_the_versions_that_are_tested():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert wanted == re.findall(
        r"^\S+==\S+$", (ROOT / "requirements.txt").read_text().partition("# Tests")[0], re.M
    )
