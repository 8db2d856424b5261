from dataclasses import asdict
from typing import Any

from cells.floorplan.moves import distance_in_words, travel_in_words
from cells.floorplan.result import FloorResult
from cells.forms.floor_plans import FloorForm
from cells.services.floor_plans import floor_for, layout_to_follow, with_hall
from plant.data import PlantSettings
from plant.management.base import Answer, SolverCommand
from plant.text import counted


def _lines(result: FloorResult, period_days: float) -> list[str]:
    hall = result.site.hall
    lines = [
        travel_in_words(result.travel, result.today_travel, period_days),
        f"{counted(len(result.places), 'machine')} ({result.status}) in a hall of "
        f"{hall.length:g} by {hall.width:g} m, with a clearance of {hall.clearance:g} m.",
        "",
        f"{'x':>8}{'y':>8}  Machine",
    ]
    for unit, place in zip(result.site.units, result.places, strict=True):
        facts = [
            unit.machine,
            f"copy {unit.copy}" if unit.copy > 1 else "",
            "turned" if place.rotated else "",
            "fixed" if unit.fixed else "",
            f"in {unit.cell}" if unit.cell else "",
        ]
        lines.append(f"{place.x:>8.2f}{place.y:>8.2f}  {', '.join(filter(None, facts))}")
    if result.few_moves:
        lines += ["", f"{'Moved':>8}  Travel"]
        lines += [f"{few.moved:>8}  {distance_in_words(few.travel)}" for few in result.few_moves]
    return [*lines, "", *result.notes]


class Command(SolverCommand):
    help = "Place the machines in the hall, so that lots travel least."
    settings_form = FloorForm

    def answer(self, options: dict[str, Any]) -> Answer:
        chosen = self.settings(options)
        data = self.source(options)
        plant = self.stored_source(options)
        given = asdict(plant.plain_settings()) if plant else self.file_settings
        period_days = given.get("period_days") or PlantSettings(time_zone="UTC").period_days
        layout = layout_to_follow(plant, bool(chosen.get("keep_cells")))
        with self.progress() as on_progress:
            result, _ = floor_for(layout, data, with_hall(given, chosen), on_progress)
        answer = result.as_json() | {"period_days": period_days}
        return Answer(answer, _lines(result, period_days))
