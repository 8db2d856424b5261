from typing import Any

from cells.formation.result import CellResult
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.forms.layouts import CellsForm
from plant.management.base import Answer, SolverCommand
from plant.text import amount, counted, listed


def _option_lines(result: CellResult) -> list[str]:
    lines = [f"{'Cells':>7}{'Moves':>14}{'Largest share':>16}"]
    for option in result.details()["options"]:
        moves = amount(option["moves"], 0)
        mark = "  recommended" if option["recommended"] else ""
        lines.append(f"{option['cells']:>7}{moves:>14}{option['largest_share']:>16.1%}{mark}")
    return lines


class Command(SolverCommand):
    help = "Form machine cells from a plant's routings."
    settings_form = CellsForm

    def answer(self, options: dict[str, Any]) -> Answer:
        settings = CellSettings(**self.settings(options))
        plant = self.source(options)
        with self.progress() as on_progress:
            result = form_cells(plant, settings, on_progress)
        measures = result.measures
        lines = [
            f"{counted(len(result.layout.cells), 'cell')} ({result.status}): "
            f"efficacy {measures.efficacy:.2%}, {measures.wgci:.2%} of the flow inside.",
            f"{counted(measures.exceptional_elements, 'exceptional element')}, "
            f"{counted(measures.voids, 'void')}, {amount(measures.moves)} moves between cells.",
        ]
        if result.bound is not None and result.status != "optimal":
            lines.append(
                f"No layout can do better than {amount(result.bound, 4)} on {settings.objective}."
            )
        if result.options:
            lines += ["", result.recommendation, *_option_lines(result)]
        for cell, share in zip(result.layout.cells, result.shares, strict=True):
            lines.append(f"\n{cell.name}: {', '.join(cell.machines)}")
            lines.append(f"  {share:.1%} of the work")
            lines.append(f"  {counted(len(cell.parts), 'part')}: {listed(cell.parts, 12)}")
        if result.layout.swaps:
            steps = counted(len(result.layout.swaps), "step")
            lines.append(f"\n{steps} to move to another machine of the same type: see --json.")
        return Answer(result.as_json(), [*lines, "", *result.notes])
