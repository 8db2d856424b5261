"""Keep one worker process alive and within its limits."""

import logging
import os
import secrets
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from django.conf import settings
from django.db import Error as DatabaseTrouble
from django.db import connection

from plant.runs import recovery
from plant.runs.execution import WORKER_NAME

logger = logging.getLogger(__name__)
CHECK_SECONDS = 2.0


class Supervisor(Thread):
    def __init__(self, log_name: str = "worker") -> None:
        super().__init__(daemon=True)
        self._log_name = log_name
        self._closing = Event()
        self._start_worker()

    def _start_worker(self) -> None:
        self.worker_name = f"{socket.gethostname()}-{secrets.token_hex(3)}"
        own = {WORKER_NAME: self.worker_name, "CELLWRIGHT_HOME": str(settings.DATA_FOLDER)}
        self.worker = subprocess.Popen(
            [sys.executable, "-m", "plant.site", "worker", "--supervised", self._log_name],
            stdin=subprocess.PIPE,
            cwd=settings.BASE_DIR,
            env=os.environ | own,
        )

    def _end_worker(self) -> None:
        self.worker.kill()
        self.worker.wait()
        if self.worker.stdin:
            self.worker.stdin.close()
        recovery.retry_or_fail(recovery.running(worker=self.worker_name))

    def _tend(self) -> None:
        name = self.worker_name
        if self.worker.poll() is not None:
            logger.warning(
                "Worker %s ended with code %s. Restarting it.", name, self.worker.returncode
            )
        elif not (recovery.fail_overrunning_run(name) or recovery.recover_silent_runs(name)):
            recovery.requeue_forgotten_runs()
            return
        self._end_worker()
        self._start_worker()

    def run(self) -> None:
        while not self._closing.wait(CHECK_SECONDS):
            try:
                self._tend()
            except DatabaseTrouble as error:
                logger.warning("The database cannot be reached: %s", error)
                connection.close()
            except OSError:
                logger.exception("The worker cannot be started.")
        with suppress(DatabaseTrouble):
            self._end_worker()
        connection.close()

    def close(self) -> None:
        self._closing.set()
        self.join()


@contextmanager
def supervising(log_name: str) -> Iterator[None]:
    """A worker runs until the block ends, which Ctrl-C and a service manager's stop make it do."""
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    supervisor = Supervisor(log_name)
    supervisor.start()
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        supervisor.close()
