"""The master program's bound without solving it, for plants on which the simplex method stalls.

Any prices for the master's rows give a Lagrangian bound. They are raised by the volume algorithm
(Barahona and Anbil, 2000): steps along a running mean of what the best jobs leave uncovered.
"""

import numpy as np

from cells.staffing.arrays import StaffProblem
from cells.staffing.decomposition import Master
from plant.solving.budget import Budget

# A step aims this share above the best bound, times a length that adapts.
AIM = 0.05
FIRST_LENGTH = 0.1
LONGEST = 2.0
SHORTEST = 1e-4
LENGTHEN = 1.1
SHORTEN = 0.66
FAILURES_BEFORE_SHORTENING = 10
# The weight of the newest shortfalls in their running mean.
NEWEST_WEIGHT = 0.05


def ascend(master: Master, budget: Budget) -> float:
    """A bound on the cost, which is infinite if the prices show that no plan exists.

    It ends when the steps have dwindled, or the time is up.
    """
    beyond_any_plan = 2 * _most_that_a_plan_costs(master.problem) + master.money_unit
    prices = _first_prices(master)
    bound, direction = _bound_at(master, prices)
    weights = _row_weights(master)
    length = FIRST_LENGTH
    failures = 0
    while budget.left and length > SHORTEST and bound < beyond_any_plan:
        # A row that is slack at no price would only shorten the step.
        uphill = _with_right_signs(master, prices + weights * direction) - prices
        if not uphill.any():
            break
        step = length * AIM * max(abs(bound), master.money_unit) / (uphill @ (uphill / weights))
        trial = _with_right_signs(master, prices + step * uphill)
        value, shortfall = _bound_at(master, trial)
        direction += NEWEST_WEIGHT * (shortfall - direction)
        if value > bound:
            if shortfall @ uphill > 0:
                length = min(LONGEST, length * LENGTHEN)
            bound = value
            prices = trial
            failures = 0
        else:
            failures += 1
            if failures % FAILURES_BEFORE_SHORTENING == 0:
                length *= SHORTEN
    return max(0.0, bound) if bound < beyond_any_plan else np.inf


def _most_that_a_plan_costs(problem: StaffProblem) -> float:
    people = problem.people
    contracts = people.cost_if_hired + people.firing + people.overtime_wage * people.overtime_hours
    duties = problem.training + problem.wage * problem.posts.hours
    return float(contracts.sum() + duties.sum())


def _row_weights(master: Master) -> np.ndarray:
    """One job moves most rows by about 1. The budget's row is weighted as if it did so too."""
    problem = master.problem
    weights = np.ones(len(master.least))
    costs = problem.training[problem.training > 0]
    if len(costs):
        weights[master.training_row] = (master.money_unit / costs.mean()) ** 2 / len(problem.people)
    return weights


def _first_prices(master: Master) -> np.ndarray:
    """Every hour at the rate of the last person needed, if the cheapest were taken first."""
    problem = master.problem
    people = problem.people
    needed = master.hours_to_share.sum()
    prices = np.zeros(len(master.least))
    if needed:
        hours = np.clip(people.regular_hours, 1, max(1, needed))
        wage = (problem.wage * problem.able).sum(axis=1) / np.maximum(problem.able.sum(axis=1), 1)
        rate = wage + np.where(people.kept, 0, people.cost_if_hired - people.firing) / hours
        order = np.argsort(rate)
        last = min(len(people) - 1, int(np.searchsorted(np.cumsum(hours[order]), needed)))
        prices[master.hours_rows] = rate[order[last]] * master.hours_to_share
    return prices


def _with_right_signs(master: Master, prices: np.ndarray) -> np.ndarray:
    """A row with no upper limit has no negative price, and one with no lower limit no positive."""
    lowest = np.where(np.isinf(master.most), 0, -np.inf)
    highest = np.where(np.isinf(master.least), 0, np.inf)
    return np.clip(prices, lowest, highest)


def _bound_at(master: Master, prices: np.ndarray) -> tuple[float, np.ndarray]:
    """The bound if each person does what pays best at these prices, and what each row then lacks."""
    problem = master.problem
    people = problem.people
    cost_if_hired = people.cost_if_hired - prices[master.hired_row]
    cost_if_idle = np.where(people.min_machines == 0, cost_if_hired, np.inf)
    cost_if_gone = np.where(people.kept, np.inf, people.firing)
    jobs = master.best_jobs(prices, cost_if_hired - np.minimum(cost_if_idle, cost_if_gone))

    used = np.zeros(len(prices))
    persons, posts = np.nonzero(jobs.taken)
    works = jobs.taken.any(axis=1)
    homes = master.cell[jobs.taken.argmax(axis=1)[works]]
    shared_hours = np.where(master.hours_to_share, master.hours_to_share, np.inf)
    used[master.hours_rows] = jobs.hours.sum(axis=0) / shared_hours
    used[master.operator_rows] = jobs.taken.sum(axis=0)
    used[master.cell_rows] = np.bincount(homes, minlength=len(master.cell_rows))
    used[master.hired_row] = (works | (cost_if_idle < cost_if_gone)).sum()
    used[master.training_row] = problem.training[persons, posts].sum() / master.money_unit

    # A price holds a row at one of its limits. One with no price may lie anywhere between them.
    limit = np.clip(used, master.least, master.most)
    limit = np.where(prices > 0, master.least, np.where(prices < 0, master.most, limit))
    shortfall = limit - used
    shortfall[master.person_rows] = 0
    return float(prices @ limit + (cost_if_hired - jobs.ceiling).sum()), shortfall
