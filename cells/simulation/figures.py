"""From the replications to means with intervals."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from cells.simulation.horizon import Horizon
from cells.simulation.kernels.arrays import USES_OF_TIME
from cells.simulation.loads import Loads
from cells.simulation.model import Model
from cells.simulation.replication import Replication
from cells.simulation.result import Estimate, FamilyFigures, MachineFigures, SimulationResult
from plant.calendars import DAY
from plant.text import listed

# A queue keeps growing if it surely gains this share of the lots that join it, and so many lots.
GROWING_SHARE = 0.02
GROWING_LOTS = 20


def estimate(values: Sequence[float] | np.ndarray) -> Estimate:
    """By Student's t, from two values or more."""
    mean = float(np.mean(values))
    error = float(np.std(values, ddof=1)) / math.sqrt(len(values))
    margin = float(stdtrit(len(values) - 1, 0.975)) * error
    return Estimate(mean=mean, low=mean - margin, high=mean + margin)


def mean_of(figure: Estimate | None) -> float | None:
    return figure.mean if figure else None


def growing_queues(runs: list[Replication]) -> np.ndarray:
    """Overloads that the routings do not show, as where a machine waits for pieces or people."""
    joined = np.array([run.lines["joined"] for run in runs])
    gained = joined - np.array([run.lines["started"] for run in runs])
    least = np.maximum(GROWING_LOTS, GROWING_SHARE * joined.mean(axis=0))
    growing = np.any([run.stuck for run in runs], axis=0)
    for queue in np.flatnonzero(gained.mean(axis=0) > least):
        growing[queue] |= estimate(gained[:, queue]).low > least[queue]
    return growing


def result_of(
    model: Model,
    loads: Loads,
    horizon: Horizon,
    runs: list[Replication],
    growing: np.ndarray,
    families: list[str],
    family_of_part: np.ndarray,
) -> SimulationResult:
    """`growing` flags the queues that are overloaded though their loads do not say so."""
    steady_parts = ~model.parts_visiting(loads.overloaded | growing)
    means = np.array([run.lead_time for run in runs])
    tails = np.array([run.lead_time_95 for run in runs])
    wip = np.array([run.wip for run in runs])

    def figures_of(name: str, column: int, parts: np.ndarray) -> FamilyFigures:
        if not steady_parts[parts].all():
            return FamilyFigures(name, lead_time=None, lead_time_95=None, wip=None)
        return FamilyFigures(
            name,
            lead_time=_where_known(means[:, column]),
            lead_time_95=_where_known(tails[:, column]),
            wip=estimate(wip[:, parts].sum(axis=1)),
        )

    whole = figures_of("", -1, np.ones(len(model.parts), bool))
    overloaded = model.machines_of(loads.short_of_time | growing)
    if loads.short_of_people.any():
        overloaded.append(f"People for {listed(model.machines_of(loads.short_of_people))}")
    days = horizon.measured / DAY
    part_wip = zip(model.parts, wip.mean(axis=0).tolist(), steady_parts, strict=True)
    return SimulationResult(
        days=days,
        replications=len(runs),
        lead_time=whole.lead_time,
        lead_time_95=whole.lead_time_95,
        wip=whole.wip,
        throughput=float(np.mean([run.lots_ended for run in runs])) / days,
        machines=_machine_figures(model, loads, horizon, runs, loads.overloaded | growing),
        families=[figures_of(name, n, family_of_part == n) for n, name in enumerate(families)],
        overloaded=overloaded,
        time_spent=_time_spent(runs, whole.lead_time.mean) if whole.lead_time else {},
        lead_times=_lead_times(means[:, -1], whole.lead_time.mean) if whole.lead_time else [],
        wip_by_part={part: lots for part, lots, is_steady in part_wip if is_steady},
        wip_by_run=dict(zip(model.parts, wip.T.tolist(), strict=True)),
    )


def _where_known(values: np.ndarray) -> Estimate | None:
    """A replication in which no such lot came says nothing."""
    known = values[~np.isnan(values)]
    return estimate(known) if len(known) > 1 else None


def _lead_times(means: np.ndarray, overall: float) -> list[float]:
    """A replication with no lots keeps its place, so that pairs stay pairs."""
    return np.where(np.isnan(means), overall, means).tolist()


def _time_spent(runs: list[Replication], lead_time: float) -> dict[str, float]:
    spent = np.mean([run.time_spent for run in runs if not np.isnan(run.lead_time[-1])], axis=0)
    uses = dict(zip(USES_OF_TIME, spent.clip(0).tolist(), strict=True))
    uses["waiting"] = lead_time - sum(uses.values())
    # What rounding leaves is no time.
    return {use: minutes if minutes > 1e-6 * lead_time else 0.0 for use, minutes in uses.items()}


def _machine_figures(
    model: Model, loads: Loads, horizon: Horizon, runs: list[Replication], overloaded: np.ndarray
) -> list[MachineFigures]:
    copies = model.shop.copies
    jobs = np.array([run.jobs for run in runs])
    figures = []
    for number, code in enumerate(model.machines):
        own = np.flatnonzero(copies["machine"] == number)
        queues = np.unique(copies["queue"][own])
        calendar = int(copies["calendar"][own[0]])
        open_minutes = len(own) * model.weeks.open_minutes(calendar, horizon.warm_up, horizon.end)
        busy = estimate(jobs["busy"][:, own].sum(axis=1) / (open_minutes or math.inf))
        lots = jobs["lots"][:, own].sum(axis=1)
        waits = jobs["waited"][:, own].sum(axis=1) / np.where(lots, lots, math.nan)
        wait = None if overloaded[queues].any() else _where_known(waits)
        figures.append(
            MachineFigures(
                machine=code,
                load=float(loads.work[queues].sum() / loads.capacity[queues].sum()),
                utilisation=busy.mean,
                wait=mean_of(wait),
                utilisation_interval=busy,
                wait_interval=wait,
            )
        )
    return figures
