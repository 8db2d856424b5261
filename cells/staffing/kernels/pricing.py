"""Each person's most profitable job, given prices for the posts' hours and places."""

from typing import NamedTuple

import numpy as np
from numba import njit

# The search of one cell for one person ends here, and a ceiling stands in for what it left.
MOST_NODES = 3000


class Market(NamedTuple):
    """What the master program would pay for a job, less what the job costs."""

    # By person and post: the profit on each hour, and on taking the post at all.
    margin: np.ndarray
    entry: np.ndarray
    # By person and post: whether the person may take it.
    options: np.ndarray
    # By cell: the profit on working in it.
    cell_bonus: np.ndarray
    # By post.
    cell: np.ndarray
    post_hours: np.ndarray
    # By person.
    hours: np.ndarray
    min_machines: np.ndarray
    max_machines: np.ndarray
    # Whoever takes a post is paid for all of its hours, even at a loss.
    pays_full: bool


class Jobs(NamedTuple):
    """Each person's best job so far. `taken` and `hours` are people by posts.

    `ceiling` is no less than the best profit there is, even where the search was cut short.
    """

    taken: np.ndarray
    hours: np.ndarray
    profit: np.ndarray
    ceiling: np.ndarray


@njit(cache=True, nogil=True)
def _hours_worked(market: Market, person: int, post: int, hours_left: float) -> float:
    if market.pays_full or market.margin[person, post] > 0:
        return min(hours_left, market.post_hours[post])
    return 0.0


@njit(cache=True, nogil=True)
def _most_to_gain(
    market: Market, person: int, posts: np.ndarray, hours_left: float, machines_left: float
) -> float:
    """No choice of these posts, which are in falling order of margin, adds more profit than this.

    It is the least of three ceilings, each of which ignores a limit.
    """
    ignoring_entry_losses = 0.0
    ignoring_shared_hours = 0.0
    best_single_post = 0.0
    unfilled = hours_left
    for post in posts:
        margin = market.margin[person, post]
        entry = market.entry[person, post]

        hours = _hours_worked(market, person, post, unfilled)
        ignoring_entry_losses += max(margin, 0.0) * hours
        ignoring_entry_losses += max(entry, 0.0)
        unfilled -= hours

        alone = max(0.0, margin * _hours_worked(market, person, post, hours_left) + entry)
        ignoring_shared_hours += alone
        best_single_post = max(best_single_post, alone)
    repeating_the_best = best_single_post * min(machines_left, len(posts))
    return min(ignoring_entry_losses, ignoring_shared_hours, repeating_the_best)


@njit(cache=True, nogil=True)
def _record_job(market: Market, jobs: Jobs, person: int, posts: np.ndarray, profit: float) -> None:
    jobs.profit[person] = profit
    jobs.taken[person, :] = False
    jobs.hours[person, :] = 0.0
    hours_left = market.hours[person]
    for post in posts:
        hours = _hours_worked(market, person, post, hours_left)
        jobs.taken[person, post] = True
        jobs.hours[person, post] = hours
        hours_left -= hours


@njit(cache=True, nogil=True)
def _search_cell(market: Market, jobs: Jobs, person: int, posts: np.ndarray, bonus: float) -> None:
    """Depth first over `posts`, which are in falling order of margin, so hours fill in that order.

    The job in hand is `chosen[:depth]`, at positions `path[:depth]` of `posts`. `profit[depth]`
    and `hours_left[depth]` are its own, and `position` is that of the next post to try.
    """
    count = len(posts)
    fewest = max(1, market.min_machines[person])
    most = market.max_machines[person]
    path = np.empty(count, np.int64)
    chosen = np.empty(count, np.int64)
    profit = np.full(count + 1, bonus)
    hours_left = np.full(count + 1, market.hours[person])
    depth = 0
    position = 0
    for _ in range(MOST_NODES):
        untried = count - position
        worth_extending = untried > 0 and depth < most and depth + untried >= fewest
        if worth_extending:
            gain = _most_to_gain(market, person, posts[position:], hours_left[depth], most - depth)
            worth_extending = profit[depth] + gain > jobs.profit[person]
        if not worth_extending:
            if depth == 0:
                return
            depth -= 1
            position = path[depth] + 1
            continue

        post = posts[position]
        hours = _hours_worked(market, person, post, hours_left[depth])
        path[depth] = position
        chosen[depth] = post
        hours_left[depth + 1] = hours_left[depth] - hours
        profit[depth + 1] = (
            profit[depth] + market.margin[person, post] * hours + market.entry[person, post]
        )
        depth += 1
        position += 1
        if depth >= fewest and profit[depth] > jobs.profit[person]:
            _record_job(market, jobs, person, chosen[:depth], profit[depth])

    unexplored = bonus + _most_to_gain(market, person, posts, market.hours[person], most)
    jobs.ceiling[person] = max(jobs.ceiling[person], unexplored)


@njit(cache=True, nogil=True)
def best_jobs(market: Market, by_margin: np.ndarray, jobs: Jobs) -> None:
    """Record in `jobs` each person's best job, if it beats the profit that is there already.

    `by_margin` lists each person's posts from the best margin down.
    """
    posts = np.empty(len(market.cell), np.int64)
    for person in range(len(market.hours)):
        for cell in range(len(market.cell_bonus)):
            count = 0
            for post in by_margin[person]:
                if market.cell[post] == cell and market.options[person, post]:
                    posts[count] = post
                    count += 1
            if count:
                _search_cell(market, jobs, person, posts[:count], market.cell_bonus[cell])
        jobs.ceiling[person] = max(jobs.ceiling[person], jobs.profit[person])
