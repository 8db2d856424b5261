"""A schedule as a disjunctive graph, for shops that are always open. Every duration is above 0."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.shop import JOB, RESOURCE, Shop

# An operation is in two chains: its job's and its machine's. These index the rows of the links.
IN_JOB = 0
ON_MACHINE = 1
# The rows of the links between jobs.
COMPONENTS = 0
ASSEMBLIES = 1


class Graph(NamedTuple):
    """`tail` includes the operation itself. `order` is topological, and `position` is its inverse.

    The index one past the last operation stands for "none", and has an end and a tail of 0.
    After it comes a gate for each job. The chain of a component or an assembly is a ring through
    its gate, which ends when the job's components are finished and has its assemblies' longest tail.
    `gate` is by job, and none for the others. `linked` lists gates, from `linked_start` by gate.
    A graph that `is_plain` has neither gates nor waits.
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
    wait: np.ndarray
    gate: np.ndarray
    linked_start: np.ndarray
    linked: np.ndarray
    is_plain: bool


@kernel
def lag(graph: Graph, chain: int, op: int) -> int:
    """The time between an operation and the next in a chain. A wait holds only the lot."""
    return 0 if graph.is_plain or chain == ON_MACHINE else graph.wait[op]


@kernel
def ready(graph: Graph, chain: int, op: int) -> int:
    """When the operation could start, going by this chain alone."""
    previous = graph.before[chain, op]
    return max(graph.release[op], graph.end[previous] + lag(graph, chain, previous))


@kernel
def remaining(graph: Graph, chain: int, op: int) -> int:
    """The time that must follow the operation's end, going by this chain alone."""
    return lag(graph, chain, op) + graph.tail[graph.after[chain, op]]


@kernel
def linked_gates(graph: Graph, side: int, gate: int) -> np.ndarray:
    return graph.linked[side, graph.linked_start[side, gate] : graph.linked_start[side, gate + 1]]


@kernel
def _retime_with_gates(graph: Graph, first: int, last: int) -> int:
    end = graph.end
    tail = graph.tail
    none = len(graph.option)
    for position in range(first, len(graph.order)):
        op = graph.order[position]
        previous = graph.before[IN_JOB, op]
        arrival = end[previous] + graph.wait[previous]
        if previous > none:
            arrival = 0
            for component in linked_gates(graph, COMPONENTS, previous):
                final = graph.before[IN_JOB, component]
                arrival = max(arrival, end[final] + graph.wait[final])
            end[previous] = arrival
        machine_free = end[graph.before[ON_MACHINE, op]]
        end[op] = max(graph.release[op], arrival, machine_free) + graph.duration[op]
    for position in range(last, -1, -1):
        op = graph.order[position]
        following = graph.after[IN_JOB, op]
        rest = tail[following]
        if following > none:
            rest = 0
            for assembly in linked_gates(graph, ASSEMBLIES, following):
                rest = max(rest, tail[graph.after[IN_JOB, assembly]])
            tail[following] = rest
        on_machine = tail[graph.after[ON_MACHINE, op]]
        tail[op] = max(graph.wait[op] + rest, on_machine) + graph.duration[op]
    makespan = 0
    for op in graph.order:
        makespan = max(makespan, end[op] + graph.wait[op])
    return makespan


@kernel
def retime(graph: Graph, first: int, last: int) -> int:
    """Work out ends from position `first` on and tails from `last` back. Returns the makespan."""
    if not graph.is_plain:
        return _retime_with_gates(graph, first, last)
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
    none = len(graph.option)
    last[:] = none
    for job, gate in enumerate(graph.gate):
        last[len(shop.resources) + job] = gate
    graph.first[:] = none
    for position, op in enumerate(graph.order):
        resource = shop.options[graph.option[op], RESOURCE]
        graph.position[op] = position
        graph.duration[op] = durations[graph.option[op]]
        if last[resource] == none:
            graph.first[resource] = op
        job = shop.operations[op, JOB]
        for chain, owner, closing in (
            (IN_JOB, len(shop.resources) + job, graph.gate[job]),
            (ON_MACHINE, resource, none),
        ):
            graph.before[chain, op] = last[owner]
            graph.after[chain, op] = closing
            graph.before[chain, closing] = op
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
    side = COMPONENTS if step > 0 else ASSEMBLIES
    for read in range(source, target + step, step):
        other = graph.order[read]
        in_job = links[IN_JOB, other]
        depends = other == op or graph.marked[in_job] or graph.marked[links[ON_MACHINE, other]]
        if in_job > len(graph.option):
            for gate in linked_gates(graph, side, in_job):
                depends |= graph.marked[links[IN_JOB, gate]]
        if depends:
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
    """Put `op` after `behind` in a chain, or first if that is none or a gate. Returns the makespan."""
    before = graph.before[chain]
    after = graph.after[chain]
    position = graph.position
    none = len(graph.option)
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
    if behind < none and position[behind] > low:
        high = position[behind]
        _carry_past(graph, op, high)
    elif ahead < none and position[ahead] < low:
        low = position[ahead]
        _carry_past(graph, op, low)
    return retime(graph, low, high)
