"""Wherever its worker dies, a run of any kind ends with one whole result."""

from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

import pytest
from django.apps import apps
from django.conf import settings

from plant.data import Operator, Order, Skill
from plant.exchange.importing import create_plant
from plant.models import Result, Run, RunState
from plant.runs import recovery
from plant.runs.control import start_run
from tests.helpers import plant_of

CHOSEN = {
    "cells": {"seconds": 0.02},
    "every-method": {"seconds": 0.02},
    "families": {},
    "staffing": {"keep_layout": True},
    "sweep": {"seconds": 5},
    "floor": {"iterations": 10},
    "case": {},
    "simulation": {"days": 5, "replications": 2},
    "schedule": {"iterations": 10},
}


class Killed(BaseException):
    """Like the end of the process, it is nothing that the worker catches."""


def small_plant(name):
    data = plant_of({"Shaft": "Saw Lathe", "Plate": "Laser Drill"}, {"Shaft": 50, "Plate": 50})
    people = {"Ann": ("Saw", "Lathe"), "Bob": ("Laser", "Drill")}
    data = replace(
        data,
        operators=tuple(Operator(code, hourly_salary=Decimal(20), hours=2000) for code in people),
        skills=tuple(Skill(code, machine) for code, own in people.items() for machine in own),
        orders=(Order("First", "Shaft", 2),),
    )
    return create_plant(name, data)


def stored_results(plant):
    kinds = [model for model in apps.get_models() if issubclass(model, Result)]
    return {kind.__name__: kind.objects.filter(plant=plant).count() for kind in kinds}


@pytest.mark.parametrize("kind", settings.RUN_KINDS)
def test_dying_while_storing_or_just_after_leaves_one_result(kind, solve, work, monkeypatch):
    spared, struck = small_plant("Spared"), small_plant("Struck")
    for plant in (spared, struck):
        solve(plant, "cells", cells=2, seconds=0.02)
    before = stored_results(struck)
    start_run(spared, kind, CHOSEN[kind], None)
    undisturbed = work()
    assert undisturbed.state == RunState.DONE, undisturbed.error
    storing = Run.storing

    @contextmanager
    def dying_before_the_commit(run):
        with storing(run):
            yield
            raise Killed

    @contextmanager
    def dying_after_the_commit(run):
        with storing(run):
            yield
        raise Killed

    def lose_a_worker(dying):
        with monkeypatch.context() as patch, pytest.raises(Killed):
            patch.setattr(Run, "storing", dying)
            work()
        assert recovery.retry_or_fail(recovery.running())

    run = start_run(struck, kind, CHOSEN[kind], None)
    lose_a_worker(dying_before_the_commit)
    assert stored_results(struck) == before
    lose_a_worker(dying_after_the_commit)

    run.refresh_from_db()
    assert (run.state, run.attempts) == (RunState.DONE, 2)
    assert run.result.keys() == undisturbed.result.keys()
    assert stored_results(struck) == stored_results(spared)
