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
from scheduling.engine.search.starts import dispatched, shortest_plans
from scheduling.engine.search.state import SearchState

# The graph knows only durations, releases and precedence.
SUPPORTS: frozenset[Requirement] = frozenset()

ITERATIONS_PER_OPERATION = 30
# Operations times iterations that fit in a moment, and that a core gets through in a second.
WORK_PER_SPELL = 6e6
WORK_PER_SECOND = 6e7
CHILDREN_PER_MEMBER = 12
LARGEST_POPULATION = 30
# Schedules that differ in less than this share of their operations count as the same, at first.
ALIKE = 0.2
BALANCING_SHARE = 0.07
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
    return any(at - 1 not in step.waits_for for at, step in enumerate(plan) if at)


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
        self.stretch = 1 if durations.all() else count + 1
        self.durations = durations * self.stretch + (self.stretch > 1)
        self.job_of = shop.operations[:count, k.JOB]
        self.free_order = np.array(
            [any(map(_has_free_order, job.plans)) for job in state.problem.jobs]
        )
        self.size = len(listed_operations(state.best))
        self.iterations = int(ITERATIONS_PER_OPERATION * self.size) + 200
        budget = state.iteration_limit or state.budget.seconds * WORK_PER_SECOND / self.size
        self.population = int(
            np.clip(
                state.threads * budget / self.iterations / CHILDREN_PER_MEMBER,
                2,
                LARGEST_POPULATION,
            )
        )
        self.members: list[Member] = []
        self.balances: list[Balance] = []
        self.born = 0

    def _improved(self, start: Sequence, workload_weight: float, seed: int) -> Member:
        state = self.state
        shop = self.problem.shop
        count = self.problem.count
        order = listed_operations(start).copy()
        random = np.random.default_rng(seed)
        duration, end, tail, position, spare, path = np.zeros((6, count + 1), np.int64)
        option = start.placed[:count, k.OPTION].copy()
        graph = Graph(
            before=np.zeros((2, count + 1), np.int64),
            after=np.zeros((2, count + 1), np.int64),
            first=np.zeros(len(shop.resources), np.int64),
            option=option,
            duration=duration,
            release=shop.jobs[self.job_of, k.RELEASE] * self.stretch,
            end=end,
            tail=tail,
            order=order,
            position=position,
            marked=np.zeros(count + 1, bool),
            spare=spare,
        )
        makespan = link_up(shop, graph, self.durations, start.last.copy())
        load = int(duration.sum())
        counters = np.array([0, makespan, load, makespan, load], np.int64)
        tenure = 5 + min(len(shop.jobs) // len(shop.resources), 10)
        best = order.copy(), option.copy()
        search = tabu.Search(
            durations=self.durations,
            free_order=self.free_order,
            arcs=np.zeros(TABU_ARC_SLOTS, np.int64),
            options=np.zeros(len(shop.options), np.int64),
            path=path,
            move=np.zeros(tabu.MOVE_ENTRIES),
            counters=counters,
            best_order=best[0],
            best_option=best[1],
            tenure=tenure,
            workload_weight=workload_weight,
        )
        enough = (state.makespan_bound + 1) * self.stretch - 1
        spell = int(WORK_PER_SPELL / self.size) + 1
        for done in range(0, self.iterations, spell):
            tabu.search_on(
                shop,
                graph,
                search,
                enough,
                int(random.integers(2**31)),
                min(spell, self.iterations - done),
            )
            if not state.budget.left or counters[tabu.BEST_MAKESPAN] <= enough:
                break
            if self.iterations > 5 * spell and not state.iteration_limit:
                state.offer(self.problem.sequence(*best))
                state.report("Tabu search")
                if state.is_over:
                    break
        return Member(self.problem.sequence(*best), int(counters[tabu.BEST_LOAD]), workload_weight)

    def _newcomer(self, number: int) -> Sequence:
        state = self.state
        if number == 0:
            return state.best
        plans = shortest_plans(self.problem, state.estimates)
        choice = None
        if self.balances and number % 3:
            balance = self.balances[number % len(self.balances)]
            plans = balance.plans
            choice = balance.choice
        noise = np.exp(self.random.normal(0, 0.3, len(plans)))[self.job_of]
        return dispatched(
            self.problem,
            state.estimates,
            rules.MOST_WORK,
            self._mutated(plans) if number > 3 else plans,
            choice,
            noise,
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
        share = random.uniform(0.3, 0.7)
        plans = np.where(random.random(len(one.plan)) < share, one.plan, other.plan)
        plans = self._mutated(plans) if random.random() < MUTATION_CHANCE else plans
        keys = np.zeros(count)
        pull = np.zeros(count)
        choice = np.full(count, -1)
        for parent, weight, chance in ((other, 1 - share, 1.0), (one, share, share)):
            own = listed_operations(parent)
            keys[own] += weight * (
                parent.placed[own, k.START] + parent.placed[own, k.END] + 1e-6 * np.arange(len(own))
            )
            pull[own] += weight
            taken = own[(choice[own] < 0) | (random.random(len(own)) < chance)]
            choice[taken] = parent.placed[taken, k.OPTION]
        operations = problem.operations_of(plans)
        # The steps of a plan that neither parent follows are spread evenly over the schedule.
        first = problem.shop.plan_operations[plans[self.job_of[operations]]]
        evenly = (
            2
            * one.score[k.MAKESPAN]
            * (operations - first + 0.5)
            / problem.shop.operations[operations, k.PLAN_SIZE]
        )
        keys = np.where(
            pull[operations] > 0, keys[operations] / np.maximum(pull[operations], 1e-9), evenly
        )
        return problem.sequence(operations[np.argsort(keys, kind="stable")], choice)

    def _distance(self, one: Sequence, other: Sequence) -> float:
        """The share of operations with another machine, or another one before them on it."""
        own = listed_operations(one)
        columns = [k.OPTION, k.BEFORE_ON_MACHINE]
        return float((one.placed[own][:, columns] != other.placed[own][:, columns]).mean())

    def _admit(self, child: Member) -> None:
        """A child takes the place of one that is too like it, and likeness matters less towards the end."""
        members = self.members
        close = ALIKE * max(0.01, 1 - self.state.spent * 1.1)
        twins = [m for m in members if self._distance(child.sequence, m.sequence) < close]
        if all(child.rank <= twin.rank for twin in twins):
            kept = [m for m in members if not any(m is twin for twin in twins)]
            self.members = sorted([child, *kept], key=lambda member: member.rank)[: self.population]

    def _balance(self) -> None:
        state = self.state
        budget = state.budget.share(1 if state.iteration_limit else BALANCING_SHARE)
        self.balances = list(
            filter(
                None,
                state.in_parallel(
                    lambda workload_weight: balanced(state, budget, workload_weight), (0, 1)
                ),
            )
        )
        state.makespan_bound = max(
            [state.makespan_bound, *(balance.bound for balance in self.balances)]
        )

    def run(self, until: float = 1.0) -> None:
        state = self.state
        while state.spent < until and not state.is_over:
            if self.born == state.threads and can_balance(state):
                self._balance()
            starts = []
            for number in range(self.born, self.born + state.threads):
                if number < self.population + state.threads or len(self.members) < 2:
                    starts.append(
                        (self._newcomer(number), WORKLOAD_WEIGHTS[number % len(WORKLOAD_WEIGHTS)])
                    )
                    continue
                one, other = (
                    self.members[i] for i in self.random.choice(len(self.members), 2, False)
                )
                workload_weight = (
                    one.workload_weight
                    if self.random.random() < INHERITANCE_CHANCE
                    else float(self.random.choice(WORKLOAD_WEIGHTS))
                )
                starts.append((self._child(one.sequence, other.sequence), workload_weight))
            for child in state.in_parallel(
                self._improved, *zip(*starts, strict=True), [state.seed() for _ in starts]
            ):
                state.offer(child.sequence)
                self._admit(child)
            self.born = self.born + state.threads
            state.iterations = state.iterations + self.iterations
            state.report("Tabu search")
