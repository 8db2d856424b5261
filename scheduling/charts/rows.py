"""The Gantt chart's rows: their order, their labels, and the cells that they belong to."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from plant.text import natural_key
from plant.web.charts import NEUTRAL, label
from scheduling.engine.operations import Operation

# Plotly's time for an axis grows with the square of its labels. More rows are labelled by a trace.
MOST_AXIS_LABELS = 60
# In pixels. Plotly makes room for an axis's labels, but that for a trace's must be estimated.
AXIS_MARGIN = 10
LABEL_PADDING = 15
CHARACTER_WIDTH = 7
WIDEST_MARGIN = 260
LARGEST_FONT = 12
# Machines that are in no cell come last.
AFTER_EVERY_NAME = "\uffff"
OUTSIDE = "Outside"
# Work that has begun may be on a machine that the plant no longer has.
DELETED_MACHINE: dict[str, Any] = {"cells": [], "copies": 1}


class RowLabels(NamedTuple):
    """The y axis's settings, the traces that label rows in its stead, and the room they need."""

    axis_settings: dict[str, Any]
    traces: list[dict[str, Any]]
    left_margin: int


def _row_height(rows: int) -> int:
    """In pixels. Rows shrink so that a large plant still fits on a few screens."""
    if rows < 12:
        return 30
    if rows < 130:
        return 20
    return 12


class Rows:
    """Orders by their first start, keyed (order,), or machines by cell, keyed (machine, copy).

    With `people`, it is they by cell, keyed (operator,). `outside` are the subcontractors.
    """

    def __init__(
        self,
        operations: list[Operation],
        machines: list[dict[str, Any]],
        by_order: bool,
        people: Sequence[dict[str, Any]] = (),
        outside: Collection[str] = (),
    ) -> None:
        self.by_order = by_order
        self.by_person = bool(people)
        self.cell_of_person = {row["operator"]: row["cell"] or "" for row in people}
        self.outside = outside
        self.machines = {row["machine"]: row for row in machines}
        by_start = sorted(operations, key=lambda op: op.start)
        keys = list(dict.fromkeys(self._key(op) for op in by_start))
        if self.by_person:
            keys = [(name,) for name in self.cell_of_person]
        if not by_order:
            keys.sort(key=self._rank)
        self.numbers = {key: number for number, key in enumerate(keys)}
        self.height = _row_height(len(keys))

    def _key(self, op: Operation) -> tuple:
        """A step with no work holds no copy of its machine, and is drawn on the first."""
        return (op.order,) if self.by_order else (op.machine, op.copy or 1)

    def number_of(self, op: Operation) -> int:
        return self.numbers[self._key(op)]

    def _cell(self, key: tuple) -> str:
        """Copies count from 1. Any beyond the listed cells stand in the last."""
        if self.by_person:
            return self.cell_of_person[key[0]]
        machine, copy = key
        if machine in self.outside:
            return OUTSIDE
        cells = self.machines.get(machine, DELETED_MACHINE)["cells"]
        return cells[min(copy, len(cells)) - 1] if cells else ""

    def _rank(self, key: tuple) -> tuple:
        code, *copy = key
        cell = natural_key(self._cell(key)) or AFTER_EVERY_NAME
        return code in self.outside, cell, natural_key(code), copy

    def _label(self, key: tuple) -> str:
        if self.by_order or self.by_person:
            return label(key[0])
        machine, copy = key
        if self.machines.get(machine, DELETED_MACHINE)["copies"] > 1:
            return f"{label(machine)} #{copy}"
        return label(machine)

    def labels(self) -> RowLabels:
        rows = list(self.numbers.values())
        texts = [self._label(key) for key in self.numbers]
        font = {"size": min(LARGEST_FONT, self.height - 2)}
        if len(rows) <= MOST_AXIS_LABELS:
            ticks = {"tickvals": rows, "ticktext": texts, "tickfont": font}
            return RowLabels(axis_settings=ticks, traces=[], left_margin=AXIS_MARGIN)
        trace = {
            "type": "scatter",
            "mode": "text",
            "xaxis": "x2",
            "x": [0] * len(rows),
            "y": rows,
            "text": texts,
            "textposition": "middle left",
            "textfont": font,
            "cliponaxis": False,
            "hoverinfo": "skip",
            "showlegend": False,
        }
        width = LABEL_PADDING + CHARACTER_WIDTH * max(len(text) for text in texts)
        return RowLabels(
            axis_settings={"visible": False}, traces=[trace], left_margin=min(WIDEST_MARGIN, width)
        )

    def cell_bands(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """A line above each cell's first row, and the cell's name beside that row."""
        if self.by_order:
            return [], []
        first_rows = {}
        for key, row in reversed(self.numbers.items()):
            first_rows[self._cell(key)] = row
        if all(cell == "" for cell in first_rows):
            return [], []
        across = {
            "type": "line",
            "xref": "paper",
            "x0": 0,
            "x1": 1,
            "line": {"color": NEUTRAL, "width": 1},
        }
        beside = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
        lines = []
        names = []
        for cell, row in first_rows.items():
            lines.append({**across, "y0": row - 0.5, "y1": row - 0.5})
            names.append(
                {
                    **beside,
                    "y": row,
                    "text": label(cell or ("Any cell" if self.by_person else "Shared")),
                }
            )
        return lines, names
