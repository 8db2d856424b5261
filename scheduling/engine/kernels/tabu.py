"""Tabu search for the makespan, on one critical path, with moves scored from ends and tails.

Within a block of a machine or a job it tries Zhang's N7 shifts, scored as Balas and Vazacopoulos
do. For another machine it tries each place that Mastrolilli and Gambardella show to be safe.
"""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels.graph import (
    ASSEMBLIES,
    IN_JOB,
    ON_MACHINE,
    Graph,
    lag,
    linked_gates,
    ready,
    relink,
    remaining,
)
from scheduling.engine.kernels.precedence import waits_for
from scheduling.engine.kernels.shop import FIRST_OPTION, JOB, LAST_OPTION, RESOURCE, Shop

# The entries of `Search.move`: the best move so far in this iteration.
MOVE_ENTRIES = 8
SCORE, TIES, CHAIN, MOVED, OPTION, BEHIND, FROM, TO = range(MOVE_ENTRIES)
# The entries of `Search.counters`.
ITERATION, MAKESPAN, LOAD, BEST_MAKESPAN, BEST_LOAD = range(5)
# On long blocks and paths, these limit the moves that one iteration scores.
LONGEST_SHIFT = 24
MOST_CRITICAL = 60
# A forbidden move is made only if there is no other.
FORBIDDEN = 1e15


class Search(NamedTuple):
    """What one tabu search keeps between iterations.

    `arcs` is a hash table, and it and `options` hold the iteration until which each is forbidden.
    `workload_weight` is how much a tick of added work counts against a move, beside a tick of makespan.
    """

    durations: np.ndarray
    waits: np.ndarray
    free_order: np.ndarray
    arcs: np.ndarray
    options: np.ndarray
    path: np.ndarray
    move: np.ndarray
    counters: np.ndarray
    best_order: np.ndarray
    best_option: np.ndarray
    tenure: int
    workload_weight: float


@kernel
def _arc(search: Search, first: int, second: int) -> int:
    """The slot in the hash table for one operation going before another."""
    return (first * 2654435761 + second * 40503) >> 3 & (len(search.arcs) - 1)


@kernel
def _is_taken(move: np.ndarray, score: float) -> bool:
    """Of equal scores, each is as likely to be the one that stays."""
    if score > move[SCORE]:
        return False
    move[TIES] = move[TIES] + 1 if score == move[SCORE] else 1
    move[SCORE] = score
    return move[TIES] == 1 or np.random.random() * move[TIES] < 1


@kernel
def _critical_assembly(graph: Graph, gate: int) -> int:
    """The first operation of an assembly that gives the gate its tail."""
    chosen = 0
    ties = 0
    for assembly in linked_gates(graph, ASSEMBLIES, gate):
        op = graph.after[IN_JOB, assembly]
        if graph.tail[op] == graph.tail[gate]:
            ties += 1
            if ties == 1 or np.random.random() * ties < 1:
                chosen = op
    return chosen


@kernel
def _goes_into(graph: Graph, op: int, other: int) -> bool:
    """True if `op` ends a component of the assembly that `other` begins."""
    found = False
    if graph.after[IN_JOB, op] > len(graph.option):
        for assembly in linked_gates(graph, ASSEMBLIES, graph.after[IN_JOB, op]):
            found |= assembly == graph.before[IN_JOB, other]
    return found


@kernel
def _critical_path(graph: Graph, path: np.ndarray, makespan: int) -> int:
    op = 0
    ties = 0
    count = 0
    for first in graph.first:
        while (
            first < len(graph.option)
            and graph.end[first] - graph.duration[first] == graph.release[first]
        ):
            if graph.release[first] + graph.tail[first] == makespan:
                ties += 1
                if np.random.random() * ties < 1:
                    op = first
            first = graph.after[ON_MACHINE, first]
    if not ties:
        for other in graph.order:
            if graph.release[other] + graph.tail[other] == makespan:
                op = other
    while True:
        path[count] = op
        count += 1
        rest = graph.tail[op] - graph.duration[op]
        if rest == lag(graph, IN_JOB, op):
            return count
        on_machine = graph.after[ON_MACHINE, op]
        by_job = remaining(graph, IN_JOB, op) == rest and (
            graph.tail[on_machine] != rest or np.random.random() < 0.5
        )
        op = graph.after[IN_JOB, op] if by_job else on_machine
        if op > len(graph.option):
            op = _critical_assembly(graph, op)


@kernel
def _try_shift(
    shop: Shop, graph: Graph, search: Search, chain: int, source: int, target: int
) -> None:
    """Score moving the path's operation at `source` just past the one at `target`."""
    path = search.path
    cross = 1 - chain
    forward = target > source
    op = path[source]
    pivot = path[target]
    low = min(source, target)
    high = max(source, target)
    neighbour = graph.after[cross, op] if forward else graph.before[cross, op]
    measure = graph.tail if forward else graph.end
    if neighbour == pivot or measure[pivot] < measure[neighbour]:
        return
    if neighbour > len(graph.option) and _goes_into(graph, path[low], path[high]):
        return
    previous = graph.before[chain, path[low]]
    now = graph.end[previous] + lag(graph, chain, previous)
    longest = 0
    forbidden = False
    for at in range(low, high + 1):
        # The operation that will stand at this place after the move.
        if at == target:
            other = op
        elif forward:
            other = path[at + 1]
        else:
            other = path[at - 1]
        if other != op:
            first, second = (other, op) if forward else (op, other)
            if shop.operations[op, JOB] == shop.operations[other, JOB] and (
                chain == ON_MACHINE or waits_for(shop, first, second)
            ):
                return
            forbidden |= search.arcs[_arc(search, first, second)] > search.counters[ITERATION]
        now = max(now, ready(graph, cross, other)) + graph.duration[other]
        longest = max(longest, now + remaining(graph, cross, other))
        now += lag(graph, chain, other)
    longest = max(longest, now + graph.tail[graph.after[chain, path[high]]])
    forbidden &= longest >= search.counters[BEST_MAKESPAN]
    if _is_taken(search.move, FORBIDDEN if forbidden else longest):
        move = search.move
        move[CHAIN] = chain
        move[MOVED] = op
        move[OPTION] = graph.option[op]
        move[FROM] = source
        move[TO] = target
        move[BEHIND] = pivot if forward else graph.before[chain, pivot]


@kernel
def _try_blocks(shop: Shop, graph: Graph, search: Search, chain: int, count: int) -> None:
    path = search.path
    first = 0
    while first < count:
        last = first
        while last + 1 < count and graph.after[chain, path[last]] == path[last + 1]:
            last += 1
        if last > first and (
            chain == ON_MACHINE or search.free_order[shop.operations[path[first], JOB]]
        ):
            # Only a new first operation, or a new last, can shorten the path.
            front = first > 0 or graph.release[path[0]] > 0
            back = last < count - 1 or lag(graph, IN_JOB, path[last]) > 0
            for distance in range(1, min(last - first, LONGEST_SHIFT) + 1):
                # Both ways: an inner operation goes to the block's edge, or the edge's goes inwards.
                for kind in range(4):
                    at_front = kind < 2
                    inwards = kind % 2 == 1
                    if not (front if at_front else back):
                        continue
                    # Neighbours swap either way, and the front has tried the whole block's length.
                    if inwards and distance == 1:
                        continue
                    if not at_front and front and distance == last - first:
                        continue
                    edge = first if at_front else last
                    inner = first + distance if at_front else last - distance
                    source = edge if inwards else inner
                    target = inner if inwards else edge
                    _try_shift(shop, graph, search, chain, source, target)
        first = last + 1


@kernel
def _try_machines(shop: Shop, graph: Graph, search: Search, count: int) -> None:
    end = graph.end
    tail = graph.tail
    move = search.move
    none = len(graph.option)
    for op in search.path[:count]:
        first = shop.operations[op, FIRST_OPTION]
        last = shop.operations[op, LAST_OPTION]
        if last - first == 1 or (
            count > MOST_CRITICAL and np.random.random() * count > MOST_CRITICAL
        ):
            continue
        head = ready(graph, IN_JOB, op)
        rest = tail[graph.after[IN_JOB, op]]
        for option in range(first, last):
            duration = search.durations[option]
            extra = search.workload_weight * (duration - graph.duration[op])
            in_job = rest + search.waits[option]
            if option == graph.option[op] or head + duration + in_job + extra > move[SCORE]:
                continue
            behind = none
            ahead = graph.first[shop.options[option, RESOURCE]]
            while ahead != none and end[ahead] <= head and tail[ahead] > rest:
                behind = ahead
                ahead = graph.after[ON_MACHINE, ahead]
            while True:
                longest = max(head, end[behind]) + duration + max(in_job, tail[ahead])
                forbidden = search.options[option] > search.counters[ITERATION]
                forbidden &= longest >= search.counters[BEST_MAKESPAN]
                if _is_taken(move, FORBIDDEN if forbidden else longest + extra):
                    move[CHAIN] = ON_MACHINE
                    move[MOVED] = op
                    move[OPTION] = option
                    move[BEHIND] = behind
                if ahead == none or tail[ahead] <= rest:
                    break
                behind = ahead
                ahead = graph.after[ON_MACHINE, ahead]


@kernel
def _make_move(shop: Shop, graph: Graph, search: Search) -> None:
    move = search.move
    counters = search.counters
    op = int(move[MOVED])
    option = int(move[OPTION])
    until = counters[ITERATION] + search.tenure + np.random.randint(search.tenure + 1)
    if option != graph.option[op]:
        search.options[graph.option[op]] = until
        counters[LOAD] += search.durations[option] - graph.duration[op]
        graph.duration[op] = search.durations[option]
        graph.wait[op] = search.waits[option]
    else:
        source = int(move[FROM])
        target = int(move[TO])
        for other in search.path[min(source + 1, target) : max(source, target + 1)]:
            if target > source:
                search.arcs[_arc(search, op, other)] = until
            else:
                search.arcs[_arc(search, other, op)] = until
    counters[MAKESPAN] = relink(shop, graph, int(move[CHAIN]), op, option, int(move[BEHIND]))


@kernel
def search_on(
    shop: Shop, graph: Graph, search: Search, enough: int, seed: int, iterations: int
) -> None:
    """Ends early at a makespan of `enough`, or if no move is left."""
    shop = borrowed(shop)
    graph = borrowed(graph)
    search = borrowed(search)
    np.random.seed(seed)
    counters = search.counters
    for done in range(iterations + 1):
        if (counters[MAKESPAN], counters[LOAD]) <= (counters[BEST_MAKESPAN], counters[BEST_LOAD]):
            counters[BEST_MAKESPAN], counters[BEST_LOAD] = counters[MAKESPAN], counters[LOAD]
            for position, op in enumerate(graph.order):
                search.best_order[position] = op
                search.best_option[op] = graph.option[op]
        if done == iterations or counters[BEST_MAKESPAN] <= enough:
            return
        counters[ITERATION] += 1
        search.move[SCORE] = np.inf
        count = _critical_path(graph, search.path, counters[MAKESPAN])
        _try_blocks(shop, graph, search, ON_MACHINE, count)
        _try_blocks(shop, graph, search, IN_JOB, count)
        _try_machines(shop, graph, search, count)
        if search.move[SCORE] == np.inf:
            return
        _make_move(shop, graph, search)
