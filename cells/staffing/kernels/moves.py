"""The annealer's moves. Each is a list of handovers of a post from one person to another."""

from typing import NamedTuple

import numpy as np

from cells.staffing.kernels.roster import TRACE, Roster, Terms
from plant.solving.compiling import kernel

NOBODY = -1
MOST_HANDOVERS = 32

# The kinds of move, and how often each is drawn.
HAND_OVER, SHARE, EXCHANGE, DROP, LEAVE, REPLACE, SWAP_JOBS = range(7)
KINDS = np.repeat(np.arange(7), [4, 4, 4, 2, 1, 2, 3])
# How often the other person is sought in the same cell, and not among those who suit the post.
CHANCE_OF_A_MATE = 0.5


class Move(NamedTuple):
    """By handover, as far as `size[0]`. A giver who `stays` gives up the hours but not the post."""

    giver: np.ndarray
    post: np.ndarray
    taker: np.ndarray
    hours: np.ndarray
    stays: np.ndarray
    size: np.ndarray


@kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@kernel
def _anyone_at(roster: Roster, post: int) -> int:
    count = roster.people_count[post]
    return roster.people_at[post, _below(count)] if count else NOBODY


@kernel
def _anyone_in_cell(terms: Terms, roster: Roster, cell: int) -> int:
    first = terms.cell_start[cell]
    post = terms.posts_by_cell[first + _below(terms.cell_start[cell + 1] - first)]
    return _anyone_at(roster, post)


@kernel
def _anyone_suited(terms: Terms, post: int) -> int:
    """Anyone who is able, but far more often one of the cheapest."""
    count = terms.able_count[post]
    return terms.ranked[post, int(count * np.random.random() ** 3)] if count else NOBODY


@kernel
def _add(move: Move, giver: int, post: int, taker: int, hours: float, stays: bool) -> None:
    at = min(move.size[0], MOST_HANDOVERS - 1)
    move.giver[at] = giver
    move.post[at] = post
    move.taker[at] = taker
    move.hours[at] = hours
    move.stays[at] = stays
    move.size[0] += 1


@kernel
def _heir(terms: Terms, roster: Roster, leaver: int, post: int) -> int:
    """Who takes a post that is given up: another of its operators, or else someone in its cell."""
    cell = terms.cell[post]
    heir = _anyone_at(roster, post)
    for attempt in range(4):
        if heir != leaver and heir != NOBODY and terms.able[heir, post]:
            return heir
        heir = _anyone_in_cell(terms, roster, cell) if attempt else _anyone_at(roster, post)
    return NOBODY


@kernel
def _give_up_job(terms: Terms, roster: Roster, move: Move, leaver: int, successor: int) -> None:
    """All of a person's posts go to the successor, or, failing that, to others in the cell."""
    for duty in range(roster.post_count[leaver]):
        post = roster.posts_of[leaver, duty]
        taker = successor
        if taker == NOBODY or not terms.able[taker, post]:
            taker = _heir(terms, roster, leaver, post)
        _add(move, leaver, post, taker, roster.hours[leaver, post], False)


@kernel
def _is_possible(terms: Terms, move: Move) -> bool:
    if move.size[0] > MOST_HANDOVERS:
        return False
    for at in range(move.size[0]):
        if move.taker[at] == NOBODY:
            if move.hours[at] > TRACE:
                return False
        elif not terms.able[move.taker[at], move.post[at]]:
            return False
    return True


@kernel
def draw_move(terms: Terms, roster: Roster, move: Move) -> bool:
    """Fill `move` at random, so that everyone keeps to one cell. False if the draw came to nothing."""
    move.size[0] = 0
    kind = KINDS[_below(len(KINDS))]
    post = _below(len(terms.cell))
    cell = terms.cell[post]
    one = _anyone_at(roster, post)
    needs_other = kind not in (DROP, LEAVE)
    if not needs_other:
        other = NOBODY
    elif kind != REPLACE and np.random.random() < CHANCE_OF_A_MATE:
        other = _anyone_in_cell(terms, roster, cell)
    else:
        other = _anyone_suited(terms, post)
    if one == other or (needs_other and other == NOBODY):
        return False
    hours = 0.0 if one == NOBODY else roster.hours[one, post]
    has_job = other != NOBODY and roster.post_count[other] > 0
    is_elsewhere = has_job and terms.cell[roster.posts_of[other, 0]] != cell
    if one == NOBODY:
        kind = SHARE
    elif kind == EXCHANGE and (is_elsewhere or not has_job):
        kind = SWAP_JOBS

    if kind in (SWAP_JOBS, REPLACE, LEAVE):
        _give_up_job(terms, roster, move, one, other)
    elif kind == SHARE:
        _add(move, one, post, other, hours * np.random.random(), True)
    elif kind == DROP:
        heir = _heir(terms, roster, one, post) if hours > TRACE else NOBODY
        _add(move, one, post, heir, hours, False)
    else:
        _add(move, one, post, other, hours, False)

    if kind == EXCHANGE:
        returned = roster.posts_of[other, _below(roster.post_count[other])]
        _add(move, other, returned, one, roster.hours[other, returned], False)
    elif is_elsewhere or (has_job and kind == SWAP_JOBS):
        successor = one if kind == SWAP_JOBS else NOBODY
        if kind == REPLACE:
            successor = _anyone_suited(terms, roster.posts_of[other, 0])
            if successor != one and roster.post_count[successor]:
                successor = NOBODY
        _give_up_job(terms, roster, move, other, successor)
    return _is_possible(terms, move)
