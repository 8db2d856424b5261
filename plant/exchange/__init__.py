"""Import into a stored plant, and export from it."""
