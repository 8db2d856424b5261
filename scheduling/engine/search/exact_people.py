"""People in the CP-SAT model, for shops where work never pauses."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from scheduling.engine.model.manning import WHOLE_PERSON, Manning

# With more choices of who does what, only the number of people is kept.
MOST_CHOICES = 5000


@dataclass(frozen=True)
class Task:
    """An option of an operation, with the model's variables for whether and when it is taken."""

    resource: int
    taken: Any
    start: Any
    setup: int
    run: int


@dataclass(frozen=True)
class _Team:
    """People who count as one pool, and the resources that they may run."""

    resources: frozenset[int]
    size: int


def _teams(manning: Manning, tasks: list[Task]) -> list[_Team]:
    """People with the same skills are pooled, unless shares of a person could then be split."""
    skills: dict[int, set[int]] = defaultdict(set)
    for resource, people in enumerate(manning.qualified):
        for person in sorted(people):
            skills[person].add(resource)
    if all(share in (0, WHOLE_PERSON) for share in manning.shares):
        alike = Counter(frozenset(resources) for resources in skills.values())
        teams = [_Team(resources, size) for resources, size in alike.items()]
    else:
        teams = [_Team(frozenset(resources), 1) for resources in skills.values()]
    if sum(task.resource in team.resources for task in tasks for team in teams) > MOST_CHOICES:
        return [_Team(frozenset().union(*skills.values()), len(skills))]
    return teams


def _phases(task: Task, share: int, has_choice: bool) -> Iterator[tuple[Any, int, int]]:
    """The start, length and share of each stretch that one person keeps."""
    if share == WHOLE_PERSON and not has_choice:
        yield task.start, task.setup + task.run, share
        return
    if task.setup:
        yield task.start, task.setup, WHOLE_PERSON
    if task.run and share:
        yield task.start + task.setup, task.run, share


def add_people(model: cp_model.CpModel, manning: Manning, tasks: list[Task]) -> None:
    """One team does each setup and one each run, and none gives more than it has."""
    teams = _teams(manning, tasks)
    intervals: list[list[Any]] = [[] for _ in teams]
    shares: list[list[int]] = [[] for _ in teams]
    for task in tasks:
        able = [number for number, team in enumerate(teams) if task.resource in team.resources]
        if not able:
            continue
        for start, length, share in _phases(
            task, int(manning.shares[task.resource]), len(able) > 1
        ):
            chosen = [model.new_bool_var("") for _ in able]
            model.add(sum(chosen) == task.taken)
            for number, does_it in zip(able, chosen, strict=True):
                intervals[number].append(
                    model.new_optional_fixed_size_interval_var(start, length, does_it, "")
                )
                shares[number].append(share)
    for team, own, demands in zip(teams, intervals, shares, strict=True):
        model.add_cumulative(own, demands, team.size * WHOLE_PERSON)
