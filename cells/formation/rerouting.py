"""The search's second stage where steps may be swapped, or shares must hold as routes change.

Layouts rank by their limits, then by the objective, then by the fewest swaps.
"""

from copy import deepcopy
from itertools import permutations

import numpy as np

from cells.formation.flexible import may_split
from cells.formation.kernels.annealing import SAME_SCORE, Annealing, anneal
from cells.formation.kernels.ledger import LOSS, SCORE_SIZE, TOTAL_COUNT, Books, Terms
from cells.formation.kernels.proposals import NONE, Change
from cells.formation.kernels.shop import Shop
from cells.formation.layout import Layout
from cells.formation.like_machines import NumberingWithSwaps
from cells.formation.problem import Assignment, Problem
from cells.formation.search import LEAST_SECONDS, node_of_machines, seeded_workers
from plant.solving.budget import Budget, core_count
from plant.solving.parallel import run_in_spells

# Each cooling starts from the core's best layout, at the next of these heats, in steps' worth.
# A high one finds other cells; a low one keeps the cells and finds fewer swaps.
HEATS = (1.0, 0.3, 3.0, 0.1)
COLD = 0.001
TRIALS_PER_STEP = 250
# A swap's price in temperatures, as a cooling starts and as it ends. Falling with the temperature,
# it always steers towards few swaps, and yet in the end gives way to any gain in the objective.
FIRST_SWAP_PRICE = 2.0
LAST_SWAP_PRICE = 6.0
# The temperature falls at least so many times in a cooling.
FEWEST_LEVELS = 30
# However short the budget, each core makes this many trials: a few hundredths of a second.
FEWEST_TRIALS = 15_000


def _option_work(numbering: NumberingWithSwaps, option_part: np.ndarray) -> np.ndarray:
    """As `Problem.work`: hours, or else demand, or else 1. Shared machines have none."""
    choices = numbering.choices
    in_cells = choices.option_machine < choices.movable
    measures = (choices.option_hours, choices.demand[option_part], 1.0)
    return next(work for measure in measures if (work := measure * in_cells).any())


def _typical(values: np.ndarray) -> float:
    return float(values[values > 0].mean()) if values.any() else 1.0


def _terms(problem: Problem, numbering: NumberingWithSwaps) -> Terms:
    choices = numbering.choices
    settings = problem.settings
    step_counts = np.diff(choices.plan_steps[choices.part_plans])
    step_part = np.repeat(np.arange(len(problem.parts)), step_counts)
    option_step = np.repeat(np.arange(len(step_part)), np.diff(choices.step_options))
    option_work = _option_work(numbering, step_part[option_step])
    option_counts = np.bincount(choices.option_machine, minlength=len(numbering.machines))
    # Spare machines are groups of one, numbered past the rules' groups.
    group = np.arange(choices.movable)
    group[: len(problem.machines)] = node_of_machines(problem)
    rules = problem.rules
    leaders = [problem.machine_number[machines[0]] for machines in rules.groups]
    apart = [*rules.apart, *(pair[::-1] for pair in rules.apart)]
    apart += permutations(rules.pinned.values(), 2)
    loss_units = {"moves": _typical(choices.demand), "exceptions": 1.0}
    return Terms(
        origin=numbering.origin,
        option_work=option_work,
        option_step=option_step,
        step_part=step_part,
        machine_start=np.cumsum([0, *option_counts], dtype=np.int64),
        machine_options=np.argsort(choices.option_machine, kind="stable"),
        group=group,
        splits=np.array([may_split(problem, machine) for machine in numbering.machines]),
        spare=np.arange(choices.movable) >= len(problem.machines),
        apart=np.array(leaders, np.int64)[np.array(apart, np.int64).reshape(-1, 2)],
        min_cells=problem.limits.min_cells,
        min_machines=problem.limits.min_machines,
        max_machines=settings.largest_cell or choices.movable,
        # Swaps could otherwise end all moves by leaving a cell of idle machines.
        min_steps=int(settings.swap_within_type),
        min_share=float(settings.min_share or 0),
        max_share=float(1 if settings.max_share is None else settings.max_share),
        loss_unit=loss_units.get(settings.objective, 0.5 / problem.operations.sum()),
        hours_unit=_typical(choices.option_hours),
        work_unit=_typical(option_work),
    )


def _shop(numbering: NumberingWithSwaps, start: Assignment) -> Shop:
    """The start on its usual routes. Spare and shared machines are put in the first cell."""
    choices = numbering.choices
    machine_cell = np.full(len(numbering.machines), start.machine_cell.min())
    machine_cell[: len(start.machine_cell)] = start.machine_cell
    shop = numbering.shop(Assignment(machine_cell[: choices.movable], start.part_cell))
    shared = np.zeros((len(numbering.machines) - choices.movable, shop.standing.shape[1]), np.int64)
    shared[:, 0] = choices.copies[choices.movable :]
    standing = np.vstack([shop.standing, shared])
    option = choices.step_options[:-1].copy()
    machine = choices.option_machine[option]
    return shop._replace(
        standing=standing,
        option=option,
        station=np.where(machine < choices.movable, standing.argmax(axis=1)[machine], NONE),
        score=np.full(SCORE_SIZE, np.inf),
    )


class _Annealer:
    """One core's coolings, one after another."""

    def __init__(self, numbering: NumberingWithSwaps, terms: Terms, start: Shop, core: int) -> None:
        self.choices = numbering.choices
        self.terms = terms
        machines, cells = start.standing.shape
        parts = len(start.part_cell)
        self.state = Annealing(
            current=deepcopy(start),
            before=deepcopy(start),
            best=deepcopy(start),
            books=Books(
                totals=np.zeros(TOTAL_COUNT),
                stations=np.zeros((3, machines, cells)),
                cells=np.zeros((4, cells)),
            ),
            change=Change(
                jobs=np.zeros((parts, 5), np.int64),
                carries=np.zeros((machines, 4), np.int64),
                counts=np.zeros(2, np.int64),
                queued=np.zeros(parts, bool),
            ),
            prices=np.ones(LOSS),
        )
        self.cooling = core
        self.all_trials = 0
        self.trials_made = 0
        self.seconds_at_start = 0.0

    @property
    def keeps_limits(self) -> bool:
        return not self.state.best.score[:LOSS].any()

    def _anneal(self, temperature: float, swap_price: float, seed: int, trials: int) -> int:
        # Fresh books each time, so that rounding cannot build up in them.
        for table in self.state.books:
            table.fill(0)
        return anneal(self.choices, self.terms, self.state, temperature, swap_price, seed, trials)

    def _return_to_best(self) -> None:
        for current, best in zip(self.state.current, self.state.best, strict=True):
            current[:] = best
        self.state.prices.fill(1)

    def _work_at(self, progress: float, seed: int, trials: int) -> None:
        heat = HEATS[self.cooling % len(HEATS)]
        temperature = heat * (COLD / heat) ** progress
        swap_price = FIRST_SWAP_PRICE * (LAST_SWAP_PRICE / FIRST_SWAP_PRICE) ** progress
        self._anneal(temperature, swap_price * temperature, seed, trials)
        self.all_trials += trials

    def make_up_trials(self, seed: int) -> None:
        """One short cooling, if the time allowed less than that."""
        trials = min(FEWEST_TRIALS, TRIALS_PER_STEP * len(self.state.current.option))
        if self.all_trials < trials:
            self.start_cooling()
            for level in range(FEWEST_LEVELS):
                self._work_at(level / FEWEST_LEVELS, seed + level, trials // FEWEST_LEVELS)

    def work(self, budget: Budget, seed: int, trials: int) -> None:
        """A cooling ends after its number of trials, or with the budget if that is sooner."""
        length = TRIALS_PER_STEP * len(self.state.current.option)
        while trials > 0:
            if not self.trials_made:
                self.seconds_at_start = budget.left or np.inf
            progress = max(self.trials_made / length, 1 - budget.left / self.seconds_at_start)
            batch = min(trials, length // FEWEST_LEVELS)
            self._work_at(progress, seed + trials, batch)
            trials -= batch
            self.trials_made += batch
            if self.trials_made >= length:
                self.start_cooling()

    def start_cooling(self) -> None:
        self.cooling += 1
        self.trials_made = 0
        self._return_to_best()

    def tidy(self) -> None:
        """Undo each swap that the best layout can do without, and put each part in its best cell."""
        self._return_to_best()
        shop = self.state.current
        while self._anneal(0.0, 0.0, 0, len(shop.option) * shop.standing.shape[1]):
            pass

    def rank(self) -> list[float]:
        return [not self.keeps_limits, *np.round(self.state.best.score / SAME_SCORE)]


def reroute(problem: Problem, starts: list[Assignment], budget: Budget) -> Layout | None:
    """Cores take the starts in turn. None if no layout within the limits was found."""
    numbering = NumberingWithSwaps(problem)
    terms = _terms(problem, numbering)
    annealers = [
        _Annealer(numbering, terms, _shop(numbering, starts[core % len(starts)]), core)
        for core in range(core_count())
    ]

    def run(stage: Budget, until_found: bool) -> None:
        def work(core: int, seed: int, trials: int) -> None:
            annealers[core].work(stage, seed, trials)

        def look() -> bool:
            budget.report("Choosing each step's machine and each machine's cell")
            return until_found and any(annealer.keeps_limits for annealer in annealers)

        run_in_spells(seeded_workers(problem.settings.seed, work), stage, look)

    run(budget, until_found=False)
    if not budget.stopped:
        for annealer in annealers:
            annealer.make_up_trials(problem.settings.seed)
    if not any(annealer.keeps_limits for annealer in annealers):
        for annealer in annealers:
            annealer.start_cooling()
        run(Budget(LEAST_SECONDS), until_found=True)
    best = min(annealers, key=_Annealer.rank)
    best.tidy()
    return numbering.layout(best.state.best) if best.keeps_limits else None
