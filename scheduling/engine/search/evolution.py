"""For the makespan of a shop that is always open: tabu search, with path relinking between its results."""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.kernels import dispatch as rules
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels import tabu
from scheduling.engine.kernels.graph import Graph, link_up
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.jobs import Step
from scheduling.engine.model.problem import listed_operations
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search.balance import Balance, balanced, can_balance
from scheduling.engine.search.gates import gates_of
from scheduling.engine.search.starts import dispatched, shortest_plans
from scheduling.engine.search.state import SearchState

# The graph knows only durations, releases, waits and precedence.
SUPPORTS = frozenset({Requirement.WAITS, Requirement.ASSEMBLIES})

# A tabu search lasts longer in a larger shop, and a tiny shop still gets a fair try.
ITERATIONS_PER_OPERATION = 30
BASE_ITERATIONS = 200
# A move stays forbidden for longer where there are more jobs to a machine.
BASE_TENURE = 5
MOST_EXTRA_TENURE = 10
# Operations times iterations that fit in a moment, and that a core gets through in a second.
WORK_PER_SPELL = 6e6
WORK_PER_SECOND = 6e7
# A search of more spells than this reports as it goes, so that progress shows.
MOST_SILENT_SPELLS = 5
# The population is as large as leaves each member this many children. A child needs two parents.
CHILDREN_PER_MEMBER = 12
SMALLEST_POPULATION = 2
LARGEST_POPULATION = 30
# Schedules that differ in less than this share of their operations count as the same, at first.
ALIKE = 0.2
# That share shrinks a little faster than the budget, down to a floor that keeps copies out.
ALIKE_DECAY = 1.1
LEAST_ALIKE_FACTOR = 0.01
# Balancing only gives starts and a bound, so it gets little of the time.
BALANCING_SHARE = 0.07
# For variety, founders are dispatched with noise, every third ignores the balanced loads,
# and all but the first few try another plan for one order.
DISPATCH_NOISE = 0.3
UNBALANCED_EVERY = 3
UNMUTATED_FOUNDERS = 4
# A child lies well away from both parents, or tabu search would lead it back to one.
PARENT_SHARE_RANGE = (0.3, 0.7)
# Far less than a tick: it keeps a parent's order among operations with equal times.
TIE_BREAK = 1e-6
# A power of two, as the hash needs.
TABU_ARC_SLOTS = 2**14
# The chances that a child tries another plan for one order, and keeps its parent's weight.
MUTATION_CHANCE = 0.3
INHERITANCE_CHANCE = 0.7
# What a move's added work counts against it. Which suits a shop is not known beforehand,
# so members carry one each and children inherit it.
WORKLOAD_WEIGHTS = (0.0, 0.5, 1.0, 2.0)


@dataclass(frozen=True)
class Member:
    """A schedule in the population. `load`, its total work, breaks ties."""

    sequence: Sequence
    load: int
    workload_weight: float

    @property
    def rank(self) -> tuple[float, int]:
        return self.sequence.score[k.MAKESPAN], self.load


def _has_free_order(plan: list[Step]) -> bool:
    """True if some step need not wait for the one listed before it."""
    return any(position - 1 not in plan[position].waits_for for position in range(1, len(plan)))


class Evolution:
    """A population of schedules. Each child lies between two members, and is improved by tabu search."""

    def __init__(self, state: SearchState) -> None:
        self.state = state
        self.problem = state.problem
        self.random = state.random
        shop = state.problem.shop
        count = state.problem.count
        durations = shop.options[:, k.RUN] + shop.options[:, k.SETUP]
        # The graph needs durations above 0, so with any that are not, a sliver is added to all.
        if durations.all():
            self.stretch = 1
            self.durations = durations
        else:
            self.stretch = count + 1
            self.durations = durations * self.stretch + 1
        self.waits = shop.options[:, k.WAIT] * self.stretch
        self.gate, self.linked_start, self.linked = gates_of(shop, count)
        self.job_of = shop.operations[:count, k.JOB]
        self.free_order = np.array(
            [any(map(_has_free_order, job.plans)) for job in state.problem.jobs]
        )
        self.size = len(listed_operations(state.best))
        self.iterations = ITERATIONS_PER_OPERATION * self.size + BASE_ITERATIONS
        self.population_size = self._affordable_population()
        self.members: list[Member] = []
        self.balances: list[Balance] = []
        self.born = 0

    def _affordable_population(self) -> int:
        state = self.state
        iterations = state.iteration_limit or state.budget.seconds * WORK_PER_SECOND / self.size
        searches = state.threads * iterations / self.iterations
        return int(np.clip(searches / CHILDREN_PER_MEMBER, SMALLEST_POPULATION, LARGEST_POPULATION))

    def _unlinked_graph(self, start: Sequence) -> Graph:
        shop = self.problem.shop
        count = self.problem.count
        # The operations, "no operation" and the gates.
        entries = count + 1 + len(shop.jobs)
        listed = listed_operations(start)
        wait = np.zeros(entries, np.int64)
        wait[listed] = self.waits[start.placed[listed, k.OPTION]]
        return Graph(
            before=np.zeros((2, entries), np.int64),
            after=np.zeros((2, entries), np.int64),
            first=np.zeros(len(shop.resources), np.int64),
            option=start.placed[:count, k.OPTION].copy(),
            duration=np.zeros(entries, np.int64),
            release=shop.jobs[self.job_of, k.RELEASE] * self.stretch,
            end=np.zeros(entries, np.int64),
            tail=np.zeros(entries, np.int64),
            order=listed.copy(),
            position=np.zeros(entries, np.int64),
            marked=np.zeros(entries, bool),
            spare=np.zeros(entries, np.int64),
            wait=wait,
            gate=self.gate,
            linked_start=self.linked_start,
            linked=self.linked,
            is_plain=not (self.linked.size or self.waits.any()),
        )

    def _new_search(self, graph: Graph, makespan: int, workload_weight: float) -> tabu.Search:
        shop = self.problem.shop
        load = int(graph.duration.sum())
        jobs_per_machine = len(shop.jobs) // len(shop.resources)
        return tabu.Search(
            durations=self.durations,
            waits=self.waits,
            free_order=self.free_order,
            arcs=np.zeros(TABU_ARC_SLOTS, np.int64),
            options=np.zeros(len(shop.options), np.int64),
            path=np.zeros(self.problem.count + 1, np.int64),
            move=np.zeros(tabu.MOVE_ENTRIES),
            # The iteration, the present makespan and load, and the best of each.
            counters=np.array([0, makespan, load, makespan, load], np.int64),
            best_order=graph.order.copy(),
            best_option=graph.option.copy(),
            tenure=BASE_TENURE + min(jobs_per_machine, MOST_EXTRA_TENURE),
            workload_weight=workload_weight,
        )

    def _improved(self, start: Sequence, workload_weight: float, seed: int) -> Member:
        """Tabu search from `start`, in short spells so that it can stop in time."""
        state = self.state
        shop = self.problem.shop
        random = np.random.default_rng(seed)
        graph = self._unlinked_graph(start)
        makespan = link_up(shop, graph, self.durations, start.last.copy())
        search = self._new_search(graph, makespan, workload_weight)
        # The longest stretched makespan that still meets the bound.
        enough = (state.makespan_bound + 1) * self.stretch - 1
        spell = int(WORK_PER_SPELL / self.size) + 1
        for done in range(0, self.iterations, spell):
            spell_seed = int(random.integers(2**31))
            iterations = min(spell, self.iterations - done)
            tabu.search_on(shop, graph, search, enough, spell_seed, iterations)
            if not state.budget.left or search.counters[tabu.BEST_MAKESPAN] <= enough:
                break
            if self.iterations > MOST_SILENT_SPELLS * spell and not state.iteration_limit:
                state.offer(self.problem.sequence(search.best_order, search.best_option))
                state.report("Tabu search")
                if state.is_over:
                    break
        return Member(
            sequence=self.problem.sequence(search.best_order, search.best_option),
            load=int(search.counters[tabu.BEST_LOAD]),
            workload_weight=workload_weight,
        )

    def _founder(self, number: int) -> Sequence:
        """A start that has no parents."""
        state = self.state
        if number == 0:
            return state.best
        plans = shortest_plans(self.problem, state.estimates)
        choice = None
        if self.balances and number % UNBALANCED_EVERY != 0:
            balance = self.balances[number % len(self.balances)]
            plans = balance.plans
            choice = balance.choice
        noise = np.exp(self.random.normal(0, DISPATCH_NOISE, len(plans)))[self.job_of]
        if number >= UNMUTATED_FOUNDERS:
            plans = self._mutated(plans)
        return dispatched(
            self.problem, state.estimates, rules.MOST_WORK, plans=plans, choice=choice, noise=noise
        )

    def _mutated(self, plans: np.ndarray) -> np.ndarray:
        job = self.random.integers(len(plans))
        plans = plans.copy()
        bounds = self.problem.shop.job_plans
        plans[job] = self.random.integers(bounds[job], bounds[job + 1])
        return plans

    def _child(self, one: Sequence, other: Sequence) -> Sequence:
        """A point on the path between two schedules: what precedes in both still precedes."""
        problem = self.problem
        random = self.random
        count = self.problem.count
        share = random.uniform(*PARENT_SHARE_RANGE)
        plans = np.where(random.random(len(one.plan)) < share, one.plan, other.plan)
        if random.random() < MUTATION_CHANCE:
            plans = self._mutated(plans)
        # Operations are sorted by start plus end, as a weighted mean over the parents.
        weighted_times = np.zeros(count)
        weights = np.zeros(count)
        choice = np.full(count, -1)
        for parent, weight, chance in ((other, 1 - share, 1.0), (one, share, share)):
            own = listed_operations(parent)
            times = parent.placed[own, k.START] + parent.placed[own, k.END]
            weighted_times[own] += weight * (times + TIE_BREAK * np.arange(len(own)))
            weights[own] += weight
            taken = own[(choice[own] < 0) | (random.random(len(own)) < chance)]
            choice[taken] = parent.placed[taken, k.OPTION]
        operations = problem.operations_of(plans)
        # The steps of a plan that neither parent follows are spread evenly over the schedule.
        first = problem.shop.plan_operations[plans[self.job_of[operations]]]
        plan_size = problem.shop.operations[operations, k.PLAN_SIZE]
        keys = 2 * one.score[k.MAKESPAN] * (operations - first + 0.5) / plan_size
        is_inherited = weights[operations] > 0
        inherited = operations[is_inherited]
        keys[is_inherited] = weighted_times[inherited] / weights[inherited]
        return problem.sequence(operations[np.argsort(keys, kind="stable")], choice)

    def _distance(self, one: Sequence, other: Sequence) -> float:
        """The share of operations with another machine, or another one before them on it."""
        own = listed_operations(one)
        columns = [k.OPTION, k.BEFORE_ON_MACHINE]
        return float((one.placed[own][:, columns] != other.placed[own][:, columns]).mean())

    def _admit(self, child: Member) -> None:
        """A child takes the place of one that is too like it, and likeness matters less towards the end."""
        least_distance = ALIKE * max(LEAST_ALIKE_FACTOR, 1 - self.state.spent * ALIKE_DECAY)
        alike = []
        distinct = []
        for member in self.members:
            if self._distance(child.sequence, member.sequence) < least_distance:
                alike.append(member)
            else:
                distinct.append(member)
        if all(child.rank <= member.rank for member in alike):
            ranked = sorted([child, *distinct], key=lambda member: member.rank)
            self.members = ranked[: self.population_size]

    def _balance(self) -> None:
        """Balance the loads twice: for the greatest load alone, and for the mean as well."""
        state = self.state
        budget = state.budget.share(1 if state.iteration_limit else BALANCING_SHARE)
        results = state.in_parallel(lambda weight: balanced(state, budget, weight), (0, 1))
        self.balances = [balance for balance in results if balance is not None]
        for balance in self.balances:
            state.makespan_bound = max(state.makespan_bound, balance.bound)

    def _next_start(self, number: int) -> tuple[Sequence, float]:
        """A schedule to improve and its workload weight: founders first, then children."""
        is_founding = number < self.population_size + self.state.threads
        if is_founding or len(self.members) < SMALLEST_POPULATION:
            return self._founder(number), WORKLOAD_WEIGHTS[number % len(WORKLOAD_WEIGHTS)]
        first, second = self.random.choice(len(self.members), size=2, replace=False)
        one = self.members[first]
        other = self.members[second]
        if self.random.random() < INHERITANCE_CHANCE:
            workload_weight = one.workload_weight
        else:
            workload_weight = float(self.random.choice(WORKLOAD_WEIGHTS))
        return self._child(one.sequence, other.sequence), workload_weight

    def run(self, until: float = 1.0) -> None:
        """Breed until this share of the budget is spent."""
        state = self.state
        while state.spent < until and not state.is_over:
            # The first round may meet the bound, so balancing waits for the second.
            if self.born == state.threads and can_balance(state):
                self._balance()
            starts = []
            workload_weights = []
            for number in range(self.born, self.born + state.threads):
                start, workload_weight = self._next_start(number)
                starts.append(start)
                workload_weights.append(workload_weight)
            seeds = [state.seed() for _ in starts]
            for child in state.in_parallel(self._improved, starts, workload_weights, seeds):
                state.offer(child.sequence)
                self._admit(child)
            self.born += state.threads
            state.iterations += self.iterations
            state.report("Tabu search")
