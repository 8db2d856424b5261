"""Drive the searches that work on the list: annealing, and the paper's tabu and kangaroo stages."""

import time
from collections.abc import Callable

import numpy as np

from scheduling.engine.kernels import paper
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.anneal import anneal
from scheduling.engine.kernels.moves import Editor
from scheduling.engine.kernels.placing import copy_from, decode
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.model.problem import Problem, by_start, copied, listed_operations
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search.state import SearchState

SUPPORTS = frozenset(
    {
        Requirement.LATENESS,
        Requirement.CLOSED_TIME,
        Requirement.SETUP_SAVINGS,
        Requirement.TRANSFERS,
        Requirement.TIMED_PINS,
        Requirement.WORK_UNDER_WAY,
        Requirement.WAITS,
        Requirement.PART_LOTS,
        Requirement.ASSEMBLIES,
    }
)

ROUND_SECONDS = 0.04
# First and last temperatures, in average operations. A published schedule is to stay in shape.
FOR_LATENESS = (5.0, 0.1)
FOR_MAKESPAN = (0.6, 0.01)
FOR_REPLANNING = (0.1, 0.01)
ROUNDS_BETWEEN_MEETINGS = 6
# Emphasis ends after this share of the cooling, so that the true weights have the last word.
EMPHASIS_UNTIL = 0.6
FEW_LATE_SHARE = 0.02
FADING = 0.9
MOST_EMPHASIS = 1000
# Beside a tick of makespan: a tick of new lateness, and of an order that ends past the bound.
STAY_PUNCTUAL_WEIGHT = 50
PAST_BOUND_WEIGHT = 0.1
# A prime, so that moves spread evenly over the hash table.
TABU_SLOTS = 65_521
TABU_PATIENCE = 300
KANGAROO_JUMPS = 3000


def _editor(problem: Problem, start: Sequence) -> Editor:
    position, carried, chain = np.zeros((3, problem.count), np.int64)
    final = np.zeros(len(problem.jobs), np.int64)
    return Editor(
        current=copied(start),
        trial=copied(start),
        best=copied(start),
        position=position,
        final=final,
        carried=carried,
        chain=chain,
    )


def in_rounds(state: SearchState, until: float, first: int, work: Callable[[int], bool]) -> None:
    """Call `work` with a number of iterations until it returns False or `until` of the budget is gone."""
    iterations = first
    while state.spent < until and not state.is_over:
        started = time.perf_counter()
        going = work(iterations)
        state.iterations += iterations
        if not going:
            return
        if not state.iteration_limit:
            iterations = max(
                1, int(iterations * min(4, ROUND_SECONDS / (time.perf_counter() - started)))
            )


def _guided(state: SearchState) -> tuple[Shop, bool]:
    """The shop with the costs to anneal on, and whether lateness is still to be brought down."""
    shop = state.problem.shop
    if not state.is_punctual:
        return shop, True
    if state.problem.by_tardiness:
        return shop._replace(weight=shop.weight * STAY_PUNCTUAL_WEIGHT, makespan_weight=1.0), False
    # The makespan alone is blind to every order but the last, so those that end past the bound count too.
    jobs = shop.jobs.copy()
    jobs[:, k.DUE] = state.makespan_bound
    return shop._replace(jobs=jobs, weight=np.full(len(jobs), PAST_BOUND_WEIGHT)), False


class Emphasis:
    """When only a few orders stay late, their weights grow until the lateness moves to others.

    The way out of such a trap makes other orders later for a while than any temperature allows.
    """

    def __init__(self, problem: Problem) -> None:
        self.factors = np.ones(len(problem.jobs))
        self.least = np.inf
        self.stalled = 0

    def weigh(self, shop: Shop, leader: Sequence, lateness: float) -> Shop:
        self.stalled = self.stalled + 1 if lateness >= self.least else 0
        self.least = lateness
        if self.stalled and self.stalled % ROUNDS_BETWEEN_MEETINGS == 0:
            done = leader.order[: leader.length[0]]
            jobs = shop.operations[done, k.JOB]
            waits = shop.options[leader.placed[done, k.OPTION], k.WAIT]
            late = np.unique(jobs[leader.placed[done, k.END] + waits > shop.jobs[jobs, k.DUE]])
            self.factors = np.maximum(1, self.factors * FADING)
            if len(late) <= FEW_LATE_SHARE * len(self.factors) + 1:
                self.factors[late] = np.minimum(MOST_EMPHASIS, 2 * self.factors[late])
        return shop._replace(weight=shop.weight * self.factors)


def by_annealing(state: SearchState, until: float = 1.0) -> None:
    problem = state.problem
    editors = [_editor(problem, state.best) for _ in range(state.threads)]
    rounds = 0
    began = state.spent
    was_late = not state.is_punctual
    is_replan = problem.situation.is_replan
    unit = max(1.0, float(state.estimates.least.mean()))
    emphasis = Emphasis(problem)

    def one_round(trials: int) -> bool:
        nonlocal rounds, began, was_late
        (shop, late) = _guided(state)
        rounds = rounds + 1
        if was_late and not late:
            began = state.spent
            was_late = False
            editors[:] = [_editor(problem, state.best) for _ in editors]
        end = min(until, state.tie_breaking_until) if state.meets_bound else until
        cooled = min(1.0, (state.spent - began) / max(end - began, 1e-9))
        if is_replan:
            hot, cold = FOR_REPLANNING
        elif late:
            hot, cold = FOR_LATENESS
        else:
            hot, cold = FOR_MAKESPAN
        temperature = unit * hot * (cold / hot) ** cooled * (shop.weight.mean() if late else 0.3)
        leader = min(editors, key=lambda editor: editor.current.score[k.COST]).current
        if late and cooled < EMPHASIS_UNTIL:
            shop = emphasis.weigh(shop, leader, state.best.score[k.TARDINESS])
        for editor in editors:
            source = leader if rounds % ROUNDS_BETWEEN_MEETINGS == 0 else editor.current
            # In order of start, what is near in the list is near in time.
            # A step that misses its pin may start before the steps that it must follow, though.
            order = listed_operations(source) if source.score[k.VIOLATION] else by_start(source)
            ordered = problem.sequence(order, source.choice, timed=False)
            for sequence in (ordered, source, editor.best):
                decode(shop, sequence, 0)
            kept = (
                ordered if ordered.score[k.COST] <= source.score[k.COST] + temperature else source
            )
            copy_from(kept, editor.current, 0, problem.count)
        aim = problem.by_tardiness
        seeds = [state.seed() for _ in editors]
        state.in_parallel(
            lambda editor, seed: anneal(shop, editor, aim, late, temperature, seed, trials),
            editors,
            seeds,
        )
        for editor in editors:
            decode(problem.shop, editor.best, 0)
            state.offer(editor.best)
        state.report("Annealing")
        return True

    in_rounds(state, until, 500, one_round)


def by_tabu_search(state: SearchState, until: float) -> None:
    problem = state.problem
    editor = _editor(problem, state.best)
    tabu = np.zeros(TABU_SLOTS, np.int64)
    counters = np.zeros(2, np.int64)

    def one_round(iterations: int) -> bool:
        paper.tabu_search(
            problem.shop, editor, problem.by_tardiness, tabu, counters, state.seed(), iterations
        )
        state.offer(editor.best)
        state.report("Tabu search")
        return counters[paper.FAILURES] < TABU_PATIENCE + 20 * problem.count

    in_rounds(state, until, 1, one_round)


def by_kangaroo(state: SearchState) -> None:
    problem = state.problem
    editor = _editor(problem, state.best)
    counters = np.zeros(2, np.int64)

    def one_round(trials: int) -> bool:
        before = state.best
        patience = 20 + 2 * problem.count
        paper.kangaroo(
            problem.shop, editor, problem.by_tardiness, patience, counters, state.seed(), trials
        )
        state.offer(editor.best)
        state.report("Kangaroo")
        if state.best is not before:
            counters[paper.ITERATION] = 0
        return counters[paper.ITERATION] < KANGAROO_JUMPS

    in_rounds(state, 1.0, 100, one_round)
