import signal
import sys
import time
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management import BaseCommand, call_command
from django_tasks.signals import task_finished, task_started

from plant.runs.kinds import run_kinds
from plant.runs.logs import keep_log
from plant.runs.supervisor import supervising
from plant.runs.warming import compile_between_runs
from plant.runs.worker_process import READY
from plant.solving.compiled_cache import discard_damaged_kernels
from plant.solving.lifeline import end_with_parent

_POLL_SECONDS = 0.2


def _check_kernels(**_: Any) -> None:
    discard_damaged_kernels()


def _take_runs(**options: Any) -> None:
    call_command("db_worker", interval=_POLL_SECONDS, startup_delay=False, verbosity=0, **options)


def _work(log_name: str) -> None:
    # Ctrl-C reaches the supervisor too, which ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent()
    keep_log(log_name)
    # A run may load or compile kernels.
    task_started.connect(_check_kernels)
    task_finished.connect(_check_kernels)
    kinds = run_kinds()
    for kind in kinds.values():
        kind.warm_up()
    print(READY, file=sys.stderr, flush=True)
    compile_between_runs(kinds, lambda: _take_runs(batch=True, max_tasks=1))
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
