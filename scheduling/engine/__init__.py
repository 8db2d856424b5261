"""Schedules, in plain Python and numpy. Start at `scheduling.engine.solve.schedule`."""
