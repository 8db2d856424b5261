"""The block matrix: machines down the side, parts along the bottom, cells outlined."""

from collections import Counter
from typing import Any

import numpy as np

from cells.formation.elements import Elements
from cells.formation.layout import Layout
from plant.charts import ATTENTION, GOOD, NEUTRAL, Figure, figure, label
from plant.text import natural_key

# Past this many places, neighbouring parts share a column.
MOST_PLACES = 300_000
MOST_CROSSES = 600
MOST_PART_LABELS = 60


def _columns(groups: list[list[str]], row_count: int) -> list[list[list[str]]]:
    """For each group of parts its columns, and for each column its parts."""
    width = -(-sum(map(len, groups)) * row_count // MOST_PLACES)
    return [[group[at : at + width] for at in range(0, len(group), width)] for group in groups]


def _alike_together(layout: Layout, elements: Elements) -> list[list[str]]:
    """Each cell's parts, with those that visit the same machines side by side."""
    visits: dict[str, list[int]] = {part: [] for part in elements.parts}
    order = np.lexsort((elements.machine, ~elements.inside))
    for part, machine in zip(
        elements.part[order].tolist(), elements.machine[order].tolist(), strict=True
    ):
        visits[elements.parts[part]].append(machine)
    return [sorted(cell.parts, key=visits.__getitem__) for cell in layout.cells]


def _heatmap(
    grid: np.ndarray, colour: str, name: str, hover: str, top: float, gap: int
) -> dict[str, Any]:
    red, green, blue = bytes.fromhex(colour[1:])
    shades = [[0, f"rgba({red},{green},{blue},0.4)"], [1, colour]]
    values = np.where(np.isnan(grid), None, grid.round(2))  # type: ignore[call-overload]
    return {
        **{"type": "heatmap", "name": name, "z": values.tolist(), "xgap": gap, "ygap": 1},
        **{"colorscale": shades, "zmin": -1 if top <= 0 else 0, "zmax": top, "showscale": False},
        **{"hoverongaps": False, "hovertemplate": f"{hover}<extra></extra>"},
    }


def _outlines(layout: Layout, columns: list[list[list[str]]]) -> list[dict[str, Any]]:
    outlines, left, top = [], -0.5, -0.5
    for cell, own in zip(layout.cells, columns, strict=True):
        right, bottom = left + len(own), top + len(cell.machines)
        box = {"type": "rect", "x0": left, "x1": right, "y0": top, "y1": bottom}
        outlines.append({**box, "line": {"color": NEUTRAL, "width": 2}})
        left, top = right, bottom
    return outlines


def block_matrix(layout: Layout, elements: Elements, before: bool = False) -> Figure:
    """`before` shows the same elements with parts and machines in the order of their codes."""
    stations = [(machine, n) for n, cell in enumerate(layout.cells) for machine in cell.machines]
    if before:
        stations.sort(key=lambda station: natural_key(station[0]))
    groups = (
        [sorted(elements.parts, key=natural_key)] if before else _alike_together(layout, elements)
    )
    grouped = _columns(groups, len(stations))
    columns = [column for group in grouped for column in group]

    column_of = {part: number for number, parts in enumerate(columns) for part in parts}
    x = np.array([column_of[part] for part in elements.parts])[elements.part]
    row_of = np.zeros((len(elements.machines), len(layout.cells)), int)
    machine_number = {machine: number for number, machine in enumerate(elements.machines)}
    for row, (machine, cell) in enumerate(stations):
        row_of[machine_number[machine], cell] = row
    y = row_of[elements.machine, elements.machine_cell]

    def grid(chosen: np.ndarray) -> np.ndarray:
        flows, seen = np.zeros((2, len(stations), len(columns)))
        np.add.at(flows, (y[chosen], x[chosen]), elements.flow[chosen])
        seen[y[chosen], x[chosen]] = 1
        return np.where(seen, flows, np.nan)

    inside = elements.inside | before
    grids = grid(inside), grid(~inside)
    top = float(np.nanquantile(np.concatenate(grids), 0.9))
    copies = Counter(machine for machine, _ in stations)
    axes = {
        "x": [label(c[0] + (f" and {len(c) - 1} more" if len(c) > 1 else "")) for c in columns],
        "y": [
            label(m + (f" ({layout.cells[n].name})" if copies[m] > 1 else "")) for m, n in stations
        ],
    }
    hover, gap = "%{x} on %{y}<br>Flow: %{z:,}", int(len(columns) <= 250)
    data = [
        _heatmap(grids[0], GOOD, "Inside", hover, top, gap) | axes,
        _heatmap(grids[1], ATTENTION, "Outside", f"{hover}<br>Outside the part's cell", top, gap)
        | axes,
    ]
    if len(columns) <= 250 and 0 < (~inside).sum() <= MOST_CROSSES:
        places = {"x": [axes["x"][i] for i in x[~inside]], "y": [axes["y"][i] for i in y[~inside]]}
        marker = {"symbol": "x-thin", "size": max(3, min(9, 600 // len(columns)))}
        marker["line"] = {"width": 1.2, "color": "#000"}
        data.append(
            {"type": "scatter", "mode": "markers", "marker": marker, "hoverinfo": "skip", **places}
        )
    labelled = len(columns) <= MOST_PART_LABELS
    plain = {"type": "category", "automargin": True, "showgrid": False, "ticks": ""}
    return figure(
        data,
        height=min(1100, 110 + len(stations) * (36 if len(stations) < 12 else 19)),
        showlegend=False,
        shapes=[] if before else _outlines(layout, grouped),
        xaxis={
            **plain,
            "showticklabels": labelled,
            "range": [-0.7, len(columns) - 0.3],
            "title": {"text": f"{len(elements.parts):,} parts"},
        },
        yaxis={**plain, "range": [len(stations) - 0.3, -0.7]},
    )
