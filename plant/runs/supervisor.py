"""Keep one worker process alive beside the web server."""

import logging
import subprocess
import sys
from threading import Event, Thread

from django.conf import settings
from django.db import DatabaseError, connection

from plant.runs.control import recover_lost_runs

logger = logging.getLogger(__name__)
CHECK_SECONDS = 2


class Supervisor(Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._closing = Event()

    def _start_worker(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "plant.site", "worker", "--follow-parent"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, cwd=settings.BASE_DIR)

    def run(self) -> None:
        worker = self._start_worker()
        while not self._closing.wait(CHECK_SECONDS):
            if worker.poll() is not None:
                logger.warning("The worker ended with code %s. Restarting it.", worker.returncode)
                worker = self._start_worker()
            try:
                recover_lost_runs()
            except DatabaseError:
                logger.warning("Lost runs could not be looked for.", exc_info=True)
        worker.kill()
        worker.communicate()
        connection.close()

    def close(self) -> None:
        self._closing.set()
        self.join()
