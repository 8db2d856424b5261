"""Drive the searches that work on the list: annealing, and the paper's tabu and kangaroo stages."""

import time
from collections.abc import Callable

import numpy as np

from scheduling.engine.kernels import paper
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.anneal import anneal
from scheduling.engine.kernels.moves import Editor
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.model.problem import Problem, by_start, copied
from scheduling.engine.search.race import Race

ROUND_SECONDS = 0.04
# First and last temperatures, in average operations. A published schedule is to stay in shape.
FOR_LATENESS, FOR_MAKESPAN, FOR_REPLANNING = (5.0, 0.1), (0.6, 0.01), (0.1, 0.01)
ROUNDS_BETWEEN_MEETINGS = 6
# Emphasis ends after this share of the cooling, so that the true weights have the last word.
EMPHASIS_UNTIL, FEW_LATE_SHARE, FADING, MOST_EMPHASIS = 0.6, 0.02, 0.9, 1000
TABU_PATIENCE, KANGAROO_JUMPS = 300, 3000


def _editor(problem: Problem, start: Sequence) -> Editor:
    position, carried, chain = np.zeros((3, problem.count), np.int64)
    final = np.zeros(len(problem.jobs), np.int64)
    return Editor(copied(start), copied(start), copied(start), position, final, carried, chain)


def _rounds(race: Race, until: float, first: int, work: Callable[[int], bool]) -> None:
    """Call `work` with a number of iterations until it returns False or `until` of the budget is gone."""
    iterations = first
    while race.spent < until and not race.is_over:
        started = time.perf_counter()
        going = work(iterations)
        race.iterations += iterations
        if not going:
            return
        if not race.limit:
            iterations = max(
                1, int(iterations * min(4, ROUND_SECONDS / (time.perf_counter() - started)))
            )


def _guided(race: Race) -> tuple[Shop, bool]:
    """The shop with the costs to anneal on, and whether lateness is still to be brought down."""
    shop = race.problem.shop
    if not race.is_punctual:
        return shop, True
    if race.problem.by_tardiness:
        return shop._replace(weight=shop.weight * 50, makespan_weight=1.0), False
    # The makespan alone is blind to every order but the last, so those that end past the bound count too.
    jobs = shop.jobs.copy()
    jobs[:, k.DUE] = race.makespan_bound
    return shop._replace(jobs=jobs, weight=np.full(len(jobs), 0.1)), False


class _Emphasis:
    """When only a few orders stay late, their weights grow until the lateness moves to others.

    The way out of such a trap makes other orders later for a while than any temperature allows.
    """

    def __init__(self, problem: Problem) -> None:
        self.factors = np.ones(len(problem.jobs))
        self.least, self.stalled = np.inf, 0

    def weigh(self, shop: Shop, leader: Sequence, lateness: float) -> Shop:
        self.stalled, self.least = (self.stalled + 1) * (lateness >= self.least), lateness
        if self.stalled and self.stalled % ROUNDS_BETWEEN_MEETINGS == 0:
            done = leader.order[: leader.length[0]]
            jobs = shop.operations[done, k.JOB]
            late = np.unique(jobs[leader.placed[done, k.END] > shop.jobs[jobs, k.DUE]])
            self.factors = np.maximum(1, self.factors * FADING)
            if len(late) <= FEW_LATE_SHARE * len(self.factors) + 1:
                self.factors[late] = np.minimum(MOST_EMPHASIS, 2 * self.factors[late])
        return shop._replace(weight=shop.weight * self.factors)


def by_annealing(race: Race, until: float = 1.0) -> None:
    problem = race.problem
    editors, rounds = [_editor(problem, race.best) for _ in range(race.lanes)], 0
    began, was_late = race.spent, not race.is_punctual
    is_replan = problem.situation.is_replan
    unit, emphasis = max(1.0, float(race.known.least.mean())), _Emphasis(problem)

    def one_round(trials: int) -> bool:
        nonlocal rounds, began, was_late
        (shop, late), rounds = _guided(race), rounds + 1
        if was_late and not late:
            began, was_late = race.spent, False
            editors[:] = [_editor(problem, race.best) for _ in editors]
        cooled = min(1.0, (race.spent - began) / max(until - began, 1e-9))
        hot, cold = FOR_REPLANNING if is_replan else FOR_LATENESS if late else FOR_MAKESPAN
        temperature = unit * hot * (cold / hot) ** cooled * (shop.weight.mean() if late else 0.3)
        leader = min(editors, key=lambda editor: editor.current.score[k.COST]).current
        if late and cooled < EMPHASIS_UNTIL:
            shop = emphasis.weigh(shop, leader, race.best.score[k.TARDINESS])
        for editor in editors:
            source = leader if rounds % ROUNDS_BETWEEN_MEETINGS == 0 else editor.current
            # In order of start, what is near in the list is near in time.
            ordered = problem.sequence(by_start(source), source.choice, timed=False)
            for sequence in (ordered, source, editor.best):
                k.decode(shop, sequence, 0)
            kept = (
                ordered if ordered.score[k.COST] <= source.score[k.COST] + temperature else source
            )
            k.copy_from(kept, editor.current, 0, problem.count)
        aim = problem.by_tardiness
        seeds = [race.seed() for _ in editors]
        race.in_parallel(
            lambda editor, seed: anneal(shop, editor, aim, late, temperature, seed, trials),
            editors,
            seeds,
        )
        for editor in editors:
            k.decode(problem.shop, editor.best, 0)
            race.offer(editor.best)
        race.report("Annealing")
        return True

    _rounds(race, until, 500, one_round)


def by_tabu_search(race: Race, until: float) -> None:
    problem = race.problem
    editor, tabu, counters = (
        _editor(problem, race.best),
        np.zeros(2**16 - 15, np.int64),
        np.zeros(2, np.int64),
    )

    def one_round(iterations: int) -> bool:
        paper.tabu_search(
            problem.shop, editor, problem.by_tardiness, tabu, counters, race.seed(), iterations
        )
        race.offer(editor.best)
        race.report("Tabu search")
        return counters[paper.FAILURES] < TABU_PATIENCE + 20 * problem.count

    _rounds(race, until, 1, one_round)


def by_kangaroo(race: Race) -> None:
    problem = race.problem
    editor, counters = _editor(problem, race.best), np.zeros(2, np.int64)

    def one_round(trials: int) -> bool:
        before = race.best
        patience = 20 + 2 * problem.count
        paper.kangaroo(
            problem.shop, editor, problem.by_tardiness, patience, counters, race.seed(), trials
        )
        race.offer(editor.best)
        race.report("Kangaroo")
        counters[paper.ITERATION] *= race.best is before
        return counters[paper.ITERATION] < KANGAROO_JUMPS

    _rounds(race, 1.0, 100, one_round)
