import logging
from logging.handlers import RotatingFileHandler

from django.conf import settings

_LARGEST_BYTES = 5_000_000
_OLD_FILES_KEPT = 3


def keep_log(name: str) -> None:
    """One file for each process, because Windows cannot rotate a file that another has open."""
    path = settings.DATA_FOLDER / "logs" / f"{name}.log"
    path.parent.mkdir(exist_ok=True)
    handler = RotatingFileHandler(
        path, maxBytes=_LARGEST_BYTES, backupCount=_OLD_FILES_KEPT, encoding="utf-8"
    )
    handler.setFormatter(logging.Formatter(settings.LOG_FORMAT))
    logging.getLogger().addHandler(handler)
