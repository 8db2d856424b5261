"""Layouts, families and staffing plans as tables for a spreadsheet."""

from cells.exports.families import grouping_tables, insertions_table
from cells.exports.layouts import layout_tables
from cells.exports.staffing import roster_table, staffing_tables

__all__ = [
    "grouping_tables",
    "insertions_table",
    "layout_tables",
    "roster_table",
    "staffing_tables",
]
