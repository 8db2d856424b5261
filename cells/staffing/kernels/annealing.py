"""Simulated annealing over people's duties. The hours are balanced after each move."""

import numpy as np

from cells.staffing.kernels.balancing import MOST_REACHED, Chains, pass_hours
from cells.staffing.kernels.moves import MOST_HANDOVERS, NOBODY, Move, draw_move
from cells.staffing.kernels.roster import (
    LOGGED,
    Penalties,
    Roster,
    Terms,
    borrowed_roster,
    borrowed_terms,
    set_duty,
    undo,
)
from plant.solving.compiling import borrowed, kernel

# Chains by which each person in a move may give hours, and as many by which they may take them.
MOST_CHAINS = 3
LONGEST_LOG = 2 * MOST_HANDOVERS * (1 + 4 * MOST_CHAINS * MOST_REACHED)


@kernel
def _hand_over(terms: Terms, roster: Roster, penalties: Penalties, move: Move) -> float:
    """Returns the rise in cost. All give before any takes, as two may swap the same post."""
    rise = 0.0
    for phase in range(2):
        takes = phase == 1
        for at in range(move.size[0]):
            person = move.taker[at] if takes else move.giver[at]
            if person == NOBODY:
                continue
            post = move.post[at]
            hours = roster.hours[person, post] + (move.hours[at] if takes else -move.hours[at])
            assigned = takes or move.stays[at]
            rise += set_duty(terms, roster, penalties, person, post, assigned, hours)
    return rise


@kernel
def _balance(
    terms: Terms, roster: Roster, penalties: Penalties, move: Move, chains: Chains
) -> float:
    """Those who took a post pass hours on, and those who gave one take some. Returns the saving."""
    saving = 0.0
    for phase in range(2):
        takes = phase == 1
        people = move.giver if takes else move.taker
        for at in range(move.size[0]):
            person = people[at]
            if person == NOBODY or (at and person == people[at - 1]):
                continue
            for _ in range(MOST_CHAINS):
                saved = pass_hours(terms, roster, penalties, chains, person, takes)
                saving += saved
                if not saved:
                    break
    return saving


@kernel
def try_moves(
    terms: Terms,
    roster: Roster,
    penalties: Penalties,
    move: Move,
    chains: Chains,
    temperature: float,
    count: int,
    seed: int,
) -> None:
    """Draw `count` moves, and keep each by the Metropolis rule. `move` and `chains` are scratch."""
    terms = borrowed_terms(terms)
    roster = borrowed_roster(roster)
    move = borrowed(move)
    chains = borrowed(chains)
    np.random.seed(seed)
    for _ in range(count):
        if not draw_move(terms, roster, move):
            continue
        roster.totals[LOGGED] = 0
        rise = _hand_over(terms, roster, penalties, move)
        rise -= _balance(terms, roster, penalties, move, chains)
        if rise > -temperature * np.log(1 - np.random.random()):
            undo(terms, roster)
