"""The Gantt chart, put together from its time axis, its rows and its bars."""

from collections import defaultdict
from typing import Any

from django.urls import reverse

from plant.calendars import Calendars
from plant.data import PlantData
from plant.web.charts import ATTENTION, NEUTRAL, Figure, figure, translucent
from scheduling.charts.bars import Bars, middle_of
from scheduling.charts.lanes import Bar, bars_of
from scheduling.charts.rows import Rows
from scheduling.charts.time_axis import Span, TimeAxis
from scheduling.models import Schedule

# A bar is an element of the page each. Past this many, each colour becomes one broken path instead.
MOST_BARS = 1500
# Past this many, closed time is not shaded: the page would be slow to draw.
MOST_CLOSED_SPANS = 30_000
CLOSED_OPACITY = 0.28
# In rows. The critical path runs just under its bars, so that it hides no label.
CRITICAL_PATH_OFFSET = 0.42
# On a machine's row a wait runs just above the bars, since the machine is free meanwhile.
WAIT_OFFSET = -0.44
# In pixels.
WAIT_THICKNESS = 2
TOP_MARGIN = 50
BOTTOM_MARGIN = 30
RIGHT_MARGIN = 10
CELL_NAMES_WIDTH = 95
LEGEND_HEIGHT = 40


class Gantt:
    """A schedule as a Plotly figure, with a row for each copy of a machine, order or person."""

    def __init__(
        self,
        schedule: Schedule,
        calendars: PlantData,
        by_order: bool,
        by_family: bool,
        by_person: bool = False,
    ) -> None:
        self.schedule = schedule
        self.calendars = calendars
        self.operations = schedule.operations
        self.first_start = min(op.start for op in self.operations)
        self.last_end = max(op.end + op.wait for op in self.operations)
        self.axis = TimeAxis(schedule.clock, schedule.is_dated)
        self.rows = Rows(
            self.operations,
            schedule.summary["machines"],
            by_order,
            people=schedule.summary.get("people", []) if by_person else [],
            outside={row["machine"] for row in schedule.summary.get("outside", [])},
        )
        why_page = reverse("why", args=[schedule.plant_id, schedule.pk])
        self.bars = Bars(self.axis, self.rows, schedule.summary["orders"], by_family, why_page)

    def _closed_time_shapes(self) -> list[dict[str, Any]]:
        calendars = Calendars(self.calendars, self.schedule.clock)
        row_count = len(self.rows.numbers)
        bands: list[tuple[str, float]]
        if self.rows.by_order:
            # One band, on the plant's own calendar, covers all the orders.
            bands = [("", (row_count - 1) / 2)]
            height = self.rows.height * row_count
        else:
            bands = [(code, row) for (code, *_copy), row in self.rows.numbers.items()]
            height = self.rows.height
        spans = []
        time_of = calendars.time_at_work if self.rows.by_person else calendars.open_time
        for code, row in bands:
            if code in self.rows.outside and not self.rows.by_person:
                continue
            open_time = time_of(code, self.first_start, self.last_end)
            for start, end in open_time.closed(self.first_start, self.last_end):
                spans.append(Span(start, end, row))
        if not spans or len(spans) > MOST_CLOSED_SPANS:
            return []
        return [self.axis.path(spans, translucent(NEUTRAL, CLOSED_OPACITY), height)]

    def _wait_shapes(self, bars: list[Bar]) -> list[dict[str, Any]]:
        spans = []
        for bar in bars:
            if bar.op.wait and not self.rows.by_person:
                row = middle_of(bar) if self.rows.by_order else bar.row + WAIT_OFFSET
                spans.append(Span(bar.end, bar.end + bar.op.wait, row))
        if not spans:
            return []
        shape = self.axis.path(spans, NEUTRAL, WAIT_THICKNESS)
        shape["line"]["dash"] = "dot"
        return [shape]

    def _critical_path_trace(self, bars: list[Bar]) -> dict[str, Any]:
        bars_by_step = defaultdict(list)
        for bar in bars:
            bars_by_step[bar.op.order, bar.op.step].append(bar)
        times = []
        rows = []
        for position in self.schedule.summary["critical_path"]:
            op = self.operations[position]
            for bar in sorted(bars_by_step[op.order, op.step], key=lambda bar: bar.start):
                for minutes in (bar.start, bar.end):
                    times.append(self.axis.position(minutes))
                    rows.append(bar.row + CRITICAL_PATH_OFFSET)
        return {
            "type": "scatter",
            "mode": "lines",
            "x": times,
            "y": rows,
            "line": {"color": ATTENTION, "width": 2},
            "hoverinfo": "skip",
            "showlegend": False,
        }

    def figure(self, with_critical_path: bool) -> Figure:
        bars = bars_of(self.operations, self.rows)
        traces, shapes = self.bars.draw(bars, as_paths=len(bars) > MOST_BARS)
        shapes += self._wait_shapes(bars)
        if with_critical_path:
            traces.append(self._critical_path_trace(bars))
        cell_lines, cell_names = self.rows.cell_bands()
        labels = self.rows.labels()
        row_count = len(self.rows.numbers)
        bottom_margin = BOTTOM_MARGIN
        if self.bars.has_legend:
            bottom_margin += LEGEND_HEIGHT
        return figure(
            traces + labels.traces,
            height=TOP_MARGIN + self.rows.height * row_count + bottom_margin,
            margin={
                "l": labels.left_margin,
                "r": CELL_NAMES_WIDTH if cell_names else RIGHT_MARGIN,
                "t": TOP_MARGIN,
                "b": bottom_margin,
            },
            barmode="overlay",
            hovermode="closest",
            hoverdistance=60,
            legend={"orientation": "h", "x": 0, "y": 0, "yanchor": "top"},
            uniformtext={"mode": "hide", "minsize": 9},
            xaxis={
                "type": "date" if self.axis.is_dated else "linear",
                "side": "top",
                "range": [
                    self.axis.position(min(0, self.first_start)),
                    self.axis.position(self.last_end),
                ],
            },
            # Row labels stand on this axis, so that they stay put when the time axis is zoomed.
            xaxis2={"overlaying": "x", "range": [0, 1], "fixedrange": True, "visible": False},
            yaxis={
                **labels.axis_settings,
                # The first row is at the top, and there is a little room at either end.
                "range": [row_count - 0.4, -0.6],
                "fixedrange": True,
                "showgrid": False,
                "zeroline": False,
            },
            shapes=shapes + self._closed_time_shapes() + cell_lines,
            annotations=cell_names,
        )
