"""A stored plant's lists: editing, conflicts, history and search."""
