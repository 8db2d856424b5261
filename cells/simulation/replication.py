"""One replication: its lots are drawn, run through the plant and measured."""

import math
from dataclasses import dataclass

import numpy as np

from cells.simulation.horizon import Horizon
from cells.simulation.kernels import arrays
from cells.simulation.kernels.arrays import NONE, State
from cells.simulation.kernels.draws import draw_arrivals, draw_factors
from cells.simulation.kernels.loop import run_events
from cells.simulation.model import Model, key_of
from cells.simulation.settings import SimulationSettings

# Below this, times are fixed.
LEAST_VARIATION = 1e-6
# There is room for so many standard deviations more lots than expected.
SPARE_DEVIATIONS = 10


@dataclass(frozen=True)
class Replication:
    """`lead_time` and `lead_time_95` are for each family and last for the plant, NaN with no lots.

    `wip` is for each part; `jobs` are the copies' records and `lines` the queues'.
    `stuck` flags the queues where a lot never ended.
    """

    lead_time: np.ndarray
    lead_time_95: np.ndarray
    wip: np.ndarray
    lots_ended: int
    time_spent: np.ndarray
    jobs: np.ndarray
    lines: np.ndarray
    stuck: np.ndarray


def replicate(
    model: Model,
    horizon: Horizon,
    settings: SimulationSettings,
    steady_parts: np.ndarray,
    family_of_part: np.ndarray,
    number: int,
) -> Replication:
    """A part with no family has NONE in `family_of_part`."""
    # The hashes overflow on purpose, which NumPy would warn of where they are not compiled.
    with np.errstate(over="ignore"):
        times, parts, streams = _arrivals(model, horizon, key_of(f"{settings.seed} {number}"))
        state = state_of(model, horizon, times, parts, steady_parts)
        if settings.variation > LEAST_VARIATION:
            draw_factors(streams, state.lots, state.visits, float(settings.variation))
    run_events(model.shop, state)

    ends = state.lots["end"]
    inside = ends.clip(horizon.warm_up, horizon.end) - times.clip(horizon.warm_up, horizon.end)
    counted = (times >= horizon.warm_up) & (times < horizon.end) & np.isfinite(ends)
    lead_times = (ends - times)[counted]
    means, tails = _by_family(lead_times, family_of_part[parts[counted]], family_of_part.max() + 1)
    return Replication(
        lead_time=means,
        lead_time_95=tails,
        wip=np.bincount(parts, inside, len(model.parts)) / horizon.measured,
        lots_ended=int(np.count_nonzero((ends >= horizon.warm_up) & (ends < horizon.end))),
        time_spent=state.time_spent / max(1, len(lead_times)),
        jobs=state.jobs,
        lines=state.lines,
        stuck=_stuck(model, state),
    )


def state_of(
    model: Model, horizon: Horizon, times: np.ndarray, parts: np.ndarray, steady_parts: np.ndarray
) -> State:
    """An empty plant, to which lots of these parts will come at these times, which ascend."""
    shop = model.shop
    lengths = np.diff(model.first_step)[parts]
    lots = np.zeros(len(times), arrays.LOT)
    lots["arrival"] = times
    lots["end"] = math.inf
    lots["first_visit"] = np.cumsum(lengths) - lengths
    measured = (times >= horizon.warm_up) & (times < horizon.end)
    steady = measured & steady_parts[parts]

    visits = np.zeros(lengths.sum(), arrays.VISIT)
    offsets = model.first_step[parts] - lots["first_visit"]
    visits["step"] = np.arange(len(visits)) + np.repeat(offsets, lengths)
    visits["lot"] = np.repeat(np.arange(len(lots)), lengths)
    visits["measured"] = np.repeat(measured, lengths)
    visits["steady"] = np.repeat(steady, lengths)
    visits["factor"] = 1.0
    visits["behind"] = visits["copy"] = NONE

    clock = np.zeros(1, arrays.CLOCK)
    clock["now"] = -arrays.WEEK
    clock["start"] = horizon.warm_up
    clock["end"] = horizon.end
    clock["cutoff"] = horizon.cutoff
    clock["unfinished"] = np.count_nonzero(steady)
    jobs = np.zeros(len(shop.copies), arrays.JOB)
    jobs["visit"] = jobs["family"] = jobs["person"] = NONE
    lines = np.zeros(len(shop.queues), arrays.LINE)
    lines["first"] = NONE
    lines["free_copies"] = shop.queues["end_copy"] - shop.queues["first_copy"]
    calendars = np.zeros(len(model.weeks.weeks), arrays.CALENDAR)
    calendars["closes"] = -arrays.WEEK
    calendars["closes"][arrays.ALWAYS_OPEN] = math.inf
    # At worst every batch is on its way at once. Rounding may add one to a step.
    batches = np.bincount(model.part_of_step, model.batches + 1)[parts].sum()
    claims = len(lines) + len(jobs)
    return State(
        clock=clock,
        lots=lots,
        visits=visits,
        jobs=jobs,
        lines=lines,
        claims=np.zeros(claims, arrays.CLAIM),
        open_claims=np.zeros(claims, int),
        calendars=calendars,
        given=np.zeros(len(shop.person_calendar)),
        events=np.empty(int(batches) + len(jobs) + 1, arrays.EVENT),
        time_spent=np.zeros(len(arrays.USES_OF_TIME)),
    )


def _arrivals(model: Model, horizon: Horizon, key: int) -> tuple[np.ndarray, ...]:
    """Each lot's time, part and stream of random numbers, in order of time."""
    expected = model.rates.sum() * horizon.last_arrival
    room = int(expected + SPARE_DEVIATIONS * (math.sqrt(expected) + SPARE_DEVIATIONS))
    times = np.empty(room)
    parts = np.empty(room, int)
    streams = np.empty(room, np.uint64)
    part_streams = model.part_keys ^ np.uint64(key)
    count = draw_arrivals(part_streams, model.rates, horizon.last_arrival, times, parts, streams)
    order = np.argsort(times[:count])
    return times[order], parts[order], streams[order]


def _by_family(
    lead_times: np.ndarray, families: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(families)
    # The first group is of the lots with no family.
    groups = np.split(lead_times[order], np.searchsorted(families[order], np.arange(count)))[1:]
    groups.append(lead_times)
    means = [group.mean() if len(group) else math.nan for group in groups]
    tails = [_percentile_95(group) if len(group) else math.nan for group in groups]
    return np.array(means), np.array(tails)


def _percentile_95(values: np.ndarray) -> float:
    """As `np.quantile`, whose overhead would tell where there are many families."""
    places = np.arange(len(values))
    return float(np.interp(0.95 * places[-1], places, np.sort(values)))


def _stuck(model: Model, state: State) -> np.ndarray:
    stuck = np.zeros(len(state.lines), bool)
    if state.clock[0]["unfinished"]:
        visits = state.visits[state.visits["steady"] & (state.visits["arrived"] > 0)]
        steps = model.shop.steps[visits["step"]]
        queues = steps["queue"][visits["sent"] < steps["pieces"]]
        stuck[queues[queues != NONE]] = True
    return stuck
