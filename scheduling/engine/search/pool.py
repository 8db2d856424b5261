"""For the makespan with a pool of people: annealing, with children bred between its results.

People are a pool if any of them can run any machine, all are always there, and an operation takes
one of them whole or none at all. Then only their number matters. The search chooses among
machines and copies and honours releases. It keeps the plans and the order of steps that it is given.
"""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.kernels import crew_roster, pool_anneal
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.pool_timing import ITS_JOB, Front, Pool
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.problem import Problem, listed_operations
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search.state import SearchState

# And only where `people_in_pool` finds a pool.
SUPPORTS = frozenset({Requirement.PEOPLE})

# A window holds the next few operations of each person, within these limits.
WINDOW_PER_PERSON = 3
SMALLEST_WINDOW = 20
LARGEST_WINDOW = 60
# Temperatures, as shares of the mean duration. A child starts cooler, to keep what it inherits.
FOUNDER_HEAT = 0.03
CHILD_HEAT = 0.016
FINAL_HEAT = 0.004
# The longest wait that dispatching may overlook, as a share of the mean duration.
PATIENCE = 0.6
# Operations that a core sweeps over in a second, and that fit in a moment.
SWEPT_PER_SECOND = 4.5e5
SWEPT_PER_SPELL = 3e4
# A search gets this many sweeps, or fewer if that would leave a core too few searches.
MOST_SWEEPS = 200
FEWEST_SEARCHES = 4
SMALLEST_POPULATION = 2
LARGEST_POPULATION = 40
CHILDREN_PER_MEMBER = 16
# Schedules are alike if their times differ by less than this many mean durations, at first.
ALIKE = 0.6
# One parent's weight in a child, in whole percent so that equal times stay equal.
PARENT_PERCENT_RANGE = (30, 70)
SPLICE_CHANCE = 0.6
# Of a signed 64-bit number.
BITS = 63


@dataclass(frozen=True)
class Member:
    """A schedule in the population, by operation in the order of `PoolSearch.operations`."""

    options: np.ndarray
    starts: np.ndarray
    makespan: int


def _attendances(problem: Problem) -> np.ndarray:
    """By option."""
    assert problem.crews
    return problem.crews.teams[problem.shop.options[:, k.RESOURCE], crew_roster.ATTENDANCE]


def _manned_options(problem: Problem) -> np.ndarray:
    options = problem.shop.options
    attendances = _attendances(problem)
    is_set_up = (attendances != crew_roster.UNMANNED) & (options[:, k.SETUP] > 0)
    return is_set_up | ((attendances > 0) & (options[:, k.RUN] > 0))


def people_in_pool(problem: Problem) -> int:
    """Their number, or 0 if this search cannot take the problem."""
    crews = problem.crews
    if not crews or not problem.requirements <= SUPPORTS:
        return 0
    if problem.situation.is_replan or len(crews.fixed):
        return 0
    is_manned = _manned_options(problem)
    options = problem.shop.options[is_manned]
    is_shared = (_attendances(problem)[is_manned] != crew_roster.WHOLE) & (options[:, k.RUN] > 0)
    teams = {
        frozenset(crews.members[team[crew_roster.FIRST_MEMBER] : team[crew_roster.LAST_MEMBER]])
        for team in crews.teams[np.unique(options[:, k.RESOURCE])]
    }
    if is_shared.any() or len(teams) != 1:
        return 0
    people = list(teams.pop())
    arrives, leaves = crews.hours[crews.first_hours[people]].T
    return len(people) if arrives.max() <= 0 and leaves.min() >= k.NEVER else 0


def _pool_of(problem: Problem) -> Pool:
    shop = problem.shop
    operations = shop.operations[: problem.count]
    siblings = operations[:, [k.FIRST_OPTION, k.LAST_OPTION]]
    operation_of = np.repeat(np.arange(problem.count), np.diff(siblings).ravel())
    machines = len(shop.jobs) + shop.options[:, k.RESOURCE]
    holds = np.column_stack([operations[operation_of, k.JOB], machines])
    releases = np.zeros((2, len(shop.jobs) + len(shop.resources)), np.int64)
    releases[pool_anneal.FORWARD, : len(shop.jobs)] = shop.jobs[:, k.RELEASE]
    return Pool(
        # Unsigned indices spare the kernels a test for negative ones.
        holds=holds.astype(np.uint32),
        bits=1 << holds % BITS,
        duration=shop.options[:, k.RUN] + shop.options[:, k.SETUP],
        is_manned=_manned_options(problem),
        siblings=np.ascontiguousarray(siblings[operation_of]),
        releases=releases,
    )


class PoolSearch:
    """A population that descends from the state's best schedule, until a share of the budget."""

    def __init__(self, state: SearchState, until: float = 1.0) -> None:
        self.state = state
        self.until = until
        self.people = people_in_pool(state.problem)
        self.pool = _pool_of(state.problem)
        # Stable sorts from this order keep the steps of each job in theirs.
        self.operations = listed_operations(state.best).copy()
        self.mean_duration = max(1.0, float(state.estimates.least[self.operations].mean()))
        self.given_options = state.best.placed[self.operations, k.OPTION]
        self.window = int(np.clip(WINDOW_PER_PERSON * self.people, SMALLEST_WINDOW, LARGEST_WINDOW))
        swept = state.iteration_limit or state.budget.seconds * SWEPT_PER_SECOND
        affordable = (until - state.spent) * swept / len(self.operations)
        self.sweeps = int(np.clip(affordable / FEWEST_SEARCHES, 1, MOST_SWEEPS))
        size = state.threads * affordable / self.sweeps / CHILDREN_PER_MEMBER
        self.population_size = int(np.clip(size, SMALLEST_POPULATION, LARGEST_POPULATION))
        self.members: list[Member] = []
        self.born = 0

    def _front(self) -> Front:
        people = np.full(self.people + 1, k.NEVER)
        return Front(chains=np.zeros(self.pool.releases.shape[1], np.int64), people=people)

    def _new_walk(self, options: np.ndarray) -> pool_anneal.Walk:
        count = len(options)
        return pool_anneal.Walk(
            options=options.astype(np.uint32),
            starts=np.zeros(count, np.int64),
            tails=np.zeros(count, np.int64),
            behind=self._front(),
            ahead=self._front(),
            trial=self._front(),
            chains_ahead=np.zeros((count, 2), np.int64),
            people_ahead=np.zeros((count, self.people + 1), np.int64),
            window=np.zeros(self.window, np.uint32),
            carried=np.zeros(self.window, np.uint32),
            best_options=np.zeros(count, np.int64),
            best_starts=np.zeros(count, np.int64),
            status=np.array([pool_anneal.FORWARD, k.NEVER], np.int64),
            patience=int(PATIENCE * self.mean_duration),
        )

    def _best_of(self, walk: pool_anneal.Walk) -> Member:
        # Options are numbered in the order of their operations.
        by_operation = np.argsort(walk.best_options)[np.argsort(np.argsort(self.operations))]
        return Member(
            options=walk.best_options[by_operation],
            starts=walk.best_starts[by_operation],
            makespan=int(walk.status[pool_anneal.BEST_MAKESPAN]),
        )

    def _improved(self, options: np.ndarray, heat: float, seed: int) -> Member:
        """Anneal a list of options, in short spells so that it can stop in time."""
        state = self.state
        walk = self._new_walk(options)
        temperatures = self.mean_duration * np.geomspace(heat, FINAL_HEAT, self.sweeps)
        best = int(state.best.score[k.MAKESPAN])
        bound = int(state.makespan_bound)
        spell = int(SWEPT_PER_SPELL / len(options)) + 1
        for done in range(0, self.sweeps, spell):
            pool_anneal.sweep(
                self.pool, walk, temperatures[done : done + spell], best, bound, seed ^ done
            )
            if not state.budget.left or walk.status[pool_anneal.BEST_MAKESPAN] <= bound:
                break
        return self._best_of(walk)

    def _middles(self, member: Member) -> np.ndarray:
        """Start plus end."""
        return 2 * member.starts + self.pool.duration[member.options]

    def _child(self, one: Member, other: Member) -> np.ndarray:
        """One's beginning and the rest in the other's order, or else a mean of their times."""
        random = self.state.random
        percent = random.integers(*PARENT_PERCENT_RANGE)
        ones = self._middles(one)
        others = self._middles(other)
        if random.random() < SPLICE_CHANCE:
            from_one = ones < np.percentile(ones, percent)
            times = np.where(from_one, ones, ones.max() + others)
        else:
            from_one = random.integers(100, size=len(ones)) < percent
            times = percent * ones + (100 - percent) * others
        return np.where(from_one, one.options, other.options)[np.argsort(times, kind="stable")]

    def _founder(self, number: int) -> np.ndarray:
        """The given list or, for variety where time allows, its jobs interleaved at random."""
        if number == 0 or self.sweeps < MOST_SWEEPS:
            return self.given_options
        jobs = self.pool.holds[self.given_options, ITS_JOB]
        times = self.state.random.random(len(jobs))
        # Each job's random times go to its steps in rising order.
        times[np.argsort(jobs, kind="stable")] = times[np.lexsort((times, jobs))]
        return self.given_options[np.argsort(times, kind="stable")]

    def _next_start(self, number: int) -> tuple[np.ndarray, float]:
        """A list to improve and its first temperature: founders first, then children."""
        state = self.state
        if number < self.population_size or len(self.members) < SMALLEST_POPULATION:
            return self._founder(number), FOUNDER_HEAT
        one, other = state.random.choice(len(self.members), size=2, replace=False)
        return self._child(self.members[one], self.members[other]), CHILD_HEAT

    def _admit(self, child: Member) -> None:
        """A child competes with the member most like it, if they are alike, or else with the worst."""
        members = self.members
        if len(members) < self.population_size:
            members.append(child)
            return
        middles = self._middles(child)
        distances = [np.abs(self._middles(member) - middles).mean() / 2 for member in members]
        if min(distances) < ALIKE * self.mean_duration * (1 - self.state.spent):
            rival = np.argmin(distances)
        else:
            rival = np.argmax([member.makespan for member in members])
        if child.makespan <= members[rival].makespan:
            members[rival] = child

    def _sequence(self, member: Member) -> Sequence:
        """Taken in order of start, each operation finds someone free no later than it did here."""
        problem = self.state.problem
        choice = np.full(problem.count, k.NONE)
        choice[self.operations] = member.options
        return problem.sequence(self.operations[np.argsort(member.starts, kind="stable")], choice)

    def run(self) -> None:
        state = self.state
        while state.spent < self.until and not state.is_over:
            numbers = range(self.born, self.born + state.threads)
            lists, heats = zip(*map(self._next_start, numbers), strict=True)
            seeds = [state.seed() for _ in numbers]
            for child in state.in_parallel(self._improved, lists, heats, seeds):
                if child.makespan < state.best.score[k.MAKESPAN]:
                    state.offer(self._sequence(child))
                self._admit(child)
            self.born += state.threads
            state.iterations += self.sweeps * len(self.operations)
            state.report("Annealing")
