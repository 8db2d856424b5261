"""Fuzzy part families after Tóth and Molnár (2002). Start at `cells.families.solve.group_parts`."""
