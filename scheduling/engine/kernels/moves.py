"""Changes to a list that keep every step after those that it waits for."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel
from scheduling.engine.kernels.precedence import is_component, waits_for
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
from scheduling.engine.kernels.supply import finish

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
def _is_tied(shop: Shop, earlier: int, later: int, loosely: bool) -> bool:
    """True if the two keep their order in the list."""
    job = shop.operations[earlier, JOB]
    if job == shop.operations[later, JOB]:
        return not loosely or waits_for(shop, later, earlier)
    return is_component(shop, job, shop.operations[later, JOB])


@kernel
def shift(
    shop: Shop, order: np.ndarray, carried: np.ndarray, source: int, target: int, loosely: bool
) -> None:
    """Move the operation at `source` just past `target`, and its job's steps in between along with it.

    `loosely` takes only the steps that must come, so that steps in free order may change places.
    A step that moves later takes its assemblies along, and one that moves earlier its components.
    """
    step = 1 if target > source else -1
    count = 1
    write = source
    carried[0] = order[source]
    for read in range(source + step, target + step, step):
        op = order[read]
        follows = shop.operations[op, JOB] == shop.operations[carried[0], JOB]
        if (follows and loosely) or len(shop.components):
            for index in range(count - 1, -1, -1):
                earlier, later = (carried[index], op) if step > 0 else (op, carried[index])
                follows = _is_tied(shop, earlier, later, loosely)
                if follows:
                    break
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
        end = finish(shop, current.placed, op)
        if by_tardiness and end > shop.jobs[job, DUE] and shop.weight[job] > 0:
            return op
        if end == current.score[MAKESPAN]:
            latest = op
            if not by_tardiness:
                break
    return latest


@kernel
def _last_component(shop: Shop, editor: Editor, job: int, stand_in: int) -> int:
    """The final step of the component that is finished last, or the stand-in if none holds the job."""
    placed = editor.current.placed
    latest = stand_in
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        final = editor.final[shop.components[index]]
        if finish(shop, placed, final) > finish(shop, placed, latest):
            latest = final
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
        ready = finish(shop, placed, in_job)
        if shop.has_flow:
            # With part lots a step starts before the one that feeds it ends.
            ready = min(ready, placed[op, START] - 1)
            if in_job >= real:
                in_job = _last_component(shop, editor, shop.operations[op, JOB], in_job)
                ready = min(finish(shop, placed, in_job), placed[op, START] - 1)
        waited = placed[on_machine, END] > ready and shop.operations[op, PINNED_START] < 0
        op = on_machine if waited else in_job
    return count


@kernel
def shift_job(shop: Shop, editor: Editor, job: int, ticks: int, waits: bool) -> tuple[int, int]:
    """Move all of a job's steps through the list by about this much time. Returns the positions touched.

    Without `waits`, the steps also close up, as if the job never had to queue.
    It passes neither its components nor its assemblies.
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
    lowest = 0
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        lowest = max(lowest, editor.position[editor.final[shop.components[index]]] + 1)
    while first > lowest and current.placed[current.order[first - 1], START] >= due:
        first -= 1
    read = first
    write = first
    while count:
        other = current.order[read] if read < current.length[0] else -1
        if other >= 0 and shop.operations[other, JOB] == job:
            read += 1
        elif (
            other >= 0
            and current.placed[other, START] < due
            and not (shop.has_flow and is_component(shop, job, shop.operations[other, JOB]))
        ):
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
