"""A check of a result against what must hold on average, from the plant and the result alone.

Its margins are wide: it is there to catch a fault, and must not fail on chance.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from cells.simulation.result import SimulationResult
from cells.simulation.settings import SimulationSettings
from plant.calendars import DAY, Calendars, Clock, shifts_of
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.text import code_key

GROSS_SHARE = 0.25
DEVIATIONS = 6
# Averages say little over fewer lots, or over fewer lead times than this.
FEWEST_LOTS = 100
FEWEST_LEAD_TIMES = 10
# Where machines close, a part of a week is no fair sample of it.
FEWEST_DAYS_WITH_CLOSED_TIME = 28
A_MONDAY = datetime(2024, 1, 1)
Routes = Sequence[tuple[Part, Sequence[RoutingStep]]]


def faults(
    plant: PlantData, routes: Routes, settings: SimulationSettings, result: SimulationResult
) -> Iterator[str]:
    if not (result.lead_time and result.wip):
        return
    lots_a_day = sum(part.lots for part, _ in routes) / settings.period_days
    lots = lots_a_day * result.days * result.replications
    if lots < FEWEST_LOTS or result.days * DAY < FEWEST_LEAD_TIMES * result.lead_time.high:
        return
    closes = plant.shifts or any(machine.hours is not None for machine in plant.machines)
    if closes and result.days < FEWEST_DAYS_WITH_CLOSED_TIME:
        return
    margin = GROSS_SHARE + DEVIATIONS / math.sqrt(lots)
    if abs(result.throughput - lots_a_day) > margin * lots_a_day:
        yield f"{result.throughput:g} lots end a day, and {lots_a_day:g} arrive."
    by_little = lots_a_day * result.lead_time.mean / DAY
    if abs(result.wip.mean - by_little) > margin * by_little + result.wip.high - result.wip.low:
        yield f"Work in progress is {result.wip.mean:g} lots, and {by_little:g} by Little's law."
    yield from _work_faults(plant, routes, settings, result)


def _work_faults(
    plant: PlantData, routes: Routes, settings: SimulationSettings, result: SimulationResult
) -> Iterator[str]:
    """Each machine, or each pool, is as busy as the routings make it. Work is in minutes."""
    machines = {machine.code: machine for machine in plant.machines}
    pool_of = {
        code: (code_key(machine.machine_type) if settings.pool_types else "") or code
        for code, machine in machines.items()
    }
    days = result.days * result.replications
    least: dict[str, float] = defaultdict(float)
    most: dict[str, float] = defaultdict(float)
    variance: dict[str, float] = defaultdict(float)
    for part, steps in routes:
        lots = part.lots * days / settings.period_days
        pieces = part.demand / part.lots
        for step in steps:
            pool = pool_of[step.machine]
            setup = (step.setup_minutes or 0.0) * (1 - settings.setup_cut)
            minutes = setup + step.run_for(pieces)
            if not machines[step.machine].outside:
                most[pool] += lots * minutes
                least[pool] += lots * (minutes - setup * settings.setup_saving)
                variance[pool] += lots * minutes**2 * (1 + settings.variation**2)

    calendars = Calendars(plant, Clock(A_MONDAY, "UTC"))
    worked: dict[str, float] = defaultdict(float)
    for figures in result.machines:
        machine = machines[figures.machine]
        open_minutes = days * DAY * machine.copies * _open_share(calendars, machine, settings)
        worked[pool_of[machine.code]] += figures.utilisation * open_minutes
    for pool, minutes in worked.items():
        margin = GROSS_SHARE * most[pool] + DEVIATIONS * math.sqrt(variance[pool])
        if not least[pool] - margin <= minutes <= most[pool] + margin:
            yield f"{pool} worked {minutes:g} minutes, and its routings give {most[pool]:g}."


def _open_share(calendars: Calendars, machine: Machine, settings: SimulationSettings) -> float:
    if machine.hours is None or shifts_of(calendars.plant, machine.code):
        return calendars.open_share(machine.code)
    return min(1.0, machine.hours / (24 * settings.period_days))
