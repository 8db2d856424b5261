from cells.models.families import Family, Grouping, Insertion, Member
from cells.models.layouts import Layout

__all__ = ["Family", "Grouping", "Insertion", "Layout", "Member"]
