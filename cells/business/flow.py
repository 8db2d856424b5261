"""Both sides simulated with the same random numbers, under any assumptions."""

import math
from dataclasses import dataclass, replace

from cells.business.inputs import Assumptions, CaseInputs
from cells.business.result import Outcome
from cells.business.sides import Side, with_hours_scaled, with_lots_scaled
from cells.formation.layout import Layout
from cells.simulation.result import Estimate, SimulationResult
from cells.simulation.settings import Scenario, SimulationSettings
from cells.simulation.solve import difference, simulate

# A change in lead time below this share counts as none, however surely it is measured.
LEAST_CHANGE = 0.02
# So near full load a queue takes years to settle, and the machine counts as overloaded.
FULL_LOAD = 0.98
# Where a side is overloaded, both are compared at the demand that loads the busiest machine so.
BEARABLE_LOAD = 0.85
# Nothing, people included, may be busier than this at that demand.
HIGHEST_LOAD = 0.9
DEMAND_STEP = 0.05
# People may be overloaded where no machine is. Demand is then lowered by this factor, so often.
LOWERING = 0.8
MOST_LOWERINGS = 12


@dataclass(frozen=True)
class Run:
    """A side's result, each part's lots in the period, and its pieces that are in progress."""

    result: SimulationResult
    lots: dict[str, float]
    pieces: dict[str, float]

    @property
    def lead_time(self) -> float | None:
        return self.result.lead_time.mean if self.result.lead_time else None


@dataclass(frozen=True)
class Comparison:
    """`today` and `after` are at `share` of the demand, and the two `full` ones at all of it."""

    today: Run
    after: Run
    full_today: SimulationResult
    full_after: SimulationResult
    share: float

    @property
    def change(self) -> Estimate | None:
        """In mean lead time, from today to after."""
        return change_between(self.today, self.after)

    @property
    def lead_time_outcome(self) -> Outcome:
        return outcome_between(self.today, self.after)

    @property
    def cells_overload(self) -> bool:
        return bool(self.full_after.overloaded and not self.full_today.overloaded)

    @property
    def cells_relieve(self) -> bool:
        return bool(self.full_today.overloaded and not self.full_after.overloaded)

    @property
    def outcome(self) -> Outcome:
        """Meeting the demand comes before lead time."""
        if self.cells_overload:
            return Outcome.LOSE
        if self.cells_relieve:
            return Outcome.WIN
        return self.lead_time_outcome


def change_between(today: Run, after: Run) -> Estimate | None:
    if today.lead_time is None or after.lead_time is None:
        return None
    return difference(today.result, after.result)


def outcome_between(today: Run, after: Run) -> Outcome:
    change = change_between(today, after)
    if change is None or today.lead_time is None:
        return Outcome.OPEN
    return outcome_of(change.mean, (change.high - change.low) / 2, today.lead_time)


def outcome_of(change: float, noise: float, today: float) -> Outcome:
    if abs(change) <= max(noise, LEAST_CHANGE * today):
        return Outcome.NOISE
    return Outcome.WIN if change < 0 else Outcome.LOSE


class Flows:
    """Runs each side once for each set of assumptions. All runs have the first one's length."""

    def __init__(self, inputs: CaseInputs, layout: Layout, today: Side, after: Side) -> None:
        self._inputs = inputs
        self._sides = {"today": today, "after": after}
        by_cell = {part: cell.name for cell in layout.cells for part in cell.parts}
        self._families = inputs.families or by_cell
        self._first: SimulationResult | None = None
        self._runs: dict[tuple[str, float, float, SimulationSettings], Run] = {}

    def compare(self, assumptions: Assumptions, share: float = 1.0) -> Comparison:
        today = self._run("today", assumptions, share)
        after = self._run("after", assumptions, share)
        if share == 1:
            return Comparison(today, after, today.result, after.result, share)
        full_today, full_after = self._glance(assumptions, 1.0)
        return Comparison(today, after, full_today, full_after, share)

    def run_of(self, name: str, side: Side, assumptions: Assumptions, share: float) -> Run:
        """A further side meets the same lots. It is known by its name from then on."""
        self._sides.setdefault(name, side)
        return self._run(name, assumptions, share)

    def bearable_share(self, assumptions: Assumptions) -> float:
        """All of the demand, or else a share that both sides can carry."""
        glances = self._glance(assumptions, 1.0)
        if not any(result.overloaded for result in glances):
            return 1.0
        busiest = max(machine.load for result in glances for machine in result.machines)
        share = _round_down(BEARABLE_LOAD / max(busiest, 1.0))
        for _ in range(MOST_LOWERINGS):
            with_margin = self._glance(assumptions, share / HIGHEST_LOAD)
            if not any(result.overloaded for result in with_margin):
                return share
            share = _round_down(share * LOWERING)
        return 1.0

    def _glance(self, assumptions: Assumptions, share: float) -> list[SimulationResult]:
        return [
            self._run(side, assumptions, share, glance=True).result for side in ("today", "after")
        ]

    def _run(self, name: str, assumptions: Assumptions, share: float, glance: bool = False) -> Run:
        """More demand is the same lots in a shorter period, so that no lot changes its size."""
        side = self._sides[name]
        demand = assumptions.demand_scale * share
        lot_scale = assumptions.lot_scale if side.in_cells else 1.0
        settings = SimulationSettings(
            variation=assumptions.variation,
            pool_types=assumptions.pool_today,
            period_days=self._inputs.period_days / demand,
            setup_saving=self._inputs.setup_saving,
            setup_cut=assumptions.setup_cut if side.in_cells else 0.0,
            transfer_minutes=self._inputs.transfer_minutes,
            seed=assumptions.seed,
        )
        if glance:
            # Loads come from the routings, so the shortest run gives them.
            settings = replace(settings, days=1.0, replications=2)
        key = (name, demand, lot_scale, settings)
        if key not in self._runs:
            plant = with_hours_scaled(with_lots_scaled(side.plant, lot_scale), 1 / demand)
            if self._first and not glance:
                first = self._first
                settings = replace(settings, days=first.days, replications=first.replications)
            scenario = Scenario(families=self._families, staff=side.staff)
            result = _with_full_machines(simulate(plant, settings, scenario=scenario))
            if not (self._first or glance):
                self._first = result
            pieces = {
                part.code: result.wip_by_part.get(part.code, 0.0) * part.demand / part.lots
                for part in plant.parts
                if part.lots
            }
            lots = {part.code: part.lots for part in plant.parts}
            self._runs[key] = Run(result, lots, pieces)
        return self._runs[key]


def _with_full_machines(result: SimulationResult) -> SimulationResult:
    full = [row.machine for row in result.machines if row.load >= FULL_LOAD]
    if not full:
        return result
    overloaded = list(dict.fromkeys([*full, *result.overloaded]))
    return replace(result, overloaded=overloaded, lead_time=None, lead_time_95=None, wip=None)


def _round_down(share: float) -> float:
    """To a share that reads well, unless it is tiny."""
    if share < 2 * DEMAND_STEP:
        return share
    return round(math.floor(round(share / DEMAND_STEP, 9)) * DEMAND_STEP, 2)
