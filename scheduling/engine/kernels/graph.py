"""A schedule as a disjunctive graph, for shops that are always open. Every duration is above 0."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.shop import JOB, RESOURCE, Shop

# An operation is in two chains: its job's and its machine's. These index the rows of the links.
IN_JOB = 0
ON_MACHINE = 1


class Graph(NamedTuple):
    """`tail` includes the operation itself. `order` is topological, and `position` is its inverse.

    The index one past the last operation stands for "none", and has an end and a tail of 0.
    """

    before: np.ndarray
    after: np.ndarray
    first: np.ndarray
    option: np.ndarray
    duration: np.ndarray
    release: np.ndarray
    end: np.ndarray
    tail: np.ndarray
    order: np.ndarray
    position: np.ndarray
    marked: np.ndarray
    spare: np.ndarray


@kernel
def ready(graph: Graph, chain: int, op: int) -> int:
    """When the operation could start, going by this chain alone."""
    return max(graph.release[op], graph.end[graph.before[chain, op]])


@kernel
def retime(graph: Graph, first: int, last: int) -> int:
    """Work out ends from position `first` on and tails from `last` back. Returns the makespan."""
    before = graph.before
    after = graph.after
    end = graph.end
    tail = graph.tail
    for position in range(first, len(graph.order)):
        op = graph.order[position]
        end[op] = (
            max(graph.release[op], end[before[IN_JOB, op]], end[before[ON_MACHINE, op]])
            + graph.duration[op]
        )
    for position in range(last, -1, -1):
        op = graph.order[position]
        tail[op] = max(tail[after[IN_JOB, op]], tail[after[ON_MACHINE, op]]) + graph.duration[op]
    makespan = 0
    for op in graph.order:
        makespan = max(makespan, end[op])
    return makespan


@kernel
def link_up(shop: Shop, graph: Graph, durations: np.ndarray, last: np.ndarray) -> int:
    """Build the chains from `order` and `option`. `last` is scratch, for each resource and job."""
    none = len(graph.end) - 1
    last[:] = none
    graph.first[:] = none
    for position, op in enumerate(graph.order):
        resource = shop.options[graph.option[op], RESOURCE]
        graph.position[op] = position
        graph.duration[op] = durations[graph.option[op]]
        if last[resource] == none:
            graph.first[resource] = op
        for chain, owner in (
            (IN_JOB, len(shop.resources) + shop.operations[op, JOB]),
            (ON_MACHINE, resource),
        ):
            graph.before[chain, op] = last[owner]
            graph.after[chain, op] = none
            graph.after[chain, last[owner]] = op
            last[owner] = op
    return retime(graph, 0, len(graph.order) - 1)


@kernel
def _carry_past(graph: Graph, op: int, target: int) -> None:
    """Move `op` just past position `target` in the order, with all in between that depend on it."""
    source = graph.position[op]
    step = 1 if target > source else -1
    count = 0
    write = source
    links = graph.before if step > 0 else graph.after
    for read in range(source, target + step, step):
        other = graph.order[read]
        if (
            other == op
            or graph.marked[links[IN_JOB, other]]
            or graph.marked[links[ON_MACHINE, other]]
        ):
            graph.marked[other] = True
            graph.spare[count] = other
            count += 1
        else:
            graph.order[write] = other
            graph.position[other] = write
            write += step
    for other in graph.spare[:count]:
        graph.order[write] = other
        graph.position[other] = write
        graph.marked[other] = False
        write += step


@kernel
def relink(shop: Shop, graph: Graph, chain: int, op: int, option: int, behind: int) -> int:
    """Put `op` after `behind` in a chain, or first if that is none, and return the makespan."""
    before = graph.before[chain]
    after = graph.after[chain]
    position = graph.position
    none = len(graph.end) - 1
    left = before[op]
    right = after[op]
    after[left] = right
    before[right] = left
    if chain == ON_MACHINE and left == none:
        graph.first[shop.options[graph.option[op], RESOURCE]] = right
    graph.option[op] = option
    ahead = after[behind]
    if behind == none and chain == ON_MACHINE:
        ahead = graph.first[shop.options[option, RESOURCE]]
        graph.first[shop.options[option, RESOURCE]] = op
    elif behind == none:
        ahead = left
        while before[ahead] != none:
            ahead = before[ahead]
    before[op] = behind
    after[op] = ahead
    after[behind] = op
    before[ahead] = op
    low = high = position[op]
    if behind != none and position[behind] > low:
        high = position[behind]
        _carry_past(graph, op, high)
    elif ahead != none and position[ahead] < low:
        low = position[ahead]
        _carry_past(graph, op, low)
    return retime(graph, low, high)
