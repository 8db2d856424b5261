"""Tell a new part its family: the paper's Task 2."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cells.families.similarity import Catalogue
from cells.families.space import Profile, Space, Vector
from plant.text import next_numbered

# One step more or less changes a similarity by more than this, so a smaller lead decides nothing.
CLOSE_CALL = 0.05


@dataclass(frozen=True)
class Placement:
    """`family` is a position among the centres; past their end, it is a family opened since.

    It is None if nothing is known of the part. `similarities` are to the centres given.
    """

    family: int | None
    opens_family: bool
    own_similarity: float
    similarities: np.ndarray
    vector: Vector

    @property
    def similarity(self) -> float:
        return float(self.similarities.max(initial=0))

    @property
    def fits(self) -> bool:
        """True if it joins one of the families given."""
        return self.family is not None and self.family < len(self.similarities)

    @property
    def close_second(self) -> int | None:
        """The position of the family that it fits nearly as well, if there is one."""
        if not self.fits or len(self.similarities) < 2:
            return None
        second = int(np.argsort(-self.similarities, kind="stable")[1])
        similarity = self.similarities[second]
        return second if similarity > 0 and self.similarity - similarity < CLOSE_CALL else None

    def moved_to(self, family: int) -> "Placement":
        similarity = float(self.similarities[family])
        return replace(self, family=family, opens_family=False, own_similarity=similarity)


def _nearest(similarities: np.ndarray) -> tuple[int, float]:
    """The position and similarity of the nearest. With none, the similarity meets no threshold."""
    if not len(similarities):
        return 0, -np.inf
    return int(similarities.argmax()), float(similarities.max())


def place(
    space: Space, centres: Catalogue, threshold: float, profiles: Iterable[Profile]
) -> Iterator[Placement]:
    """Formula 15 for each part in turn. New parts that are alike share one new family."""
    opened = Catalogue(centres.rows[:0])
    for profile in profiles:
        vector = space.vector(profile)
        if not vector.weights.any():
            nothing = np.zeros(len(centres))
            yield Placement(
                family=None,
                opens_family=False,
                own_similarity=0.0,
                similarities=nothing,
                vector=vector,
            )
            continue
        similarities = centres.similarities(vector)
        family, own_similarity = _nearest(similarities)
        if own_similarity < threshold:
            position, own_similarity = _nearest(opened.similarities(vector))
            family = len(centres) + position
        opens_family = own_similarity < threshold
        if opens_family:
            family = len(centres) + len(opened)
            own_similarity = 1.0
            opened = opened.extended([vector])
        yield Placement(
            family=family,
            opens_family=opens_family,
            own_similarity=own_similarity,
            similarities=similarities,
            vector=vector,
        )


def verdicts(
    space: Space,
    centres: Catalogue,
    names: list[str],
    threshold: float,
    parts: Mapping[str, Profile],
) -> list[dict[str, Any]]:
    """For each part its `family`, or else its `new_family`; neither if nothing is known of it."""
    names = list(names)
    next_name = next_numbered("Family", names)
    placements = place(space, centres, threshold, parts.values())
    rows = []
    for part, placement in zip(parts, placements, strict=True):
        if placement.opens_family:
            names.append(next_name)
            next_name = next_numbered("Family", [next_name])
        name = None if placement.family is None else names[placement.family]
        notes = list(placement.vector.notes)
        if name is None:
            notes.append("It has none of the data that the families rest on.")
        second = placement.close_second
        if second is not None:
            notes.append(f"It is a close call with {names[second]}.")
        rows.append(
            {
                "part": part,
                "family": name if placement.fits else None,
                "similarity": placement.similarity,
                "new_family": None if placement.fits else name,
                "close_second": None if second is None else names[second],
                "notes": notes,
            }
        )
    return rows
