"""The block matrix: machines down the side, parts along the bottom, cells outlined."""

from collections import Counter
from math import ceil
from typing import Any

import numpy as np

from cells.formation.elements import Elements
from cells.formation.layout import Layout
from plant.text import natural_key
from plant.web.charts import ATTENTION, GOOD, NEUTRAL, Figure, figure, label, shades, with_gaps

# Past this many places, neighbouring parts share a column.
MOST_PLACES = 300_000
MOST_SEPARATE_COLUMNS = 250
MOST_CROSSES = 600
MOST_PART_LABELS = 60
# A machine, and the position of a cell that it stands in.
Station = tuple[str, int]


def stations_of(layout: Layout) -> list[Station]:
    return [
        (machine, number) for number, cell in enumerate(layout.cells) for machine in cell.machines
    ]


def station_labels(layout: Layout, stations: list[Station]) -> list[str]:
    places = Counter(machine for machine, _ in stations)
    return [
        label(f"{m} ({layout.cells[cell].name})" if places[m] > 1 else m) for m, cell in stations
    ]


def outlines(layout: Layout, widths: list[int]) -> list[dict[str, Any]]:
    boxes = []
    left = -0.5
    top = -0.5
    for cell, width in zip(layout.cells, widths, strict=True):
        right = left + width
        bottom = top + len(cell.machines)
        box = {"type": "rect", "x0": left, "x1": right, "y0": top, "y1": bottom}
        boxes.append({**box, "line": {"color": NEUTRAL, "width": 2}})
        left = right
        top = bottom
    return boxes


def _alike_together(layout: Layout, elements: Elements) -> list[list[str]]:
    """Each cell's parts, with those that visit the same machines side by side."""
    order = np.lexsort((elements.machine, ~elements.inside, elements.part))
    ends = np.cumsum(np.bincount(elements.part, minlength=len(elements.parts))).tolist()
    machines = elements.machine[order].tolist()
    visits = {
        part: machines[a:b] for part, a, b in zip(elements.parts, [0, *ends], ends, strict=False)
    }
    return [sorted(cell.parts, key=visits.__getitem__) for cell in layout.cells]


def _places(
    layout: Layout, elements: Elements, columns: list[list[str]], stations: list[Station]
) -> tuple[np.ndarray, np.ndarray]:
    """The row and the column of each element."""
    column_of = {part: number for number, parts in enumerate(columns) for part in parts}
    row_of = np.zeros((len(elements.machines), len(layout.cells)), int)
    machine_number = {machine: number for number, machine in enumerate(elements.machines)}
    for row, (machine, cell) in enumerate(stations):
        row_of[machine_number[machine], cell] = row
    x = np.array([column_of[part] for part in elements.parts])[elements.part]
    return row_of[elements.machine, elements.machine_cell], x


def _crosses(xs: list[str], ys: list[str], column_count: int) -> dict[str, Any]:
    """Marks exceptions by shape as well as by colour."""
    size = max(3, min(9, 600 // column_count))
    marker = {"symbol": "x-thin", "size": size, "line": {"width": 1.2, "color": "#000"}}
    return {
        "type": "scatter",
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "skip",
        "x": xs,
        "y": ys,
    }


def block_matrix(layout: Layout, elements: Elements, before: bool = False) -> Figure:
    """`before` shows the same elements with parts and machines in the order of their codes."""
    stations = stations_of(layout)
    if before:
        stations.sort(key=lambda station: natural_key(station[0]))
    groups = (
        [sorted(elements.parts, key=natural_key)] if before else _alike_together(layout, elements)
    )
    width = ceil(len(elements.parts) * len(stations) / MOST_PLACES)
    columns = [group[at : at + width] for group in groups for at in range(0, len(group), width)]
    y, x = _places(layout, elements, columns, stations)
    x_labels = [label(c[0] + (f" and {len(c) - 1} more" if len(c) > 1 else "")) for c in columns]
    y_labels = station_labels(layout, stations)
    separate = len(columns) <= MOST_SEPARATE_COLUMNS
    darkest = float(np.quantile(elements.flow, 0.9)) * width**0.5

    def heatmap(chosen: np.ndarray, colour: str, remark: str) -> dict[str, Any]:
        flows, seen = np.zeros((2, len(stations), len(columns)))
        np.add.at(flows, (y[chosen], x[chosen]), elements.flow[chosen])
        seen[y[chosen], x[chosen]] = 1
        return {
            "type": "heatmap",
            "x": x_labels,
            "y": y_labels,
            "z": with_gaps(np.where(seen, flows, np.nan)),
            "colorscale": shades(colour, 0.4),
            "zmin": 0 if darkest else -1,
            "zmax": darkest,
            "showscale": False,
            "xgap": int(separate),
            "ygap": int(len(stations) < 120),
            "hoverongaps": False,
            "hovertemplate": f"%{{x}} on %{{y}}<br>Flow: %{{z:,}}{remark}<extra></extra>",
        }

    outside = np.zeros_like(elements.inside) if before else ~elements.inside
    data = [heatmap(~outside, GOOD, ""), heatmap(outside, ATTENTION, "<br>Outside the part's cell")]
    if separate and 0 < outside.sum() <= MOST_CROSSES:
        data.append(
            _crosses(
                [x_labels[i] for i in x[outside]], [y_labels[i] for i in y[outside]], len(columns)
            )
        )
    axis = {"type": "category", "showgrid": False, "ticks": ""}
    return figure(
        data,
        height=min(1100, 110 + len(stations) * (36 if len(stations) < 12 else 19)),
        showlegend=False,
        shapes=[] if before else outlines(layout, [ceil(len(group) / width) for group in groups]),
        xaxis={
            **axis,
            "showticklabels": len(columns) <= MOST_PART_LABELS,
            "range": [-0.7, len(columns) - 0.3],
            "title": {"text": f"{len(elements.parts):,} parts"},
        },
        yaxis={**axis, "range": [len(stations) - 0.3, -0.7]},
    )
