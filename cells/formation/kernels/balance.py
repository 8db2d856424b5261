"""How far the cells' shares of the work are from their limits.

Machines differ in work, so between two balanced layouts there may be no path of balanced ones.
Imbalance therefore has a price, where the other limits are kept at any cost. The price rises while
the walk's layouts are out of balance and falls while they are not, which keeps it near the border.
"""

import numpy as np

from cells.formation.kernels.state import Graph, State
from plant.solving.compiling import kernel, separate_kernel

# Penalties are the value lost for a whole plant's work beyond the limits. Values run from 0 to 1.
FIRST_PENALTY = 1.0
LOWEST_PENALTY = 1e-3
HIGHEST_PENALTY = 1e6
PENALTY_STEP = 1.05


@kernel
def excess(share: float, machines: int, window: tuple[float, float]) -> float:
    """How far a cell's share is outside the limits. A closed cell has no limits."""
    least, most = window
    return max(0.0, least - share, share - most) if machines else 0.0


@kernel
def added_excess(
    share: float, machines: int, more_share: float, more_machines: int, window: tuple[float, float]
) -> float:
    after = excess(share + more_share, machines + more_machines, window)
    return after - excess(share, machines, window)


@separate_kernel
def cell_shares(graph: Graph, state: State) -> np.ndarray:
    shares = np.zeros(len(state.machines))
    for node in range(len(graph.node_share)):
        shares[state.node_cell[node]] += graph.node_share[node]
    return shares


@separate_kernel
def imbalance_of(graph: Graph, state: State) -> float:
    shares = cell_shares(graph, state)
    total = 0.0
    for cell in range(len(shares)):
        total += excess(shares[cell], state.machines[cell], (graph.min_share, graph.max_share))
    return total


@kernel
def next_penalty(penalty: float, imbalance: float) -> float:
    if imbalance:
        return min(HIGHEST_PENALTY, penalty * PENALTY_STEP)
    return max(LOWEST_PENALTY, penalty / PENALTY_STEP)
