"""Which of a sheet's readings wins."""

from plant.files.columns import MACHINES, OPERATORS, PARTS
from plant.files.decoding.sheets import Sheet
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.report import Ambiguous

PLAIN = "list"


def _plain_strength(context: Context) -> Strength | None:
    header = context.header
    if header.missing:
        return None
    # These need only a code, so almost any sheet can pass for them.
    if header.format in (PARTS, MACHINES, OPERATORS):
        return Strength.POSSIBLE
    return Strength.CLEAR


def winner(sheet: Sheet, context: Context, candidates: list[Candidate]) -> Candidate | None:
    """None stands for the plain table. Raises `Ambiguous` where two readings are equally strong."""
    readings: dict[str, Candidate | None] = {}
    strengths = {}
    if plain := _plain_strength(context):
        readings[PLAIN] = None
        strengths[PLAIN] = plain
    for candidate in sorted(candidates, key=lambda candidate: candidate.strength):
        readings[candidate.name] = candidate
        strengths[candidate.name] = candidate.strength
    if not readings:
        return None
    if context.options.shape in readings:
        return readings[context.options.shape]
    strongest = [name for name in readings if strengths[name] == max(strengths.values())]
    if len(strongest) > 1:
        examples: dict[str, list[str]] = {name: [] for name in strongest}
        raise Ambiguous("shape", "This can be read in more than one way. What is it?", examples)
    return readings[strongest[0]]
