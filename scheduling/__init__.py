"""Schedules: the engine, beside its web layers."""

import plant  # noqa: F401  (importing it makes the released names importable)
