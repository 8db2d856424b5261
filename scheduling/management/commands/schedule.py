from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from plant.management.base import Answer, SolverCommand
from plant.models import Plant
from plant.text import amount, counted
from scheduling.forms import ScheduleForm
from scheduling.services.schedules import schedule_for

MOST_LISTED = 20


def _summary(found: dict[str, Any]) -> Iterator[str]:
    yield (
        f"{counted(len(found['orders']), 'order')} from {found['start']} ({found['status']}): makespan "
        f"{amount(found['makespan'])} min, {found['late_orders']} late, "
        f"weighted lateness {amount(found['tardiness'])} min."
    )
    yield f"No schedule has a {found['objective']} below {amount(found['lower_bound'])}."
    for stage in found["stages"]:
        yield f"  {stage['stage']}: {amount(stage['value'])} after {stage['seconds']} s"
    for busiest in found["machines"][:1]:
        yield f"The bottleneck is {busiest['machine']}, busy {busiest['utilisation']:.0%} of its open time."
    for row in [row for row in found["orders"] if row["cause"]][:MOST_LISTED]:
        cause = row["cause"]
        why = (
            f"waited {amount(cause['waited'], 0)} min for {cause['waited_for']}"
            if cause["waited_for"]
            else "never waited"
        )
        yield f"{row['order']} is {amount(row['late_by'], 0)} min late; it {why}."
    if changes := found["changes"]:
        yield f"{counted(len(changes['moved']), 'step')} moved against {changes['from']}."
    for note in found["notes"]:
        yield f"Note: {note}"


class Command(SolverCommand):
    help = "Schedule a plant's orders. --json lists every operation."
    settings_form = ScheduleForm

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--no-operators",
            dest="operators",
            action="store_false",
            help="Replan without people, although the published schedule has them.",
        )
        parser.set_defaults(operators=None)

    def answer(self, options: dict[str, Any]) -> Answer:
        chosen = self.settings(options)
        plant = self.source(options)
        chosen = {
            k: v for k, v in self.file_settings.items() if k in Plant.SCHEDULING_SETTINGS
        } | chosen
        with self.progress() as on_progress:
            found, changes = schedule_for(self.stored_source(options), plant, chosen, on_progress)
        answer = found.as_json() | {"changes": changes}
        answer.pop("basis", None)
        return Answer(answer, _summary(answer))
