"""How the search loops are compiled."""

from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    # No reference counting, so these kernels cannot allocate. With it they give the same
    # schedules, but take up to four times as long. numba has no public name for the switch.
    "_nrt": False,
}
kernel = njit(**_OPTIONS)
inlined = njit(**_OPTIONS, inline="always")
