"""Real worker processes that are killed, that overrun, and that share a queue."""

import os
import time

import pytest
from django_tasks_db.models import DBTaskResult

from plant.models import RunState
from plant.runs import presence, recovery, supervisor
from plant.runs.control import start_run
from tests.helpers import environment_of_child

pytestmark = pytest.mark.django_db(transaction=True)
PATIENCE_SECONDS = 120


@pytest.fixture
def start_worker(transactional_db, monkeypatch):
    for name, value in environment_of_child(
        DJANGO_SETTINGS_MODULE="tests.plant.errand_settings"
    ).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(supervisor, "CHECK_SECONDS", 0.1)
    started = []

    def start():
        started.append(supervisor.Supervisor())
        started[-1].start()
        return started[-1]

    yield start
    for each in started:
        each.close()


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(run):
    def has_ended():
        run.refresh_from_db()
        return not run.is_active

    wait_until(has_ended)
    return run


def test_a_killed_worker_is_restarted_and_its_run_retried_once(shop, start_worker, caplog):
    watcher = start_worker()
    run = start_run(shop, "errand", {"sleep": 999}, None)
    wait_until(shop.machines.filter(code=f"{run.pk}/1").exists)
    watcher.worker.kill()
    assert (ended(run).state, run.attempts) == (RunState.DONE, 2)
    assert ("was killed" if os.name == "posix" else "ended with code") in caplog.text

    doomed = ended(start_run(shop, "errand", {"crash": True}, None))
    assert (doomed.state, doomed.attempts) == (RunState.FAILED, 2)
    assert "worker ended" in doomed.error


def test_a_solver_that_overruns_is_ended_and_a_forgotten_run_is_found(
    shop, start_worker, monkeypatch
):
    monkeypatch.setattr(recovery, "GRACE_SECONDS", 0)
    run = start_run(shop, "errand", {"sleep": 999}, None)
    DBTaskResult.objects.all().delete()
    process = start_worker().worker
    assert "far past its limit" in ended(run).error
    wait_until(lambda: process.poll() is not None)


def test_two_workers_share_a_queue_and_run_each_job_once(shop, start_worker):
    names = {start_worker().worker_name, start_worker().worker_name}
    done = shop.machines.filter(code__contains="/")
    runs = []
    # One may be ready well before the other, so the queue is fed until both have served.
    while set(done.values_list("name", flat=True)) != names:
        assert len(runs) < 500
        batch = [start_run(shop, "errand", {"sleep": 0.05}, None) for _ in range(12)]
        runs += [ended(run) for run in batch]
    assert {run.state for run in runs} == {RunState.DONE}
    assert sorted(done.values_list("code", flat=True)) == sorted(f"{run.pk}/1" for run in runs)


def test_a_worker_that_cannot_start_is_logged_and_is_not_up_until_it_can(
    shop, start_worker, client, caplog, monkeypatch, tmp_path
):
    monkeypatch.setenv("ERRAND_FAULT", "The warm-up went wrong.")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    watcher = start_worker()
    assert presence.workers_up() == 1
    first_worker = watcher.worker
    wait_until(lambda: watcher.worker is not first_worker)
    assert "ended with code 1" in caplog.text
    assert "RuntimeError: The warm-up went wrong." in caplog.text
    health = client.get("/health/")
    assert (health.status_code, health.json()["status"]) == (503, "No worker is up.")

    monkeypatch.delenv("ERRAND_FAULT")
    watcher.worker.kill()
    wait_until(presence.workers_up)
    assert client.get("/health/").json()["status"] == "ok"

    # Damage that comes while the worker is up is cleared too.
    emptied = tmp_path / "kernels" / "search.nbi"
    emptied.parent.mkdir()
    emptied.touch()
    assert ended(start_run(shop, "errand", {}, None)).state == RunState.DONE
    assert not emptied.exists()

    watcher.close()
    assert client.get("/health/").status_code == 503
