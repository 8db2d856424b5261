"""What a shape is given, and what it offers: one way to read a sheet, with the evidence for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING

from plant.data import PlantData
from plant.errors import InputError
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.recognising.column_meanings import Header
from plant.files.report import Report

if TYPE_CHECKING:
    from plant.files.recognising.shapes import Reshaped


class Strength(IntEnum):
    """How strongly the evidence speaks for a reading. The strongest wins, and equals are asked."""

    # Nothing speaks against it. A list of parts or machines that has only its codes is this.
    POSSIBLE = 1
    # The values fit it, or the headings do.
    LIKELY = 2
    # Both fit, or the sheet's name or known codes agree. A plain table with its headings is this.
    CLEAR = 3
    # The user said so, or it explains columns that a plain table would misread.
    CERTAIN = 4


@dataclass(frozen=True)
class Codes:
    """The `code_key`s that the plant has, with a sample of those in the import's other sheets."""

    parts: frozenset[str] = frozenset()
    machines: frozenset[str] = frozenset()
    operators: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Context:
    """What is known beside the sheet. `header` is the one that fits best as a plain table's."""

    options: ReadOptions
    header: Header
    plant: PlantData = field(default_factory=PlantData)
    codes: Codes = field(default_factory=Codes)
    others: Sequence[Sheet] = ()


@dataclass(frozen=True)
class Candidate:
    """One way to read a sheet.

    `name` is its answer in `CHOICES["shape"]`, and `about` says it in words. `build` makes its
    tables and may raise `Ambiguous`. It may be called more than once where it has rivals.
    `header` replaces the usual one in the preview. `uses` has the other sheets that it reads too,
    which are then not read by themselves.
    """

    name: str
    strength: Strength
    about: str
    build: Callable[[Report], "Reshaped"]
    header: Header | None = None
    uses: Sequence[Sheet] = ()


Shape = Callable[[Sheet, Context], Candidate | None]


def tried(
    name: str,
    strength: Strength,
    reshape: Callable[[Report], "Reshaped | None"],
    header: Header | None = None,
) -> Candidate | None:
    """For a shape that is recognised by reading it. What it reports is kept back until it wins."""
    kept_back = Report()
    outcome: Reshaped | InputError | None
    try:
        outcome = reshape(kept_back)
    except InputError as error:
        outcome = error
    if outcome is None:
        return None

    def build(report: Report) -> "Reshaped":
        report.add(kept_back)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    about = name if isinstance(outcome, InputError) else outcome.about
    return Candidate(name=name, strength=strength, about=about, build=build, header=header)
