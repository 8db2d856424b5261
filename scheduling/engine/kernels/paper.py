"""Stages 2 and 3 of Keddari and others (2018): tabu search, then the kangaroo algorithm.

Both use the paper's three exchanges on the critical path: of operations, of a machine and of a plan.
"""

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels.moves import (
    Editor,
    change_plan,
    critical_chain,
    index_from,
    shift,
    troubled_operation,
)
from scheduling.engine.kernels.placing import copy_from, decode
from scheduling.engine.kernels.precedence import waits_for
from scheduling.engine.kernels.scores import is_better
from scheduling.engine.kernels.shop import COST, FIRST_OPTION, JOB, LAST_OPTION, OPTION, Shop

# The kinds of exchange.
KINDS = 3
OPERATIONS, MACHINE, PLAN = range(KINDS)
# A move may not be undone for between this many iterations and twice as many.
TENURE = 7
# The entries of `counters`.
ITERATION, FAILURES = range(2)
# On a long critical path, only about this many operations are looked at in one iteration.
MOST_CRITICAL = 40


@kernel
def _exchange(shop: Shop, editor: Editor, kind: int, op: int, other: int) -> int:
    """Apply one exchange to `trial` and time it. `other` is an operation, an option or a plan."""
    first = editor.position[op]
    if kind == OPERATIONS:
        first = editor.position[other]
        one_job = shop.operations[op, JOB] == shop.operations[other, JOB]
        shift(shop, editor.trial.order, editor.carried, editor.position[op], first, one_job)
    elif kind == MACHINE:
        editor.trial.choice[op] = other
    else:
        first = change_plan(shop, editor, shop.operations[op, JOB], other)
    decode(shop, editor.trial, first)
    return first


@kernel
def _partners(shop: Shop, editor: Editor, kind: int, at: int, count: int) -> tuple[int, int, int]:
    """The range of `other` for the chain's operation at `at`, and the one that would change nothing."""
    op = editor.chain[at]
    job = shop.operations[editor.chain[at], JOB]
    if kind == MACHINE:
        return (
            shop.operations[op, FIRST_OPTION],
            shop.operations[op, LAST_OPTION],
            editor.current.placed[op, OPTION],
        )
    if kind == PLAN:
        once = at == 0 or shop.operations[editor.chain[at - 1], JOB] != job
        if not once:
            return shop.job_plans[job], shop.job_plans[job], editor.current.plan[job]
        return shop.job_plans[job], shop.job_plans[job + 1], editor.current.plan[job]
    before = editor.chain[min(at + 1, count - 1)]
    can_swap = before != op and not waits_for(shop, op, before)
    return before, before + 1 if can_swap else before, -1


@kernel
def _slot(tabu: np.ndarray, kind: int, one: int, other: int) -> int:
    return ((one * 40503 + other) * KINDS + kind) % len(tabu)


@kernel
def _accept(shop: Shop, editor: Editor, first: int, by_tardiness: bool) -> bool:
    whole = len(editor.current.order)
    copy_from(editor.trial, editor.current, first, whole)
    index_from(shop, editor, first)
    better = is_better(editor.current.score, editor.best.score, by_tardiness)
    if better:
        copy_from(editor.current, editor.best, 0, whole)
    return better


@kernel
def tabu_search(
    shop: Shop,
    editor: Editor,
    by_tardiness: bool,
    tabu: np.ndarray,
    counters: np.ndarray,
    seed: int,
    iterations: int,
) -> None:
    """Take the best exchange that does not undo a recent one, unless that beats the best so far."""
    shop = borrowed(shop)
    editor = borrowed(editor)
    np.random.seed(seed)
    current = editor.current
    trial = editor.trial
    whole = len(editor.current.order)
    copy_from(current, trial, 0, whole)
    index_from(shop, editor, 0)
    for _ in range(iterations):
        counters[ITERATION] += 1
        counters[FAILURES] += 1
        count = critical_chain(shop, editor, troubled_operation(shop, editor, by_tardiness))
        least = np.inf
        move = (-1, 0, 0)
        undo = 0
        for at in range(count):
            op = editor.chain[at]
            if np.random.random() * count >= MOST_CRITICAL:
                continue
            for kind in range(KINDS):
                low, high, present = _partners(shop, editor, kind, at, count)
                key = shop.operations[op, JOB] if kind == PLAN else op
                for other in range(low, high):
                    if other == present:
                        continue
                    first = _exchange(shop, editor, kind, op, other)
                    allowed = tabu[_slot(tabu, kind, key, other)] < counters[ITERATION]
                    allowed |= is_better(trial.score, editor.best.score, by_tardiness)
                    cost = trial.score[COST] * (1 + 1e-9 * np.random.random())
                    if allowed and cost < least:
                        least = cost
                        move = (kind, op, other)
                        undo = (
                            _slot(tabu, kind, other, op)
                            if kind == OPERATIONS
                            else _slot(tabu, kind, key, present)
                        )
                    copy_from(current, trial, first, whole)
        if move[0] >= 0:
            tabu[undo] = counters[ITERATION] + TENURE + np.random.randint(TENURE)
            if _accept(
                shop, editor, _exchange(shop, editor, move[0], move[1], move[2]), by_tardiness
            ):
                counters[FAILURES] = 0


@kernel
def _mutate(shop: Shop, editor: Editor, count: int) -> int:
    """A uniformly chosen exchange on the chain, made in `trial`. Returns the first position changed."""
    at = np.random.randint(count)
    kind = np.random.randint(KINDS)
    low, high, _ = _partners(shop, editor, kind, at, count)
    if low == high:
        return editor.current.length[0]
    return _exchange(shop, editor, kind, editor.chain[at], np.random.randint(low, high))


@kernel
def kangaroo(
    shop: Shop,
    editor: Editor,
    by_tardiness: bool,
    patience: int,
    counters: np.ndarray,
    seed: int,
    trials: int,
) -> None:
    """Descend by local mutations. After `patience` (the paper's A) failures, jump by global ones."""
    shop = borrowed(shop)
    editor = borrowed(editor)
    np.random.seed(seed)
    current = editor.current
    trial = editor.trial
    whole = len(editor.current.order)
    copy_from(current, trial, 0, whole)
    index_from(shop, editor, 0)
    for _ in range(trials):
        if counters[FAILURES] < patience:
            first = _mutate(
                shop,
                editor,
                critical_chain(shop, editor, troubled_operation(shop, editor, by_tardiness)),
            )
            counters[FAILURES] = (
                0 if trial.score[COST] < current.score[COST] else counters[FAILURES] + 1
            )
            if trial.score[COST] <= current.score[COST]:
                _accept(shop, editor, first, by_tardiness)
            else:
                copy_from(current, trial, first, whole)
            continue
        counters[FAILURES] = 0
        counters[ITERATION] += 1
        copy_from(editor.best if np.random.random() < 0.5 else current, trial, 0, whole)
        _accept(shop, editor, 0, by_tardiness)
        for _ in range(2 + np.random.randint(6)):
            anywhere = current.order[np.random.randint(current.length[0])]
            _accept(
                shop,
                editor,
                _mutate(shop, editor, min(2, critical_chain(shop, editor, anywhere))),
                by_tardiness,
            )
