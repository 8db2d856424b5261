"""Machines in rows along straight aisles, with each cell a bay across a few rows."""
