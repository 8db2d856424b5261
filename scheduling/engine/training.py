"""Which one training would cut a schedule's lateness most, found by timing its list again."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from plant.calendars import OpenTime, Span
from plant.errors import InputError
from plant.solving.budget import Budget
from scheduling.engine.explain.lateness import plain
from scheduling.engine.explain.placement import finish_of
from scheduling.engine.explain.spans import TOLERANCE
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import NOBODY
from scheduling.engine.kernels.crew_stints import WISHES
from scheduling.engine.kernels.shop import NONE, Sequence
from scheduling.engine.model.pins import refuse_missed_pins
from scheduling.engine.model.problem import Problem, listed_operations
from scheduling.engine.operations import Operation
from scheduling.engine.report import Report

# The trials take about this share of the run's time, on top of it.
SHARE_OF_RUN = 0.05
MOST_TRIED = 12
# So that the shortlist is not all for one machine.
MOST_FOR_A_MACHINE = 3
# Nobody would train a person to save fewer minutes of lateness.
LEAST_SAVING = 1.0
# An operator and a machine.
Training = tuple[str, str]


def _waits_for_people(report: Report) -> dict[tuple[str, int, float], list[tuple[Span, float]]]:
    """By machine, copy and the share that was lacking: late orders' waits, with their priorities."""
    waits = defaultdict(list)
    for code, spent in report.time_spent.items():
        priority = report.timeline.orders[code].priority
        for op, spans in spent.unstaffed:
            waits[op.machine, op.copy, op.crew[0].share] += [(span, priority) for span in spans]
    return waits


def shortlist(report: Report) -> list[Training]:
    """First those whose person is free for most of the time that late orders wait at the machine.

    Where the skills say who could be trained, only those count. Otherwise anyone could be.
    """
    people = report.timeline.people
    skills = {(each.operator, each.machine): each.qualified for each in report.plant.skills}
    anyone_can_learn = all(skills.values())
    free_time = cache(lambda operator, share: OpenTime(people.free(operator, share)))
    relief: dict[Training, float] = defaultdict(float)
    for (machine, copy, share), waits in _waits_for_people(report).items():
        for person in people.staff:
            pair = person.operator, machine
            can_learn = not skills[pair] if pair in skills else anyone_can_learn
            is_new = machine not in person.machines
            if can_learn and is_new and people.belongs_at(person, machine, copy):
                free = free_time(person.operator, share)
                relief[pair] += sum(free.between(*span) * priority for span, priority in waits)
    taken: dict[str, int] = defaultdict(int)
    pairs = []
    for operator, machine in sorted(relief, key=lambda pair: -relief[pair]):
        if relief[operator, machine] > TOLERANCE and taken[machine] < MOST_FOR_A_MACHINE:
            taken[machine] += 1
            pairs.append((operator, machine))
    return pairs


def _lateness(problem: Problem, operations: list[Operation]) -> float:
    finish: dict[str, float] = {}
    for op in operations:
        finish[op.order] = max(finish_of(op), finish.get(op.order, -np.inf))
    return sum(
        order.priority * max(0.0, finish[order.code] - problem.clock.minutes(order.due))
        for order in problem.plant.orders
        if order.due
    )


class Trials:
    """Times the schedule's own list again, with one machine's work open to all who can run it."""

    def __init__(self, problem: Problem, best: Sequence, report: Report) -> None:
        self.problem = problem
        self.best = best
        self.staff = report.timeline.people.staff
        self.without_training = cache(lambda machine: self._retimed(problem, machine))

    def _choice_for(self, trial: Problem, machine: str) -> np.ndarray:
        """The same copies, whose options may be numbered otherwise, and no wishes on `machine`."""
        problem = self.problem
        choice = self.best.choice.copy()
        wishes = choice[problem.count :].reshape(-1, WISHES)
        choice[: problem.count] = NONE
        for op in listed_operations(self.best).tolist():
            resource = problem.shop.options[self.best.placed[op, k.OPTION], k.RESOURCE]
            first, last = trial.shop.operations[op, [k.FIRST_OPTION, k.LAST_OPTION]]
            resources = trial.shop.options[first:last, k.RESOURCE].tolist()
            choice[op] = first + resources.index(resource)
            if problem.resources[resource][0] == machine:
                wishes[op : op + 1] = NOBODY
        return choice

    def _retimed(self, trial: Problem, machine: str) -> float:
        sequence = trial.sequence(listed_operations(self.best), self._choice_for(trial, machine))
        operations = trial.operations(sequence)
        try:
            refuse_missed_pins(trial, sequence)
            trial.refuse_endless_waits(operations)
        except InputError:
            return np.inf
        return _lateness(trial, operations)

    def with_training(self, operator: str, machine: str) -> float:
        """Infinite if a pin would then be missed."""
        problem = self.problem
        staff = [
            replace(one, machines=one.machines | {machine}) if one.operator == operator else one
            for one in self.staff
        ]
        try:
            trial = Problem(
                problem.plant, problem.settings, replace(problem.situation, staff=staff)
            )
        except InputError:
            return np.inf
        return self._retimed(trial, machine)


def best_training(
    problem: Problem, best: Sequence, report: Report, run: Budget
) -> dict[str, Any] | None:
    """None without people or late orders. `report` is the schedule's, after its `as_json`.

    A saving is counted from the lower of the schedule's lateness and that of the same trial
    without the training, so that none of it comes from timing the list again.
    """
    if not report.timeline.people.staff or not report.time_spent:
        return None
    budget = Budget(SHARE_OF_RUN * run.seconds)
    pairs = shortlist(report)
    trials = Trials(problem, best, report)
    lateness = _lateness(problem, list(report.operations))
    savings: dict[Training, float] = {}
    for operator, machine in pairs[:MOST_TRIED]:
        if run.stopped or (savings and not budget.left):
            break
        saving = lateness - trials.with_training(operator, machine)
        if saving > 0:
            saving -= max(0.0, lateness - trials.without_training(machine))
        savings[operator, machine] = saving
    answer = {"candidates": len(pairs), "tried": len(savings)}
    winner = max(savings, key=lambda pair: savings[pair], default=None)
    if winner is None or savings[winner] < LEAST_SAVING:
        return answer | {"operator": None, "machine": None, "saves": 0, "share": 0}
    return answer | {
        "operator": winner[0],
        "machine": winner[1],
        "saves": plain(savings[winner]),
        "share": round(savings[winner] / lateness, 4),
    }
