"""The searches behind the automatic and exact methods."""
