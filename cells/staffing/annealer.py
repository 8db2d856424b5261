"""Plans for given cells by simulated annealing. It takes any pay and any wishes, and proves nothing."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.kernels.annealing import LONGEST_LOG, try_moves
from cells.staffing.kernels.balancing import MOST_REACHED, Chains
from cells.staffing.kernels.moves import MOST_HANDOVERS, Move
from cells.staffing.kernels.roster import HEADS, TRACE, TRAINING, Penalties, Roster, Terms
from plant.solving.budget import Budget, core_count

# The clock is read, and the plan kept if it is the best, after each batch of moves.
MOVES_IN_A_BATCH = 4000
FEWEST_BATCHES = 40
# Each of these goes from its first figure to its second as the plan cools. The temperature and the
# price of a fault are in what a usual person costs, and that of an hour in what a usual hour does.
TEMPERATURE = (0.06, 0.002)
HOUR_PENALTY = (1.0, 4.0)
FAULT_PENALTY = (0.3, 3.0)
# A cold plan that still breaks a limit gets these batches more, with its penalties doubled for each.
REPAIR_BATCHES = 20
REPAIR_MOVES_FOR_EACH_POST = 60
# The first cooling is quick, and each after it is some times longer, up to the last.
MOVES_FOR_EACH_POST = (1_000, 8_000, 64_000)
MOST_THREADS = 4


def anneal(
    problem: StaffProblem, cell: np.ndarray, budget: Budget, target: float
) -> Solution | None:
    """The best plan of ever slower coolings. It ends with the first that costs `target` or less."""
    annealer = Annealer(problem, cell)
    threads = min(core_count(), MOST_THREADS)
    seeds = np.random.default_rng(problem.settings.seed)
    plans: list[Solution] = []
    with ThreadPoolExecutor(threads) as pool:
        for moves in MOVES_FOR_EACH_POST:
            coolings = [
                pool.submit(annealer.cool, moves * len(problem.posts), seed, budget)
                for seed in seeds.integers(2**31, size=threads).tolist()
            ]
            plans += [plan for cooling in coolings if (plan := cooling.result())]
            if not budget.left or any(problem.cost(plan) <= target for plan in plans):
                break
    return min(plans, key=problem.cost, default=None)


class Annealer:
    """Each call of `cool` starts afresh. Threads may share one annealer."""

    def __init__(self, problem: StaffProblem, cell: np.ndarray) -> None:
        self.problem = problem
        self.cell = cell
        people = problem.people
        hours = problem.hours_to_share
        self.usual_hours = max(1.0, float(np.median(np.minimum(people.hours, hours.sum()))))
        if np.isinf(people.hours).any():
            self.usual_hours = max(1.0, min(self.usual_hours, hours.sum() / len(people)))
        self.terms = _terms_of(problem, cell)
        job_costs = (
            people.cost_if_hired[:, None] + self.terms.duty_cost + problem.wage * self.usual_hours
        )
        self.usual_cost = max(1.0, float(job_costs[problem.able].mean()))

    def cool(self, moves: int, seed: int, budget: Budget) -> Solution | None:
        """The best plan met that keeps every limit. It cools faster if the time is too short."""
        random = np.random.default_rng(seed)
        hours = self._first_hours(random)
        if hours is None:
            return None
        roster = _roster_of(self.terms, hours)
        batches = max(FEWEST_BATCHES, moves // MOVES_IN_A_BATCH)
        seconds = budget.left
        best = None
        least_cost = np.inf
        progress = 0.0
        while progress < 1:
            time_used = 1 - budget.left / seconds if seconds else 1.0
            progress = min(1.0, max(progress + 1 / batches, time_used))
            self._run_batch(roster, progress, random, min(MOVES_IN_A_BATCH, moves // batches))
            budget.report("Trying changes of duties")
            if self._keeps_limits(roster):
                plan = self._solution(roster)
                if (cost := self.problem.cost(plan)) < least_cost:
                    best = plan
                    least_cost = cost

        repair_moves = max(MOVES_IN_A_BATCH, REPAIR_MOVES_FOR_EACH_POST * len(self.problem.posts))
        for attempt in range(REPAIR_BATCHES):
            if self._keeps_limits(roster):
                break
            self._run_batch(roster, 1.0, random, repair_moves, severity=2.0**attempt)
        if self._keeps_limits(roster) and self.problem.cost(self._solution(roster)) < least_cost:
            return self._solution(roster)
        return best

    def _run_batch(
        self,
        roster: Roster,
        progress: float,
        random: np.random.Generator,
        moves: int,
        severity: float = 1.0,
    ) -> None:
        def by_now(ends: tuple[float, float]) -> float:
            first, last = ends
            return float(self.usual_cost * first * (last / first) ** progress)

        penalties = Penalties(
            hour=severity * by_now(HOUR_PENALTY) / self.usual_hours,
            fault=severity * by_now(FAULT_PENALTY),
        )
        move, chains = _scratch(len(self.problem.people))
        seed = int(random.integers(2**31))
        try_moves(self.terms, roster, penalties, move, chains, by_now(TEMPERATURE), moves, seed)

    def _first_hours(self, random: np.random.Generator) -> np.ndarray | None:
        """Each post's hours on one person, however overworked. Scarce skills are placed first."""
        problem = self.problem
        hours = np.zeros(problem.able.shape)
        hours_to_share = problem.hours_to_share
        is_free = np.ones(len(problem.people), bool)
        home = np.zeros(len(problem.people), int)
        for post in np.argsort(self.terms.able_count + random.random(len(problem.posts))):
            if not hours_to_share[post]:
                continue
            able = problem.able[:, post]
            choice = np.flatnonzero(able & ~is_free & (home == self.cell[post]))
            if not len(choice):
                choice = np.flatnonzero(able & is_free)
            if not len(choice):
                return None
            person = random.choice(choice)
            hours[person, post] = hours_to_share[post]
            is_free[person] = False
            home[person] = self.cell[post]
        return hours

    def _keeps_limits(self, roster: Roster) -> bool:
        terms = self.terms
        hired = (roster.post_count > 0) | terms.stays_idle
        return bool(
            (roster.load <= terms.most_hours + 2 * TRACE).all()
            and (roster.people_count >= terms.min_operators).all()
            and (roster.people_count <= terms.max_operators).all()
            and (roster.post_count >= terms.min_machines)[hired].all()
            and (roster.post_count <= terms.max_machines).all()
            and hired.sum() >= terms.min_hired
            and roster.totals[TRAINING] <= terms.training_budget + TRACE
        )

    def _solution(self, roster: Roster) -> Solution:
        hours = self.problem.posts.hours if self.problem.pays_full else roster.hours
        return Solution(
            cell=self.cell,
            assigned=roster.assigned.copy(),
            hours=np.where(roster.assigned & (hours > 0), hours, 0.0),
            hired=(roster.post_count > 0) | self.terms.stays_idle,
        )


def _terms_of(problem: StaffProblem, cell: np.ndarray) -> Terms:
    people = problem.people
    wage = problem.wage
    duty_cost = problem.training
    if problem.pays_full:
        duty_cost = duty_cost + wage * problem.posts.hours
    cost_to_employ = people.cost_if_hired - people.firing
    # Wages are left out, or the same few people would head the list of every post.
    rank = np.where(problem.able, problem.training, np.inf)
    shuffle = np.random.default_rng(problem.settings.seed).random(rank.shape)
    posts_by_cell = np.argsort(cell)
    budget = problem.settings.training_budget
    return Terms(
        able=_plain(problem.able, bool),
        wage=_plain(wage),
        duty_cost=_plain(duty_cost),
        training=_plain(problem.training),
        ranked=_plain(np.lexsort((shuffle.T, rank.T)), np.int64),
        able_count=_plain(problem.able.sum(axis=0), np.int64),
        cell=_plain(cell, np.int64),
        min_operators=_plain(problem.posts.min_operators),
        max_operators=_plain(problem.posts.max_operators),
        posts_by_cell=_plain(posts_by_cell, np.int64),
        cell_start=_plain(np.searchsorted(cell[posts_by_cell], range(cell.max() + 2)), np.int64),
        cost_to_employ=_plain(cost_to_employ),
        stays_idle=people.kept | ((cost_to_employ < 0) & (people.min_machines == 0)),
        regular_hours=_plain(people.regular_hours),
        most_hours=_plain(people.hours),
        overtime_wage=_plain(people.overtime_wage),
        min_machines=_plain(people.min_machines),
        max_machines=_plain(people.max_machines),
        min_hired=int(problem.settings.min_hired),
        training_budget=np.inf if budget is None else float(budget),
        usual_training=max(1.0, float(problem.training.mean())),
    )


def _plain(array: np.ndarray, kind: type = float) -> np.ndarray:
    """One layout and type for every problem, so that the kernels are compiled once."""
    return np.ascontiguousarray(array, kind)


def _roster_of(terms: Terms, hours: np.ndarray) -> Roster:
    assigned = hours > 0
    totals = np.zeros(3)
    totals[HEADS] = (assigned.any(axis=1) | terms.stays_idle).sum()
    totals[TRAINING] = terms.training[assigned].sum()
    return Roster(
        assigned=assigned,
        hours=hours,
        posts_of=_plain(np.argsort(~assigned), np.int64),
        post_count=_plain(assigned.sum(axis=1), np.int64),
        people_at=_plain(np.argsort(~assigned.T), np.int64),
        people_count=_plain(assigned.sum(axis=0), np.int64),
        load=hours.sum(axis=1),
        totals=totals,
        log=np.zeros((LONGEST_LOG, 3), np.int64),
        logged_hours=np.zeros(LONGEST_LOG),
    )


def _scratch(people_count: int) -> tuple[Move, Chains]:
    move = Move(
        giver=np.zeros(MOST_HANDOVERS, np.int64),
        post=np.zeros(MOST_HANDOVERS, np.int64),
        taker=np.zeros(MOST_HANDOVERS, np.int64),
        hours=np.zeros(MOST_HANDOVERS),
        stays=np.zeros(MOST_HANDOVERS, bool),
        size=np.zeros(1, np.int64),
    )
    chains = Chains(
        is_reached=np.zeros(people_count, bool),
        person=np.zeros(MOST_REACHED, np.int64),
        parent=np.zeros(MOST_REACHED, np.int64),
        post=np.zeros(MOST_REACHED, np.int64),
        rise=np.zeros(MOST_REACHED),
        room=np.zeros(MOST_REACHED),
    )
    return move, chains
