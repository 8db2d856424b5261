from typing import Any

from cells.forms.business_cases import SimulationForm
from cells.services.simulations import simulation_as_json, simulation_for
from cells.simulation.result import Estimate, SimulationResult
from plant.management.base import Answer, SolverCommand
from plant.text import counted, listed


def _with_interval(estimate: Estimate, unit: str) -> str:
    return (
        f"{estimate.mean:,.1f} {unit} (95% interval: {estimate.low:,.1f} to {estimate.high:,.1f})"
    )


def _lines(result: SimulationResult) -> list[str]:
    lines = []
    if result.overloaded:
        lines.append(f"Overloaded, so there is no steady lead time: {listed(result.overloaded)}.")
    if result.lead_time:
        lines.append(f"Lead time: {_with_interval(result.lead_time, 'minutes')}.")
    if result.lead_time_95:
        lines.append(f"19 lots in 20 take at most {result.lead_time_95.mean:,.1f} minutes.")
    if result.wip:
        lines.append(f"Work in progress: {_with_interval(result.wip, 'lots')}.")
    lines += [
        f"{result.throughput:,.1f} lots a day, over "
        f"{counted(result.replications, 'replication')} of {result.days:,g} days.",
        "",
        f"{'Load':>6}{'Busy':>6}{'Wait, min':>12}  Machine",
    ]
    for machine in result.machines:
        wait = "" if machine.wait is None else f"{machine.wait:,.1f}"
        lines.append(
            f"{machine.load:>6.0%}{machine.utilisation:>6.0%}{wait:>12}  {machine.machine}"
        )
    return [*lines, "", *result.notes]


class Command(SolverCommand):
    help = "Simulate the plant, for its lead time, work in progress and queues."
    settings_form = SimulationForm

    def answer(self, options: dict[str, Any]) -> Answer:
        chosen = self.settings(options)
        data = self.source(options)
        plant = self.stored_source(options)
        with self.progress() as on_progress:
            result = simulation_for(plant, data, chosen, on_progress, self.file_settings)
        return Answer(simulation_as_json(result), _lines(result))
