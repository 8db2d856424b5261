"""Simulate a plant, and compare two simulations."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial

import numpy as np

from cells.simulation import check
from cells.simulation.figures import estimate, growing_queues, result_of
from cells.simulation.horizon import MOST_EVENTS_AT_ONCE, Horizon, horizon_of
from cells.simulation.kernels.arrays import NONE
from cells.simulation.loads import loads_of
from cells.simulation.model import model_of, routes_of
from cells.simulation.notes import notes_on_data, notes_on_run
from cells.simulation.replication import Replication, replicate
from cells.simulation.result import Estimate, SimulationResult
from cells.simulation.settings import Scenario, SimulationSettings
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, core_count
from plant.solving.warm_ups import compiles
from plant.text import natural_key

# An interval needs two.
FEWEST_REPLICATIONS = 2
MOST_REPLICATIONS = 1_000
MOST_VARIATION = 10
# Beyond these, minutes lose their precision.
FEWEST_DAYS = 1e-6
MOST_DAYS = 100_000_000
REPORT_SECONDS = 0.2
# A rough pace, only for showing progress.
EVENTS_A_SECOND = 2_500_000


def simulate(
    plant: PlantData,
    settings: SimulationSettings | None = None,
    on_progress: ProgressCallback | None = None,
    scenario: Scenario | None = None,
) -> SimulationResult:
    """Lead times, work in progress and loads, by the rules in docs/methods.md.

    If it is stopped, the result is from the replications begun by then, and at least two.
    Raises `InputError` if the plant has no times or the simulation is too large, and
    `CheckFailed` if the result is far from what the routings and Little's law demand.
    """
    settings = settings or SimulationSettings()
    scenario = scenario or Scenario()
    _refuse_bad_settings(settings)
    routes = routes_of(plant, scenario.layout)
    model = model_of(plant, routes, settings, scenario)
    loads = loads_of(model)
    horizon = horizon_of(model, loads, settings)

    named = [scenario.families.get(part, "") for part in model.parts]
    families = sorted(set(named) - {""}, key=lambda name: (natural_key(name), name))
    numbers = {name: number for number, name in enumerate(families)}
    family_of_part = np.array([numbers.get(name, NONE) for name in named])
    steady_parts = ~model.parts_visiting(loads.overloaded)
    one_run = partial(replicate, model, horizon, settings, steady_parts, family_of_part)
    runs = _on_all_cores(one_run, horizon, on_progress)

    growing = growing_queues(runs) & ~loads.overloaded
    result = result_of(model, loads, horizon, runs, growing, families, family_of_part)
    if faults := list(check.faults(plant, routes, settings, result)):
        raise CheckFailed(" ".join(faults))
    notes = [
        *notes_on_run(model, loads, horizon, growing, len(runs)),
        *notes_on_data(plant, routes, model),
    ]
    if not result.lead_time and not result.overloaded:
        notes.insert(0, "Too few lots arrived to give a lead time. Simulate more days.")
    return replace(result, notes=notes)


def difference(before: SimulationResult, after: SimulationResult) -> Estimate:
    """The mean lead time after, less that before. Within the noise, its interval holds 0.

    Replications are paired, which narrows it most if both had the same seed and days.
    """
    if not (before.lead_times and after.lead_times):
        raise InputError("Lead times cannot be compared, since one of the two has no steady one.")
    pairs = zip(before.lead_times, after.lead_times, strict=False)
    return estimate([second - first for first, second in pairs])


@compiles("the simulation", group="simulation")
def warm_up() -> None:
    """Compile the kernels."""
    plant = PlantData(
        parts=(Part("Part"),),
        machines=(Machine("Machine"),),
        routings=(RoutingStep("Part", 10, "Machine", run_minutes=1.0),),
    )
    simulate(plant, SimulationSettings(days=1, replications=FEWEST_REPLICATIONS))


def _refuse_bad_settings(settings: SimulationSettings) -> None:
    ranges = {
        "days": (FEWEST_DAYS, MOST_DAYS),
        "period_days": (FEWEST_DAYS, math.inf),
        "replications": (FEWEST_REPLICATIONS, MOST_REPLICATIONS),
        "variation": (0, MOST_VARIATION),
        "setup_saving": (0, 1),
        "setup_cut": (0, 1),
        "transfer_minutes": (0, math.inf),
    }
    for name, (least, most) in ranges.items():
        value = getattr(settings, name)
        if value is not None and not (math.isfinite(value) and least <= value <= most):
            limit = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:,}"
            raise InputError(f"A simulation's {name} must be {limit}, and is {value:g}.")


def _on_all_cores(
    one_run: Callable[[int], Replication], horizon: Horizon, on_progress: ProgressCallback | None
) -> list[Replication]:
    count = horizon.replications
    fit_in_memory = int(2 * MOST_EVENTS_AT_ONCE / max(1.0, horizon.events))
    threads = min(core_count(), count, fit_in_memory)
    budget = Budget(max(1.0, horizon.events * count / threads / EVENTS_A_SECOND), on_progress)
    budget.report("Simulating")
    if budget.stopped:
        count = FEWEST_REPLICATIONS
    with ThreadPoolExecutor(threads) as pool:
        runs = [pool.submit(one_run, number) for number in range(count)]
        try:
            while not budget.stopped and (left := wait(runs, REPORT_SECONDS).not_done):
                budget.report(f"Simulated {count - len(left)} of {count} replications")
        finally:
            # From the last, so that those that remain are the first ones, with no gap.
            for run in reversed(runs[FEWEST_REPLICATIONS:]):
                run.cancel()
    return [run.result() for run in runs if not run.cancelled()]
