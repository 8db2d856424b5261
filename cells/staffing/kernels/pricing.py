"""Each person's most profitable job, given prices for the posts' hours and places."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel

# The search of one cell for one person ends here, and a ceiling stands in for what it left.
MOST_NODES = 3000
# In a cell of more posts than this, it pays to work out what an hour of a person is worth.
MANY_POSTS = 10
BISECTIONS = 14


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
    # By person: how many of their `hours` are overtime, and what each of those costs.
    overtime_hours: np.ndarray
    overtime_wage: np.ndarray


class Jobs(NamedTuple):
    """Each person's best job so far. `taken` and `hours` are people by posts.

    `ceiling` is no less than the best profit there is, even where the search was cut short.
    """

    taken: np.ndarray
    hours: np.ndarray
    profit: np.ndarray
    ceiling: np.ndarray


@kernel
def _hours_worked(market: Market, person: int, post: int, hours_left: float) -> float:
    margin = market.margin[person, post]
    if market.pays_full or margin > market.overtime_wage[person]:
        return min(hours_left, market.post_hours[post])
    if margin > 0:
        regular_left = max(0.0, hours_left - market.overtime_hours[person])
        return min(regular_left, market.post_hours[post])
    return 0.0


@kernel
def _earned(market: Market, person: int, post: int, hours: float, hours_left: float) -> float:
    """The profit on working these hours, out of those that are left."""
    regular_left = max(0.0, hours_left - market.overtime_hours[person])
    overtime = max(0.0, hours - regular_left)
    return market.margin[person, post] * hours - market.overtime_wage[person] * overtime


@kernel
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
        entry = market.entry[person, post]

        hours = _hours_worked(market, person, post, unfilled)
        ignoring_entry_losses += max(_earned(market, person, post, hours, unfilled), 0.0)
        ignoring_entry_losses += max(entry, 0.0)
        unfilled -= hours

        hours = _hours_worked(market, person, post, hours_left)
        alone = max(0.0, _earned(market, person, post, hours, hours_left) + entry)
        ignoring_shared_hours += alone
        best_single_post = max(best_single_post, alone)
    repeating_the_best = best_single_post * min(machines_left, len(posts))
    return min(ignoring_entry_losses, ignoring_shared_hours, repeating_the_best)


@kernel
def _surplus(market: Market, person: int, post: int, rent: float) -> tuple[float, float]:
    """The most that a post makes, and in how many hours, if each hour has to be rented."""
    margin = market.margin[person, post] - rent
    hours = min(market.post_hours[post], market.hours[person])
    if margin <= 0 and not market.pays_full:
        hours = 0.0
    surplus = market.entry[person, post] + margin * hours
    return (surplus, hours) if surplus > 0 else (0.0, 0.0)


@kernel
def _rent_earned(market: Market, person: int, rent: float, hours_left: float) -> float:
    """The most that renting out these hours brings in, after paying for the overtime among them."""
    if rent == 0:
        return 0.0
    overtime = min(hours_left, market.overtime_hours[person])
    return rent * hours_left - min(rent, market.overtime_wage[person]) * overtime


@kernel
def _fair_rent(market: Market, person: int, posts: np.ndarray) -> float:
    """About the rent at which the posts want as many hours as the person has.

    At any rent, the rent earned plus the posts' surpluses is a ceiling. At this one it is lowest.
    """
    if len(posts) <= MANY_POSTS or np.isinf(market.hours[person]):
        return 0.0
    low = 0.0
    high = max(0.0, market.margin[person, posts[0]])
    for _ in range(BISECTIONS):
        rent = (low + high) / 2
        spare = market.hours[person]
        if rent < market.overtime_wage[person]:
            spare -= market.overtime_hours[person]
        for post in posts:
            spare -= _surplus(market, person, post, rent)[1]
            if spare < 0:
                break
        if spare < 0:
            low = rent
        else:
            high = rent
    return high


@kernel
def _record_job(market: Market, jobs: Jobs, person: int, posts: np.ndarray, profit: float) -> None:
    jobs.profit[person] = profit
    for post in range(len(market.cell)):
        jobs.taken[person, post] = False
        jobs.hours[person, post] = 0.0
    hours_left = market.hours[person]
    for post in posts:
        hours = _hours_worked(market, person, post, hours_left)
        jobs.taken[person, post] = True
        jobs.hours[person, post] = hours
        hours_left -= hours


@kernel
def _search_cell(market: Market, jobs: Jobs, person: int, posts: np.ndarray, bonus: float) -> None:
    """Depth first over `posts`, which are in falling order of margin, so hours fill in that order.

    The job in hand is `chosen[:depth]`, at positions `path[:depth]` of `posts`. `profit[depth]`
    and `hours_left[depth]` are its own, and `position` is that of the next post to try.
    """
    count = len(posts)
    fewest = max(1, market.min_machines[person])
    most = market.max_machines[person]
    ceiling = bonus + _most_to_gain(market, person, posts, market.hours[person], most)
    if ceiling <= jobs.profit[person]:
        return
    rent = _fair_rent(market, person, posts)
    surplus_from = np.zeros(count + 1)
    for at in range(count - 1, -1, -1):
        surplus_from[at] = surplus_from[at + 1] + _surplus(market, person, posts[at], rent)[0]
    rent_earned = _rent_earned(market, person, rent, market.hours[person])
    ceiling = min(ceiling, bonus + rent_earned + surplus_from[0])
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
            gain = _rent_earned(market, person, rent, hours_left[depth]) + surplus_from[position]
            worth_extending = profit[depth] + gain > jobs.profit[person]
        # Where the rent gives a ceiling, going through all the posts for another is too slow.
        if worth_extending and rent == 0:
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
        earned = _earned(market, person, post, hours, hours_left[depth])
        profit[depth + 1] = profit[depth] + earned + market.entry[person, post]
        depth += 1
        position += 1
        if depth >= fewest and profit[depth] > jobs.profit[person]:
            _record_job(market, jobs, person, chosen[:depth], profit[depth])

    jobs.ceiling[person] = max(jobs.ceiling[person], ceiling)


@kernel
def best_jobs(market: Market, by_margin: np.ndarray, jobs: Jobs) -> None:
    """Record in `jobs` each person's best job, if it beats the profit that is there already.

    `by_margin` lists each person's posts from the best margin down.
    """
    cell_count = len(market.cell_bonus)
    posts_in = np.empty((cell_count, len(market.cell)), np.int64)
    for person in range(len(market.hours)):
        counts = np.zeros(cell_count, np.int64)
        for post in by_margin[person]:
            if market.options[person, post]:
                cell = market.cell[post]
                posts_in[cell, counts[cell]] = post
                counts[cell] += 1
        for cell in range(cell_count):
            if counts[cell]:
                posts = posts_in[cell, : counts[cell]]
                _search_cell(market, jobs, person, posts, market.cell_bonus[cell])
        jobs.ceiling[person] = max(jobs.ceiling[person], jobs.profit[person])
