"""Keep the garbage collector's pauses out of pages."""

import gc
from typing import Any

from django.core.signals import request_finished

_MIDDLE_GENERATION = 1


def _collect_after_large_request(**_: Any) -> None:
    """A template's context is a cycle. Left to pile up, those of large pages stall a later one."""
    if gc.get_count()[_MIDDLE_GENERATION]:
        gc.collect(_MIDDLE_GENERATION)


def collect_between_requests() -> None:
    """Call it once the program is imported, since all that exists by then is never looked at again."""
    gc.freeze()
    request_finished.connect(_collect_after_large_request)
