import time
from datetime import timedelta
from threading import Thread

import pytest
from django.db import connection
from django.utils import timezone

from cells.services import layouts
from plant.models import Run, RunState, WorkerReport
from plant.runs import presence, recovery
from plant.runs.control import start_run, stop_run
from plant.runs.execution import execute_run
from plant.runs.recovery import recover_silent_runs


@pytest.mark.django_db(transaction=True)
def test_a_run_shows_progress_and_keeps_its_best_when_stopped(shop):
    run = start_run(shop, "cells", {"seconds": 3000}, None)

    def carry_out():
        execute_run.call(run.pk)
        connection.close()

    worker = Thread(target=carry_out)
    worker.start()
    while worker.is_alive() and not run.progress.get("best"):
        time.sleep(0.05)
        run.refresh_from_db()
    stop_run(run)
    worker.join()
    assert "efficacy" in run.progress["message"]
    assert shop.layouts.values_list("status", "cell_count").get() == ("stopped", 2)


def test_a_run_stopped_while_queued_never_starts(shop, work):
    stop_run(start_run(shop, "cells", {}, None))
    assert (work().state, shop.layouts.count()) == (RunState.FAILED, 0)


def test_a_refusal_is_shown_with_the_way_back_to_its_settings(shop, work, engineer):
    engineer.post(f"/plants/{shop.pk}/cells/form/", {"cells": 40})
    run = work()
    assert "cannot all hold" in engineer.get(run.get_absolute_url()).text
    assert 'value="40"' in engineer.get(f"/plants/{shop.pk}/cells/form/?again={run.pk}").text


def test_a_lost_run_is_retried_once(shop, monkeypatch):
    monkeypatch.setattr(recovery, "LAST_CHANCE_SECONDS", 0)
    run = start_run(shop, "cells", {}, None)

    def state_after_silence(attempts, silence):
        heartbeat = timezone.now() - timedelta(seconds=silence)
        Run.objects.update(state=RunState.RUNNING, attempts=attempts, heartbeat=heartbeat)
        recover_silent_runs("another worker")
        run.refresh_from_db()
        return run.state

    assert state_after_silence(1, 1) == RunState.RUNNING
    assert state_after_silence(1, 600) == RunState.QUEUED
    assert state_after_silence(2, 600) == RunState.FAILED


def test_a_run_that_was_taken_from_its_worker_stores_nothing(shop, work, monkeypatch):
    solve = layouts.form_cells

    def while_another_takes_over(*arguments):
        Run.objects.update(started_at=timezone.now())
        return solve(*arguments)

    monkeypatch.setattr(layouts, "form_cells", while_another_takes_over)
    start_run(shop, "cells", {"seconds": 0.1}, None)
    assert (work().state, shop.layouts.count()) == (RunState.RUNNING, 0)


def test_health_and_the_page_of_a_run_say_when_no_worker_is_up(shop, engineer):
    run = start_run(shop, "cells", {}, None)

    def page_warns_and_health_status():
        page = engineer.get(run.get_absolute_url())
        return "No worker is up" in page.text, engineer.get("/health/").status_code

    assert page_warns_and_health_status() == (True, 503)
    presence.report("this machine", is_up=False)
    presence.report("another machine", is_up=True)
    assert page_warns_and_health_status() == (False, 200)
    assert engineer.get("/health/").json() == {
        "status": "ok",
        "runs": {"queued": 1, "running": 0},
        "workers": 1,
    }
    WorkerReport.objects.update(reported_at=timezone.now() - timedelta(minutes=1))
    assert page_warns_and_health_status() == (True, 503)
