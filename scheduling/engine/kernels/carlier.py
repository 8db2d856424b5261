"""One machine with heads and tails: Schrage's rule and Carlier's (1982) branch and bound."""

import heapq

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def schrage(
    heads: np.ndarray, times: np.ndarray, tails: np.ndarray, preempt: bool
) -> tuple[int, np.ndarray, np.ndarray]:
    """Always work on the released job with the longest tail. Returns the makespan, order and starts.

    With `preempt` that is Jackson's schedule, whose makespan is a lower bound.
    """
    count = len(heads)
    arrivals = np.argsort(heads)
    left = times.copy()
    order = np.empty(count, np.int64)
    starts = np.empty(count, np.int64)
    # numba takes the type of the heap from this entry, which is removed again.
    waiting = [(0, 0)]
    now = 0
    arrived = 0
    done = 0
    makespan = 0
    waiting.pop()
    while done < count:
        if not waiting:
            now = max(now, heads[arrivals[arrived]])
        while arrived < count and heads[arrivals[arrived]] <= now:
            heapq.heappush(waiting, (-tails[arrivals[arrived]], arrivals[arrived]))
            arrived += 1
        job = waiting[0][1]
        if preempt and arrived < count and now + left[job] > heads[arrivals[arrived]]:
            left[job] -= heads[arrivals[arrived]] - now
            now = heads[arrivals[arrived]]
            continue
        heapq.heappop(waiting)
        order[done] = job
        starts[done] = now
        now = now + left[job]
        done += 1
        makespan = max(makespan, now + tails[job])
    return makespan, order, starts


@njit(cache=True, nogil=True)
def _makespan(heads: np.ndarray, times: np.ndarray, tails: np.ndarray, order: np.ndarray) -> int:
    now = 0
    makespan = 0
    for job in order:
        now = max(now, heads[job]) + times[job]
        makespan = max(makespan, now + tails[job])
    return makespan


@njit(cache=True, nogil=True)
def _critical_job(
    heads: np.ndarray, times: np.ndarray, tails: np.ndarray, order: np.ndarray, starts: np.ndarray
) -> tuple[int, int, int]:
    """The job that delays the critical set, or -1; and its tail before the set and its head after it."""
    last = np.argmax(starts + times[order] + tails[order])
    work = 0
    earliest = heads[order[last]]
    for at in range(last, -1, -1):
        if tails[order[at]] < tails[order[last]]:
            return order[at], work + tails[order[last]], earliest + work
        work = work + times[order[at]]
        earliest = min(earliest, heads[order[at]])
        if at and starts[at - 1] + times[order[at - 1]] < starts[at]:
            break
    return -1, 0, 0


@njit(cache=True, nogil=True)
def carlier(
    heads: np.ndarray, times: np.ndarray, tails: np.ndarray, most_nodes: int
) -> tuple[int, np.ndarray]:
    """Branch on whether the critical job goes before, or after, the critical set."""
    best = 2**62
    best_order = np.arange(len(heads))
    nodes = [(heads.copy(), tails.copy())]
    while len(nodes) and most_nodes:
        head, tail = nodes.pop()
        most_nodes -= 1
        bound, _, _ = schrage(head, times, tail, True)
        if bound >= best:
            continue
        _, order, starts = schrage(head, times, tail, False)
        makespan = _makespan(heads, times, tails, order)
        if makespan < best:
            best = makespan
            best_order = order
        job, longer_tail, later_head = _critical_job(head, times, tail, order, starts)
        if job >= 0:
            before = tail.copy()
            after = head.copy()
            before[job] = max(tail[job], longer_tail)
            after[job] = max(head[job], later_head)
            nodes.append((head, before))
            nodes.append((after, tail))
    return best, best_order


@njit(cache=True, nogil=True)
def longest_paths(
    after: np.ndarray, release: np.ndarray, times: np.ndarray, heads: np.ndarray, tails: np.ndarray
) -> bool:
    """`after` has a row of successors for jobs and one for machines, with -1 for none. False on a cycle."""
    count = len(times)
    awaited = np.zeros(count, np.int64)
    order = np.empty(count, np.int64)
    found = 0
    for successor in after.ravel():
        if successor >= 0:
            awaited[successor] += 1
    for op in range(count):
        heads[op] = release[op]
        tails[op] = 0
        if not awaited[op]:
            order[found] = op
            found += 1
    for position in range(count):
        if position == found:
            return False
        op = order[position]
        for successor in after[:, op]:
            if successor >= 0:
                heads[successor] = max(heads[successor], heads[op] + times[op])
                awaited[successor] -= 1
                if not awaited[successor]:
                    order[found] = successor
                    found += 1
    for op in order[::-1]:
        for successor in after[:, op]:
            if successor >= 0:
                tails[op] = max(tails[op], times[successor] + tails[successor])
    return True
