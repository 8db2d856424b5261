from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

from cells.families.insert import verdicts
from cells.families.solve import Families, FamilySettings, group_parts
from cells.families.space import Profile, profiles_of
from cells.forms.families import FamiliesForm
from plant.data import PlantData
from plant.errors import InputError
from plant.files.decoding.encodings import decode
from plant.files.decoding.sources import files_at
from plant.files.literature import fuzzy
from plant.management.base import Answer, SolverCommand
from plant.text import counted, listed


def _text_at(path: str) -> str:
    return decode(files_at(Path(path))[0].content)[0]


def _settings_in_file(path: str, chosen: dict[str, Any]) -> dict[str, Any]:
    """fuzzy_in.dat has one threshold, which serves as α and as t. Options override it."""
    given = fuzzy.read_fuzzy_input(_text_at(path))
    settings: dict[str, Any] = {"threshold": given.alpha}
    if "families" not in chosen and "alpha" not in chosen:
        if given.families:
            settings["families"] = given.families
        else:
            settings["alpha"] = given.alpha
    return settings | chosen


def _write_paper_files(folder: Path, found: Families, inserted: list[dict[str, Any]]) -> list[str]:
    names = found.names
    texts = {"fuzzy_ou.dat": fuzzy.fuzzy_output(found.labels.tolist(), len(names))}
    if inserted:
        places = (names.index(row["family"]) if row["family"] else len(names) for row in inserted)
        texts["fuzzy_o2.dat"] = "".join(
            fuzzy.fuzzy_insertion(place, len(names)) for place in places
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (folder / name).write_text(text)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to: {error.strerror}. Choose another with --out."
        ) from None
    return [f"Wrote {folder / name}." for name in texts]


class Command(SolverCommand):
    help = "Group a plant's parts into families, and tell new parts theirs."
    settings_form = FamiliesForm

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--insert", metavar="FILE", help="New parts: a file, a folder or fuzzy_i2.dat."
        )
        parser.add_argument(
            "--out",
            metavar="FOLDER",
            help="For fuzzy_ou.dat and fuzzy_o2.dat. Blank: beside a .dat source.",
        )

    def newcomers(self, plant: PlantData, options: dict[str, Any]) -> dict[str, Profile]:
        path = options["insert"]
        if not path:
            return {}
        if fuzzy.is_fuzzy_input(path):
            names = [feature.code for feature in plant.features]
            values = fuzzy.read_fuzzy_part(_text_at(path), len(names))
            return {f"X{len(plant.parts) + 1}": Profile(dict(zip(names, values, strict=True)), [])}
        known = PlantData(features=plant.features, machines=plant.machines)
        return profiles_of(self.read(path, options, onto=known))

    def answer(self, options: dict[str, Any]) -> Answer:
        chosen = self.settings(options)
        plant = self.source(options)
        out = options["out"]
        if fuzzy.is_fuzzy_input(options["source"]):
            chosen = _settings_in_file(options["source"], chosen)
            out = out or Path(options["source"]).parent
        newcomers = self.newcomers(plant, options)
        with self.progress() as on_progress:
            found = group_parts(plant, FamilySettings(**chosen), on_progress)
        families = list(zip(found.names, found.members(), strict=True))
        inserted = verdicts(found.space, found.centres, found.names, found.threshold, newcomers)
        for row in inserted:
            if not (row["family"] or row["new_family"]):
                raise InputError(
                    f"Part {row['part']} has none of the data that the families rest on."
                )
        lines = [found.firmness.text] if found.firmness else []
        lines += [*found.reasons, f"A new part needs a similarity of {found.threshold:g}.", ""]
        lines += [f"{name}, {counted(len(p), 'part')}: {listed(p, 12)}" for name, p in families]
        for row in inserted:
            verdict = row["family"] or f"a new family, {row['new_family']}"
            lines.append(f"{row['part']}: {verdict} (similarity {row['similarity']:.2f})")
        if out:
            lines += _write_paper_files(Path(out), found, inserted)
        answer = {
            "status": found.status,
            "families": [{"name": name, "parts": parts} for name, parts in families],
            "inserted": inserted,
            "ungrouped": found.ungrouped,
            "threshold": found.threshold,
            "fuzziness": found.fuzziness,
            "reasons": found.reasons,
            "firmness": asdict(found.firmness) if found.firmness else None,
        }
        return Answer(answer, lines)
