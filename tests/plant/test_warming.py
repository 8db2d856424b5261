"""Compiling in other processes: who waits for what, and what a run says meanwhile."""

import os
import pkgutil
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone
from numba import njit

from plant.management.base import SolverCommand
from plant.models import Role, Run, RunState
from plant.runs import execution, presence, recovery, warming
from plant.runs.control import start_run, stop_run
from plant.runs.kinds import Outcome, RunKind, run_kinds
from plant.site import head_start
from plant.solving import compiler_process, compilers
from plant.solving.budget import Progress
from plant.solving.cache_only import runs_from_cache
from plant.solving.compiling import KERNELS_ARE_COMPILED
from plant.solving.warm_ups import prepare
from tests.plant.slow_solvers import first, note, second, sibling

PATIENCE_SECONDS = 120


@pytest.fixture
def processes(monkeypatch, tmp_path):
    """Nothing is compiled yet. Gives the compilers' processes, as they are started."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    for warm_up in (first, second, sibling):
        monkeypatch.setattr(warm_up, "is_loaded", False)
    started = []

    def start(*arguments, **named):
        started.append(compiler_process.start_compiler(*arguments, **named))
        return started[-1]

    monkeypatch.setattr(compilers, "start_compiler", start)
    yield started
    for process in started:
        process.kill()


def kind_that_needs(*solvers):
    def work(run, on_progress):
        prepare(*solvers)
        on_progress(Progress("Searching", 0, 1))
        return Outcome({}, "/")

    return RunKind("Solving", work, "plants", solvers=solvers)


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def in_thread(function, *arguments):
    def call():
        try:
            function(*arguments)
        finally:
            connection.close()

    return ThreadPoolExecutor(1).submit(call)


@pytest.mark.skipif(not KERNELS_ARE_COMPILED, reason="Nothing is ever compiled.")
def test_looking_in_the_cache_compiles_nothing():
    kernel = njit(lambda: None)
    assert not runs_from_cache(kernel)
    assert kernel.signatures == []
    kernel()
    assert runs_from_cache(kernel)


def test_a_run_counts_its_steps_and_can_be_stopped_while_it_waits(
    transactional_db, shop, processes, monkeypatch, log_in
):
    monkeypatch.setattr(execution, "run_kinds", lambda: {"cells": kind_that_needs(first, second)})
    presence.report("here", is_up=True)
    note("second.held").touch()
    run = start_run(shop, "cells", {}, None)
    working = in_thread(execution.execute_run.call, run.pk)
    try:
        wait_until(Run.objects.filter(compiling__step=2, compile_seconds__gt=0).exists)
        page = log_in(Role.VIEWER).get(run.get_absolute_url()).text
        shown = log_in(Role.VIEWER, api=True).get(f"/api/v1/plants/{shop.pk}/runs/{run.pk}/").json()
    finally:
        stop_run(run)
    working.result(PATIENCE_SECONDS)

    assert "Compiling the second: step 2 of 2" in page
    assert "once after installing" in page
    assert shown["progress"] == {}
    assert [shown["waiting"][key] for key in ("reason", "step", "steps")] == ["compiler", 2, 2]
    assert note("first.compiled").read_text() != str(os.getpid())
    run.refresh_from_db()
    assert (run.state, run.error) == (RunState.FAILED, "It was stopped before it began.")
    assert all(process.poll() is not None for process in processes)


def test_compiling_ahead_gives_way_to_a_run_and_goes_on_afterwards(
    transactional_db, shop, processes, monkeypatch
):
    kinds = {"cells": kind_that_needs(first), "families": kind_that_needs()}
    monkeypatch.setattr(execution, "run_kinds", lambda: kinds)
    note("first.held").touch()

    def take_one_run():
        execution.execute_run.call(Run.objects.get().pk)

    worker = in_thread(warming.compile_between_runs, kinds, take_one_run)
    try:
        wait_until(note("first.begun").exists)
        if hasattr(os, "getpriority"):
            ours = os.getpriority(os.PRIO_PROCESS, 0)
            assert os.getpriority(os.PRIO_PROCESS, processes[0].pid) >= min(ours + 1, 19)
        start_run(shop, "families", {}, None)
        wait_until(Run.objects.filter(state=RunState.DONE).exists)
        assert processes[0].wait(PATIENCE_SECONDS) == compiler_process.GAVE_WAY
    finally:
        note("first.held").unlink()
    worker.result(PATIENCE_SECONDS)
    assert first.is_loaded


def test_a_run_does_not_wait_for_another_warm_up_of_its_group(processes):
    note("sibling.held").touch()
    ahead = compilers.start_compiler(sibling.name, ahead=True)
    wait_until(note("sibling.begun").exists)
    deadline = time.monotonic() + PATIENCE_SECONDS
    with compilers.compiling_apart(lambda _: time.monotonic() > deadline):
        first()
    assert ahead.wait(PATIENCE_SECONDS) == compiler_process.GAVE_WAY


def test_a_run_waits_for_the_compiler_that_is_already_at_work_for_it(processes):
    note("first.held").touch()
    ahead = compilers.start_compiler(first.name, ahead=True)
    wait_until(note("first.begun").exists)
    reports = []

    def finish_after_a_few(compiling):
        reports.append(compiling)
        if len(reports) == 4:
            note("first.held").unlink()

    with compilers.compiling_apart(finish_after_a_few):
        first()
    assert note("first.compiled").exists()
    assert processes == [ahead]


def test_a_compiler_ends_with_its_parent(processes):
    note("first.held").touch()
    process = compilers.start_compiler(first.name)
    wait_until(note("first.begun").exists)
    process.stdin.close()
    process.wait(PATIENCE_SECONDS)
    assert not note("first.compiled").exists()


def test_a_command_says_once_that_it_compiles_and_outlives_a_failed_compiler(processes, capsys):
    note("first.fails-once").touch()
    note("second.compiled").touch()
    with SolverCommand().progress():
        second()
        first()
    assert note("first.compiled").read_text() == str(os.getpid())
    said = capsys.readouterr()
    assert said.out == ""
    assert said.err.splitlines() == [
        "Compiling the first (step 1 of 1). This happens once after installing or upgrading."
    ]


def test_on_windows_compiling_ahead_has_a_low_priority_class(processes, monkeypatch):
    monkeypatch.delattr(os, "setpriority", raising=False)
    monkeypatch.setattr("subprocess.BELOW_NORMAL_PRIORITY_CLASS", 0x4000, raising=False)
    monkeypatch.setattr("subprocess.Popen", lambda command, **options: options["creationflags"])
    assert compiler_process.start_compiler(first.name, low_priority=True) == 0x4000
    assert compiler_process.start_compiler(first.name) == 0


def test_only_a_first_serve_compiles_before_the_database_is_made(processes, monkeypatch, tmp_path):
    assert pkgutil.resolve_name(head_start.FIRST_SOLVER) is run_kinds()["cells"].solvers[0]
    started = []
    monkeypatch.setattr(head_start, "start_compiler", lambda name, ahead: started.append(name))

    def starts_compiler(command, cache):
        started.clear()
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache))
        with head_start.compiling_first_solver(command):
            return bool(started)

    assert starts_compiler("serve", tmp_path / "new")
    assert not starts_compiler("backup", tmp_path / "new")
    assert not starts_compiler("serve", tmp_path)


def test_the_first_compiler_is_collected_while_the_server_runs(processes, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "new"))
    monkeypatch.setattr(head_start, "start_compiler", compilers.start_compiler)
    monkeypatch.setattr(head_start, "FIRST_SOLVER", first.name)
    with head_start.compiling_first_solver("serve"):
        (process,) = processes
        process.stdin.close()
        # `poll` would collect it.
        wait_until(lambda: process.returncode is not None)


def test_the_watchdog_allows_for_compiling_but_not_for_ever(shop):
    def is_ended_after(seconds):
        shop.runs.create(
            kind="cells",
            settings={"seconds": 1},
            state=RunState.RUNNING,
            worker=str(seconds),
            started_at=timezone.now() - timedelta(seconds=seconds),
            compile_seconds=seconds,
        )
        return recovery.fail_overrunning_run(str(seconds))

    assert not is_ended_after(600)
    assert is_ended_after(6000)


def test_a_queued_run_says_how_many_are_ahead_of_it(shop, engineer):
    presence.report("here", is_up=True)
    runs = [start_run(shop, "cells", {}, None) for _ in range(3)]
    assert "Waiting for the worker" in engineer.get(runs[0].get_absolute_url()).text
    shop.runs.filter(pk=runs[0].pk).update(state=RunState.RUNNING)
    page = engineer.get(runs[2].get_absolute_url()).text
    assert "Waiting behind 2 other runs" in page
    assert "installing" not in page
