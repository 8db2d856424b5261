"""In words: what defines a family, and what speaks for and against a part's joining it."""

from dataclasses import dataclass

import numpy as np

from cells.families.space import ROUTING, Block, Space, Vector
from plant.data import FeatureKind

MOST_POINTS = 5
CLOSE_ON_SCALE = 0.15
STANDS_OUT = 0.15


@dataclass(frozen=True)
class Trait:
    """`family` and `plant` are shares of parts or, for a number, places on its scale."""

    name: str
    family: float
    plant: float
    family_text: str
    plant_text: str
    is_share: bool

    @property
    def in_brief(self) -> str:
        if not self.is_share:
            return f"{self.name} {self.family_text}"
        if self.family < self.plant:
            return f"{'Not' if self.family < 0.1 else 'Seldom'} {self.name}"
        return self.name if self.family > 0.9 else f"{self.name} ({self.family_text})"


def _name(block: Block, offset: int) -> str:
    if block.kind == ROUTING:
        return block.options[offset]
    return f"{block.name}: {block.options[offset]}" if block.options else block.name


def column_names(space: Space) -> list[str]:
    return [_name(block, offset) for block in space.blocks for offset in range(block.width)]


def _text(block: Block, value: float) -> str:
    return block.in_own_units(value) if block.kind == FeatureKind.NUMBER else f"{value:.0%}"


def traits(space: Space, centre: np.ndarray, average: np.ndarray, most: int = 8) -> list[Trait]:
    """Where a family's centre differs most from the plant's average part."""
    found = []
    for block, span in space.spans():
        for offset, (own, usual) in enumerate(zip(centre[span], average[span], strict=True)):
            # That a family lacks one machine of many says little, so it counts half.
            lead = own - usual if own > usual else (usual - own) / 2
            if lead >= STANDS_OUT or (block.options and own > 0.8):
                trait = Trait(
                    name=_name(block, offset),
                    family=float(own),
                    plant=float(usual),
                    family_text=_text(block, own),
                    plant_text=_text(block, usual),
                    is_share=block.kind != FeatureKind.NUMBER,
                )
                found.append((lead, trait))
    return [trait for _, trait in sorted(found, key=lambda pair: -pair[0])[:most]]


def for_and_against(space: Space, part: Vector, centre: np.ndarray) -> tuple[list[str], list[str]]:
    points: list[tuple[float, str]] = []
    for block, span in space.spans():
        if not part.weights[span].any():
            continue
        for offset, (own, usual) in enumerate(zip(part.values[span], centre[span], strict=True)):
            name = _name(block, offset)
            share = f"{usual:.0%} of the family"
            agreement = 1 - 2 * abs(own - usual)
            if block.kind == FeatureKind.NUMBER:
                agreement = min(1.0, 2 * (CLOSE_ON_SCALE * 1.5 - abs(own - usual)) / CLOSE_ON_SCALE)
                text = (
                    f"{name} is {block.in_own_units(own)}; typical is {block.in_own_units(usual)}"
                )
            elif block.kind == ROUTING and own:
                # A visit speaks for the family if a third of its parts make it too.
                agreement = usual - 1 / 3
                text = f"Visits {name}, like {share}"
            elif block.kind == ROUTING and usual > 0.5:
                text = f"Skips {name}, which {share} visits"
            elif own:
                text = f"{name}, like {share}"
            elif not block.options:
                text = f"Not {name}, like {1 - usual:.0%} of the family"
            else:
                continue
            points.append((agreement * block.column_weights[offset], text))
    points.sort(key=lambda point: -abs(point[0]))
    pros = [text for score, text in points if score >= 0]
    return pros[:MOST_POINTS], [text for score, text in points if score < 0][:MOST_POINTS]
