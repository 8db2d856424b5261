"""Make the daily backup beside the server, without ever holding it up or stopping it."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from django.db import Error as DatabaseTrouble
from django.db import connection

from plant.errors import InputError
from plant.storage.daily_backups import back_up_if_due

logger = logging.getLogger(__name__)
# The start has the disk and the processor to itself.
FIRST_CHECK_SECONDS = 20.0
CHECK_SECONDS = 60.0
RETRY_SECONDS = 1800.0
_LONGEST_WAIT_AT_STOP_SECONDS = 30


def _try_backing_up() -> bool:
    try:
        back_up_if_due()
    except (InputError, OSError, sqlite3.Error, DatabaseTrouble) as error:
        logger.error("The daily backup failed, and will be tried again: %s", error)
        return False
    except Exception:
        logger.exception("The daily backup failed, and will be tried again.")
        return False
    finally:
        connection.close()
    return True


def _keep_backing_up(stopping: Event) -> None:
    """It asks often rather than at a set hour, at which the computer may be off or asleep."""
    pause = FIRST_CHECK_SECONDS
    while not stopping.wait(pause):
        pause = CHECK_SECONDS if _try_backing_up() else RETRY_SECONDS


@contextmanager
def backing_up_daily() -> Iterator[None]:
    stopping = Event()
    thread = Thread(target=_keep_backing_up, args=[stopping], name="daily-backup", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(_LONGEST_WAIT_AT_STOP_SECONDS)
