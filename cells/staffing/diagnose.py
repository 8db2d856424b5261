"""Why there is no plan, and what would mend it."""

from collections.abc import Iterator

import numpy as np

from cells.staffing.plan import SHARED_POOL
from cells.staffing.problem import StaffProblem
from cells.staffing.program import Program
from plant.solving.budget import Budget
from plant.text import amount, counted, listed

MOST_REASONS = 8
SECONDS_TO_EXPLAIN = 10


def _hours(hours: float) -> str:
    return amount(hours, 0 if hours >= 100 else 1)


def plain_obstacles(problem: StaffProblem, cell: np.ndarray | None) -> list[str]:
    """What rules out every plan, as far as counting shows it."""
    return list(_obstacles(problem, cell))[:MOST_REASONS]


def _obstacles(problem: StaffProblem, cell: np.ndarray | None) -> Iterator[str]:
    people, posts, able = problem.people, problem.posts, problem.able
    if problem.settings.min_hired > len(people.code):
        yield f"{problem.settings.min_hired} are to be employed, but there are {len(people.code)} operators."
    for k in np.flatnonzero(people.kept & (able.sum(axis=1) < people.fewest)):
        yield (
            f"{people.code[k]} is to be kept and needs {counted(people.fewest[k], 'machine')}, but has "
            f"a skill for {able[k].sum()}. Add a skill, or let them go."
        )
    short = np.zeros(len(posts.code), bool)
    for i, machine in enumerate(posts.code):
        takers = np.sort(people.hours[able[:, i]])[::-1]
        available = takers[: int(min(posts.most[i], len(takers)))].sum()
        short[i] = (
            len(takers) < posts.fewest[i]
            or available < posts.hours[i] * (not problem.pays_full) - 1e-6
        )
        if len(takers) < max(posts.fewest[i], short[i]):
            who = f"only {len(takers)}" if len(takers) else "nobody"
            needed = counted(max(posts.fewest[i], 1), "operator")
            yield f"{machine} needs {needed}, and {who} can run it or be trained to. Add a skill for it."
        elif short[i]:
            limited = posts.most[i] < len(takers)
            who = (
                f"the {posts.most[i]:.0f} operators that it may have"
                if limited
                else "the people who can run it"
            )
            mend = (
                "Allow it more operators."
                if limited
                else "Give more people that skill, or more hours."
            )
            yield f"{machine} needs {_hours(posts.hours[i])} hours; {who} have {_hours(available)}. {mend}"
    groups = [("The plant", np.ones(len(posts.code), bool))]
    if cell is not None:
        groups[:0] = [
            (name, cell == number) for number, name in enumerate([*problem.cell_names, SHARED_POOL])
        ]
    for name, own in groups:
        helpers = able[:, own].any(axis=1)
        needed, available = posts.hours[own].sum(), people.hours[helpers].sum()
        seats, reach = (
            posts.fewest[own].sum(),
            np.minimum(people.most, able[:, own].sum(axis=1)).sum(),
        )
        if short[own].any():
            continue
        short |= own * ((available < needed - 1e-6) | (reach < seats))
        if available < needed - 1e-6:
            yield (
                f"{name} needs {_hours(needed)} hours; the people who can run its machines have "
                f"{_hours(available)}. Add a candidate, a skill or {_hours(needed - available)} hours."
            )
        elif reach < seats:
            yield (
                f"{name} has {seats} places at machines to fill, and its people may take {reach:.0f} between "
                "them. Raise someone's most machines, or add a candidate."
            )


def least_shortfall(problem: StaffProblem, cell: np.ndarray | None) -> list[str]:
    """What is still missing in the plan that comes closest."""
    program = Program(problem, cell, elastic=True)
    if not program.solve(Budget(SECONDS_TO_EXPLAIN), "", gap=0.02).found:
        return []
    missing = {
        place: value for place, v in program.shortfalls.items() if (value := v.value() or 0) > 1e-5
    }
    found, names = program.cells_found(), [*problem.cell_names, SHARED_POOL]
    reasons = []
    for number, name in enumerate(names):
        own = np.flatnonzero(found == number).tolist()
        where = name if cell is not None else f"A cell of {listed(problem.posts.code[own])}"
        if lacking := [i for i in own if ("hours", i) in missing]:
            needed, short = (
                problem.posts.hours[own].sum(),
                sum(missing["hours", i] for i in lacking),
            )
            reasons.append(
                f"{where} needs {_hours(needed)} hours, and with each person in one cell it gets "
                f"{_hours(needed - short)}. Add a candidate or a skill for "
                f"{listed(problem.posts.code[lacking])}."
            )
        if lacking := [i for i in own if ("operators", i) in missing]:
            reasons.append(
                f"{where} is short of operators for {listed(problem.posts.code[lacking])}, since each person "
                "works in one cell and on a limited number of machines. Add a candidate or a skill."
            )
    if ("budget", 0) in missing:
        budget = (problem.settings.training_budget or 0) + missing["budget", 0]
        reasons.append(f"The training budget is too small. {amount(budget)} would do.")
    if ("hired", 0) in missing:
        reasons.append(
            "There is not enough work for the least number of people to be employed. Lower it."
        )
    if kept := [problem.people.code[k] for name, k in missing if name == "kept"]:
        reasons.append(
            f"There is no place at the machines for {listed(kept)}. Add a skill, or let them go."
        )
    return reasons[:MOST_REASONS]
