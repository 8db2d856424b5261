import socket
import sys

import pytest
from django.core.management import CommandError

import run
from tests.helpers import command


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
