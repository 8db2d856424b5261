"""The operations on the Gantt chart, coloured by order or by family."""

from collections import defaultdict
from typing import Any
from urllib.parse import urlencode

from plant.text import natural_key, tidy
from plant.web.charts import PALETTE, colour, label
from scheduling.charts.rows import Rows
from scheduling.charts.time_axis import Span, TimeAxis
from scheduling.engine.operations import PLANNED, Operation

# A longer legend would crowd out the chart.
MOST_IN_LEGEND = 24
# As shares of a row, which leave a gap to the next.
BAR_THICKNESS = 0.74
PATH_THICKNESS = 0.7
# Work that is started or done fades, so that what is still to do stands out.
FADED = 0.45
HOVER_TEMPLATE = "%{hovertext}<extra></extra>"


def why_address(page: str, order: str, step: float | None = None) -> str:
    """Of the page that explains an order's steps, or one of them."""
    asked = {"order": order} if step is None else {"order": order, "step": tidy(step)}
    return f"{page}?{urlencode(asked)}"


class Bars:
    """Draws one trace for each colour, since Plotly is slow with many."""

    def __init__(
        self,
        axis: TimeAxis,
        rows: Rows,
        orders: list[dict[str, Any]],
        by_family: bool,
        why_page: str,
    ) -> None:
        self.why_page = why_page
        self.axis = axis
        self.rows = rows
        self.orders = {row["order"]: row for row in orders}
        self.by_family = by_family
        families = {row["family"] for row in orders}
        self.has_legend = by_family and len(families) <= MOST_IN_LEGEND

    def _group_name(self, order: str) -> str:
        if self.by_family:
            return self.orders[order]["family"] or "No family"
        return order

    def _hover(self, op: Operation) -> str:
        order = self.orders[op.order]
        remarks = []
        if op.state != PLANNED:
            remarks.append(op.state)
        if op.pinned:
            remarks.append("pinned")
        if order["late_by"]:
            remarks.append("late")
        what = label(f"{op.order}: {order['quantity']:g} × {order['part']}")
        where = f"Step {op.step:g} on {label(op.machine)}"
        when = f"{self.axis.text(op.start)} to {self.axis.text(op.end)}"
        return "<br>".join([what, where, when, ", ".join(remarks)])

    def _pointing(self, operations: list[Operation]) -> dict[str, Any]:
        """What the pointer shows, and the panel that a click opens."""
        return {
            "hovertext": [self._hover(op) for op in operations],
            "hovertemplate": HOVER_TEMPLATE,
            "meta": "panels",
            "customdata": [why_address(self.why_page, op.order, op.step) for op in operations],
        }

    def _bar_trace(self, name: str, operations: list[Operation], fill: str) -> dict[str, Any]:
        return {
            "type": "bar",
            "orientation": "h",
            "name": label(name),
            "showlegend": self.has_legend,
            "base": [self.axis.position(op.start) for op in operations],
            "x": [self.axis.length(op) for op in operations],
            "y": [self.rows.number_of(op) for op in operations],
            "width": BAR_THICKNESS,
            **self._pointing(operations),
            "text": [label(op.machine if self.rows.by_order else op.order) for op in operations],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "marker": {
                "color": fill,
                "opacity": [1 if op.state == PLANNED else FADED for op in operations],
                "line": {"width": 0.5, "color": "#fff"},
            },
        }

    def _path_shape(self, name: str, operations: list[Operation], fill: str) -> dict[str, Any]:
        spans = [Span(op.start, op.end, self.rows.number_of(op)) for op in operations]
        shape = self.axis.path(spans, fill, PATH_THICKNESS * self.rows.height)
        return shape | {"name": label(name), "showlegend": self.has_legend}

    def _hover_trace(self, name: str, operations: list[Operation], fill: str) -> dict[str, Any]:
        """Points that are not drawn, for the pointer to find along a path."""
        return {
            "type": "scatter",
            "mode": "none",
            "name": label(name),
            "showlegend": False,
            "x": [self.axis.position((op.start + op.end) / 2) for op in operations],
            "y": [self.rows.number_of(op) for op in operations],
            **self._pointing(operations),
            "hoverlabel": {"bgcolor": fill},
        }

    def draw(
        self, operations: list[Operation], as_paths: bool
    ) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The figure's traces and shapes. Without a legend, groups of one colour share a trace."""
        names = sorted({self._group_name(order) for order in self.orders}, key=natural_key)
        colour_count = len(names) if self.has_legend else len(PALETTE)
        colour_numbers = {name: number % colour_count for number, name in enumerate(names)}
        by_colour: dict[int, list[Operation]] = defaultdict(list)
        for op in operations:
            by_colour[colour_numbers[self._group_name(op.order)]].append(op)
        traces = []
        shapes = []
        for number, own in sorted(by_colour.items()):
            name = names[number]
            fill = colour(number)
            if as_paths:
                shapes.append(self._path_shape(name, own, fill))
                traces.append(self._hover_trace(name, own, fill))
            else:
                traces.append(self._bar_trace(name, own, fill))
        return traces, shapes
