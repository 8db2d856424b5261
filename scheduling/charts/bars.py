"""The operations on the Gantt chart, coloured by order or by family."""

from collections import defaultdict
from functools import cache, partial
from typing import Any
from urllib.parse import quote_plus

from plant.text import amount, listed, natural_key, tidy
from plant.web.charts import PALETTE, colour, label
from scheduling.charts.lanes import Bar
from scheduling.charts.rows import Rows
from scheduling.charts.time_axis import Span, TimeAxis
from scheduling.engine.explain.people import crew_names
from scheduling.engine.operations import PLANNED

# A longer legend would crowd out the chart.
MOST_IN_LEGEND = 24
# As shares of a row, which leave a gap to the next.
BAR_THICKNESS = 0.74
PATH_THICKNESS = 0.7
# Work that is started or done fades, so that what is still to do stands out.
FADED = 0.45
HATCHING = {"fillmode": "overlay", "fgcolor": "#fff", "fgopacity": 0.5, "size": 6}
HOVER_TEMPLATE = "%{hovertext}<extra></extra>"


def why_address(page: str, order: str, step: float | None = None) -> str:
    """Of the page that explains an order's steps, or one of them."""
    address = f"{page}?order={quote_plus(order)}"
    return address if step is None else address + _step_query(step)


def _step_query(step: float) -> str:
    return f"&step={quote_plus(str(tidy(step)))}"


def middle_of(bar: Bar) -> float:
    """In rows."""
    return _middle(bar.row, bar.top, bar.height)


def _middle(row: int, top: float, height: float) -> float:
    return round(row + BAR_THICKNESS * (top + height / 2 - 0.5), 3)


def _where(step: float, machine: str) -> str:
    return f"Step {step:g} on {label(machine)}"


def _share_of(share: float, operator: str) -> str:
    return f", {share:.0%} of {label(operator)}"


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
        self.axis = axis
        self.rows = rows
        self.orders = {row["order"]: row for row in orders}
        self.by_family = by_family
        families = {row["family"] for row in orders}
        self.has_legend = by_family and len(families) <= MOST_IN_LEGEND
        # The same few texts and places come up in thousands of bars.
        self._where = cache(_where)
        self._share_of = cache(_share_of)
        self._middle = cache(_middle)
        self._crew_label = cache(lambda *names: label(listed(names)))
        self._step_query = cache(_step_query)
        self._order_address = cache(partial(why_address, why_page))
        self._headings = {
            code: label(f"{code}: {row['quantity']:g} × {row['part']}")
            for code, row in self.orders.items()
        }

    def _group_name(self, order: str) -> str:
        if self.by_family:
            return self.orders[order]["family"] or "No family"
        return order

    def _hover(self, bar: Bar) -> str:
        op = bar.op
        remarks = []
        if op.state != PLANNED:
            remarks.append(op.state)
        if op.pinned:
            remarks.append("pinned")
        if op.machine in self.rows.outside:
            remarks.append("outside")
        if op.wait:
            remarks.append(f"then waits {amount(op.wait)} min")
        if self.orders[op.order]["late_by"]:
            remarks.append("late")
        what = self._headings[op.order]
        where = self._where(op.step, op.machine)
        when = f"{self.axis.text(bar.start)} to {self.axis.text(bar.end)}"
        if bar.stint:
            where += self._share_of(bar.stint.share, bar.stint.operator)
        elif op.crew:
            where += f", by {self._crew_label(*crew_names(op))}"
        return "<br>".join([what, where, when, ", ".join(remarks)])

    def _pointing(self, bars: list[Bar]) -> dict[str, Any]:
        """What the pointer shows, and the panel that a click opens."""
        return {
            "hovertext": [self._hover(bar) for bar in bars],
            "hovertemplate": HOVER_TEMPLATE,
            "meta": "panels",
            "customdata": [
                self._order_address(bar.op.order) + self._step_query(bar.op.step) for bar in bars
            ],
        }

    def _text(self, bar: Bar) -> str:
        if self.rows.by_person:
            return f"{bar.op.order} · {bar.op.machine}"
        return bar.op.machine if self.rows.by_order else bar.op.order

    def _bar_trace(self, name: str, bars: list[Bar], fill: str) -> dict[str, Any]:
        trace: dict[str, Any] = {
            "type": "bar",
            "orientation": "h",
            "name": label(name),
            "showlegend": self.has_legend,
            "base": [self.axis.position(bar.start) for bar in bars],
            "x": [self.axis.length(bar.start, bar.end) for bar in bars],
            "y": [bar.row for bar in bars],
            "width": BAR_THICKNESS,
            **self._pointing(bars),
            "text": [label(self._text(bar)) for bar in bars],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "marker": {
                "color": fill,
                "opacity": [1 if bar.op.state == PLANNED else FADED for bar in bars],
                "line": {"width": 0.5, "color": "#fff"},
            },
        }
        if any(bar.height < 1 for bar in bars):
            trace["width"] = [round(BAR_THICKNESS * bar.height, 3) for bar in bars]
            trace["offset"] = [round(BAR_THICKNESS * (bar.top - 0.5), 3) for bar in bars]
        hatching = ["/" if bar.op.machine in self.rows.outside else "" for bar in bars]
        if any(hatching):
            trace["marker"]["pattern"] = {"shape": hatching, **HATCHING}
        return trace

    def _path_shapes(self, name: str, bars: list[Bar], fill: str) -> list[dict[str, Any]]:
        """A path has one thickness, so there is one for each. Only the first is in the legend."""
        pixels_of = {
            height: max(1, round(PATH_THICKNESS * self.rows.height * height))
            for height in {bar.height for bar in bars}
        }
        by_thickness: dict[int, list[Span]] = defaultdict(list)
        for bar in bars:
            middle = self._middle(bar.row, bar.top, bar.height)
            by_thickness[pixels_of[bar.height]].append(Span(bar.start, bar.end, middle))
        shapes = [self.axis.path(spans, fill, pixels) for pixels, spans in by_thickness.items()]
        shapes[0] |= {"name": label(name), "showlegend": self.has_legend}
        return shapes

    def _hover_trace(self, name: str, bars: list[Bar], fill: str) -> dict[str, Any]:
        """Points that are not drawn, for the pointer to find along a path."""
        return {
            "type": "scatter",
            "mode": "none",
            "name": label(name),
            "showlegend": False,
            "x": [self.axis.position((bar.start + bar.end) / 2) for bar in bars],
            "y": [bar.row for bar in bars],
            **self._pointing(bars),
            "hoverlabel": {"bgcolor": fill},
        }

    def draw(
        self, bars: list[Bar], as_paths: bool
    ) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The figure's traces and shapes. Without a legend, groups of one colour share a trace."""
        names = sorted({self._group_name(order) for order in self.orders}, key=natural_key)
        colour_count = len(names) if self.has_legend else len(PALETTE)
        colour_numbers = {name: number % colour_count for number, name in enumerate(names)}
        by_colour: dict[int, list[Bar]] = defaultdict(list)
        for bar in bars:
            by_colour[colour_numbers[self._group_name(bar.op.order)]].append(bar)
        traces = []
        shapes = []
        for number, own in sorted(by_colour.items()):
            name = names[number]
            fill = colour(number)
            if as_paths:
                shapes += self._path_shapes(name, own, fill)
                traces.append(self._hover_trace(name, own, fill))
            else:
                traces.append(self._bar_trace(name, own, fill))
        return traces, shapes
