import os
import signal
import sys
from argparse import ArgumentParser
from threading import Thread
from typing import Any

from django.core.management import BaseCommand, call_command

from plant.runs.kinds import run_kinds


def _exit_with_parent() -> None:
    # The pipe closes however the parent ends, on Windows too.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


class Command(BaseCommand):
    help = "Carry out background runs. `serve` starts one of these itself."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--follow-parent", action="store_true", help="End when standard input closes."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        kinds = run_kinds()
        if options["follow_parent"]:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            Thread(target=_exit_with_parent, daemon=True).start()
        for kind in kinds.values():
            kind.warm_up()
        call_command("db_worker", interval=0.2, startup_delay=False, verbosity=0)
