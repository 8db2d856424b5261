"""Tell a new part its family: the paper's Task 2."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cells.families.similarity import Catalogue
from cells.families.space import Profile, Space, Vector
from plant.text import next_numbered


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


def place(
    space: Space, centres: Catalogue, threshold: float, profiles: Iterable[Profile]
) -> Iterator[Placement]:
    """Formula 15 for each part in turn. New parts that are alike share one new family."""
    opened = Catalogue(centres.rows[:0])
    for profile in profiles:
        vector = space.vector(profile)
        if not vector.weights.any():
            yield Placement(None, False, 0.0, np.zeros(len(centres)), vector)
            continue
        similarities = centres.similarities(vector)
        for first, scores in ((0, similarities), (len(centres), opened.similarities(vector))):
            if scores.max(initial=-1) >= threshold:
                family = first + int(scores.argmax())
                yield Placement(family, False, float(scores.max()), similarities, vector)
                break
        else:
            yield Placement(len(centres) + len(opened), True, 1.0, similarities, vector)
            opened = opened.extended([vector])


def verdicts(
    space: Space,
    centres: Catalogue,
    names: list[str],
    threshold: float,
    parts: Mapping[str, Profile],
) -> list[dict[str, Any]]:
    """For each part its `family`, or else its `new_family`; neither if nothing is known of it."""
    names, rows = list(names), []
    for part, placement in zip(
        parts, place(space, centres, threshold, parts.values()), strict=True
    ):
        if placement.opens_family:
            names.append(
                next_numbered("Family", names[-1:] if len(names) > len(centres) else names)
            )
        name = None if placement.family is None else names[placement.family]
        unknown = ["It has none of the data that the families rest on."] * (name is None)
        rows.append(
            {
                "part": part,
                "family": name if placement.fits else None,
                "similarity": placement.similarity,
                "new_family": None if placement.fits else name,
                "notes": placement.vector.notes + unknown,
            }
        )
    return rows
