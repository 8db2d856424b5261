"""Clustering that both machine cells and part families use, in plain numpy."""
