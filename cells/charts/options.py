"""A recommendation's options: moves against the largest cell's share of the work."""

from itertools import groupby
from typing import Any

from plant.text import counted
from plant.web.charts import ATTENTION, NEUTRAL, Figure, colour, figure

HEIGHT = 360
FIGURES = "%{y:,.0f} moves, %{x:.0%} of the work in the largest cell"


def _trace(name: str, points: list[dict[str, Any]], **style: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "name": name,
        "meta": "links",
        "x": [point["largest_share"] for point in points],
        "y": [point["moves"] for point in points],
        "customdata": [point["url"] for point in points],
        "cliponaxis": False,
        "hovertemplate": f"{name}: {FIGURES}<br>Click to open it<extra></extra>",
        **style,
    }


def _marked(name: str, point: dict[str, Any], symbol: str, size: int, fill: str) -> dict[str, Any]:
    return _trace(
        name,
        [point],
        mode="markers+text",
        text=[name],
        textposition="top center",
        showlegend=False,
        marker={"symbol": symbol, "size": size, "color": fill, "line": {"width": 2, "color": fill}},
    )


def moves_against_share(
    options: list[dict[str, Any]], today: dict[str, Any] | None, opened: int | None = None
) -> Figure:
    """Each point has moves, largest_share and url. Options come in order of their cells.

    `opened` counts from 1.
    """
    traces = []
    for number, (cells, points) in enumerate(groupby(options, lambda option: option["cells"])):
        traces.append(
            _trace(
                counted(cells, "cell"),
                list(points),
                mode="lines+markers",
                marker={"size": 11, "color": colour(number)},
                line={"width": 1, "dash": "dot"},
            )
        )
    for number, option in enumerate(options, start=1):
        if option["recommended"]:
            traces.append(_marked("Recommended", option, "circle-open", 22, ATTENTION))
        elif number == opened:
            traces.append(_marked("This option", option, "square-open", 20, NEUTRAL))
    if today:
        traces.append(_marked("Today", today, "diamond", 13, NEUTRAL))
    return figure(
        traces,
        height=HEIGHT,
        margin={"l": 10, "r": 50, "t": 30, "b": 10},
        hovermode="closest",
        showlegend=True,
        xaxis={"title": {"text": "The largest cell's share of the work"}, "tickformat": ".0%"},
        yaxis={
            "title": {"text": "Moves between cells"},
            "tickformat": ",.0f",
            "rangemode": "tozero",
        },
    )
