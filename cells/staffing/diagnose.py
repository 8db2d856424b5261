"""Why there is no plan, and what would mend it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from cells.staffing.arrays import NO_HOURS, StaffProblem
from cells.staffing.program import Program
from plant.solving.budget import Budget
from plant.text import amount, counted, listed

MOST_REASONS = 8
SECONDS_TO_EXPLAIN = 10
GAP_TO_EXPLAIN = 0.02
# A smaller shortfall is the solver's rounding.
LEAST_SHORTFALL = 1e-5
LEAST_HOURS_SHOWN = 0.1
# Hours go first to work that takes no training, so a shortage shows where the skill is scarce.
WORTH_WITHOUT_TRAINING = 1.001

# By need, and then by the number of the post or person: how much is missing.
Shortfalls = dict[str, dict[int, float]]


def _hours(hours: float) -> str:
    return amount(hours, 0 if hours >= 100 else 1)


def _by_machine(problem: StaffProblem, short: dict[int, float]) -> str:
    """A sentence that gives each post's missing hours, the most first."""
    worst_first = sorted(short, key=lambda post: -short[post])
    shortages = [
        f"{_hours(max(short[post], LEAST_HOURS_SHOWN))} on {problem.posts.code[post]}"
        for post in worst_first
        if short[post] > LEAST_SHORTFALL
    ]
    return f" Hours short: {listed(shortages)}." if shortages else ""


def plain_obstacles(problem: StaffProblem, cell: np.ndarray | None) -> list[str]:
    """What rules out every plan, as far as counting shows it."""
    obstacles = list(_obstacles_to_wishes(problem))
    # A shortage is named once, in the smallest place where it shows.
    explained = np.zeros(len(problem.posts), bool)
    for post in range(len(problem.posts)):
        if obstacle := _obstacle_at_post(problem, post):
            obstacles.append(obstacle)
            explained[post] = True
    for name, posts in _groups_of_posts(problem, cell):
        if explained[posts].any():
            continue
        if obstacle := _obstacle_in_group(problem, name, posts):
            obstacles.append(obstacle)
            explained[posts] = True
    return obstacles[:MOST_REASONS]


def _obstacles_to_wishes(problem: StaffProblem) -> Iterator[str]:
    people = problem.people
    min_hired = problem.settings.min_hired
    if min_hired > len(people):
        yield f"{min_hired} are to be employed, but there are {len(people)} operators."
    skill_count = problem.able.sum(axis=1)
    for person in np.flatnonzero(people.kept & (skill_count < people.min_machines)):
        machines = counted(people.min_machines[person], "machine")
        yield (
            f"{people.code[person]} is to be kept and needs {machines}, but has "
            f"a skill for {skill_count[person]}. Add a skill, or let them go."
        )


def _obstacle_at_post(problem: StaffProblem, post: int) -> str | None:
    posts = problem.posts
    machine = posts.code[post]
    needed = problem.hours_to_share[post]
    longest_first = np.sort(problem.people.hours[problem.able[:, post]])[::-1]
    able_count = len(longest_first)

    fewest = posts.min_operators[post]
    if needed > NO_HOURS:
        fewest = max(fewest, 1)
    if able_count < fewest:
        who = f"only {able_count}" if able_count else "nobody"
        return (
            f"{machine} needs {counted(fewest, 'operator')}, and {who} can run it or be trained to. "
            f"Add a skill for it.{_by_machine(problem, {post: needed - longest_first.sum()})}"
        )

    allowed_count = int(min(posts.max_operators[post], able_count))
    available = longest_first[:allowed_count].sum()
    if available >= needed - NO_HOURS:
        return None
    if allowed_count < able_count:
        who = f"the {allowed_count} operators that it may have"
        remedy = "Allow it more operators."
    else:
        who = "the people who can run it"
        remedy = "Give more people that skill, or more hours."
    short = _by_machine(problem, {post: needed - available})
    return (
        f"{machine} needs {_hours(needed)} hours; {who} have {_hours(available)}. {remedy}{short}"
    )


def _groups_of_posts(
    problem: StaffProblem, cell: np.ndarray | None
) -> Iterator[tuple[str, np.ndarray]]:
    """Each cell if the cells are given, and then the whole plant."""
    if cell is not None:
        for number, name in enumerate(problem.team_names):
            yield name, np.flatnonzero(cell == number)
    yield "The plant", np.arange(len(problem.posts))


def _obstacle_in_group(problem: StaffProblem, name: str, posts: np.ndarray) -> str | None:
    skill_count = problem.able[:, posts].sum(axis=1)
    needed = problem.posts.hours[posts].sum()
    available = problem.people.hours[skill_count > 0].sum()
    if not problem.pays_full and available < needed - NO_HOURS:
        short = dict(zip(posts.tolist(), _hours_short(problem, posts), strict=True))
        return (
            f"{name} needs {_hours(needed)} hours; the people who can run its machines have "
            f"{_hours(available)}. Add a candidate, a skill or {_hours(needed - available)} hours."
            f"{_by_machine(problem, short)}"
        )
    places = problem.posts.min_operators[posts].sum()
    can_take = np.minimum(problem.people.max_machines, skill_count).sum()
    if can_take < places:
        return (
            f"{name} has {places} places at machines to fill, and its people may take "
            f"{can_take:.0f} between them. Raise someone's most machines, or add a candidate."
        )
    return None


def _hours_short(problem: StaffProblem, posts: np.ndarray) -> np.ndarray:
    """By post, the hours left over when everyone who can works on these posts alone."""
    needed = problem.posts.hours[posts]
    person, post = np.nonzero(problem.able[:, posts])
    if not len(person):
        return needed
    duties = np.arange(len(person))
    people_count = len(problem.people)
    rows = np.concatenate([person, people_count + post])
    uses = coo_array(
        (np.ones(len(rows)), (rows, np.tile(duties, 2))),
        shape=(people_count + len(posts), len(duties)),
    )
    limits = np.concatenate([np.minimum(problem.people.hours, needed.sum()), needed])
    worth = np.where(problem.needs_no_training[person, posts[post]], WORTH_WITHOUT_TRAINING, 1.0)
    worked = linprog(-worth, A_ub=uses, b_ub=limits).x
    return np.asarray(needed - np.bincount(post, worked, len(posts)))


def least_shortfall(problem: StaffProblem, cell: np.ndarray | None) -> list[str]:
    """What is still missing in the plan that comes closest."""
    program = Program(problem, cell, elastic=True)
    budget = Budget(SECONDS_TO_EXPLAIN)
    if not program.solve(budget, "", gap=GAP_TO_EXPLAIN).found:
        return []
    missing = _shortfalls_of(program)
    cell_of_post = program.cells_found()
    reasons: list[str] = []
    for number, name in enumerate(problem.team_names):
        posts = np.flatnonzero(cell_of_post == number).tolist()
        # The user has never seen a designed cell, so its name would tell them nothing.
        where = name if cell is not None else f"A cell of {listed(problem.posts.code[posts])}"
        reasons.extend(_shortfalls_in_cell(problem, where, posts, missing))
    if missing["budget"]:
        enough = (problem.settings.training_budget or 0) + sum(missing["budget"].values())
        short = _by_machine(problem, _hours_short_within_budget(program, budget))
        reasons.append(f"The training budget is too small. {amount(enough)} would do.{short}")
    reasons.extend(_shortfalls_in_wishes(problem, missing))
    return reasons[:MOST_REASONS]


def _shortfalls_of(program: Program) -> Shortfalls:
    missing: Shortfalls = defaultdict(dict)
    for (need, number), variable in program.shortfalls.items():
        if (variable.value() or 0) > LEAST_SHORTFALL:
            missing[need][number] = variable.value()
    return missing


def _hours_short_within_budget(program: Program, budget: Budget) -> dict[int, float]:
    program.lp += program.shortfalls["budget", 0] <= 0
    if not program.solve(budget, "", gap=GAP_TO_EXPLAIN).found:
        return {}
    return _shortfalls_of(program)["hours"]


def _shortfalls_in_cell(
    problem: StaffProblem, where: str, posts: list[int], missing: Shortfalls
) -> Iterator[str]:
    codes = problem.posts.code
    lacking_hours = [post for post in posts if post in missing["hours"]]
    if lacking_hours:
        needed = problem.posts.hours[posts].sum()
        short = {post: missing["hours"][post] for post in lacking_hours}
        yield (
            f"{where} needs {_hours(needed)} hours, and with each person in one cell it gets "
            f"{_hours(needed - sum(short.values()))}. Add a candidate or a skill for "
            f"{listed(codes[lacking_hours])}.{_by_machine(problem, short)}"
        )
    lacking_operators = [post for post in posts if post in missing["operators"]]
    if lacking_operators:
        yield (
            f"{where} is short of operators for {listed(codes[lacking_operators])}, since each person "
            "works in one cell and on a limited number of machines. Add a candidate or a skill."
        )


def _shortfalls_in_wishes(problem: StaffProblem, missing: Shortfalls) -> Iterator[str]:
    if missing["hired"]:
        yield "There is not enough work for the least number of people to be employed. Lower it."
    if missing["kept"]:
        names = [problem.people.code[person] for person in missing["kept"]]
        yield f"There is no place at the machines for {listed(names)}. Add a skill, or let them go."
