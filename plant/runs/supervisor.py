"""Keep one worker process alive and within its limits."""

import logging
import secrets
import signal
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from django.db import Error as DatabaseTrouble
from django.db import connection

from plant.runs import presence, recovery
from plant.runs.worker_process import ErrorStream, describe_exit, start_process

logger = logging.getLogger(__name__)
CHECK_SECONDS = 2.0


def _unique_name() -> str:
    return f"{socket.gethostname()}-{secrets.token_hex(3)}"


class Supervisor(Thread):
    """Starts a worker, replaces it when it dies or hangs, and reports whether it is up."""

    def __init__(self, log_name: str = "worker") -> None:
        super().__init__(name=_unique_name(), daemon=True)
        self._log_name = log_name
        self._closing = Event()
        self._has_lost_a_worker = False
        self._reported_up: bool | None = None
        self._next_report = 0.0
        self._start_worker()
        # Before the server answers its first request. `run` tries again, and logs a failure.
        with suppress(DatabaseTrouble):
            self._report()

    def _start_worker(self) -> None:
        self.worker_name = _unique_name()
        self.worker = start_process(self.worker_name, self._log_name)
        assert self.worker.stderr
        self._errors = ErrorStream(self.worker.stderr)
        self._errors.start()

    def _end_worker(self) -> None:
        self.worker.kill()
        self.worker.wait()
        if self.worker.stdin:
            self.worker.stdin.close()
        self._report()
        recovery.retry_or_fail(recovery.running(worker=self.worker_name))

    def _replace_worker(self) -> None:
        self._end_worker()
        self._start_worker()

    def _worker_is_up(self) -> bool:
        """The first counts while it compiles. One that follows a death may die the same way."""
        if self.worker.poll() is not None:
            return False
        return self._errors.said_ready or not self._has_lost_a_worker

    def _report(self) -> None:
        is_up = self._worker_is_up()
        if is_up != self._reported_up or time.monotonic() >= self._next_report:
            presence.report(self.name, is_up)
            self._reported_up = is_up
            self._next_report = time.monotonic() + presence.REPORT_EVERY_SECONDS

    def _log_death(self) -> None:
        logger.warning(
            "Worker %s %s. Restarting it. The last that it wrote:\n%s",
            self.worker_name,
            describe_exit(self.worker.returncode),
            self._errors.last_words() or "(nothing)",
        )

    def _tend(self) -> None:
        name = self.worker_name
        if self.worker.poll() is not None:
            self._has_lost_a_worker = True
            self._log_death()
            self._replace_worker()
        elif recovery.fail_overrunning_run(name) or recovery.recover_silent_runs(name):
            self._replace_worker()
        else:
            recovery.requeue_forgotten_runs()
            recovery.delete_old_tasks()
        self._report()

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
