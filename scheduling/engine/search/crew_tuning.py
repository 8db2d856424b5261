"""Improve a large schedule with people by tuning the priority rule that builds it.

One change to a long list hands much of the later work to other people, so annealing gains slowly.
A rule makes up for that as it goes. It learns from its own schedules where lots queue, as in
Vepsalainen and Morton's lead-time iteration, and which orders need a push.
"""

from dataclasses import dataclass, replace

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.problem import listed_operations
from scheduling.engine.search import crew, crew_starts, starts
from scheduling.engine.search.state import SearchState

# Tuning gets a share of the search that grows with the operations in trouble, and none for a few.
FEWEST_OPERATIONS = 150
SHARE_FOR_AN_OPERATION = 1 / 3000
MOST_SHARE = 0.8
# Building a list counts as so many of a run's iterations.
ITERATIONS_FOR_A_LIST = 5
# One draw from 0 to 1 picks what changes.
LEARN_BELOW = 0.15
SETTINGS_BELOW = 0.35
MACHINES_BELOW = 0.65
# Spreads of the random changes, on a logarithmic scale, and the shares that they reach.
SETTING_SPREAD = 0.5
MACHINE_SPREAD = 0.7
JOB_SPREAD = 0.7
SHARE_OF_MACHINES = 0.08
SHARE_OF_JOBS = 0.03
MOST_LEARNT_AT_ONCE = 0.6
# For the makespan, an order is pushed if it ends in this last share of the schedule.
LAST_SHARE = 0.05


@dataclass(frozen=True)
class Rule:
    """`queues` are the ticks that a lot expects to wait at each resource; `pushes` are by job.

    `settings` scale three things: how much of the queues ahead counts as time to go, how much more
    work at a long queue costs, and how much an order's slack puts it back.
    """

    queues: np.ndarray
    pushes: np.ndarray
    settings: np.ndarray


class Tuner:
    def __init__(self, state: SearchState) -> None:
        self.state = state
        self.problem = state.problem
        shop = self.problem.shop
        self.plans = starts.shortest_plans(self.problem, state.estimates)
        self.job = shop.operations[: self.problem.count, k.JOB]
        self.resource = shop.options[
            shop.operations[: self.problem.count, k.FIRST_OPTION], k.RESOURCE
        ]
        self.left = crew_starts.time_left(state)
        self.due, self.weight, self.following = crew_starts.job_aims(state, self.left)
        self.unit = max(1.0, float(state.estimates.least.mean()))

    def first_rule(self) -> Rule:
        queues = np.zeros(len(self.problem.resources))
        return Rule(queues, np.ones(len(self.due)), np.array([0.5, 0.5, 1.0]))

    def table(self, rule: Rule) -> np.ndarray:
        queue_share, price_power, slack_share = rule.settings
        queues = rule.queues[self.resource]
        ahead = crew_starts.to_the_end(self.problem, queues)
        pushes = rule.pushes[self.job]
        if not self.problem.by_tardiness:
            to_go = slack_share * self.left + queue_share * ahead + price_power * queues
            none = np.zeros(len(to_go))
            return np.column_stack([-(to_go + self.following[self.job]) * pushes, none, none])
        prices = ((queues + self.unit) / (queues.mean() + self.unit)) ** min(price_power, 3)
        cost = crew_starts.to_the_end(self.problem, self.state.estimates.least * prices)
        weight = self.weight[self.job] * pushes
        latest = self.due[self.job] - self.left - queue_share * (ahead - queues)
        return np.column_stack([cost / weight, latest, slack_share / weight])

    def built(self, rule: Rule) -> Sequence:
        return crew_starts.dispatched(self.problem, self.plans, self.table(rule))

    def _queues_in(self, sequence: Sequence) -> np.ndarray:
        ops = listed_operations(sequence)
        placed = sequence.placed
        waited = np.maximum(0, placed[ops, k.START] - placed[placed[ops, k.BEFORE_IN_JOB], k.END])
        size = len(self.problem.resources)
        visits = np.maximum(1, np.bincount(self.resource[ops], minlength=size))
        return np.bincount(self.resource[ops], waited, size) / visits

    def _troubled_jobs(self, sequence: Sequence) -> np.ndarray:
        ops = listed_operations(sequence)
        limit = (1 - LAST_SHARE) * sequence.score[k.MAKESPAN]
        if self.problem.by_tardiness:
            limit = self.due[self.job[ops]]
        return np.unique(self.job[ops[sequence.placed[ops, k.END] > limit]])

    def changed(self, rule: Rule, sequence: Sequence) -> Rule:
        """`sequence` is what the rule built."""
        random = self.state.random

        def scaled(values: np.ndarray, share: float, spread: float) -> np.ndarray:
            is_chosen = random.random(len(values)) < share
            return values * np.exp(is_chosen * random.normal(0, spread, len(values)))

        kind = random.random()
        if kind < LEARN_BELOW or not rule.queues.any():
            learnt = MOST_LEARNT_AT_ONCE * random.random()
            queues = rule.queues + learnt * (self._queues_in(sequence) - rule.queues)
            return replace(rule, queues=queues)
        if kind < SETTINGS_BELOW:
            return replace(rule, settings=scaled(rule.settings, 1, SETTING_SPREAD))
        if kind < MACHINES_BELOW:
            return replace(rule, queues=scaled(rule.queues, SHARE_OF_MACHINES, MACHINE_SPREAD))
        pushes = scaled(rule.pushes, SHARE_OF_JOBS * random.random(), JOB_SPREAD)
        if len(troubled := self._troubled_jobs(sequence)):
            pushes[random.choice(troubled, 3)] *= np.exp(JOB_SPREAD * random.random())
        return replace(rule, pushes=pushes)


def by_tuning(state: SearchState, search_until: float) -> None:
    """Takes the first part of a search. A published schedule is to stay in shape, so is left out."""
    count = crew.operations_in_trouble(state)
    if count < FEWEST_OPERATIONS or state.problem.situation.is_replan:
        return
    share = min(MOST_SHARE, count * SHARE_FOR_AN_OPERATION)
    until = state.spent + share * (search_until - state.spent)
    tuner = Tuner(state)
    rule = tuner.first_rule()
    sequence = tuner.built(rule)
    while state.spent < until and not state.is_over:
        rules = [tuner.changed(rule, sequence) for _ in range(state.threads)]
        for tried, built in zip(rules, state.in_parallel(tuner.built, rules), strict=True):
            state.offer(built)
            if built.score[k.COST] <= sequence.score[k.COST]:
                rule, sequence = tried, built
        state.iterations += ITERATIONS_FOR_A_LIST
        state.report("Tuning the rule")
    state.end_stage("Tuning the rule")
