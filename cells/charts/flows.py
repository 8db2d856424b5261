"""Where the volume goes: between cells, between machines, and by part."""

from collections import defaultdict

import numpy as np

from cells.charts.matrix import outlines, station_labels, stations_of
from cells.formation.elements import Elements
from cells.formation.layout import Layout
from plant.web.charts import (
    GOOD,
    NEUTRAL,
    Figure,
    colour,
    figure,
    label,
    shades,
    translucent,
    with_gaps,
)

MOST_LINKS = 80
MOST_BARS = 600


def cell_flows(layout: Layout, elements: Elements) -> Figure:
    """From each cell on the left to each cell on the right: the pieces that cross."""
    crossing: dict[tuple[int, int], float] = defaultdict(float)
    for (_, origin, _, destination), pieces in elements.trips.items():
        crossing[origin, destination] += pieces
    links = [
        (cells, pieces) for cells, pieces in crossing.items() if pieces and len(set(cells)) == 2
    ]
    links = sorted(links, key=lambda link: -link[1])[:MOST_LINKS]
    count = len(layout.cells)
    nodes = {
        "label": [label(cell.name) for cell in layout.cells] * 2,
        "color": [colour(number) for number in range(count)] * 2,
        "pad": 10,
        "line": {"width": 0},
        "hovertemplate": "%{label}: %{value:,} moves<extra></extra>",
    }
    flows = {
        "source": [origin for (origin, _), _ in links],
        "target": [count + destination for (_, destination), _ in links],
        "value": [pieces for _, pieces in links],
        "color": [translucent(colour(origin), 0.35) for (origin, _), _ in links],
        "hovertemplate": "%{source.label} to %{target.label}: %{value:,} moves<extra></extra>",
    }
    return figure(
        [{"type": "sankey", "node": nodes, "link": flows}], height=min(800, 260 + 18 * count)
    )


def from_to(layout: Layout, elements: Elements) -> Figure:
    stations = stations_of(layout)
    place = {station: number for number, station in enumerate(stations)}
    grid = np.full((len(stations), len(stations)), np.nan)
    for (origin, from_cell, destination, to_cell), pieces in elements.trips.items():
        grid[place[origin, from_cell], place[destination, to_cell]] = pieces
    names = station_labels(layout, stations)
    heatmap = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": with_gaps(grid),
        "colorscale": shades(GOOD, 0.15),
        "hoverongaps": False,
        "hovertemplate": "%{y} to %{x}: %{z:,} pieces<extra></extra>",
        "colorbar": {"title": {"text": "Pieces"}, "thickness": 12},
        "xgap": 1,
        "ygap": 1,
    }
    axis = {"type": "category", "showgrid": False, "ticks": ""}
    return figure(
        [heatmap],
        height=min(1100, 240 + 19 * len(stations)),
        shapes=outlines(layout, [len(cell.machines) for cell in layout.cells]),
        xaxis={**axis, "title": {"text": "To"}},
        yaxis={**axis, "title": {"text": "From", "standoff": 8}, "autorange": "reversed"},
    )


def product_quantity(layout: Layout, elements: Elements) -> Figure:
    """Parts from the most made to the least. Past `MOST_BARS`, evenly spaced ranks stand for the rest."""
    order = np.argsort(-elements.demand, kind="stable")
    share = np.cumsum(elements.demand[order]) / (elements.demand.sum() or 1)
    ranks = np.unique(np.linspace(0, len(order) - 1, MOST_BARS).round().astype(int))
    cell_of = {part: number for number, cell in enumerate(layout.cells) for part in cell.parts}
    parts = [elements.parts[index] for index in order[ranks]]
    bars = {
        "type": "bar",
        "name": "Demand",
        "x": (ranks + 1).tolist(),
        "showlegend": False,
        "y": elements.demand[order[ranks]].tolist(),
        "marker": {"color": [colour(cell_of[part]) for part in parts], "line": {"width": 0}},
        "customdata": [label(f"{part}, {layout.cells[cell_of[part]].name}") for part in parts],
        "hovertemplate": "%{customdata}: %{y:,} pieces<extra></extra>",
    }
    line = {
        "type": "scatter",
        "mode": "lines",
        "name": "Share of all pieces so far",
        "yaxis": "y2",
        "x": bars["x"],
        "y": share[ranks].round(4).tolist(),
        "line": {"color": NEUTRAL},
        "hovertemplate": "The top %{x} parts make %{y:.0%}<extra></extra>",
    }
    return figure(
        [bars, line],
        height=340,
        bargap=0.1 if len(ranks) < 100 else 0,
        xaxis={"title": {"text": "Parts, by demand"}, "showgrid": False},
        yaxis={"title": {"text": "Pieces"}},
        yaxis2={
            "overlaying": "y",
            "side": "right",
            "tickformat": ".0%",
            "tickmode": "linear",
            "dtick": 0.25,
            "range": [0, 1.02],
            "showgrid": False,
        },
    )
