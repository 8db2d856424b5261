"""The kernel against the SimPy model. Given the same arrivals and factors, they agree exactly."""

import random
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

from cells.simulation import replication
from cells.simulation.solve import simulate
from tests.cells.simpy_model.flow import Flow
from tests.cells.simpy_model.plants import FEATURES, random_case
from tests.cells.simpy_model.week import DAY

# Draws that are right fail a test of their distribution this seldom, whatever the seed.
UNLIKELY = 1e-6


@dataclass
class Recording:
    """One of the kernel's replications. It is the SimPy model's source of chance."""

    model: object
    horizon: object
    parts: np.ndarray
    state: object

    def __post_init__(self):
        self.lot_numbers = {
            part: np.flatnonzero(self.parts == number)
            for number, part in enumerate(self.model.parts)
        }

    def lot(self, part, number):
        return self.state.lots[self.lot_numbers[part][number]]

    def arrivals(self, part, mean_gap):
        return self.state.lots["arrival"][self.lot_numbers[part]].tolist()

    def factor(self, part, lot, step):
        return float(self.state.visits["factor"][self.lot(part, lot)["first_visit"] + step])


@pytest.fixture
def recordings(monkeypatch):
    recorded = []
    state_of = replication.state_of

    def recording_state_of(model, horizon, times, parts, steady_parts):
        state = state_of(model, horizon, times, parts, steady_parts)
        recorded.append(Recording(model, horizon, parts, state))
        return state

    monkeypatch.setattr(replication, "state_of", recording_state_of)
    return recorded


def figures_of(flow, lots, start, end):
    """One SimPy replication's figures, by the names of `reported`."""
    figures = {"throughput": sum(start <= (lot.end or end) < end for lot in flow.lots)}
    figures["throughput"] /= (end - start) / DAY

    def overlap(first, last):
        return max(0, min(last or end, end) - max(first, start))

    for family in {"", *flow.families.values()}:
        parts = {part for part in flow.routes if family in ("", flow.families.get(part))}
        stays = [overlap(lot.arrival, lot.end) for lot in flow.lots if lot.part in parts]
        figures["wip", family] = sum(stays) / (end - start)
        if lead_times := [lot.end - lot.arrival for lot in lots if lot.part in parts]:
            figures["lead time", family] = np.mean(lead_times)
            figures["95th percentile", family] = np.percentile(lead_times, 95)

    for code in {copy.machine.code for copy in flow.shop.copies}:
        copies = [copy for copy in flow.shop.copies if copy.machine.code == code]
        busy = sum(overlap(*spell) for copy in copies for spell in copy.worked)
        open_minutes = sum(copy.week.open_minutes(start, end) for copy in copies)
        figures["utilisation", code] = busy / open_minutes
        if waits := [wait for lot in lots for machine, wait in lot.waits if machine == code]:
            figures["wait", code] = np.mean(waits)
    return figures


def reported(result):
    estimates = {}
    for name, group in [("", result), *((one.family, one) for one in result.families)]:
        estimates["lead time", name] = group.lead_time
        estimates["95th percentile", name] = group.lead_time_95
        estimates["wip", name] = group.wip
    for machine in result.machines:
        estimates["utilisation", machine.machine] = machine.utilisation_interval
        estimates["wait", machine.machine] = machine.wait_interval
    return estimates


def assert_agreement(recordings, plant, settings, scenario):
    result = simulate(plant, settings, scenario=scenario)
    assert not result.overloaded
    assert len(recordings) == settings.replications
    runs = []
    for recording in recordings:
        start = recording.horizon.warm_up
        end = start + settings.days * DAY
        flow = Flow(plant, settings, scenario, recording)
        lots = flow.measure(start, end)
        assert lots
        kernel_ends = [recording.lot(lot.part, lot.number)["end"] for lot in lots]
        assert kernel_ends == pytest.approx([lot.end for lot in lots], rel=0, abs=1e-5)
        runs.append(figures_of(flow, lots, start, end))

    assert result.throughput == pytest.approx(np.mean([run["throughput"] for run in runs]))
    t = stats.t.ppf(0.975, len(runs) - 1)
    for name, estimate in reported(result).items():
        values = [run[name] for run in runs if name in run]
        if len(values) < 2:
            assert estimate is None, name
            continue
        mean = np.mean(values)
        margin = t * np.std(values, ddof=1) / np.sqrt(len(values))
        expected = pytest.approx((mean, mean - margin, mean + margin), abs=1e-4)
        assert (estimate.mean, estimate.low, estimate.high) == expected, name


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("feature", ["none", *FEATURES])
def test_each_feature_alone_agrees_with_simpy(recordings, feature, seed):
    assert_agreement(recordings, *random_case([feature], seed))


@pytest.mark.parametrize("seed", range(8))
def test_mixed_features_agree_with_simpy(recordings, seed):
    features = random.Random(seed).sample(FEATURES, len(FEATURES) // 2)
    assert_agreement(recordings, *random_case(features, seed))


@pytest.mark.parametrize("seed", range(3))
def test_all_features_together_agree_with_simpy(recordings, seed):
    assert_agreement(recordings, *random_case(FEATURES, seed))


@pytest.mark.parametrize("seed", range(3))
def test_a_step_with_only_a_setup_passes_late_batches_on_without_a_person(recordings, seed):
    features = ["only setups", "part lots", "shifts", "people's shifts"]
    assert_agreement(recordings, *random_case(features, seed))


@pytest.mark.parametrize("variation", [0.3, 1.0, 2.0])
def test_the_draws_that_both_are_given_are_poisson_arrivals_and_gamma_factors(
    recordings, variation
):
    plant, settings, scenario = random_case([], seed=0)
    simulate(plant, replace(settings, days=4000, variation=variation), scenario=scenario)
    for recording in recordings:
        for part in plant.parts:
            mean_gap = settings.period_days * DAY / part.lots
            gaps = np.diff(recording.arrivals(part.code, mean_gap))
            assert stats.kstest(gaps, stats.expon(scale=mean_gap).cdf).pvalue > UNLIKELY
        gamma = stats.gamma(1 / variation**2, scale=variation**2)
        assert stats.kstest(recording.state.visits["factor"], gamma.cdf).pvalue > UNLIKELY
