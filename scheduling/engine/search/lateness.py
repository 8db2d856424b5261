"""The search for least weighted lateness: a population of short annealing runs, or one long run.

Good schedules differ in which orders they sacrifice, and annealing seldom changes its mind on that.
Children that take whole orders from either parent do, so they are bred wherever there is time.
"""

import math
import time
from functools import partial

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.problem import by_start
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search.expediting import Cooling, expedited, packing_of
from scheduling.engine.search.list_search import (
    EMPHASIS_UNTIL,
    ROUNDS_BETWEEN_MEETINGS,
    Emphasis,
    in_rounds,
)
from scheduling.engine.search.state import SearchState

SUPPORTS = frozenset(
    {
        Requirement.LATENESS,
        Requirement.CLOSED_TIME,
        Requirement.SETUP_SAVINGS,
        Requirement.TRANSFERS,
        Requirement.WORK_UNDER_WAY,
        Requirement.WAITS,
        Requirement.PART_LOTS,
        Requirement.ASSEMBLIES,
    }
)

STAGE = "Annealing on late orders"
# First and last temperatures, in average operations of an order of average weight.
FOR_A_CHILD = (1.0, 0.2)
FOR_A_LONG_RUN = (5.0, 0.1)
FIRST_TRIALS = 500
# A child gets so many trials for each operation. Time for very many children lengthens each instead.
TRIALS_PER_OPERATION = 12
ENOUGH_CHILDREN = 1500
MOST_TRIALS = 50_000
# With time for fewer children than this for each order, one long run does better.
CHILDREN_PER_ORDER = 2
FEWEST_MEMBERS = 4
MOST_MEMBERS = 30
# A founder's orders are held back by up to this share of the makespan, the lighter the longer.
HOLDING_BACK = 0.25
# Members' starts differ by so many average operations at first, and by nothing in the end.
SPACING = 0.8


def _starts(sequence: Sequence) -> np.ndarray:
    return sequence.placed[: len(sequence.choice), k.START]


def _lateness(sequence: Sequence) -> float:
    return sequence.score[k.TARDINESS]


class _Search:
    """Every schedule keeps the plans of the one that it starts from, and each job's order of steps."""

    def __init__(self, state: SearchState, until: float) -> None:
        self.state = state
        self.problem = state.problem
        self.began = state.spent
        self.until = until
        self.start = state.best
        self.listed = by_start(state.best)
        self.job_of = self.problem.shop.operations[: self.problem.count, k.JOB]
        self.average_operation = max(1.0, float(state.estimates.least.mean()))
        self.unit = self.average_operation * (float(self.problem.shop.weight.mean()) or 1.0)
        self.members: list[Sequence] = []

    @property
    def progress(self) -> float:
        return min(1.0, (self.state.spent - self.began) / max(self.until - self.began, 1e-9))

    @property
    def goes_on(self) -> bool:
        return self.state.spent < self.until and not self.state.is_punctual

    def improved(self, sequence: Sequence, seed: int, trials: int) -> Sequence:
        hot, cold = FOR_A_CHILD
        cooling = Cooling(hot=hot * self.unit, cold=cold * self.unit, trials=trials)
        shop = self.problem.shop
        return expedited(self.problem, shop, packing_of(shop, sequence), cooling, seed)

    def affordable_trials(self) -> float:
        """On all threads together, going by a first short run."""
        state = self.state
        started = time.perf_counter()
        state.offer(self.improved(self.start, state.seed(), FIRST_TRIALS))
        rate = FIRST_TRIALS / (time.perf_counter() - started)
        in_whole_budget = state.iteration_limit or rate * state.budget.seconds
        return in_whole_budget * (self.until - self.began) * state.threads

    def _listed_by(self, times: np.ndarray, choice: np.ndarray) -> Sequence:
        order = self.listed[np.argsort(times[self.listed], kind="stable")]
        return self.problem.sequence(order, choice)

    def _founder(self) -> Sequence:
        shop = self.problem.shop
        longest = HOLDING_BACK * self.start.score[k.MAKESPAN]
        lightness = 2 / (1 + shop.weight * self.average_operation / self.unit)
        held_back = self.state.random.random(len(shop.jobs)) * longest * lightness
        work = self.state.estimates.least
        times = np.zeros(self.problem.count)
        reached = shop.jobs[:, k.RELEASE] + held_back
        for op in self.listed.tolist():
            times[op] = reached[self.job_of[op]]
            reached[self.job_of[op]] += work[op]
        return self._listed_by(times, self.start.choice)

    def _child(self) -> Sequence:
        random = self.state.random
        mother, father = (self.members[at] for at in random.permutation(len(self.members))[:2])
        from_mother = (random.random(len(self.problem.jobs)) < 0.5)[self.job_of]
        times = np.where(from_mother, _starts(mother), _starts(father))
        return self._listed_by(times, np.where(from_mother, mother.choice, father.choice))

    def _admit(self, child: Sequence) -> None:
        """A child must beat all the members that are like it, or else the worst."""
        members = self.members
        starts = np.array([_starts(member) for member in members])
        distances = np.abs(starts - _starts(child))[:, self.listed].mean(axis=1)
        lateness = np.array([_lateness(member) for member in members])
        alike = distances <= SPACING * self.average_operation * (1 - self.progress)
        if alike.any():
            if _lateness(child) < lateness[alike].min():
                members[distances.argmin()] = child
        elif _lateness(child) < lateness.max():
            members[lateness.argmax()] = child

    def breed(self, size: int, trials: int) -> None:
        state = self.state
        while self.goes_on:
            is_founding = len(self.members) < size
            born = [self._founder() if is_founding else self._child() for _ in range(state.threads)]
            if not self.members:
                born[0] = state.best
            seeds = [state.seed() for _ in born]
            for child in state.in_parallel(partial(self.improved, trials=trials), born, seeds):
                state.offer(child)
                if is_founding:
                    self.members.append(child)
                else:
                    self._admit(child)
            state.iterations += trials
            state.report(STAGE)

    def cool_once(self) -> None:
        """Each thread anneals, and now and then all go on from the least late."""
        state = self.state
        problem = self.problem
        packings = [packing_of(problem.shop, state.best) for _ in range(state.threads)]
        emphasis = Emphasis(problem)
        leader = state.best
        rounds = 0

        def one_round(trials: int) -> bool:
            nonlocal leader, rounds
            hot, cold = FOR_A_LONG_RUN
            temperature = self.unit * hot * (cold / hot) ** self.progress
            cooling = Cooling(hot=temperature, cold=temperature, trials=trials)
            shop = problem.shop
            if self.progress < EMPHASIS_UNTIL:
                shop = emphasis.weigh(shop, leader, _lateness(state.best))
            found = state.in_parallel(
                lambda packing, seed: expedited(problem, shop, packing, cooling, seed),
                packings,
                [state.seed() for _ in packings],
            )
            leader = min(found, key=_lateness)
            state.offer(leader)
            state.report(STAGE)
            rounds += 1
            if rounds % ROUNDS_BETWEEN_MEETINGS == 0:
                packings[:] = [packing_of(shop, leader) for _ in packings]
            return self.goes_on

        in_rounds(state, self.until, FIRST_TRIALS, one_round)


def reduce_lateness(state: SearchState, until: float = 1.0) -> None:
    """Search until that share of the budget is gone, or lateness meets its bound."""
    search = _Search(state, until)
    affordable = search.affordable_trials()
    trials = max(FIRST_TRIALS, TRIALS_PER_OPERATION * len(search.listed))
    children = affordable / trials
    if trials > MOST_TRIALS or children < CHILDREN_PER_ORDER * len(state.problem.jobs):
        search.cool_once()
        return
    size = min(MOST_MEMBERS, max(FEWEST_MEMBERS, round(math.sqrt(children / 2))))
    search.breed(size, min(MOST_TRIALS, max(trials, int(affordable / ENOUGH_CHILDREN))))
