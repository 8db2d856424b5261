"""Each person's most profitable job, given prices for the posts' hours and places."""

from typing import NamedTuple

import numpy as np
from numba import njit

MOST_NODES = 3000


class Market(NamedTuple):
    """By person and post: `margin` is earned on each hour, and `entry` for taking the post at all.

    `options` marks the posts open to a person.
    """

    margin: np.ndarray
    entry: np.ndarray
    cell_bonus: np.ndarray
    options: np.ndarray
    cell: np.ndarray
    post_hours: np.ndarray
    hours: np.ndarray
    fewest: np.ndarray
    most: np.ndarray
    whole_hours: bool


class Jobs(NamedTuple):
    """`ceiling` is no less than the best profit, even where the search was cut short."""

    taken: np.ndarray
    hours: np.ndarray
    profit: np.ndarray
    ceiling: np.ndarray


@njit(cache=True, nogil=True)
def _worked(market: Market, person: int, post: int, left: float) -> float:
    if market.whole_hours or market.margin[person, post] > 0:
        return min(left, market.post_hours[post])
    return 0.0


@njit(cache=True, nogil=True)
def _ceiling(market: Market, person: int, posts: np.ndarray, left: float, places: float) -> float:
    """What these posts could add at most: with hours free of entry, or with hours unlimited."""
    by_hours, by_places, best, unfilled = 0.0, 0.0, 0.0, left
    for post in posts:
        margin, entry = market.margin[person, post], market.entry[person, post]
        hours = _worked(market, person, post, unfilled)
        by_hours, unfilled = by_hours + max(margin, 0.0) * hours + max(entry, 0.0), unfilled - hours
        alone = max(0.0, margin * _worked(market, person, post, left) + entry)
        by_places, best = by_places + alone, max(best, alone)
    return min(by_hours, by_places, best * min(places, len(posts)))


@njit(cache=True, nogil=True)
def _search_cell(market: Market, jobs: Jobs, person: int, posts: np.ndarray, bonus: float) -> None:
    """Depth first over `posts`, which are in falling order of margin, so hours fill in that order."""
    count, most = len(posts), market.most[person]
    fewest = max(1, market.fewest[person])
    path, profit, left = (
        np.empty(count, np.int64),
        np.full(count + 1, bonus),
        np.full(count + 1, market.hours[person]),
    )
    depth, at = 0, 0
    for _ in range(MOST_NODES):
        hopeless = at == count or depth >= most or depth + count - at < fewest
        if (
            hopeless
            or profit[depth] + _ceiling(market, person, posts[at:], left[depth], most - depth)
            <= jobs.profit[person]
        ):
            if depth == 0:
                return
            depth -= 1
            at = path[depth] + 1
            continue
        post, hours = posts[at], _worked(market, person, posts[at], left[depth])
        path[depth], left[depth + 1] = at, left[depth] - hours
        profit[depth + 1] = (
            profit[depth] + market.margin[person, post] * hours + market.entry[person, post]
        )
        depth, at = depth + 1, at + 1
        if depth >= fewest and profit[depth] > jobs.profit[person]:
            jobs.profit[person], jobs.taken[person, :], jobs.hours[person, :] = (
                profit[depth],
                False,
                0.0,
            )
            for level in range(depth):
                post = posts[path[level]]
                jobs.taken[person, post], jobs.hours[person, post] = (
                    True,
                    _worked(market, person, post, left[level]),
                )
    unexplored = bonus + _ceiling(market, person, posts, market.hours[person], most)
    jobs.ceiling[person] = max(jobs.ceiling[person], unexplored)


@njit(cache=True, nogil=True)
def best_jobs(market: Market, by_margin: np.ndarray, jobs: Jobs) -> None:
    """`by_margin` lists each person's posts from the best margin down. Profits start at -inf."""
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
