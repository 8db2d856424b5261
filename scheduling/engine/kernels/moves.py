"""Changes to a list that keep every step after those that it waits for."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.placing import waits_for
from scheduling.engine.kernels.shop import (
    BEFORE_IN_JOB,
    BEFORE_ON_MACHINE,
    DEPTH,
    DUE,
    END,
    JOB,
    MAKESPAN,
    PINNED_START,
    PLAN_SIZE,
    START,
    VIOLATION,
    Sequence,
    Shop,
)

# Of jobs, before all are gone through in turn.
RANDOM_DRAWS = 20


class Editor(NamedTuple):
    """A search's lists. `trial` equals `current` between moves.

    For `current`, `position` is each operation's place, and `final` each job's last operation.
    `carried` and `chain` are scratch space.
    """

    current: Sequence
    trial: Sequence
    best: Sequence
    position: np.ndarray
    final: np.ndarray
    carried: np.ndarray
    chain: np.ndarray


@kernel
def index_from(shop: Shop, editor: Editor, first: int) -> None:
    current = editor.current
    for position in range(first, current.length[0]):
        op = current.order[position]
        editor.position[op] = position
        if current.placed[op, DEPTH] == shop.operations[op, PLAN_SIZE]:
            editor.final[shop.operations[op, JOB]] = op


@kernel
def shift(
    shop: Shop, order: np.ndarray, carried: np.ndarray, source: int, target: int, loosely: bool
) -> None:
    """Move the operation at `source` just past `target`, and its job's steps in between along with it.

    `loosely` takes only the steps that must come, so that steps in free order may change places.
    """
    step = 1 if target > source else -1
    count = 1
    write = source
    carried[0] = order[source]
    for read in range(source + step, target + step, step):
        op = order[read]
        follows = shop.operations[op, JOB] == shop.operations[carried[0], JOB]
        if follows and loosely:
            follows = False
            for other in carried[:count]:
                follows |= waits_for(shop, op, other) if step > 0 else waits_for(shop, other, op)
        if follows:
            carried[count] = op
            count += 1
        else:
            order[write] = op
            write += step
    for index in range(count):
        order[write + index * step] = carried[index]


@kernel
def change_plan(shop: Shop, editor: Editor, job: int, plan: int) -> int:
    """Spread the new plan's steps over the old one's places. Returns the first position changed."""
    current = editor.current
    trial = editor.trial
    first = shop.plan_operations[plan]
    count = shop.plan_operations[plan + 1] - shop.plan_operations[plan]
    old_count = shop.operations[editor.final[job], PLAN_SIZE]
    write = 0
    seen = 0
    placed = 0
    changed = -1
    for op in current.order[: current.length[0]]:
        if shop.operations[op, JOB] != job:
            trial.order[write] = op
            write += 1
            continue
        if changed < 0:
            changed = write
        seen += 1
        while placed * old_count < seen * count:
            trial.order[write] = first + placed
            trial.choice[first + placed] = -1
            write += 1
            placed += 1
    trial.length[0] = write
    trial.plan[job] = plan
    return changed


@kernel
def troubled_operation(shop: Shop, editor: Editor, by_tardiness: bool) -> int:
    """One whose earlier end would help: before a missed pin, or last of a late job, or last of all."""
    current = editor.current
    jobs = len(editor.final)
    if current.score[VIOLATION]:
        for position in range(current.length[0]):
            if current.totals[position + 1, VIOLATION] > current.totals[position, VIOLATION]:
                return current.order[position]
    start = np.random.randint(jobs)
    latest = editor.final[0]
    for turn in range(2 * jobs):
        # Random draws first, so that a late job after many punctual ones is not favoured.
        op = editor.final[np.random.randint(jobs) if turn < RANDOM_DRAWS else (start + turn) % jobs]
        job = shop.operations[op, JOB]
        end = current.placed[op, END]
        if by_tardiness and end > shop.jobs[job, DUE] and shop.weight[job] > 0:
            return op
        if end == current.score[MAKESPAN]:
            latest = op
            if not by_tardiness:
                break
    return latest


@kernel
def critical_chain(shop: Shop, editor: Editor, op: int) -> int:
    """Fill `chain` with what held `op` up, latest first, and return its length."""
    placed = editor.current.placed
    count = 0
    real = len(editor.position)
    while op < real:
        editor.chain[count] = op
        count += 1
        on_machine = placed[op, BEFORE_ON_MACHINE]
        in_job = placed[op, BEFORE_IN_JOB]
        waited = (
            placed[on_machine, END] > placed[in_job, END] and shop.operations[op, PINNED_START] < 0
        )
        op = on_machine if waited else in_job
    return count


@kernel
def shift_job(shop: Shop, editor: Editor, job: int, ticks: int, waits: bool) -> tuple[int, int]:
    """Move all of a job's steps through the list by about this much time. Returns the positions touched.

    Without `waits`, the steps also close up, as if the job never had to queue.
    """
    current = editor.current
    trial = editor.trial
    count = 0
    op = editor.final[job]
    while op < len(editor.position):
        editor.carried[count] = op
        op = current.placed[op, BEFORE_IN_JOB]
        count += 1
    due = current.placed[editor.carried[count - 1], START] + ticks
    first = editor.position[editor.carried[count - 1]]
    while first > 0 and current.placed[current.order[first - 1], START] >= due:
        first -= 1
    read = first
    write = first
    while count:
        other = current.order[read] if read < current.length[0] else -1
        if other >= 0 and shop.operations[other, JOB] == job:
            read += 1
        elif other >= 0 and current.placed[other, START] < due:
            trial.order[write] = other
            read += 1
            write += 1
        else:
            count -= 1
            op = trial.order[write] = editor.carried[count]
            write += 1
            if count:
                following = (
                    current.placed[editor.carried[count - 1], START]
                    if waits
                    else current.placed[op, END]
                )
                due += following - current.placed[op, START]
    while read < write or read <= editor.position[editor.final[job]]:
        if shop.operations[current.order[read], JOB] != job:
            trial.order[write] = current.order[read]
            write += 1
        read += 1
    return first, write
