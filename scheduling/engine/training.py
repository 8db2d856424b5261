"""Which one training would cut a schedule's lateness most, found by timing its list again."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from plant.calendars import OpenTime, Span
from plant.errors import InputError
from plant.solving.budget import Budget
from scheduling.engine.explain.lateness import plain
from scheduling.engine.explain.placement import finish_of
from scheduling.engine.explain.spans import TOLERANCE, minutes_in
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import NOBODY
from scheduling.engine.kernels.crew_stints import RUNNER, SETTER, WISHES
from scheduling.engine.kernels.shop import NONE, Sequence
from scheduling.engine.model.pins import refuse_missed_pins
from scheduling.engine.model.problem import Problem, listed_operations
from scheduling.engine.model.wishes import wishes_for_its_crew
from scheduling.engine.operations import Operation
from scheduling.engine.report import Report

# The search leaves this share of the run's time to the trials.
SHARE_OF_RUN = 0.1
# If it ends early, they may take this long even in a short run.
FEWEST_SECONDS = 1.0
# A training is tried, and then the same without it.
TRIALS_FOR_A_TRAINING = 2
MOST_TRIED = 12
# So that the shortlist is not all for one machine.
MOST_FOR_A_MACHINE = 3
# Only so many of the longest waits are looked into, and so many steps offered to a trainee.
MOST_WAITS = 200
MOST_STEPS = 12
# Nobody would train a person to save fewer minutes of lateness.
LEAST_SAVING = 1.0


class Training(NamedTuple):
    """`steps` are those that the person might take over, the most promising first."""

    operator: str
    machine: str
    steps: tuple[Operation, ...]


def _short_of_hands(report: Report) -> dict[Operation, dict[Span, float]]:
    """Steps on which another person would have ended late orders' waits, with spans and priorities.

    They are the step that waits, and those that keep its people busy meanwhile.
    """
    timeline = report.timeline
    waits = [
        (op, span, timeline.orders[code].priority)
        for code, spent in report.time_spent.items()
        for op, spans in spent.unstaffed
        for span in spans
    ]
    waits.sort(key=lambda wait: -minutes_in([wait[1]]) * wait[2])
    found: dict[Operation, dict[Span, float]] = defaultdict(lambda: defaultdict(float))
    for op, (start, end), priority in waits[:MOST_WAITS]:
        found[op][start, end] += priority
        for operator in timeline.people.qualified(op.machine, op.copy):
            for stint, other in timeline.people.stints[operator]:
                if stint.start < end and start < stint.end:
                    found[other][max(start, stint.start), min(end, stint.end)] += priority
    return found


def shortlist(report: Report) -> list[Training]:
    """First those whose person is free for most of the waiting that the machine's steps cause.

    Where the skills say who could be trained, only those count. Otherwise anyone could be.
    """
    people = report.timeline.people
    skills = {(each.operator, each.machine): each.qualified for each in report.plant.skills}
    anyone_can_learn = all(skills.values())
    free_time = cache(lambda operator, share: OpenTime(people.free(operator, share)))

    @cache
    def learners(machine: str, copy: int) -> list[str]:
        return [
            person.operator
            for person in people.staff
            if machine not in person.machines
            and not skills.get((person.operator, machine), not anyone_can_learn)
            and people.belongs_at(person, machine, copy)
        ]

    relief: dict[tuple[str, str], dict[Operation, float]] = defaultdict(dict)
    for op, waits in _short_of_hands(report).items():
        for operator in learners(op.machine, op.copy):
            free = free_time(operator, op.crew[0].share)
            minutes = sum(free.between(*span) * priority for span, priority in waits.items())
            if minutes > TOLERANCE:
                relief[operator, op.machine][op] = minutes
    taken: dict[str, int] = defaultdict(int)
    trainings = []
    for operator, machine in sorted(relief, key=lambda pair: -sum(relief[pair].values())):
        taken[machine] += 1
        if taken[machine] <= MOST_FOR_A_MACHINE:
            by_step = relief[operator, machine]
            steps = sorted(by_step, key=lambda op: -by_step[op])[:MOST_STEPS]
            trainings.append(Training(operator, machine, tuple(steps)))
    return trainings


def _lateness(problem: Problem, operations: list[Operation]) -> float:
    finish: dict[str, float] = {}
    for op in operations:
        finish[op.order] = max(finish_of(op), finish.get(op.order, -np.inf))
    return sum(
        order.priority * max(0.0, finish[order.code] - problem.clock.minutes(order.due))
        for order in problem.plant.orders
        if order.due
    )


def _trouble(sequence: Sequence) -> tuple[float, float]:
    return sequence.score[k.VIOLATION], sequence.score[k.TARDINESS]


class Trials:
    """Times the schedule's own list again, on the same machines and with the same people.

    A trainee who simply took whatever they could start first would upset a schedule that was
    tuned without them. So steps are offered one at a time, and change hands only if lateness falls.
    """

    def __init__(self, problem: Problem, best: Sequence, report: Report) -> None:
        self.problem = problem
        self.best = best
        self.staff = report.timeline.people.staff
        self.people = {person.operator: number for number, person in enumerate(self.staff)}
        numbers = {
            (problem.jobs[job].order.code, step.options[0].plan, step.options[0].step): number
            for number, (job, step) in enumerate(problem.steps)
        }
        # Work that has begun or is pinned to a time got its people before the list did.
        self.movable = {
            op: number
            for op in report.operations
            if op.crew
            and (number := numbers.get((op.order, op.plan, op.step))) is not None
            and problem.shop.operations[number, k.PINNED_START] < 0
        }

    def _same_copies(self, trial: Problem) -> np.ndarray:
        """The schedule's `choice`. A training may add options, and so renumber them."""
        choice = self.best.choice.copy()
        choice[: trial.count] = NONE
        for op in listed_operations(self.best).tolist():
            resource = self.problem.shop.options[self.best.placed[op, k.OPTION], k.RESOURCE]
            first, last = trial.shop.operations[op, [k.FIRST_OPTION, k.LAST_OPTION]]
            choice[op] = first + trial.shop.options[first:last, k.RESOURCE].tolist().index(resource)
        return choice

    def _keep_people(self, trial: Problem, wishes: np.ndarray, machine: str) -> None:
        """Everyone comes first for their own steps, and on `machine` is even waited for."""
        assert trial.crews is not None
        for op, number in self.movable.items():
            crew = [self.people[stint.operator] for stint in op.crew]
            trial.crews.had[number] = 0
            trial.crews.had[number, crew] = 1
            if op.machine == machine:
                wishes[number] = wishes_for_its_crew(op, self.people)

    def _retimed(self, trial: Problem, training: Training) -> float:
        order = listed_operations(self.best)
        choice = self._same_copies(trial)
        wishes = choice[trial.count :].reshape(-1, WISHES)
        self._keep_people(trial, wishes, training.machine)
        kept = trial.sequence(order, choice)
        steps = [self.movable[op] for op in training.steps if op in self.movable]
        # A step goes to whoever can start first, or else waits for the trainee.
        for number, person in product(steps, (NOBODY, self.people[training.operator])):
            before = wishes[number].copy()
            wishes[number] = NOBODY
            wishes[number, [SETTER, RUNNER]] = person
            offered = trial.sequence(order, choice)
            if _trouble(offered) < _trouble(kept):
                kept = offered
            else:
                wishes[number] = before
        operations = trial.operations(kept)
        refuse_missed_pins(trial, kept)
        trial.refuse_endless_waits(operations)
        return _lateness(trial, operations)

    def lateness(self, training: Training, is_trained: bool) -> float:
        """Infinite if a pin would be missed."""
        problem = self.problem
        staff = [
            replace(person, machines=person.machines | {training.machine})
            if is_trained and person.operator == training.operator
            else person
            for person in self.staff
        ]
        situation = replace(problem.situation, staff=staff)
        try:
            return self._retimed(Problem(problem.plant, problem.settings, situation), training)
        except InputError:
            return np.inf


class TrialTime:
    """The trials' part of a run's time limit. Make it as soon as the problem is built."""

    def __init__(self, problem: Problem, run: Budget) -> None:
        self.problem = problem
        self.run = run
        # Each trial builds the problem anew.
        self.build_seconds = run.elapsed
        self.seconds = 0.0

    def for_search(self) -> Budget:
        """All of the run, unless there may be trials and they could fit into their share."""
        may_be_tried = self.problem.people and any(job.order.due for job in self.problem.jobs)
        could_fit = TRIALS_FOR_A_TRAINING * self.build_seconds <= SHARE_OF_RUN * self.run.left
        return self.run.share(1 - SHARE_OF_RUN) if may_be_tried and could_fit else self.run

    def search_has_ended(self) -> None:
        """The check and the report come between, and as in any run they are not counted."""
        self.seconds = min(self.run.left, max(FEWEST_SECONDS, SHARE_OF_RUN * self.run.seconds))

    def for_a_training(self, best: Sequence) -> float:
        """An estimate from one timing of the list, which a trial repeats twice for each step."""
        stopwatch = Budget(0)
        self.problem.sequence(listed_operations(best), best.choice)
        return TRIALS_FOR_A_TRAINING * (self.build_seconds + 2 * MOST_STEPS * stopwatch.elapsed)


def _savings(
    trials: Trials, trainings: list[Training], lateness: float, may_go_on: Callable[[], bool]
) -> dict[Training, float]:
    """Each is counted from the lower of the schedule's lateness and that of the same trial without
    the training, so that none of it comes from timing the list again.
    """
    savings: dict[Training, float] = {}
    for training in trainings[:MOST_TRIED]:
        if not may_go_on():
            break
        trained = trials.lateness(training, is_trained=True)
        # Only a trial that leads so far is worth repeating without its training.
        leads = lateness - trained > max([0, *savings.values()])
        untrained = trials.lateness(training, is_trained=False) if leads else lateness
        savings[training] = min(lateness, untrained) - trained
    return savings


def best_training(
    problem: Problem, best: Sequence, report: Report, time: TrialTime
) -> dict[str, Any] | None:
    """None without people or late orders. `report` is the schedule's, after its `as_json`."""
    if not report.timeline.people.staff or not report.time_spent:
        return None
    budget = Budget(time.seconds)
    needed = time.for_a_training(best) if budget.left else np.inf
    answer: dict[str, Any] = {"operator": None, "machine": None, "saves": 0, "share": 0}
    if needed > budget.left:
        return answer | {"candidates": 0, "tried": 0, "skipped": True}
    trainings = shortlist(report)
    lateness = _lateness(problem, list(report.operations))
    trials = Trials(problem, best, report)
    savings = _savings(trials, trainings, lateness, lambda: needed <= budget.left)
    answer["candidates"] = len(trainings)
    answer["tried"] = len(savings)
    answer["skipped"] = bool(trainings) and not savings
    winner = max(savings, key=lambda training: savings[training], default=None)
    if winner is None or savings[winner] < LEAST_SAVING:
        return answer
    return answer | {
        "operator": winner.operator,
        "machine": winner.machine,
        "saves": plain(savings[winner]),
        "share": round(savings[winner] / lateness, 4),
    }
