"""What moving only a few machines saves: travel against the number moved."""

from typing import Any

from cells.floorplan.moves import distance_in_words
from plant.text import counted
from plant.web.charts import ATTENTION, GOOD, NEUTRAL, Figure, figure

HEIGHT = 320
METRES_IN_A_KILOMETRE = 1000
MOST_TICKS = 12


def _trace(points: list[dict[str, Any]], unit: float, **style: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "meta": "links",
        "x": [point["moved"] for point in points],
        "y": [point["travel"] / unit for point in points],
        "customdata": [point["url"] for point in points],
        "hovertext": [
            f"{counted(point['moved'], 'machine')} moved: {distance_in_words(point['travel'])}"
            for point in points
        ],
        "hovertemplate": "%{hovertext}<br>Click to open it<extra></extra>",
        "cliponaxis": False,
        **style,
    }


def travel_against_moves(
    options: list[dict[str, Any]], plan: dict[str, Any], today: float, period: str
) -> Figure:
    """The options and the plan each have moved, travel and url. `period` is such as 'a year'."""
    in_kilometres = today >= METRES_IN_A_KILOMETRE
    unit = METRES_IN_A_KILOMETRE if in_kilometres else 1
    line = _trace(options, unit, mode="lines+markers", marker={"size": 10, "color": GOOD})
    marked = _trace(
        [plan],
        unit,
        mode="markers+text",
        text=["The whole plan"],
        textposition="top center",
        marker={"symbol": "diamond", "size": 13, "color": ATTENTION},
    )
    level = {"xref": "paper", "x0": 0, "x1": 1, "y0": today / unit, "y1": today / unit}
    todays = {
        "type": "line",
        "line": {"color": NEUTRAL, "dash": "dash", "width": 1},
        "label": {"text": "Today", "textposition": "end"},
        **level,
    }
    most_moved = max(point["moved"] for point in [*options, plan])
    return figure(
        [line, marked],
        height=HEIGHT,
        margin={"l": 10, "r": 50, "t": 30, "b": 10},
        hovermode="closest",
        showlegend=False,
        shapes=[todays],
        xaxis={
            "title": {"text": "Machines moved"},
            "rangemode": "tozero",
            "dtick": 1 + most_moved // MOST_TICKS,
        },
        yaxis={
            "title": {"text": f"Travel, {'km' if in_kilometres else 'm'} {period}"},
            "rangemode": "tozero",
        },
    )
