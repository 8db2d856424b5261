"""The default method: an iterated local search on every core, on the parts' usual routes."""

from collections.abc import Callable
from functools import partial
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from cells.formation.kernels.kicks import Walk, walk_on
from cells.formation.kernels.state import VALUE, VIOLATION, Graph, State
from cells.formation.problem import Assignment, Problem, assign_parts
from cells.formation.repair import with_enough_parts
from cells.formation.share_limits import SHARE_ROUNDING, percent
from plant.errors import InputError
from plant.solving.budget import LARGEST_SEED, Budget, core_count
from plant.solving.compiling import KERNELS_ARE_COMPILED
from plant.solving.parallel import run_in_spells
from plant.text import counted

# What decides between layouts that the objective ranks alike stays this far below its smallest step.
TIE_BREAK = 1e-3
# However short the budget, a layout within the limits is looked for this long.
LEAST_SECONDS = 0.5
# A pause of the computer can use up a short budget. So each core makes at least this many
# iterations, or on a larger plant as many as look at this many steps: a few hundredths of a second.
FEWEST_ITERATIONS = 1000
FEWEST_STEPS_SEEN = 150_000
# Tells the kernel that the price of a place follows the layout's efficacy.
PRICE_FOLLOWS_LAYOUT = -1.0
KEPT_INSIDE = {"flow": "the flow", "exceptions": "the visits", "moves": "the moves"}


class NoLayoutFound(InputError):
    """The search found none within the limits, which does not prove that there is none."""


def _finest(values: np.ndarray) -> float:
    return float(values[values > 0].min()) if values.any() else 1.0


def _weights(problem: Problem) -> tuple[csr_array, float]:
    """What each visit is worth inside its cell, and the price of a place in a block."""
    objective = problem.settings.objective
    incidence = problem.incidence
    if objective == "efficacy":
        return incidence, PRICE_FOLLOWS_LAYOUT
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
    limits = problem.limits
    nodes = node_of_machines(problem)
    members = csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)))
    weights, price = _weights(problem)
    by_part = (weights @ members).sorted_indices()
    by_node = by_part.tocsc()
    affinity = np.zeros((0, 0))
    if problem.settings.objective == "moves":
        affinity = np.ascontiguousarray(members.T @ problem.trips @ members)
        np.fill_diagonal(affinity, 0)
    total_weight = float(affinity.sum() / 2 or by_part.sum())
    node_size = np.bincount(nodes).astype(np.int64)
    machines_only = limits.on_shares and bool(affinity.any())
    if machines_only:
        # Of layouts with as many moves, the one with smaller cells wins.
        price_of_a_pair = TIE_BREAK * _finest(affinity) / len(nodes) ** 2
        affinity -= price_of_a_pair * np.outer(node_size, node_size)
        np.fill_diagonal(affinity, 0)
    pinned = np.full(nodes.max() + 1, -1, np.int64)
    pinned[list(problem.rules.pinned.values())] = np.arange(len(problem.rules.pinned))
    return Graph(
        part_start=by_part.indptr.astype(np.int64),
        part_node=by_part.indices.astype(np.int64),
        part_weight=by_part.data,
        node_start=by_node.indptr.astype(np.int64),
        node_part=by_node.indices.astype(np.int64),
        node_weight=by_node.data,
        node_size=node_size,
        pinned=pinned,
        affinity=affinity,
        apart=np.array(problem.rules.apart, np.int64).reshape(-1, 2),
        total_weight=total_weight,
        fixed_price=price,
        min_cells=limits.min_cells,
        min_machines=limits.min_machines,
        max_machines=limits.max_machines,
        min_parts=limits.min_parts,
        node_share=problem.group_shares if limits.on_shares else np.zeros(0),
        min_share=limits.min_share - SHARE_ROUNDING,
        max_share=limits.max_share + SHARE_ROUNDING,
        machines_only=machines_only,
    )


def _new_walk(graph: Graph, slots: int) -> Walk:
    def state() -> State:
        return State(
            node_cell=np.zeros(len(graph.node_size), np.int64),
            part_cell=np.zeros(len(graph.part_start) - 1, np.int64),
            machines=np.zeros(slots, np.int64),
            parts=np.zeros(slots, np.int64),
            score=worst_score(),
        )

    def worst_score() -> np.ndarray:
        return np.array([np.inf, 0.0, 0.0])

    return Walk(
        current=state(), trial=state(), best=state(), record=worst_score(), control=np.zeros(3)
    )


def progress_message(objective: str, cells: int, value: float) -> str:
    start = f"Best so far: {counted(cells, 'cell')}"
    if objective == "efficacy":
        return f"{start}, efficacy {value:.1%}"
    return f"{start}, {value:.1%} of {KEPT_INSIDE[objective]} inside"


def seeded_workers(seed: int, work: Callable[[int, int, int], None]) -> list[Callable[[int], None]]:
    """For each core a worker that calls work(core, a fresh seed, iterations)."""

    def worker(core: int, stream: np.random.Generator, iterations: int) -> None:
        work(core, int(stream.integers(LARGEST_SEED)), iterations)

    streams = np.random.default_rng(seed).spawn(core_count())
    return [partial(worker, core, stream) for core, stream in enumerate(streams)]


def fewest_iterations(problem: Problem) -> int:
    """What a stage does however little time is left. Each iteration looks at the whole plant."""
    if not KERNELS_ARE_COMPILED:
        return 1
    size = len(problem.plant.routings) + len(problem.parts) + len(problem.machines)
    return min(FEWEST_ITERATIONS, ceil(FEWEST_STEPS_SEEN / size))


def limits_in_words(problem: Problem) -> str:
    """What a layout has to keep, and what to do if none does, to follow "No layout keeps"."""
    limits = problem.limits
    cells = counted(limits.max_cells, "cell")
    sizes = f"at most {cells} of {limits.min_machines} to {limits.max_machines} machines"
    kept = []
    if problem.rules.named or not limits.on_shares:
        kept.append(f"all of the rules for {', '.join(sorted(problem.rules.named))}")
    if limits.on_shares:
        kept.append(
            f"each cell's share of the work from {percent(limits.min_share)} "
            f"to {percent(limits.max_share)}"
        )
    remedy = "Drop a rule, or widen" if problem.rules.named else "Widen"
    return f"{' and '.join(kept)} in {sizes}. {remedy} those limits."


def search(problem: Problem, budget: Budget) -> Assignment:
    """The best cells found in the time. Raises `NoLayoutFound` if none keep the limits and rules."""
    graph = graph_of(problem)
    objective = problem.settings.objective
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
        # The tie-breaks can lift the value a little over 1.
        value = min(1.0, float(state.score[VALUE]))
        cells = int(np.count_nonzero(state.machines))
        budget.report(progress_message(objective, cells, value), value)
        return objective == "efficacy" and value == 1

    run_in_spells(workers, budget, look, fewest_iterations(problem))
    if best().score[VIOLATION]:
        run_in_spells(workers, Budget(LEAST_SECONDS), lambda: not best().score[VIOLATION])
    if best().score[VIOLATION]:
        raise NoLayoutFound(f"No layout was found that keeps {limits_in_words(problem)}")
    machine_cell = best().node_cell[node_of_machines(problem)]
    if graph.machines_only:
        return with_enough_parts(problem, assign_parts(problem, machine_cell))
    return Assignment(machine_cell, best().part_cell)
