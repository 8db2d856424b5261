"""What the search on the usual routes works on: the plant as a graph, and a layout of it."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel, separate_kernel

# The places in a score: how far the limits are broken, what the layout is worth, and how far the
# cells' shares of the work are outside their limits.
VIOLATION, VALUE, IMBALANCE = 0, 1, 2
TOLERANCE = 1e-13


class Graph(NamedTuple):
    """Parts and nodes as compressed rows, both ways. A node is machines that move as one."""

    part_start: np.ndarray
    part_node: np.ndarray
    part_weight: np.ndarray
    node_start: np.ndarray
    node_part: np.ndarray
    node_weight: np.ndarray
    node_size: np.ndarray
    # A node's cell, or -1 if it is free.
    pinned: np.ndarray
    # Nodes by nodes, or empty.
    affinity: np.ndarray
    # Pairs of nodes that may not share a cell.
    apart: np.ndarray
    total_weight: float
    # Negative for efficacy, whose price follows the layout.
    fixed_price: float
    min_cells: int
    min_machines: int
    max_machines: int
    min_parts: int
    # Each node's share of the work, or empty if the cells' shares are free.
    node_share: np.ndarray
    min_share: float
    max_share: float
    # True if the affinity is all that counts, and the parts are placed after the search.
    machines_only: bool


class State(NamedTuple):
    """`machines` and `parts` count each cell's members. A cell with no machine is closed."""

    node_cell: np.ndarray
    part_cell: np.ndarray
    machines: np.ndarray
    parts: np.ndarray
    score: np.ndarray


@separate_kernel
def copy_state(source: State, target: State) -> None:
    for node in range(len(source.node_cell)):
        target.node_cell[node] = source.node_cell[node]
    for part in range(len(source.part_cell)):
        target.part_cell[part] = source.part_cell[part]
    for cell in range(len(source.machines)):
        target.machines[cell] = source.machines[cell]
        target.parts[cell] = source.parts[cell]
    target.score[VIOLATION] = source.score[VIOLATION]
    target.score[VALUE] = source.score[VALUE]
    target.score[IMBALANCE] = source.score[IMBALANCE]


@separate_kernel
def beats(violation: float, value: float, other: np.ndarray) -> bool:
    if violation != other[VIOLATION]:
        return violation < other[VIOLATION]
    return value > other[VALUE] + TOLERANCE


@kernel
def move_node(graph: Graph, state: State, node: int, cell: int) -> None:
    state.machines[state.node_cell[node]] -= graph.node_size[node]
    state.machines[cell] += graph.node_size[node]
    state.node_cell[node] = cell


@separate_kernel
def open_cells(machines: np.ndarray) -> np.ndarray:
    cells = np.empty(len(machines), np.int64)
    count = 0
    for cell in range(len(machines)):
        if machines[cell]:
            cells[count] = cell
            count += 1
    return cells[:count]
