from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from plant.management.base import Answer, SolverCommand
from plant.models import Plant
from plant.text import amount, counted
from scheduling.forms import ScheduleForm
from scheduling.services.schedules import schedule_for

MOST_LISTED = 20


def _busiest(found: dict[str, Any]) -> Iterator[str]:
    """The bottleneck is the busiest machine, unless a person is busier still."""
    busiest = []
    for row in found["machines"][:1]:
        busiest.append((row["utilisation"], "machine", row["machine"], "its open time"))
    for row in found["people"][:1]:
        busiest.append((row["load"], "person", row["operator"], "their time at work"))
    busiest.sort(key=lambda each: -each[0])
    for rank, (share, kind, name, whole) in enumerate(busiest):
        title = f"busiest {kind}" if rank else "bottleneck"
        yield f"The {title} is {name}, busy {share:.0%} of {whole}."


def _waits(cause: dict[str, Any]) -> str:
    """The longest wait of each kind, with the main cause first."""
    waits = {}
    if cause["waited_for"]:
        waits["machine"] = cause["waited"], cause["waited_for"]
    if cause["skill"]:
        waits["person"] = cause["waited_for_skill"], f"someone to run {cause['skill']}"
    if cause["component"]:
        waits["component"] = cause["waited_for_component"], f"its component {cause['component']}"
    ordered = [waits[kind] for kind in sorted(waits, key=lambda kind: kind != cause["main"])]
    said = [f"{amount(minutes, 0)} min for {what}" for minutes, what in ordered]
    return f"waited {' and '.join(said)}" if said else "never waited"


def _training(training: dict[str, Any]) -> str:
    if training["saves"]:
        return (
            f"Train {training['operator']} on {training['machine']}: that cuts weighted lateness "
            f"by {amount(training['saves'], 0)} min, or {training['share']:.1%}."
        )
    if training["skipped"]:
        return "No training was tried, as the run had no time left for it. Give it more --seconds."
    if training["tried"]:
        return f"No single training was found that cuts lateness, of {training['tried']} tried."
    return "No late order waits for a person while someone who could be trained is free."


def _summary(found: dict[str, Any]) -> Iterator[str]:
    yield (
        f"{counted(len(found['orders']), 'order')} from {found['start']} ({found['status']}): makespan "
        f"{amount(found['makespan'])} min, {found['late_orders']} late, "
        f"weighted lateness {amount(found['tardiness'])} min."
    )
    yield f"No schedule has a {found['objective']} below {amount(found['lower_bound'])}."
    for stage in found["stages"]:
        yield f"  {stage['stage']}: {amount(stage['value'])} after {stage['seconds']} s"
    yield from _busiest(found)
    for row in [row for row in found["orders"] if row["cause"]][:MOST_LISTED]:
        yield f"{row['order']} is {amount(row['late_by'], 0)} min late; it {_waits(row['cause'])}."
    if found["training"]:
        yield _training(found["training"])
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
