"""Where the money goes, how full people's hours are, and what better cells cost."""

from typing import Any

from plant.web.charts import GOOD, NEUTRAL, Figure, colour, figure, label, translucent

COST_NAMES = {
    "salary": "Salary",
    "training": "Training",
    "hiring": "Hiring",
    "firing": "Release",
    "overtime": "Overtime",
}

# Heights in pixels: of a bar chart's legend and axis, and of one bar.
FRAME_HEIGHT = 110
CELL_ROW_HEIGHT = 30
PERSON_ROW_HEIGHT = 17
MONEY_FORMAT = ",.0f"
HOURS_FORMAT = ",.1f"


def _bars(
    name: str, labels: list[str], values: list[Any], fill: str, number_format: str
) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": values,
        "y": [label(text) for text in labels],
        "marker": {"color": fill},
        "hovertemplate": f"%{{y}}<br>{name}: %{{x:{number_format}}}<extra></extra>",
    }


def _stacked(bars: list[dict[str, Any]], row_height: int, title: str) -> Figure:
    return figure(
        bars,
        height=FRAME_HEIGHT + row_height * len(bars[0]["y"]),
        barmode="stack",
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        xaxis={"title": {"text": title}, "tickformat": ",.0f"},
        yaxis={"type": "category", "autorange": "reversed", "dtick": 1, "ticksuffix": " "},
    )


def costs_by_cell(details: dict[str, Any]) -> Figure:
    rows = [(cell["name"], cell["costs"]) for cell in details["cells"]]
    if released := details["costs"]["firing"]:
        rows.append(("In no cell", {"firing": released}))
    names = [name for name, _ in rows]
    bars = []
    for number, (kind, title) in enumerate(COST_NAMES.items()):
        if kind == "overtime" and not details["costs"].get(kind):
            continue
        amounts = [costs.get(kind, 0) for _, costs in rows]
        bars.append(_bars(title, names, amounts, colour(number), MONEY_FORMAT))
    return _stacked(bars, CELL_ROW_HEIGHT, "Cost")


def _hours_of(person: dict[str, Any]) -> float:
    """Their contract's hours, or else their limit."""
    return person.get("paid_hours") or person["available_hours"] or 0


def loads(details: dict[str, Any]) -> Figure:
    people = [person for person in details["people"] if person["cell"]]
    people.sort(key=lambda person: -person["hours"])
    names = [person["operator"] for person in people]
    worked = [person["hours"] for person in people]
    spare = [max(0, _hours_of(person) - person["hours"]) for person in people]
    bars = [
        _bars("Work", names, worked, GOOD, HOURS_FORMAT),
        _bars("To spare", names, spare, translucent(NEUTRAL, 0.3), HOURS_FORMAT),
    ]
    return _stacked(bars, PERSON_ROW_HEIGHT, "Hours")


def trade_off(points: list[dict[str, Any]], term: str) -> Figure:
    """`points` have cell_term, total_cost, name and url."""
    ordered = sorted(points, key=lambda point: point["cell_term"])
    trace = {
        "type": "scatter",
        "mode": "lines+markers+text",
        "meta": "links",
        "textposition": "top right",
        "x": [point["cell_term"] for point in ordered],
        "y": [point["total_cost"] for point in ordered],
        "text": [label(point["name"]) for point in ordered],
        "customdata": [point["url"] for point in ordered],
        "marker": {"size": 13, "color": GOOD},
        "line": {"color": NEUTRAL, "dash": "dot"},
        "cliponaxis": False,
        "hovertemplate": "%{text}: costs %{y:,.0f}, with %{x:,.0f}<br>Click to open it<extra></extra>",
    }
    return figure(
        [trace],
        height=420,
        margin={"l": 10, "r": 50, "t": 30, "b": 10},
        xaxis={"title": {"text": f"{term} (less is better)"}, "tickformat": ",.0f"},
        yaxis={"title": {"text": "Operator cost"}, "tickformat": ",.0f"},
    )
