"""The default method: an iterated local search on every core."""

from functools import partial

import numpy as np

from cells.formation.kernels.descent import VALUE, VIOLATION, Graph, State
from cells.formation.kernels.kicks import Walk, walk_on
from cells.formation.problem import Assignment, Problem
from plant.parallel import run_in_spells
from plant.solving import LARGEST_SEED, Budget, core_count


def graph_of(problem: Problem) -> Graph:
    by_part, limits = problem.incidence, problem.limits
    by_node = by_part.tocsc()
    return Graph(
        *(by_part.indptr.astype(np.int64), by_part.indices.astype(np.int64), by_part.data),
        *(by_node.indptr.astype(np.int64), by_node.indices.astype(np.int64), by_node.data),
        node_size=np.ones(len(problem.machines), np.int64),
        pinned=np.full(len(problem.machines), -1, np.int64),
        affinity=np.zeros((0, 0)),
        apart=np.zeros((0, 2), np.int64),
        total_weight=float(by_part.sum()),
        fixed_price=-1.0,
        min_cells=limits.min_cells,
        min_machines=limits.min_machines,
        max_machines=limits.max_machines,
        min_parts=limits.min_parts,
    )


def _new_walk(graph: Graph, slots: int) -> Walk:
    sizes = (len(graph.node_size), len(graph.part_start) - 1, slots, slots)
    current, trial, best = (
        State(*(np.zeros(size, np.int64) for size in sizes), np.array([np.inf, 0.0]))  # type: ignore[call-arg]
        for _ in range(3)
    )
    return Walk(current, trial, best, np.array([np.inf, 0.0]), np.zeros(2))


def search(problem: Problem, budget: Budget) -> Assignment:
    graph = graph_of(problem)
    walks = [_new_walk(graph, problem.limits.max_cells) for _ in range(core_count())]
    streams = np.random.default_rng(problem.settings.seed).spawn(len(walks))

    def work(walk: Walk, stream: np.random.Generator, kicks: int) -> None:
        walk_on(graph, walk, int(stream.integers(LARGEST_SEED)), kicks)

    def best() -> State:
        return min((w.best for w in walks), key=lambda s: (s.score[VIOLATION], -s.score[VALUE]))

    def look() -> bool:
        state = best()
        if state.score[VIOLATION]:
            budget.report("Looking for cells within the limits")
            return False
        efficacy, cells = float(state.score[VALUE]), np.count_nonzero(state.machines)
        budget.report(f"Best so far: {cells} cells, efficacy {efficacy:.1%}", efficacy)
        return efficacy == 1

    run_in_spells([partial(work, *pair) for pair in zip(walks, streams, strict=True)], budget, look)
    return Assignment(best().node_cell, best().part_cell)
