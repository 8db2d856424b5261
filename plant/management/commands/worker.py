import os
import signal
import sys
import time
from argparse import SUPPRESS, ArgumentParser
from threading import Thread
from typing import Any

from django.core.management import BaseCommand, call_command
from django_tasks.signals import task_finished, task_started

from plant.runs.kinds import run_kinds
from plant.runs.logs import keep_log
from plant.runs.supervisor import supervising
from plant.runs.warming import warm_up_in_turn
from plant.runs.worker_process import READY
from plant.solving.compiled_cache import discard_damaged_kernels

_POLL_SECONDS = 0.2


def _exit_with_parent(pipe: int) -> None:
    # The pipe closes however the parent ends, on Windows too.
    os.read(pipe, 1)
    os._exit(0)


def _watch_parent() -> None:
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    Thread(target=_exit_with_parent, args=[pipe], daemon=True).start()


def _check_kernels(**_: Any) -> None:
    discard_damaged_kernels()


def _take_runs(**options: Any) -> None:
    print(READY, file=sys.stderr, flush=True)
    call_command("db_worker", interval=_POLL_SECONDS, startup_delay=False, verbosity=0, **options)


def _work(log_name: str) -> None:
    # Ctrl-C reaches the supervisor too, which ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _watch_parent()
    keep_log(log_name)
    # A run may load or compile kernels that the warm-up did not.
    task_started.connect(_check_kernels)
    task_finished.connect(_check_kernels)
    warm_up_in_turn(run_kinds(), lambda: _take_runs(batch=True, max_tasks=1))
    discard_damaged_kernels()
    _take_runs()


class Command(BaseCommand):
    help = "Carry out background runs, one at a time. `serve` has one worker of its own."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--supervised", help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["supervised"]:
            _work(options["supervised"])
            return
        keep_log("supervisor")
        self.stdout.write("The worker is waiting for runs.  (Ctrl-C stops it)")
        self.stdout.flush()
        with supervising("worker"):
            while True:
                time.sleep(60)
