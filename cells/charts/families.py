"""All families at a glance, and the closure's dendrogram."""

import textwrap

import numpy as np

from cells.families.closure import Closure
from plant.text import counted
from plant.web.charts import ATTENTION, GOOD, Figure, figure, label, shades

MOST_COLUMNS = 45
MOST_LEAVES = 160
# Longer names leave no room for the chart on a narrow page. The hover has the whole name.
LETTERS_IN_A_LINE = 32
LINES_IN_A_NAME = 2


def _tick(name: str, size: int) -> str:
    lines = textwrap.wrap(name, LETTERS_IN_A_LINE, max_lines=LINES_IN_A_NAME, placeholder=" …")
    return "<br>".join(label(line) for line in lines) + f" ({size:,})"


def overview(names: list[str], sizes: list[int], centres: np.ndarray, columns: list[str]) -> Figure:
    """Families by the machines and features that tell them apart most, ordered to form a diagonal."""
    spread = np.ptp(centres, axis=0) if len(centres) > 1 else centres[0]
    telling = np.argsort(-spread, kind="stable")[:MOST_COLUMNS]
    telling = telling[spread[telling] >= spread.max() / 6]
    telling = telling[
        np.lexsort((-centres[:, telling].max(axis=0), centres[:, telling].argmax(axis=0)))
    ]
    heatmap = {
        "type": "heatmap",
        "x": [label(columns[column]) for column in telling],
        "y": [label(f"{name} ({size:,})") for name, size in zip(names, sizes, strict=True)],
        "z": centres[:, telling].round(3).tolist(),
        "zmin": 0,
        "zmax": 1,
        "colorscale": shades(GOOD, 0.03),
        "xgap": 2,
        "ygap": 2,
        "showscale": False,
        "hovertemplate": "%{y}<br>%{x}: %{z:.0%}<extra></extra>",
    }
    ticks = [_tick(name, size) for name, size in zip(names, sizes, strict=True)]
    axis = {"type": "category", "showgrid": False, "ticks": ""}
    return figure(
        [heatmap],
        height=170 + 34 * len(names),
        xaxis={**axis, "tickangle": -90, "dtick": 1},
        yaxis={**axis, "autorange": "reversed", "tickvals": heatmap["y"], "ticktext": ticks},
    )


def dendrogram(closure: Closure, parts: list[str]) -> Figure:
    """Past `MOST_LEAVES`, a leaf stands for a run of parts that are more alike than the rest."""
    cuts = np.sort(np.argsort(closure.links, kind="stable")[: MOST_LEAVES - 1])
    runs = np.split(closure.order, cuts + 1)
    links = closure.links[cuts]
    # Each cluster by its first and its last leaf: (first, last, x, height).
    clusters = {leaf: (leaf, leaf, float(leaf), 1.0) for leaf in range(len(runs))}
    xs: list[float | None] = []
    ys: list[float | None] = []
    for gap in np.argsort(-links, kind="stable").tolist():
        first, _, left, left_height = clusters[gap]
        _, last, right, right_height = clusters[gap + 1]
        level = float(links[gap])
        xs += [left, left, right, right, None]
        ys += [left_height, level, level, right_height, None]
        clusters[first] = clusters[last] = (first, last, (left + right) / 2, level)
    names = [label(parts[run[0]] if len(run) == 1 else counted(len(run), "part")) for run in runs]
    tree = {
        "type": "scatter",
        "mode": "lines",
        "x": xs,
        "y": ys,
        "line": {"color": GOOD, "width": 1.3},
    }
    leaves = {
        "type": "scatter",
        "mode": "markers",
        "x": list(range(len(runs))),
        "y": [1] * len(runs),
        "marker": {
            "color": GOOD,
            "size": [round(4 + 2 * float(np.log(len(run))), 1) for run in runs],
        },
        "text": names,
        "hovertemplate": "%{text}<extra></extra>",
    }
    cut = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 0.8, "y1": 0.8}
    return figure(
        [{**tree, "hovertemplate": "Similarity %{y:.2f}<extra></extra>"}, leaves],
        height=460,
        showlegend=False,
        shapes=[{**cut, "line": {"color": ATTENTION, "dash": "dash"}}],
        xaxis={
            "tickvals": leaves["x"],
            "ticktext": names,
            "showticklabels": len(runs) <= 60,
            "showgrid": False,
            "zeroline": False,
        },
        yaxis={
            "title": {"text": "Similarity α"},
            "range": [1.03, float(links.min(initial=1)) - 0.06],
        },
    )
