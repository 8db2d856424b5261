import pkgutil

import pytest

from tests.helpers import DATA, run_python
from tests.interface import all_facts, broken_promises, documented_names

RELEASES = sorted((DATA / "releases").iterdir())


@pytest.mark.django_db(transaction=True)
def test_all_that_a_release_offered_is_still_there(tmp_path):
    names = {name for release in RELEASES for name in (release / "names.txt").read_text().split()}
    today = set(all_facts(names, tmp_path))
    for release in RELEASES:
        promised = (release / "interface.txt").read_text().splitlines()
        assert list(broken_promises(promised, today)) == [], release.name


def test_only_a_further_required_argument_breaks_a_promise():
    promised = ["f needs no more than: a, b", "g exists"]
    assert list(broken_promises(promised, {"f needs no more than: a", "g exists"})) == []
    assert list(broken_promises(promised, {"f needs no more than: a, c"})) == promised
    assert list(broken_promises(promised, set())) == promised


def test_every_name_that_the_manual_calls_public_exists():
    names = documented_names()
    assert "cells.formation.solve.form_cells" in names
    for name in names:
        pkgutil.resolve_name(name)


def test_an_old_name_is_the_new_thing_in_a_fresh_program_without_django():
    program = """
import sys
from scheduling.engine.check import Checker
import scheduling.engine.checking.check, plant.solving.budget
from plant.solving import Budget
assert Checker is scheduling.engine.checking.check.Checker
assert Budget is plant.solving.budget.Budget
assert not hasattr(plant.solving, "never_released")
assert "django" not in sys.modules
"""
    finished = run_python("-c", program)
    assert finished.returncode == 0, finished.stderr
