"""The default method: an iterated local search on every core, on the parts' usual routes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from cells.formation.kernels.descent import VALUE, VIOLATION, Graph, State
from cells.formation.kernels.kicks import Walk, walk_on
from cells.formation.problem import Assignment, Problem
from plant.errors import InputError
from plant.solving.budget import LARGEST_SEED, Budget, core_count
from plant.solving.parallel import run_in_spells
from plant.text import counted

# What decides between layouts that the objective ranks alike stays this far below its smallest step.
TIE_BREAK = 1e-3
# However short the budget, a layout within the limits is looked for this long.
LEAST_SECONDS = 0.5


def _finest(values: np.ndarray) -> float:
    return float(values[values > 0].min()) if values.any() else 1.0


def _weights(problem: Problem) -> tuple[csr_array, float]:
    """What each visit is worth inside its cell, and the price of a place in a block."""
    objective, incidence = problem.settings.objective, problem.incidence
    if objective == "efficacy":
        return incidence, -1.0
    weights = incidence if objective == "exceptions" else problem.flows
    if objective == "moves":
        weights = weights * (TIE_BREAK * _finest(problem.trips) / max(weights.sum(), 1))
    price = TIE_BREAK * _finest(weights.data) / (len(problem.parts) * len(problem.machines))
    # A part with no demand still goes where its machines are.
    return weights + incidence * (3 * price), price


def node_of_machines(problem: Problem) -> np.ndarray:
    nodes = np.zeros(len(problem.machines), np.int64)
    for node, group in enumerate(problem.rules.groups):
        nodes[[problem.machine_number[machine] for machine in group]] = node
    return nodes


def graph_of(problem: Problem) -> Graph:
    limits, nodes = problem.limits, node_of_machines(problem)
    members = csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)))
    weights, price = _weights(problem)
    by_part = (weights @ members).sorted_indices()
    by_node, affinity = by_part.tocsc(), np.zeros((0, 0))
    if problem.settings.objective == "moves":
        affinity = np.ascontiguousarray(members.T @ problem.trips @ members)
        np.fill_diagonal(affinity, 0)
    pinned = np.full(nodes.max() + 1, -1, np.int64)
    pinned[list(problem.rules.pinned.values())] = np.arange(len(problem.rules.pinned))
    return Graph(
        *(by_part.indptr.astype(np.int64), by_part.indices.astype(np.int64), by_part.data),
        *(by_node.indptr.astype(np.int64), by_node.indices.astype(np.int64), by_node.data),
        node_size=np.bincount(nodes).astype(np.int64),
        pinned=pinned,
        affinity=affinity,
        apart=np.array(problem.rules.apart, np.int64).reshape(-1, 2),
        total_weight=float(affinity.sum() / 2 or by_part.sum()),
        fixed_price=price,
        min_cells=limits.min_cells,
        min_machines=limits.min_machines,
        max_machines=limits.max_machines,
        min_parts=limits.min_parts,
    )


def _new_walk(graph: Graph, slots: int) -> Walk:
    def state() -> State:
        nodes, parts = np.zeros_like(graph.node_size), np.zeros_like(graph.part_start[1:])
        counts = np.zeros(slots, np.int64)
        return State(nodes, parts, counts, counts.copy(), np.array([np.inf, 0.0]))

    return Walk(state(), state(), state(), np.array([np.inf, 0.0]), np.zeros(2))


def progress_message(objective: str, cells: int, value: float) -> str:
    kept = {"flow": "of the flow", "exceptions": "of the visits", "moves": "of the moves"}
    result = (
        f"{value:.1%} {kept[objective]} inside" if objective in kept else f"efficacy {value:.1%}"
    )
    return f"Best so far: {counted(cells, 'cell')}, {result}"


def seeded_workers(seed: int, work: Callable[[int, int, int], None]) -> list[Callable[[int], None]]:
    """For each core a worker that calls work(core, a fresh seed, iterations)."""

    def worker(core: int, stream: np.random.Generator, iterations: int) -> None:
        work(core, int(stream.integers(LARGEST_SEED)), iterations)

    streams = np.random.default_rng(seed).spawn(core_count())
    return [partial(worker, core, stream) for core, stream in enumerate(streams)]


def search(problem: Problem, budget: Budget) -> Assignment:
    graph, objective = graph_of(problem), problem.settings.objective
    walks = [_new_walk(graph, problem.limits.max_cells) for _ in range(core_count())]
    workers = seeded_workers(
        problem.settings.seed, lambda core, seed, kicks: walk_on(graph, walks[core], seed, kicks)
    )

    def best() -> State:
        return min((w.best for w in walks), key=lambda s: (s.score[VIOLATION], -s.score[VALUE]))

    def look() -> bool:
        state = best()
        if state.score[VIOLATION]:
            budget.report("Looking for cells within the limits")
            return False
        value, cells = min(1.0, float(state.score[VALUE])), int(np.count_nonzero(state.machines))
        budget.report(progress_message(objective, cells, value), value)
        return objective == "efficacy" and value == 1

    run_in_spells(workers, budget, look)
    if best().score[VIOLATION]:
        run_in_spells(workers, Budget(LEAST_SECONDS), lambda: not best().score[VIOLATION])
    if best().score[VIOLATION]:
        limits = problem.limits
        raise InputError(
            f"No layout was found that keeps all of the rules for {', '.join(sorted(problem.rules.named))} "
            f"in at most {counted(limits.max_cells, 'cell')} of {limits.min_machines} to "
            f"{limits.max_machines} machines. Drop a rule, or widen those limits."
        )
    return Assignment(best().node_cell[node_of_machines(problem)], best().part_cell)
