"""Schedules with people: first ones by rules or from the published one, and annealing on the list."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_anneal import anneal_crewed
from scheduling.engine.kernels.crew_roster import Roster
from scheduling.engine.kernels.moves import Editor
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.model.problem import Problem, by_start, copied
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search import list_search
from scheduling.engine.search.state import SearchState

SUPPORTS = list_search.SUPPORTS | {Requirement.PEOPLE}

FIRST_TRIALS = 200
# Setting a round up times the list thrice, which fewer trials would not repay.
FEWEST_TRIALS = 40
# With fewer trials for each operation in trouble, heat does harm that there is no time to mend.
TRIALS_FOR_FULL_HEAT = 200
LEAST_HEAT = 0.01
# A trial may need more stints than the list that it came from.
ROOM_FOR_TRIALS = 2


class Walk(NamedTuple):
    """What one thread anneals on."""

    editor: Editor
    roster: Roster
    fixed: np.ndarray


def operations_in_trouble(state: SearchState) -> float:
    """About how many the moves are spread over: those of late orders, or all for the makespan."""
    problem = state.problem
    if state.is_punctual:
        return problem.count
    tardiness = state.best.totals[: state.best.length[0] + 1, k.TARDINESS]
    late_orders = int(np.count_nonzero(np.diff(tardiness)))
    return problem.count * max(1, late_orders) / len(problem.jobs)


def _walk_from(problem: Problem, shop: Shop, source: Sequence, temperature: float) -> Walk:
    """In order of start, what is near in the list is near in time, so that order is tried first."""
    assert problem.crews
    lists = [copied(source)]
    if not source.score[k.VIOLATION]:
        lists.append(problem.sequence(by_start(source), source.choice, timed=False))
    timed = [(own, *problem.crews.decode(shop, own, ROOM_FOR_TRIALS)) for own in lists]
    is_as_good = lists[-1].score[k.COST] <= lists[0].score[k.COST] + temperature
    start, roster, fixed = timed[-1 if is_as_good else 0]
    return Walk(list_search._editor(problem, start), roster, fixed)


def by_annealing(state: SearchState, until: float = 1.0) -> None:
    problem = state.problem
    sources = [state.best] * state.threads
    rounds = 0
    tried = 0
    began = state.spent
    was_late = not state.is_punctual
    in_trouble = operations_in_trouble(state)
    emphasis = list_search.Emphasis(problem)
    unit = max(1.0, float(state.estimates.least.mean()))

    def one_round(trials: int) -> bool:
        nonlocal rounds, tried, began, was_late, sources
        shop, late = list_search._guided(state)
        rounds += 1
        trials = max(trials, FEWEST_TRIALS)
        if was_late and not late:
            began = state.spent
            tried = 0
            was_late = False
            sources = [state.best] * state.threads
        if rounds % list_search.ROUNDS_BETWEEN_MEETINGS == 0:
            sources = [min(sources, key=lambda source: source.score[k.COST])] * state.threads
        end = min(until, state.tie_breaking_until) if state.meets_bound else until
        cooled = min(1.0, (state.spent - began) / max(end - began, 1e-9))
        hot, cold = list_search.FOR_LATENESS if late else list_search.FOR_MAKESPAN
        if problem.situation.is_replan:
            hot, cold = list_search.FOR_REPLANNING
        temperature = unit * hot * (cold / hot) ** cooled * (shop.weight.mean() if late else 0.3)
        expected = tried / cooled if cooled else 0
        temperature *= np.clip(expected / in_trouble / TRIALS_FOR_FULL_HEAT, LEAST_HEAT, 1)
        tried += trials
        if late and cooled < list_search.EMPHASIS_UNTIL:
            shop = emphasis.weigh(shop, state.best, state.best.score[k.TARDINESS])

        def walk_on(source: Sequence, seed: int) -> tuple[Sequence, Sequence]:
            editor, roster, fixed = _walk_from(problem, shop, source, temperature)
            kept = roster.stints.copy()
            aims = problem.by_tardiness, bool(late)
            anneal_crewed(shop, editor, roster, fixed, kept, aims, temperature, seed, trials)
            best = editor.best
            return editor.current, problem.sequence(best.order[: best.length[0]], best.choice)

        walked = state.in_parallel(walk_on, sources, [state.seed() for _ in sources])
        sources = [current for current, _ in walked]
        for _, best in walked:
            state.offer(best)
        state.report("Annealing")
        return True

    list_search.in_rounds(state, until, FIRST_TRIALS, one_round)
