"""Drive the searches that work on the list: annealing, and the paper's tabu and kangaroo stages."""

import time
from collections.abc import Callable

import numpy as np

from scheduling.engine.kernels import paper
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.anneal import anneal
from scheduling.engine.kernels.moves import Editor
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.problem import Problem, by_start, copied
from scheduling.engine.race import Race

ROUND_SECONDS = 0.04
# Temperatures, in average operations. A published schedule is warmed less, so that it stays in shape.
HOT, WARM, COLD = 0.6, 0.1, 0.01
ROUNDS_BETWEEN_MEETINGS = 6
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


def by_annealing(race: Race, until: float = 1.0) -> None:
    problem = race.problem
    editors, rounds = [_editor(problem, race.best) for _ in range(race.lanes)], 0
    began, was_late = race.spent, not race.is_punctual
    hottest = WARM if problem.situation.is_replan else HOT
    unit = max(1.0, float(race.known.least.mean()))

    def one_round(trials: int) -> bool:
        nonlocal rounds, began, was_late
        (shop, late), rounds = _guided(race), rounds + 1
        if was_late and not late:
            began, was_late = race.spent, False
            editors[:] = [_editor(problem, race.best) for _ in editors]
        cooled = min(1.0, (race.spent - began) / max(until - began, 1e-9))
        temperature = (
            unit * hottest * (COLD / hottest) ** cooled * (shop.weight.mean() if late else 0.3)
        )
        leader = min(editors, key=lambda editor: editor.current.score[k.COST]).current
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
