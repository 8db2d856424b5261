"""Tell a new part its family: the paper's Task 2."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cells.families.similarity import Catalogue
from cells.families.space import Profile, Space, Vector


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
