"""What all charts share. A figure is plain Plotly JSON, which static/charts.js draws."""

import html
from typing import Any

import numpy as np

Figure = dict[str, Any]

# Okabe and Ito's colour-blind-safe set, then Paul Tol's. Vermilion is kept for what needs attention.
_OKABE_ITO = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#a89a00")
_TOL = ("#8a6fd1", "#44aa99", "#aa4499", "#999933", "#7f8c99", "#cc6677")
PALETTE = _OKABE_ITO + _TOL
GOOD = PALETTE[0]
ATTENTION = "#d55e00"
NEUTRAL = "#7f8c99"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def label(text: object) -> str:
    """Plotly reads tags in labels and hovers, and users' text has to stay text."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def figure(data: list[dict[str, Any]], height: int, **layout: Any) -> Figure:
    margin = {"l": 10, "r": 10, "t": 10, "b": 10}
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    return {
        "data": data,
        "layout": {"height": height, "margin": margin, "legend": legend, **layout},
    }


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def shades(hex_colour: str, faintest: float) -> list[list[Any]]:
    """A scale by opacity, which reads the same on a light page and a dark one."""
    return [[0, translucent(hex_colour, faintest)], [1, hex_colour]]


def with_gaps(grid: np.ndarray) -> list[list[float | None]]:
    """A heat map's values, with NaN as the null that JSON allows."""
    values = grid.round(2).astype(object)
    values[np.isnan(grid)] = None
    return values.tolist()
