import os
import signal
import sys
import time
from argparse import SUPPRESS, ArgumentParser
from threading import Thread
from typing import Any

from django.core.management import BaseCommand, call_command

from plant.runs.kinds import run_kinds
from plant.runs.logs import keep_log
from plant.runs.supervisor import supervising


def _exit_with_parent(pipe: int) -> None:
    # The pipe closes however the parent ends, on Windows too.
    os.read(pipe, 1)
    os._exit(0)


def _work(log_name: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    Thread(target=_exit_with_parent, args=[pipe], daemon=True).start()
    keep_log(log_name)
    for kind in run_kinds().values():
        kind.warm_up()
    call_command("db_worker", interval=0.2, startup_delay=False, verbosity=0)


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
