"""Pass hours along chains of people who share posts, from where they are dear to where they are cheap."""

from typing import NamedTuple

import numpy as np

from cells.staffing.kernels.roster import TRACE, Penalties, Roster, Terms, add_hours
from plant.solving.compiling import kernel

# A search for a chain looks at no more people than this, so that it is as quick in a pool as in a cell.
MOST_REACHED = 16


class Chains(NamedTuple):
    """A breadth-first tree of people. All but `is_reached`, which is by person, go by order of reach."""

    is_reached: np.ndarray
    person: np.ndarray
    parent: np.ndarray
    post: np.ndarray
    # The rise in wages for each hour passed between the root and here, and the most that can pass.
    rise: np.ndarray
    room: np.ndarray


@kernel
def _next_hours(
    terms: Terms, penalties: Penalties, person: int, load: float, takes: bool
) -> tuple[float, float]:
    """The rise in cost for each hour that a person takes or gives up, and for how many it holds."""
    regular = terms.regular_hours[person]
    most = terms.most_hours[person]
    overtime_wage = terms.overtime_wage[person]
    if takes:
        if load < regular - TRACE:
            return 0.0, regular - load
        if load < most - TRACE:
            return overtime_wage, most - load
        return overtime_wage + penalties.hour, np.inf
    if load > most + TRACE:
        return -overtime_wage - penalties.hour, load - most
    if load > regular + TRACE:
        return -overtime_wage, load - regular
    return 0.0, np.inf


@kernel
def _grow_chains(terms: Terms, roster: Roster, chains: Chains, root: int, takes: bool) -> int:
    """Reach those whom the root can take hours from, or give hours to. Returns their number."""
    chains.person[0] = root
    chains.rise[0] = 0.0
    chains.room[0] = np.inf
    chains.is_reached[root] = True
    reached = 1
    at = 0
    while at < reached:
        near = chains.person[at]
        for duty in range(roster.post_count[near]):
            post = roster.posts_of[near, duty]
            for place in range(roster.people_count[post]):
                far = roster.people_at[post, place]
                if chains.is_reached[far] or reached == MOST_REACHED:
                    continue
                giver, taker = (far, near) if takes else (near, far)
                if roster.hours[giver, post] <= TRACE:
                    continue
                chains.is_reached[far] = True
                chains.person[reached] = far
                chains.parent[reached] = at
                chains.post[reached] = post
                rise = terms.wage[taker, post] - terms.wage[giver, post]
                chains.rise[reached] = chains.rise[at] + rise
                chains.room[reached] = min(chains.room[at], roster.hours[giver, post])
                reached += 1
        at += 1
    for at in range(reached):
        chains.is_reached[chains.person[at]] = False
    return reached


@kernel
def pass_hours(
    terms: Terms, roster: Roster, penalties: Penalties, chains: Chains, root: int, takes: bool
) -> float:
    """Let the root take or give hours by the chain that saves most on each. Returns the saving."""
    root_rise, root_room = _next_hours(terms, penalties, root, roster.load[root], takes)
    if takes and root_rise >= penalties.hour:
        return 0.0
    end = 0
    least_rise = -TRACE
    hours = 0.0
    for at in range(1, _grow_chains(terms, roster, chains, root, takes)):
        person = chains.person[at]
        rise, room = _next_hours(terms, penalties, person, roster.load[person], not takes)
        rise += root_rise + chains.rise[at]
        if rise < least_rise:
            end = at
            least_rise = rise
            hours = min(room, root_room, chains.room[at])

    to_root = hours if takes else -hours
    while end:
        add_hours(roster, chains.person[end], chains.post[end], -to_root)
        add_hours(roster, chains.person[chains.parent[end]], chains.post[end], to_root)
        end = chains.parent[end]
    return -least_rise * hours
