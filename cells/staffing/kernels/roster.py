"""A plan that the annealer changes one duty at a time, and can change back.

Every post's hours are always shared out in full. Any other limit may be broken, at a price.
"""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel

# Fewer hours than this are rounding.
TRACE = 1e-7
# The places in `Roster.totals`.
HEADS, TRAINING, LOGGED = range(3)


class Terms(NamedTuple):
    """The problem, as the kernels read it."""

    # By person and post. `duty_cost` is paid for taking the post, whatever the hours.
    able: np.ndarray
    wage: np.ndarray
    duty_cost: np.ndarray
    training: np.ndarray
    # By post and rank: the people who are able, the cheapest first.
    ranked: np.ndarray
    # By post.
    able_count: np.ndarray
    cell: np.ndarray
    min_operators: np.ndarray
    max_operators: np.ndarray
    # The posts in order of their cells, and by cell where each begins.
    posts_by_cell: np.ndarray
    cell_start: np.ndarray
    # By person. `cost_to_employ` is over that of letting go. Some stay even with no duty.
    cost_to_employ: np.ndarray
    stays_idle: np.ndarray
    regular_hours: np.ndarray
    most_hours: np.ndarray
    overtime_wage: np.ndarray
    min_machines: np.ndarray
    max_machines: np.ndarray
    min_hired: int
    training_budget: float
    usual_training: float


class Penalties(NamedTuple):
    """The price of an hour that somebody does not have, and of breaking any other limit by one."""

    hour: float
    fault: float


class Roster(NamedTuple):
    """Who does what. A row of `posts_of` or `people_at` is filled as far as its count."""

    assigned: np.ndarray
    hours: np.ndarray
    posts_of: np.ndarray
    post_count: np.ndarray
    people_at: np.ndarray
    people_count: np.ndarray
    load: np.ndarray
    totals: np.ndarray
    # What each change overwrote: the person, the post and whether assigned; and the hours.
    log: np.ndarray
    logged_hours: np.ndarray


@kernel
def borrowed_terms(terms: Terms) -> Terms:
    """Array by array, as borrowing so long a tuple whole takes seconds to compile."""
    return Terms(
        borrowed(terms.able),
        borrowed(terms.wage),
        borrowed(terms.duty_cost),
        borrowed(terms.training),
        borrowed(terms.ranked),
        borrowed(terms.able_count),
        borrowed(terms.cell),
        borrowed(terms.min_operators),
        borrowed(terms.max_operators),
        borrowed(terms.posts_by_cell),
        borrowed(terms.cell_start),
        borrowed(terms.cost_to_employ),
        borrowed(terms.stays_idle),
        borrowed(terms.regular_hours),
        borrowed(terms.most_hours),
        borrowed(terms.overtime_wage),
        borrowed(terms.min_machines),
        borrowed(terms.max_machines),
        terms.min_hired,
        terms.training_budget,
        terms.usual_training,
    )


@kernel
def borrowed_roster(roster: Roster) -> Roster:
    return Roster(
        borrowed(roster.assigned),
        borrowed(roster.hours),
        borrowed(roster.posts_of),
        borrowed(roster.post_count),
        borrowed(roster.people_at),
        borrowed(roster.people_count),
        borrowed(roster.load),
        borrowed(roster.totals),
        borrowed(roster.log),
        borrowed(roster.logged_hours),
    )


@kernel
def hours_cost(terms: Terms, penalties: Penalties, person: int, load: float) -> float:
    overtime = max(0.0, load - terms.regular_hours[person])
    excess = max(0.0, load - terms.most_hours[person])
    return overtime * terms.overtime_wage[person] + excess * penalties.hour


@kernel
def _standing_cost(
    terms: Terms, roster: Roster, penalties: Penalties, person: int, post: int
) -> float:
    """All that depends on how many duties this person and this post have."""
    cost = 0.0
    operators = roster.people_count[post]
    faults = max(0.0, terms.min_operators[post] - operators, operators - terms.max_operators[post])
    machines = roster.post_count[person]
    if machines or terms.stays_idle[person]:
        cost = terms.cost_to_employ[person]
        faults += max(
            0.0, terms.min_machines[person] - machines, machines - terms.max_machines[person]
        )
    faults += max(0.0, terms.min_hired - roster.totals[HEADS])
    overspent = roster.totals[TRAINING] - terms.training_budget
    if overspent > TRACE:
        faults += 1 + overspent / terms.usual_training
    return cost + faults * penalties.fault


@kernel
def _toggle_member(lists: np.ndarray, counts: np.ndarray, row: int, member: int, add: bool) -> None:
    if add:
        lists[row, counts[row]] = member
        counts[row] += 1
        return
    counts[row] -= 1
    position = 0
    while lists[row, position] != member:
        position += 1
    lists[row, position] = lists[row, counts[row]]


@kernel
def _write(
    terms: Terms, roster: Roster, person: int, post: int, assigned: bool, hours: float
) -> None:
    roster.load[person] += hours - roster.hours[person, post]
    roster.hours[person, post] = hours
    if assigned == roster.assigned[person, post]:
        return
    sign = 1 if assigned else -1
    had_work = roster.post_count[person] > 0
    roster.assigned[person, post] = assigned
    _toggle_member(roster.posts_of, roster.post_count, person, post, assigned)
    _toggle_member(roster.people_at, roster.people_count, post, person, assigned)
    roster.totals[TRAINING] += sign * terms.training[person, post]
    if had_work != (roster.post_count[person] > 0) and not terms.stays_idle[person]:
        roster.totals[HEADS] += sign


@kernel
def _remember(roster: Roster, person: int, post: int) -> None:
    entry = int(roster.totals[LOGGED])
    roster.log[entry, 0] = person
    roster.log[entry, 1] = post
    roster.log[entry, 2] = roster.assigned[person, post]
    roster.logged_hours[entry] = roster.hours[person, post]
    roster.totals[LOGGED] += 1


@kernel
def add_hours(roster: Roster, person: int, post: int, hours: float) -> None:
    _remember(roster, person, post)
    roster.hours[person, post] += hours
    roster.load[person] += hours


@kernel
def set_duty(
    terms: Terms,
    roster: Roster,
    penalties: Penalties,
    person: int,
    post: int,
    assigned: bool,
    hours: float,
) -> float:
    """Returns the rise in cost."""
    _remember(roster, person, post)
    rise = terms.wage[person, post] * (hours - roster.hours[person, post])
    rise += terms.duty_cost[person, post] * (int(assigned) - int(roster.assigned[person, post]))
    rise -= hours_cost(terms, penalties, person, roster.load[person])
    rise -= _standing_cost(terms, roster, penalties, person, post)
    _write(terms, roster, person, post, assigned, hours)
    rise += hours_cost(terms, penalties, person, roster.load[person])
    return rise + _standing_cost(terms, roster, penalties, person, post)


@kernel
def undo(terms: Terms, roster: Roster) -> None:
    """Take back every change in the log."""
    for entry in range(int(roster.totals[LOGGED]) - 1, -1, -1):
        person = roster.log[entry, 0]
        post = roster.log[entry, 1]
        _write(terms, roster, person, post, roster.log[entry, 2] > 0, roster.logged_hours[entry])
