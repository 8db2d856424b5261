"""The Gantt chart."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from plant.calendars import Calendars
from plant.data import PlantData
from plant.text import amount, natural_key
from plant.web.charts import ATTENTION, NEUTRAL, PALETTE, Figure, colour, figure, label, translucent
from scheduling.engine.operations import PLANNED, Operation
from scheduling.models import Schedule

# A bar is an element of the page each. Past this many, each colour becomes one broken path instead.
MOST_BARS = 1500
MOST_CLOSED_SPANS = 30_000
MOST_IN_LEGEND = 24
# Plotly's time for an axis grows with the square of its labels. More rows are labelled by a trace.
MOST_AXIS_LABELS = 60
_QUIET = {"hoverinfo": "skip", "showlegend": False}
# Start, end and row.
Span = tuple[float, float, float]


def _row_height(rows: int) -> int:
    """In pixels. Rows shrink so that a large plant still fits on a few screens."""
    if rows < 12:
        return 30
    if rows < 130:
        return 20
    return 12


class Gantt:
    """A schedule as a Plotly figure, with a row for each copy of a machine or for each order."""

    def __init__(
        self, schedule: Schedule, calendars: PlantData, by_order: bool, by_family: bool
    ) -> None:
        self.schedule = schedule
        self.calendars = calendars
        self.by_order = by_order
        self.by_family = by_family
        self.operations = schedule.operations
        self.orders = {row["order"]: row for row in schedule.summary["orders"]}
        self.machines = {row["machine"]: row for row in schedule.summary["machines"]}
        self.rows = {key: number for number, key in enumerate(self._row_keys())}
        self.row_height = _row_height(len(self.rows))
        self.has_legend = (
            by_family and len({row["family"] for row in self.orders.values()}) <= MOST_IN_LEGEND
        )
        self.times: dict[float, Any] = {}
        self.paths: list[dict[str, Any]] = []

    def _key(self, op: Operation) -> tuple:
        return (op.order,) if self.by_order else (op.machine, op.copy)

    def _cell(self, machine: str, copy: int) -> str:
        cells = self.machines[machine]["cells"]
        return cells[min(copy, len(cells)) - 1] if cells else ""

    def _row_keys(self) -> list[tuple]:
        keys = dict.fromkeys(
            self._key(op) for op in sorted(self.operations, key=lambda op: op.start)
        )
        if self.by_order:
            return list(keys)
        return sorted(
            keys,
            key=lambda key: (
                natural_key(self._cell(*key)) or "\uffff",
                natural_key(key[0]),
                key[1],
            ),
        )

    def _row_label(self, key: tuple) -> str:
        copy = f" #{key[1]}" if not self.by_order and self.machines[key[0]]["copies"] > 1 else ""
        return label(key[0]) + copy

    def _x(self, minutes: float) -> Any:
        if minutes not in self.times:
            self.times[minutes] = (
                self.schedule.clock.wall(minutes).isoformat(" ")
                if self.schedule.is_dated
                else minutes
            )
        return self.times[minutes]

    def _length(self, op: Operation) -> float:
        """Along the axis, which shows the wall clock."""
        wall = self.schedule.clock.wall
        return (
            (wall(op.end) - wall(op.start)) / timedelta(milliseconds=1)
            if self.schedule.is_dated
            else op.end - op.start
        )

    def _hover(self, op: Operation) -> str:
        order = self.orders[op.order]
        start, end = (
            self._x(t)[:16] if self.schedule.is_dated else amount(t) for t in (op.start, op.end)
        )
        remarks = []
        if op.state != PLANNED:
            remarks.append(op.state)
        if op.pinned:
            remarks.append("pinned")
        if order["late_by"]:
            remarks.append("late")
        what = label(f"{op.order}: {order['quantity']:g} × {order['part']}")
        where = f"Step {op.step:g} on {label(op.machine)}"
        return "<br>".join([what, where, f"{start} to {end}", ", ".join(remarks)])

    def _draw_path(self, spans: Sequence[Span], fill: str, width: float, **legend: Any) -> None:
        def x(minutes: float) -> str:
            return str(self._x(minutes)).replace(" ", "_")

        path = "".join(f"M{x(start)},{row}H{x(end)}" for start, end, row in spans)
        if path:
            line = {"color": fill, "width": width}
            self.paths.append({"type": "path", "path": path, "line": line, **legend})

    def _work(self, name: str, own: list[Operation], fill: str) -> dict[str, Any]:
        rows = [self.rows[self._key(op)] for op in own]
        hovers = [self._hover(op) for op in own]
        legend = {"name": label(name), "showlegend": self.has_legend}
        common = {"hovertemplate": "%{customdata}<extra></extra>", **legend}
        if len(self.operations) > MOST_BARS:
            spans = [(op.start, op.end, row) for op, row in zip(own, rows, strict=True)]
            self._draw_path(spans, fill, 0.7 * self.row_height, **legend)
            # Points that are not drawn, for the pointer to find.
            middles = [self._x((op.start + op.end) / 2) for op in own]
            points = {
                "x": middles,
                "y": rows,
                "customdata": hovers,
                "hoverlabel": {"bgcolor": fill},
            }
            return {"type": "scatter", "mode": "none", **points, **common, "showlegend": False}
        return {
            "type": "bar",
            "orientation": "h",
            "y": rows,
            "width": 0.74,
            "customdata": hovers,
            **common,
            "base": [self._x(op.start) for op in own],
            "x": [self._length(op) for op in own],
            "text": [label(op.machine if self.by_order else op.order) for op in own],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "marker": {
                "color": fill,
                "opacity": [1 if op.state == PLANNED else 0.45 for op in own],
                "line": {"width": 0.5, "color": "#fff"},
            },
        }

    def _coloured(self) -> list[dict[str, Any]]:
        group = {
            code: (row["family"] or "No family") if self.by_family else code
            for code, row in self.orders.items()
        }
        names = sorted(set(group.values()), key=natural_key)
        number = {name: at for at, name in enumerate(names)}
        traces: dict[int, list[Operation]] = defaultdict(list)
        colours = len(names) if self.has_legend else len(PALETTE)
        for op in self.operations:
            traces[number[group[op.order]] % colours].append(op)
        return [self._work(names[at], traces[at], colour(at)) for at in sorted(traces)]

    def _shade_closed_time(self) -> None:
        first = min(op.start for op in self.operations)
        last = max(op.end for op in self.operations)
        calendars = Calendars(self.calendars, self.schedule.clock)
        height = self.row_height
        rows: list[tuple[str, float]] = [(key[0], row) for key, row in self.rows.items()]
        if self.by_order:
            rows, height = [("", (len(rows) - 1) / 2)], height * len(rows)
        spans = [
            (*span, row)
            for code, row in rows
            for span in calendars.open_time(code, first, last).closed(first, last)
        ]
        if len(spans) <= MOST_CLOSED_SPANS:
            self._draw_path(spans, translucent(NEUTRAL, 0.28), height)

    def _row_labels(self) -> tuple[dict[str, Any], list[dict[str, Any]], int]:
        """The y axis's settings, the traces that label rows in its stead, and the left margin."""
        rows = list(self.rows.values())
        texts = [self._row_label(key) for key in self.rows]
        font = {"size": min(12, self.row_height - 2)}
        if len(rows) <= MOST_AXIS_LABELS:
            return {"tickvals": rows, "ticktext": texts, "tickfont": font}, [], 10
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
            **_QUIET,
        }
        return {"visible": False}, [trace], min(260, 15 + 7 * max(map(len, texts)))

    def _cell_bands(self) -> dict[str, list[dict[str, Any]]]:
        first_rows = (
            {self._cell(*key): row for key, row in reversed(self.rows.items())}
            if not self.by_order
            else {}
        )
        if not any(first_rows):
            return {}
        across = {
            "type": "line",
            "xref": "paper",
            "x0": 0,
            "x1": 1,
            "line": {"color": NEUTRAL, "width": 1},
        }
        beside = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
        return {
            "shapes": [{**across, "y0": row - 0.5, "y1": row - 0.5} for row in first_rows.values()],
            "annotations": [
                {**beside, "y": row, "text": label(cell or "Shared")}
                for cell, row in first_rows.items()
            ],
        }

    def figure(self, with_critical_path: bool) -> Figure:
        data = self._coloured()
        self._shade_closed_time()
        if with_critical_path:
            path = [self.operations[at] for at in self.schedule.summary["critical_path"]]
            points = [
                (self._x(time), self.rows[self._key(op)] + 0.42)
                for op in path
                for time in (op.start, op.end)
            ]
            line = {
                "x": [x for x, _ in points],
                "y": [y for _, y in points],
                "line": {"color": ATTENTION, "width": 2},
            }
            data.append({"type": "scatter", "mode": "lines", **line, **_QUIET})
        bands = self._cell_bands()
        ticks, labels, left = self._row_labels()
        span = [
            self._x(min(0, *(op.start for op in self.operations))),
            self._x(max(op.end for op in self.operations)),
        ]
        legend_height = 40 if self.has_legend else 0
        return figure(
            data + labels,
            height=self.row_height * len(self.rows) + 80 + legend_height,
            margin={"l": left, "r": 95 if bands else 10, "t": 50, "b": 30 + legend_height},
            barmode="overlay",
            hovermode="closest",
            hoverdistance=60,
            legend={"orientation": "h", "x": 0, "y": 0, "yanchor": "top"},
            uniformtext={"mode": "hide", "minsize": 9},
            xaxis={
                "type": "date" if self.schedule.is_dated else "linear",
                "side": "top",
                "range": span,
            },
            xaxis2={"overlaying": "x", "range": [0, 1], "fixedrange": True, "visible": False},
            yaxis={
                **ticks,
                "range": [len(self.rows) - 0.4, -0.6],
                "fixedrange": True,
                "showgrid": False,
                "zeroline": False,
            },
            shapes=self.paths + bands.get("shapes", []),
            annotations=bands.get("annotations", []),
        )
