"""The links between components and assemblies, as the tabu search's graph holds them."""

import numpy as np

from scheduling.engine.kernels.graph import ASSEMBLIES, COMPONENTS
from scheduling.engine.kernels.shop import Shop
from scheduling.engine.model.assemblies import links


def gates_of(shop: Shop, none: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A graph's `gate`, `linked_start` and `linked`."""
    first_gate = none + 1
    components, assemblies = (first_gate + jobs for jobs in links(shop))
    gate = np.full(len(shop.jobs), none, np.int64)
    linked_start = np.zeros((2, first_gate + len(shop.jobs) + 1), np.int64)
    linked = np.zeros((2, len(components)), np.int64)
    for side, owners, others in (
        (COMPONENTS, assemblies, components),
        (ASSEMBLIES, components, assemblies),
    ):
        gate[owners - first_gate] = owners
        linked[side] = others[np.argsort(owners, kind="stable")]
        linked_start[side] = np.searchsorted(np.sort(owners), np.arange(linked_start.shape[1]))
    return gate, linked_start, linked
