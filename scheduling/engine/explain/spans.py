"""Sums over stretches of time."""

from collections.abc import Iterable, Sequence

import numpy as np

from plant.calendars import Span

# Fewer minutes than this come from rounding.
TOLERANCE = 1e-4
# Shares such as three thirds add up to a whole only to within this.
SHARE_ROUNDING = 1e-6


def reaching(level: float, layers: Iterable[tuple[Sequence[Span], float]]) -> list[Span]:
    """The time in which the layers' weights add up to a level above 0, sorted and apart.

    Each layer is some spans and their weight. With weights of 1, a level of 1 gives their union.
    A weight of -1 takes a layer's time away.
    """
    moments: list[Span] = []
    weights: list[float] = []
    for spans, weight in layers:
        moments += spans
        weights += [weight] * len(spans)
    if not moments:
        return []
    edges, edge_of = np.unique(np.array(moments).T.ravel(), return_inverse=True)
    changes = np.bincount(edge_of, np.concatenate([weights, np.negative(weights)]))
    is_reached = np.cumsum(changes) >= level - SHARE_ROUNDING
    turns = edges[np.diff(is_reached, prepend=False)].reshape(-1, 2)
    return [(start, end) for start, end in turns.tolist() if end - start > TOLERANCE]


def minutes_in(spans: Iterable[Span]) -> float:
    return sum(end - start for start, end in spans)
