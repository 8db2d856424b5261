"""In a replan, people stay on the work that they were given wherever that costs nothing."""

import numpy as np

from scheduling.engine.kernels import crew_roster as r
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_placing import FIRST_STINT, LAST_STINT
from scheduling.engine.kernels.crew_roster import NOBODY
from scheduling.engine.kernels.crew_stints import WISHES
from scheduling.engine.kernels.scores import TARDINESS_ROUNDING
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.people_arrays import Crews
from scheduling.engine.model.problem import Problem, copied, listed_operations
from scheduling.engine.model.wishes import wishes_for_its_crew
from scheduling.engine.operations import Stint
from scheduling.engine.search import starts
from scheduling.engine.search.state import SearchState

# Giving an operation back times the whole list, so tries times operations is limited.
MOST_WORK_TO_GIVE_BACK = 5e5


def _is_still_there(crews: Crews, stint: Stint) -> bool:
    hours = crews.people.at_work(crews.numbers[stint.operator], crews.workload.horizon_days)
    start, end = hours[np.searchsorted(hours[:, 1], stint.start, "right")]
    return bool(start <= max(0, stint.start) and stint.end <= end)


def _published_wishes(problem: Problem) -> np.ndarray:
    """By operation: wishes for the people who had it, unless one of them is now away then."""
    crews = problem.crews
    assert crews
    wishes = np.full((problem.count, WISHES), NOBODY)
    for own, old in zip(wishes, crews.earlier, strict=False):
        known = old and all(stint.operator in crews.numbers for stint in old.crew)
        if old and known and all(_is_still_there(crews, stint) for stint in old.crew):
            own[:] = wishes_for_its_crew(old, crews.numbers)
    return wishes


def _with_wishes(problem: Problem, sequence: Sequence, wishes: np.ndarray) -> Sequence:
    """`wishes` has a row for each operation, and one of nobody leaves that as it is."""
    choice = sequence.choice.copy()
    own = choice[problem.count : problem.count * (1 + WISHES)].reshape(-1, WISHES)
    is_free = problem.shop.operations[: problem.count, k.PINNED_START] < 0
    changed = is_free & (wishes != NOBODY).any(axis=1)
    own[changed] = wishes[changed]
    return problem.sequence(listed_operations(sequence), choice)


def _is_as_good(problem: Problem, sequence: Sequence, other: Sequence) -> bool:
    aim = [k.VIOLATION, k.TARDINESS if problem.by_tardiness else k.MAKESPAN]
    return bool((sequence.score[aim] <= other.score[aim] + TARDINESS_ROUNDING).all())


def as_published(state: SearchState) -> Sequence:
    """The previous order and machines, and the previous people unless others do better."""
    problem = state.problem
    free = starts.as_published(state)
    kept = _with_wishes(problem, free, _published_wishes(problem))
    return kept if _is_as_good(problem, kept, free) else free


def _in_new_hands(problem: Problem, sequence: Sequence) -> list[int]:
    crews = problem.crews
    assert crews
    roster, _ = crews.decode(problem.shop, copied(sequence))
    changed = []
    for op in listed_operations(sequence).tolist():
        first, last = sequence.placed[op, [FIRST_STINT, LAST_STINT]]
        people = roster.stints[first:last, r.PERSON]
        if crews.had[op].any() and not crews.had[op, people[people != NOBODY]].all():
            changed.append(op)
    return changed


def moved_back(state: SearchState, published: Sequence) -> None:
    """Put orders back as they were published, and then their people, wherever that costs nothing."""
    problem = state.problem
    starts.moved_back(state, published)
    wishes = _published_wishes(problem)
    everyone = _with_wishes(problem, state.best, wishes)
    if _is_as_good(problem, everyone, state.best):
        state.best = everyone
        return
    most_tries = int(MOST_WORK_TO_GIVE_BACK / problem.count)
    for op in _in_new_hands(problem, state.best)[:most_tries]:
        one = np.full_like(wishes, NOBODY)
        one[op] = wishes[op]
        trial = _with_wishes(problem, state.best, one)
        if _is_as_good(problem, trial, state.best):
            state.best = trial
