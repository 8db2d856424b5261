"""Machine cells, in plain Python and numpy. Start at `cells.formation.solve.form_cells`."""
