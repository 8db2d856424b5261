"""What can be said of a part before it is saved: its family, its likes, and its cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cells.families.explain import for_and_against
from cells.families.insert import place
from cells.families.space import Profile, Vector
from cells.formation.layout import Cell
from cells.models import Grouping
from cells.services.groupings import adopted_grouping
from cells.services.index import centre_index, part_index, space_of
from cells.services.layouts import current_layout
from plant.models import Plant
from plant.text import code_key

RUNNERS_UP = 3
SIMILAR_PARTS = 5


@dataclass(frozen=True)
class Match:
    id: int
    name: str
    similarity: float


@dataclass(frozen=True)
class SimilarPart:
    id: int
    code: str
    name: str
    similarity: float
    has_routing: bool


@dataclass(frozen=True)
class CellAdvice:
    """`by_family` says that the part has no routing yet, so this is where most of its family is made.

    `stand_ins` maps a machine outside the cell to one of the same type inside it.
    """

    name: str
    layout: int
    inside: list[str]
    outside: list[str]
    stand_ins: dict[str, str] = field(default_factory=dict)
    by_family: bool = False


@dataclass(frozen=True)
class Contender:
    """One of the two families of a close call."""

    id: int
    name: str
    similarity: float
    speaks_for: list[str]
    speaks_against: list[str]


@dataclass
class Advice:
    """`best` is the nearest family, which the part joins only if `fits`.

    `close_call` holds it and the second, where the engineer had better choose between them.
    """

    threshold: float | None = None
    best: Match | None = None
    fits: bool = False
    runners_up: list[Match] = field(default_factory=list)
    speaks_for: list[str] = field(default_factory=list)
    speaks_against: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    similar_parts: list[SimilarPart] = field(default_factory=list)
    cell: CellAdvice | None = None
    close_call: list[Contender] = field(default_factory=list)


def advise(plant: Plant, profile: Profile, threshold: float | None = None) -> Advice:
    advice = Advice(cell=cell_for(plant, profile.machines))
    grouping = adopted_grouping(plant)
    if grouping is None:
        return advice
    advice.threshold = grouping.threshold if threshold is None else threshold
    space = space_of(grouping)
    centres = centre_index(grouping)
    placement = next(place(space, centres.catalogue, advice.threshold, [profile]))
    if placement.family is None:
        return advice
    ranked = np.argsort(-placement.similarities, kind="stable")[: RUNNERS_UP + 1]
    ids = centres.ids[ranked].tolist()
    names = dict(grouping.families.filter(pk__in=ids).values_list("pk", "name"))
    scores = placement.similarities[ranked].tolist()
    advice.best, *others = (Match(pk, names[pk], s) for pk, s in zip(ids, scores, strict=True))
    advice.runners_up = [match for match in others if match.similarity > 0]
    advice.fits = placement.fits
    advice.notes = placement.vector.notes

    def contender(match: Match, position: int) -> Contender:
        centre = centres.catalogue.rows[[position]].toarray()[0]
        speaks_for, speaks_against = for_and_against(space, placement.vector, centre)
        return Contender(match.id, match.name, match.similarity, speaks_for, speaks_against)

    first = contender(advice.best, ranked[0])
    advice.speaks_for = first.speaks_for
    advice.speaks_against = first.speaks_against
    if placement.close_second is not None:
        advice.close_call = [first, contender(others[0], placement.close_second)]
    if advice.fits and not profile.machines:
        advice.cell = _cell_of_family(grouping, advice.best.id)
    advice.similar_parts = _similar_parts(grouping, placement.vector)
    return advice


def _similar_parts(grouping: Grouping, vector: Vector) -> list[SimilarPart]:
    index = part_index(grouping)
    scores = index.catalogue.similarities(vector) * (index.ids > 0)
    # More than are shown, because some may have been deleted since.
    nearest = [row for row in np.argsort(-scores, kind="stable")[:100] if scores[row] > 0]
    score_of = dict(zip(index.ids[nearest].tolist(), scores[nearest].tolist(), strict=True))
    parts = grouping.plant.parts.filter(pk__in=score_of).values_list("pk", "code", "name")
    best = sorted(parts, key=lambda part: (-score_of[part[0]], part[0]))[:SIMILAR_PARTS]
    steps = grouping.plant.routingsteps.filter(part__in=[pk for pk, _, _ in best])
    routed = set(steps.values_list("part", flat=True))
    return [SimilarPart(pk, code, name, score_of[pk], pk in routed) for pk, code, name in best]


def cell_for(plant: Plant, machines: Sequence[str], part: str = "") -> CellAdvice | None:
    """The layout's cell for this part, else the smallest of those that do most of its steps."""
    layout = current_layout(plant) if machines else None
    if layout is None:
        return None
    route = [code_key(machine) for machine in machines]

    def suitability(cell: Cell) -> tuple[bool, int, int]:
        keys = {code_key(code) for code in cell.machines}
        steps_inside = sum(machine in keys for machine in route)
        return part in cell.parts, steps_inside, -len(keys)

    cell = max(layout.data.cells, key=suitability)
    own = {code_key(code) for code in cell.machines}
    shared = set(plant.machines.exclude(shared=False, outside=False).values_list("key", flat=True))
    visited = [machine for machine in dict.fromkeys(machines) if code_key(machine) not in shared]
    inside = [machine for machine in visited if code_key(machine) in own]
    outside = [machine for machine in visited if machine not in inside]
    if not inside:
        return None
    return CellAdvice(cell.name, layout.pk, inside, outside, _stand_ins(plant, cell, outside))


def _stand_ins(plant: Plant, cell: Cell, outside: list[str]) -> dict[str, str]:
    typed = plant.machines.exclude(machine_type="").values_list("key", "machine_type")
    type_of = {key: code_key(machine_type) for key, machine_type in typed}
    stand_ins = {}
    for machine in outside:
        wanted = type_of.get(code_key(machine))
        alike = [own for own in cell.machines if wanted and type_of.get(code_key(own)) == wanted]
        if alike:
            stand_ins[machine] = alike[0]
    return stand_ins


def _cell_of_family(grouping: Grouping, family_id: int) -> CellAdvice | None:
    layout = current_layout(grouping.plant)
    if layout is None:
        return None
    members = set(grouping.members.filter(family=family_id).values_list("part__code", flat=True))
    made = Counter(
        cell.name for cell in layout.data.cells for part in cell.parts if part in members
    )
    if not made:
        return None
    name, _ = made.most_common(1)[0]
    return CellAdvice(name, layout.pk, inside=[], outside=[], by_family=True)
