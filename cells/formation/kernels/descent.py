"""Best replies of parts and machines, in turn, until neither side gains.

A layout is worth the weight inside its cells, plus the affinity of machines that share a cell,
less a price for each place in a cell's block. For efficacy e the price is e / (1 + e): whatever
gains at that price raises e (Dinkelbach, 1967). Broken limits count before any worth, but for
those on shares, which cost a `penalty`.
"""

import numpy as np
from numba import njit

from cells.formation.kernels.balance import added_excess, cell_shares, excess, imbalance_of
from cells.formation.kernels.state import (
    IMBALANCE,
    TOLERANCE,
    VALUE,
    VIOLATION,
    Graph,
    State,
    beats,
    move_node,
    open_cells,
)
from plant.solving.compiling import kernel, separate_kernel

MOST_ROUNDS = 40
# How often a cell that lacks parts takes one from a cell with none to spare.
ROBBING_CHANCE = 0.15

# Each level of calls has all the code below it optimised again, and the first run waits for that.
_merged_into_caller = njit(inline="always")


@kernel
def _misfit(size: int, least: int, most: int) -> int:
    """How many machines must join or leave a cell to give it a legal size, or to close it."""
    return min(size, least - size) if size < least else max(0, size - most)


@kernel
def _clashes(apart: np.ndarray, node_cell: np.ndarray, node: int, cell: int, leaving: int) -> int:
    """How many nodes in the cell, other than `leaving`, must be kept apart from this one."""
    count = 0
    for pair in range(len(apart)):
        if node == apart[pair, 0] or node == apart[pair, 1]:
            other = apart[pair, 0] + apart[pair, 1] - node
            count += other != leaving and node_cell[other] == cell
    return count


@kernel
def _violation(graph: Graph, state: State) -> int:
    violation = 0
    opened = 0
    for cell in range(len(state.machines)):
        violation += _misfit(state.machines[cell], graph.min_machines, graph.max_machines)
        opened += state.machines[cell] > 0
    for pair in range(len(graph.apart)):
        violation += state.node_cell[graph.apart[pair, 0]] == state.node_cell[graph.apart[pair, 1]]
    return violation + max(0, graph.min_cells - opened)


@kernel
def _score(graph: Graph, state: State, inside: float) -> None:
    """Set the state's score. `inside` is the weight of the visits inside their parts' cells."""
    area = 0
    for cell in range(len(state.machines)):
        area += state.machines[cell] * state.parts[cell]
    for node in range(len(graph.affinity)):
        for other in range(node):
            # A product, since the processor cannot foresee which way a branch here would go.
            together = state.node_cell[node] == state.node_cell[other]
            inside += together * graph.affinity[node, other]
    state.score[VIOLATION] = _violation(graph, state)
    if len(graph.node_share):
        state.score[IMBALANCE] = imbalance_of(graph, state)
    if graph.fixed_price < 0:
        state.score[VALUE] = inside / (graph.total_weight + area - inside)
    else:
        state.score[VALUE] = (inside - graph.fixed_price * area) / graph.total_weight


@separate_kernel
def _fill_cell(graph: Graph, state: State, cell: int, price: float, inside: np.ndarray) -> None:
    """Give a cell the parts that it lacks, at the least loss."""
    offered = np.zeros(len(inside))
    for node in range(len(state.node_cell)):
        if state.node_cell[node] == cell:
            for entry in range(graph.node_start[node], graph.node_start[node + 1]):
                offered[graph.node_part[entry]] += graph.node_weight[entry]
    while state.parts[cell] < graph.min_parts:
        # Now and then it robs a cell with none to spare, which finds chains of moves.
        reserve = graph.min_parts - (np.random.random() < ROBBING_CHANCE)
        chosen = -1
        best = -np.inf
        for part in range(len(inside)):
            home = state.part_cell[part]
            if home != cell and state.parts[home] > reserve:
                gain = offered[part] - inside[part] + price * state.machines[home]
                if gain > best:
                    chosen = part
                    best = gain
        state.parts[state.part_cell[chosen]] -= 1
        state.parts[cell] += 1
        state.part_cell[chosen] = cell
        inside[chosen] = offered[chosen]


@separate_kernel
def place_parts(graph: Graph, state: State, price: float) -> None:
    """Put every part in its best open cell, keep each cell's minimum, and score the layout."""
    cells = open_cells(state.machines)
    smallest = cells[np.random.randint(len(cells))]
    for cell in cells:
        if state.machines[cell] < state.machines[smallest]:
            smallest = cell
    state.parts[:] = 0
    weight = np.zeros(len(state.machines))
    inside = np.empty(len(state.part_cell))
    for part in range(len(inside)):
        first = graph.part_start[part]
        last = graph.part_start[part + 1]
        for entry in range(first, last):
            weight[state.node_cell[graph.part_node[entry]]] += graph.part_weight[entry]
        chosen = smallest
        best = weight[smallest] - price * state.machines[smallest]
        for entry in range(first, last):
            cell = state.node_cell[graph.part_node[entry]]
            gain = weight[cell] - price * state.machines[cell]
            if gain > best or (gain == best and cell == state.part_cell[part]):
                chosen = cell
                best = gain
        state.part_cell[part] = chosen
        inside[part] = weight[chosen]
        state.parts[chosen] += 1
        for entry in range(first, last):
            weight[state.node_cell[graph.part_node[entry]]] = 0.0
    # Filling one cell may rob another, so go round until every cell in a row has enough.
    position = np.random.randint(len(cells))
    settled = 0
    while settled < len(cells):
        cell = cells[position % len(cells)]
        if state.parts[cell] < graph.min_parts:
            _fill_cell(graph, state, cell, price, inside)
            settled = 0
        position += 1
        settled += 1
    _score(graph, state, inside.sum())


@separate_kernel
def _node_worths(graph: Graph, state: State, price: float) -> np.ndarray:
    """Nodes by cells: what the node would add to the layout's worth in that cell."""
    worth = np.empty((len(state.node_cell), len(state.machines)))
    for node in range(len(worth)):
        for cell in range(len(state.machines)):
            worth[node, cell] = -price * graph.node_size[node] * state.parts[cell]
        if not graph.machines_only:
            for entry in range(graph.node_start[node], graph.node_start[node + 1]):
                worth[node, state.part_cell[graph.node_part[entry]]] += graph.node_weight[entry]
        for other in range(len(graph.affinity)):
            worth[node, state.node_cell[other]] += graph.affinity[node, other]
    return worth


@kernel
def _shift(
    graph: Graph, state: State, worth: np.ndarray, shares: np.ndarray, node: int, cell: int
) -> None:
    """Move a node, and keep `worth` and the cells' `shares` true."""
    if len(shares):
        shares[state.node_cell[node]] -= graph.node_share[node]
        shares[cell] += graph.node_share[node]
    for other in range(len(graph.affinity)):
        worth[other, state.node_cell[node]] -= graph.affinity[node, other]
        worth[other, cell] += graph.affinity[node, other]
    move_node(graph, state, node, cell)


@kernel
def _swap_into(
    graph: Graph, state: State, worth: np.ndarray, shares: np.ndarray, node: int, fine: float
) -> bool:
    """Exchange a node with the best partner of its size, for when limits forbid a plain move."""
    apart = graph.apart
    node_cell = state.node_cell
    home = node_cell[node]
    window = (graph.min_share, graph.max_share)
    # No swap gains more by its shares than an end to all of the imbalance.
    most_relief = 0.0
    for cell in range(len(shares)):
        most_relief += fine * excess(shares[cell], state.machines[cell], window)
    partner = -1
    least_harm = 0
    best_gain = TOLERANCE * graph.total_weight
    for other in range(len(worth)):
        cell = node_cell[other]
        if cell == home or graph.pinned[other] >= 0:
            continue
        if graph.node_size[other] != graph.node_size[node]:
            continue
        gain = worth[node, cell] - worth[node, home] + worth[other, home] - worth[other, cell]
        if len(graph.affinity):
            gain -= 2 * graph.affinity[node, other]
        if len(shares):
            if not len(apart) and gain + most_relief <= best_gain:
                continue
            sent = graph.node_share[node] - graph.node_share[other]
            gain -= fine * added_excess(shares[home], 1, -sent, 0, window)
            gain -= fine * added_excess(shares[cell], 1, sent, 0, window)
        harm = 0
        if len(apart):
            harm += _clashes(apart, node_cell, node, cell, other)
            harm += _clashes(apart, node_cell, other, home, node)
            harm -= _clashes(apart, node_cell, node, home, -1)
            harm -= _clashes(apart, node_cell, other, cell, -1)
        if harm < least_harm or (harm == least_harm and gain > best_gain):
            partner = other
            least_harm = harm
            best_gain = gain
    if partner >= 0:
        _shift(graph, state, worth, shares, node, node_cell[partner])
        _shift(graph, state, worth, shares, partner, home)
    return partner >= 0


@separate_kernel
def _place_nodes(
    graph: Graph, state: State, worth: np.ndarray, penalty: float, may_close: bool
) -> bool:
    """Move each node to its best cell, and say if any moved. Only mending a limit opens a cell.

    A move's `harm` is what it adds to the violation: below 0 it mends a limit.
    """
    balanced = len(graph.node_share) > 0
    shares = cell_shares(graph, state) if balanced else graph.node_share
    window = (graph.min_share, graph.max_share)
    fine = penalty * graph.total_weight
    within_limits = state.score[VIOLATION] == 0
    only_worth_counts = within_limits and not balanced
    machines = state.machines
    fewest = graph.min_machines
    most = graph.max_machines
    apart = graph.apart
    opened = len(open_cells(machines))
    moved = False
    start = np.random.randint(len(worth))
    for turn in range(len(worth)):
        node = (start + turn) % len(worth)
        if graph.pinned[node] >= 0:
            continue
        home = state.node_cell[node]
        size = graph.node_size[node]
        closes = machines[home] == size
        harm_of_leaving = _misfit(machines[home] - size, fewest, most)
        harm_of_leaving -= _misfit(machines[home], fewest, most)
        if len(apart):
            harm_of_leaving -= _clashes(apart, state.node_cell, node, home, -1)
        # True if the node has a reason to move but may not, so that a swap is worth trying.
        blocked = harm_of_leaving < 0
        staying = worth[node, home] + TOLERANCE * graph.total_weight
        share = 0.0
        excess_of_leaving = 0.0
        if balanced:
            share = graph.node_share[node]
            excess_of_leaving = added_excess(shares[home], machines[home], -share, -size, window)
            blocked |= excess(shares[home], machines[home], window) > 0
        chosen = home
        least_harm = 0
        best_worth = staying
        for cell in range(len(machines)):
            offer = worth[node, cell]
            if cell == home or (only_worth_counts and offer <= staying):
                continue
            added = 0.0
            if balanced:
                blocked |= machines[cell] > 0 and offer > staying
                added = added_excess(shares[cell], machines[cell], share, size, window)
                added += excess_of_leaving
                offer -= fine * added
            if within_limits and offer <= staying:
                continue
            opens = machines[cell] == 0
            opened_after = opened + int(opens) - int(closes)
            harm = harm_of_leaving
            harm += _misfit(machines[cell] + size, fewest, most) - _misfit(
                machines[cell], fewest, most
            )
            harm += max(0, graph.min_cells - opened_after) - max(0, graph.min_cells - opened)
            if len(apart):
                harm += _clashes(apart, state.node_cell, node, cell, -1)
            mends = harm < 0 or added < 0
            if harm > 0 or (not mends and (opens or (closes and not may_close))):
                blocked |= not opens and offer > staying
            elif harm < least_harm or (harm == least_harm and offer > best_worth):
                chosen = cell
                least_harm = harm
                best_worth = offer
        if chosen != home:
            opened += int(machines[chosen] == 0) - int(closes)
            _shift(graph, state, worth, shares, node, chosen)
            moved = True
        elif blocked:
            moved |= _swap_into(graph, state, worth, shares, node, fine)
    return moved


@_merged_into_caller
def _descend_without_parts(graph: Graph, state: State, penalty: float, may_close: bool) -> None:
    """With no parts to reply, the nodes' worths stay true from round to round."""
    worth = _node_worths(graph, state, 0.0)
    for _ in range(MOST_ROUNDS):
        state.score[VIOLATION] = _violation(graph, state)
        if not _place_nodes(graph, state, worth, penalty, may_close):
            break
    _score(graph, state, 0.0)


@_merged_into_caller
def descend(graph: Graph, state: State, penalty: float, may_close: bool) -> None:
    """Improve the state until it is a local optimum.

    On entry only the nodes' cells need be sound, and the score sets the first price.
    """
    if graph.machines_only:
        _descend_without_parts(graph, state, penalty, may_close)
        return
    before = np.array([np.inf, 0.0])
    for round_ in range(MOST_ROUNDS):
        value = max(state.score[VALUE], 0.0)
        price = value / (1 + value) if graph.fixed_price < 0 else graph.fixed_price
        if round_ > 0:
            worth = _node_worths(graph, state, price)
            moved = _place_nodes(graph, state, worth, penalty, may_close)
            if not moved and graph.fixed_price >= 0:
                return
        place_parts(graph, state, price)
        net_value = state.score[VALUE] - penalty * state.score[IMBALANCE]
        if not beats(state.score[VIOLATION], net_value, before):
            return
        before[VIOLATION] = state.score[VIOLATION]
        before[VALUE] = net_value
