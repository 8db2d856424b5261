from argparse import ArgumentParser
from typing import Any

from cells.families.insert import place
from cells.families.solve import Families, FamilySettings, group_parts
from cells.families.space import Profile, profiles_of
from cells.forms.families import FamiliesForm
from plant.data import PlantData
from plant.errors import InputError
from plant.management.base import Answer, SolverCommand
from plant.text import counted, listed


def inserted(found: Families, newcomers: dict[str, Profile]) -> list[dict[str, Any]]:
    placements = place(found.space, found.centres, found.threshold, newcomers.values())
    names, rows = found.names, []
    for part, placement in zip(newcomers, placements, strict=True):
        if placement.family is None:
            raise InputError(f"Part {part} has none of the data that the families rest on.")
        rows.append(
            {
                "part": part,
                "family": names[placement.family] if placement.fits else None,
                "similarity": placement.similarity,
                "new_family": None if placement.fits else f"Family {placement.family + 1}",
                "notes": placement.vector.notes,
            }
        )
    return rows


class Command(SolverCommand):
    help = "Group a plant's parts into families, and tell new parts theirs."
    settings_form = FamiliesForm

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--insert", metavar="FILE", help="A file or folder of new parts.")

    def answer(self, options: dict[str, Any]) -> Answer:
        settings, plant = FamilySettings(**self.settings(options)), self.source(options)
        newcomers = {}
        if options["insert"]:
            known = PlantData(features=plant.features, machines=plant.machines)
            newcomers = profiles_of(self.read(options["insert"], options, onto=known))
        with self.progress() as on_progress:
            found = group_parts(plant, settings, on_progress)
        families = list(zip(found.names, found.members(), strict=True))
        placed = inserted(found, newcomers)
        lines = [*found.reasons, f"A new part needs a similarity of {found.threshold:g}.", ""]
        lines += [f"{name}, {counted(len(p), 'part')}: {listed(p, 12)}" for name, p in families]
        lines += [
            f"{row['part']}: {row['family'] or 'new ' + row['new_family']} ({row['similarity']:.2f})"
            for row in placed
        ]
        answer = {
            "status": found.status,
            "families": [{"name": name, "parts": parts} for name, parts in families],
            "inserted": placed,
            "ungrouped": found.ungrouped,
            "threshold": found.threshold,
            "fuzziness": found.fuzziness,
            "reasons": found.reasons,
        }
        return Answer(answer, lines)
