"""Move one step of a schedule by hand, and see what follows from it."""
