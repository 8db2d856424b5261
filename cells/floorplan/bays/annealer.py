"""Anneal arrangements in rows on every core: first from scratch, then from the best of those."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import numpy as np

from cells.floorplan.bays.grouping import dissolved, grouped_by_flow
from cells.floorplan.bays.laying import TURNED
from cells.floorplan.bays.moves import BEST_COST, anneal
from cells.floorplan.bays.terms import first_plan, mean_lots, terms_of, walk_from, workings_for
from cells.floorplan.ground import NO_CELL, Ground, Spots
from cells.floorplan.settings import FloorSettings
from plant.solving.budget import Budget, core_count
from plant.solving.compiling import KERNELS_ARE_COMPILED

# Temperatures are in the travel of a mean machine's lots over the distance to its neighbour.
_HOT, _WARM, _COLD = 4.0, 0.5, 0.01
# The cost of a metre beyond a wall at the start and at the end, in a mean machine's lots.
_LENIENT, _STRICT = 2.0, 60.0
# A row with one machine turned is as deep as that is long, and soon fills with others. So half
# the trials cool some way before they turn any.
_LATE_TURNING = 0.45
_FRESH_SHARE = 0.7
_FEWEST_TO_GROUP = 80
_GROUPED_SHARE = 0.6
# Trials times machines. A large plant gains more from slow cooling than from many trials.
_MACHINES_IN_ALL_TRIALS = 500
_MOST_TRIALS = 16
_GLIMPSED = 4
_REFINED = 2
# By the square of the number of machines. More moves than these gain nothing.
_ENOUGH_MOVES = 1500
_FEWEST_MOVES_A_MACHINE = 150 if KERNELS_ARE_COMPILED else 3
_MOVES_IN_A_SPELL = 2000 if KERNELS_ARE_COMPILED else 10
_MOST_MOVES_OVER_TIME = 20_000
_FEWEST_SPELLS = 30
_LOOK_SECONDS = 0.05


@dataclass(frozen=True)
class Trial:
    """One cooling, and once it has run, the best plan that it met."""

    number: int
    is_across: bool
    turns_from: float
    heat: float = _HOT
    plan: np.ndarray | None = None
    cost: float = math.inf
    spots: Spots | None = None


@dataclass(frozen=True)
class RowSearch:
    """`walkway` is the room around cells beyond the clearance. `severity` puts fitting first."""

    ground: Ground
    settings: FloorSettings
    walkway: float = 0.0
    severity: float = 1.0

    def glimpse(self, budget: Budget) -> list[Spots]:
        """The same as `run` from a few short trials, to see whether rows fit at all."""
        trials = self._fresh_trials(min(self._trial_count(), _GLIMPSED))
        hasty = replace(self, settings=replace(self.settings, iterations=None))
        no_time = budget.share(0)
        found = hasty._in_groups(trials, no_time) or hasty._run_all(trials, no_time)
        return [trial.spots for trial in found if trial.spots]

    def run(self, budget: Budget) -> list[Spots]:
        """The plans found that fit the hall, the best first."""
        count = self._trial_count()
        if self.settings.iterations is None:
            count = math.ceil(count / core_count()) * core_count()
        fresh = self._fresh_trials(count)
        found = self._in_groups(fresh, budget.share(_GROUPED_SHARE))
        found = found or self._run_all(fresh, budget.share(_FRESH_SHARE))
        again = [
            replace(trial, number=count + trial.number, turns_from=0.0, heat=_WARM)
            for trial in found[:_REFINED]
            if budget.left
        ]
        found = sorted(found + self._run_all(again, budget), key=lambda trial: trial.cost)
        return [trial.spots for trial in found if trial.spots]

    def _in_groups(self, trials: list[Trial], budget: Budget) -> list[Trial]:
        """Trials in which machines move as groups. Small plants, and kept cells, have none."""
        ground = self.ground
        if ground.movable.sum() < _FEWEST_TO_GROUP or (ground.cells != NO_CELL).any():
            return []
        found = []
        for trial in replace(self, ground=grouped_by_flow(ground))._run_all(trials, budget):
            assert trial.plan is not None and trial.spots, "only trials that fit come back"
            if trial.is_across:
                plan = dissolved(ground.mirrored(), trial.plan, trial.spots.mirrored())
            else:
                plan = dissolved(ground, trial.plan, trial.spots)
            found.append(replace(trial, plan=plan))
        return found

    def _trial_count(self) -> int:
        pairs = _MACHINES_IN_ALL_TRIALS // int(self.ground.movable.sum()) // 2
        return min(_MOST_TRIALS, max(2, 2 * pairs))

    def _fresh_trials(self, count: int) -> list[Trial]:
        return [
            Trial(number, bool(number % 2), 0.0 if number // 2 % 2 else _LATE_TURNING)
            for number in range(count)
        ]

    def _run_all(self, trials: list[Trial], budget: Budget) -> list[Trial]:
        if not trials:
            return []
        seconds = budget.left / math.ceil(len(trials) / core_count())
        with ThreadPoolExecutor(core_count()) as pool:
            running = [pool.submit(self._cool, trial, seconds, budget) for trial in trials]
            while wait(running, _LOOK_SECONDS).not_done:
                budget.report("Lining the machines up in rows")
        ended = [future.result() for future in running]
        return sorted((trial for trial in ended if trial.spots), key=lambda trial: trial.cost)

    def _cool(self, trial: Trial, seconds: float, budget: Budget) -> Trial:
        """Cool by the moves made or by the clock, whichever is further on."""
        started = time.monotonic()
        ground = self.ground.mirrored() if trial.is_across else self.ground
        random = np.random.default_rng([self.settings.seed, trial.number, int(self.severity)])
        terms = terms_of(ground, self.walkway)
        work = workings_for(terms)
        plan = first_plan(ground, terms, random) if trial.plan is None else trial.plan
        walk = walk_from(ground, plan, random)
        machines = int(ground.movable.sum())
        lots = mean_lots(ground)
        pitch = math.sqrt(ground.needed_area() / machines)
        moves = self.settings.iterations or _ENOUGH_MOVES * machines**2
        fewest = min(moves, _FEWEST_MOVES_A_MACHINE * machines, _MOST_MOVES_OVER_TIME)
        spell = max(1, min(_MOVES_IN_A_SPELL, fewest // _FEWEST_SPELLS))
        done, progress = 0, 0.0
        while progress < 1 and not budget.stopped:
            temperature = lots * pitch * trial.heat * (_COLD / trial.heat) ** progress
            excess_weight = lots * self.severity * _LENIENT * (_STRICT / _LENIENT) ** progress
            may_turn = progress >= trial.turns_from
            anneal(terms, walk, work, spell, temperature, excess_weight, may_turn)
            done += spell
            by_the_clock = (time.monotonic() - started) / seconds if seconds else 1.0
            if self.settings.iterations and by_the_clock < 1:
                by_the_clock = 0.0
            progress = max(done / moves, min(by_the_clock, done / fewest))
        cost = float(walk.figures[BEST_COST])
        if cost == math.inf:
            return replace(trial, spots=None)
        best = walk_from(ground, walk.best, random)
        anneal(terms, best, work, 0, 0.0, 0.0, False)
        turned = best.plan[TURNED, : len(ground.sizes)].astype(bool)
        spots = Spots(best.centres, np.where(ground.movable, turned, ground.standing.turned))
        spots = spots.mirrored() if trial.is_across else spots
        return replace(trial, plan=best.plan, cost=cost, spots=spots)
