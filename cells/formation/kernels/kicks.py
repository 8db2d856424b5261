"""Iterated local search: kick the layout, descend, keep what is nearly as good, restart if stuck."""

from typing import NamedTuple

import numpy as np

from cells.formation.kernels.balance import FIRST_PENALTY, next_penalty
from cells.formation.kernels.descent import descend
from cells.formation.kernels.state import (
    IMBALANCE,
    VALUE,
    VIOLATION,
    Graph,
    State,
    beats,
    copy_state,
    move_node,
    open_cells,
)
from plant.solving.compiling import borrowed, kernel, separate_kernel

# The places in a walk's `control`.
KICKS_LEFT, TEMPERATURE, PENALTY = 0, 1, 2
# A walk restarts after so many kicks for each node without a new record.
PATIENCE_PER_NODE = 25
# One draw from 0 to 1 picks the first kind of kick that it is below; else the cell is dissolved.
MOVE_BELOW = 0.3
SWAP_BELOW = 0.45
ISOLATE_BELOW = 0.55
GATHER_BELOW = 0.7
SPLIT_BELOW = 0.8
MERGE_BELOW = 0.9
UNRELATED_NODE_CHANCE = 0.2
WHOLE_ROUTE_CHANCE = 0.4
FURTHER_KICK_CHANCE = 0.4
CLOSING_CHANCE = 0.2
# The temperature, in visits' worth, is drawn from the lowest up to so many times that.
LOWEST_TEMPERATURE = 0.05
TEMPERATURE_RANGE = 16
RELATED_CELL = -1


class Walk(NamedTuple):
    """One core's search. `record` is the best score since the last restart, `best` of all.

    In those two the violation includes the imbalance.
    """

    current: State
    trial: State
    best: State
    record: np.ndarray
    control: np.ndarray


@kernel
def _send(graph: Graph, state: State, node: int, cell: int) -> None:
    if graph.pinned[node] < 0:
        move_node(graph, state, node, cell)


@kernel
def _any_cell(state: State) -> int:
    cells = open_cells(state.machines)
    return cells[np.random.randint(len(cells))]


@kernel
def _new_cell(state: State) -> int:
    """A closed cell, or any cell if the limit on their number leaves none."""
    for cell in range(len(state.machines)):
        if state.machines[cell] == 0:
            return cell
    return _any_cell(state)


@kernel
def _related_node(graph: Graph, node: int) -> int:
    """A node that shares a part with this one."""
    first = graph.node_start[node]
    last = graph.node_start[node + 1]
    if first == last or np.random.random() < UNRELATED_NODE_CHANCE:
        return np.random.randint(len(graph.node_size))
    part = graph.node_part[np.random.randint(first, last)]
    return graph.part_node[np.random.randint(graph.part_start[part], graph.part_start[part + 1])]


@separate_kernel
def _gather_part(graph: Graph, state: State, cell: int) -> None:
    """Bring a part's machines to one cell: all of them, or those from the part's own cell."""
    part = np.random.randint(len(state.part_cell))
    everywhere = np.random.random() < WHOLE_ROUTE_CHANCE
    for entry in range(graph.part_start[part], graph.part_start[part + 1]):
        node = graph.part_node[entry]
        if everywhere or state.node_cell[node] == state.part_cell[part]:
            _send(graph, state, node, cell)


@separate_kernel
def _drain(graph: Graph, state: State, source: int, target: int, share: float) -> None:
    """Send a share of a cell's nodes to `target`, which may be `RELATED_CELL`, each to its own."""
    for node in range(len(state.node_cell)):
        if state.node_cell[node] == source and np.random.random() < share:
            cell = target
            if target == RELATED_CELL:
                cell = state.node_cell[_related_node(graph, node)]
            _send(graph, state, node, cell if cell != source else _any_cell(state))


@separate_kernel
def _kick(graph: Graph, state: State) -> None:
    node = np.random.randint(len(state.node_cell))
    home = state.node_cell[node]
    near = state.node_cell[_related_node(graph, node)]
    if near == home:
        near = _any_cell(state)
    choice = np.random.random()
    if choice < MOVE_BELOW:
        _send(graph, state, node, near)
    elif choice < SWAP_BELOW:
        other = np.random.randint(len(state.node_cell))
        _send(graph, state, node, state.node_cell[other])
        _send(graph, state, other, home)
    elif choice < ISOLATE_BELOW:
        _send(graph, state, node, _new_cell(state))
    elif choice < GATHER_BELOW:
        _gather_part(graph, state, _new_cell(state))
    elif choice < SPLIT_BELOW:
        _drain(graph, state, home, _new_cell(state), 0.5)
    else:
        _drain(graph, state, home, near if choice < MERGE_BELOW else RELATED_CELL, 1.0)


@separate_kernel
def _scatter(graph: Graph, state: State) -> None:
    """A fresh start. With many small cells, the descent grows them along the routings."""
    slots = len(state.machines)
    used = slots if np.random.random() < 0.5 else np.random.randint(graph.min_cells, slots + 1)
    state.machines[:] = 0
    for node in range(len(state.node_cell)):
        cell = graph.pinned[node] if graph.pinned[node] >= 0 else np.random.randint(used)
        state.node_cell[node] = cell
        state.machines[cell] += graph.node_size[node]
    state.score[VALUE] = 0.0


@separate_kernel
def walk_on(graph: Graph, walk: Walk, seed: int, kicks: int) -> None:
    """Take the walk so many kicks further."""
    graph = borrowed(graph)
    walk = borrowed(walk)
    np.random.seed(seed)
    current = walk.current
    trial = walk.trial
    control = walk.control
    patience = PATIENCE_PER_NODE * len(current.node_cell)
    for _ in range(kicks):
        restart = control[KICKS_LEFT] <= 0
        if restart:
            _scatter(graph, trial)
            walk.record[VIOLATION] = np.inf
            # Drawn anew at each restart, because plants differ in what suits them.
            visits_worth = LOWEST_TEMPERATURE * TEMPERATURE_RANGE ** np.random.random()
            control[TEMPERATURE] = visits_worth / len(graph.part_node)
            control[PENALTY] = FIRST_PENALTY
        else:
            copy_state(current, trial)
            _kick(graph, trial)
            while np.random.random() < FURTHER_KICK_CHANCE:
                _kick(graph, trial)
        penalty = control[PENALTY]
        descend(graph, trial, penalty, restart or np.random.random() < CLOSING_CHANCE)
        violation = trial.score[VIOLATION]
        value = trial.score[VALUE]
        imbalance = trial.score[IMBALANCE]
        allowance = -control[TEMPERATURE] * np.log(1.0 - np.random.random())
        allowance -= penalty * (imbalance - current.score[IMBALANCE])
        if restart or beats(violation, value + allowance, current.score):
            copy_state(trial, current)
        control[KICKS_LEFT] -= 1
        control[PENALTY] = next_penalty(penalty, imbalance)
        violation += imbalance
        if beats(violation, value, walk.record):
            walk.record[VIOLATION] = violation
            walk.record[VALUE] = value
            control[KICKS_LEFT] = patience
        if beats(violation, value, walk.best.score):
            copy_state(trial, walk.best)
            walk.best.score[VIOLATION] = violation
