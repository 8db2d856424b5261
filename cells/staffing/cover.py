"""How much work a group of people can take on, as a maximum flow of hours."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

# SciPy's flows are 32-bit whole numbers, so the hours to be placed are cut into this many units.
UNITS = 2**29
# Fewer hours than this are rounding, not a shortage.
LEAST_SHORTAGE = 0.001


def hours_left_over(
    needed: np.ndarray, spare: np.ndarray, can_run: np.ndarray, worked: np.ndarray | None = None
) -> np.ndarray:
    """By post, the `needed` hours that are left when people's `spare` hours cover all they can.

    `can_run` and `worked` are people by posts. People may hand the hours that they have `worked`
    to each other to make room, but none of those is dropped.
    """
    total = float(needed.sum())
    if total < LEAST_SHORTAGE or not len(spare):
        return np.where(needed < LEAST_SHORTAGE, 0.0, needed)
    unit = total / UNITS
    people = slice(0, len(spare))
    posts = slice(people.stop, people.stop + len(needed))
    source = posts.stop
    sink = source + 1

    hours = np.zeros((sink + 1, sink + 1))
    hours[source, people] = np.maximum(spare, 0)
    hours[people, posts] = total * can_run
    hours[posts, sink] = needed
    if worked is not None:
        hours[posts, people] = worked.T
    capacity = np.rint(np.minimum(hours, total) / unit).astype(np.int32)
    flow = maximum_flow(csr_array(capacity), source, sink).flow.toarray()
    left = (capacity[posts, sink] - flow[posts, sink]) * unit
    return np.where(left < LEAST_SHORTAGE, 0.0, left)
