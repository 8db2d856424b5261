"""Parts as the paper's vectors of values from 0 to 1.

There is a column for each machine, each number, each yes/no and each category's value. The
scaling is kept, so that a later part is measured as the first ones were.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from plant.data import Feature, FeatureKind, FeatureValue, PlantData
from plant.errors import InputError
from plant.text import amount, code_key, counted, listed

ROUTING = "routing"
MOST_CATEGORIES = 100


@dataclass(frozen=True)
class Profile:
    """What is known of a part: its features, and the machines of its usual route."""

    features: Mapping[str, FeatureValue]
    machines: Sequence[str]


class Reading(NamedTuple):
    """A part's values in one block, by column, and its machines or category that have no column."""

    values: dict[int, float]
    unmatched: list[str]


@dataclass(frozen=True)
class Block:
    """The columns of one feature, or of the routing. `options` names them, if they are several."""

    name: str
    kind: str
    weight: float
    options: tuple[str, ...] = ()
    unit: str = ""
    low: float = 0.0
    high: float = 1.0
    # True where a category had too many values to keep them all.
    partial: bool = False

    @cached_property
    def offsets(self) -> dict[str, int]:
        return {code_key(option): offset for offset, option in enumerate(self.options)}

    @property
    def width(self) -> int:
        return len(self.options) or 1

    def read(self, profile: Profile) -> Reading | None:
        """None if the part's value is missing."""
        if self.kind == ROUTING:
            return self._read_names(profile.machines)
        value = profile.features.get(self.name)
        if self.kind == FeatureKind.CATEGORY:
            return None if value is None else self._read_names([str(value)])
        if not isinstance(value, int | float):
            return None
        scaled = (value - self.low) / (self.high - self.low) if self.high > self.low else 1.0
        return Reading({0: min(1.0, max(0.0, scaled))}, unmatched=[])

    def _read_names(self, names: Sequence[str]) -> Reading | None:
        offsets = {name: self.offsets.get(code_key(name)) for name in names}
        found = {offset: 1.0 for offset in offsets.values() if offset is not None}
        if not names or (self.partial and not found):
            return None
        return Reading(found, [name for name, offset in offsets.items() if offset is None])

    def is_out_of_range(self, profile: Profile) -> bool:
        value = profile.features.get(self.name) if self.kind == FeatureKind.NUMBER else None
        return isinstance(value, int | float) and not self.low <= value <= self.high

    def in_own_units(self, scaled: float) -> str:
        value = self.low + scaled * (self.high - self.low)
        return f"{amount(value, 0 if abs(value) >= 100 else 2)} {self.unit}".strip()


@dataclass(frozen=True)
class Vector:
    """One part. `weights` is 0 where a value is missing.

    `unmatched` holds the weight of each machine or category that has no column.
    """

    values: np.ndarray
    weights: np.ndarray
    unmatched: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _mean_of(readings: list[Reading | None]) -> dict[int, float]:
    known = [reading.values for reading in readings if reading is not None]
    totals: Counter[int] = Counter()
    for values in known:
        totals.update(values)
    return {offset: total / len(known) for offset, total in totals.items()}


@dataclass(frozen=True)
class Space:
    blocks: tuple[Block, ...]

    @cached_property
    def starts(self) -> list[int]:
        return np.cumsum([0, *(block.width for block in self.blocks)]).tolist()

    @cached_property
    def weights(self) -> np.ndarray:
        return np.repeat([b.weight for b in self.blocks], [b.width for b in self.blocks])

    @property
    def basis(self) -> str:
        kinds = {block.kind for block in self.blocks}
        if ROUTING not in kinds:
            return "features"
        return ROUTING if kinds == {ROUTING} else "both"

    def spans(self) -> Iterable[tuple[Block, slice]]:
        return (
            (b, slice(at, at + b.width)) for b, at in zip(self.blocks, self.starts, strict=False)
        )

    def knows(self, profile: Profile) -> bool:
        return any(block.read(profile) is not None for block in self.blocks)

    def vector(self, profile: Profile) -> Vector:
        values = np.zeros(self.starts[-1])
        weights = self.weights.copy()
        unmatched: dict[str, float] = {}
        notes = []
        missing = []
        for block, span in self.spans():
            read = block.read(profile)
            if read is None:
                weights[span] = 0
                missing.append(block.name)
                continue
            for offset, value in read.values.items():
                values[span.start + offset] = value
            for name in read.unmatched:
                unmatched[f"{block.name}: {code_key(name)}"] = block.weight
                notes.append(f"{name} is new since grouping, so it counts as a difference.")
            if block.is_out_of_range(profile):
                edge = block.in_own_units(read.values[0])
                notes.append(f"{block.name} is out of range, so it counts as {edge}.")
        if missing and weights.any():
            notes.append(f"Not given, so left out of the comparison: {listed(missing)}.")
        return Vector(values, weights, unmatched, notes)

    def matrix(self, profiles: Sequence[Profile]) -> csr_array:
        """A row for each part. A missing value is the mean of the parts that have one."""
        rows = []
        columns = []
        values: list[float] = []
        for block, span in self.spans():
            readings = [block.read(profile) for profile in profiles]
            stand_in = _mean_of(readings) if None in readings else {}
            for row, reading in enumerate(readings):
                own = stand_in if reading is None else reading.values
                rows += [row] * len(own)
                columns += [span.start + offset for offset in own]
                values += own.values()
        shape = (len(profiles), self.starts[-1])
        matrix = csr_array((values, (np.array(rows, int), np.array(columns, int))), shape, float)
        matrix.eliminate_zeros()
        return matrix

    def remarks(self, profiles: Sequence[Profile]) -> list[str]:
        """Where the rules for missing and out-of-range values came into play."""
        remarks = []
        for block in self.blocks:
            if missing := sum(block.read(profile) is None for profile in profiles):
                lacking = counted(missing, "part")
                remarks.append(f"{block.name} is missing for {lacking}: the average stands in.")
            if outside := sum(block.is_out_of_range(profile) for profile in profiles):
                straying = counted(outside, "part")
                remarks.append(
                    f"{block.name} is out of range for {straying}: the nearest end stands in."
                )
        return remarks

    def as_json(self) -> list[dict[str, Any]]:
        return [asdict(block) for block in self.blocks]

    @classmethod
    def from_json(cls, stored: list[dict[str, Any]]) -> "Space":
        return cls(tuple(Block(**{**b, "options": tuple(b["options"])}) for b in stored))


def profiles_of(plant: PlantData) -> dict[str, Profile]:
    return {
        part.code: Profile(part.features, [step.machine for step in plant.usual_routes[part.code]])
        for part in plant.parts
    }


def _feature_block(feature: Feature, values: list[Any]) -> Block:
    block = Block(feature.code, feature.kind, feature.weight, unit=feature.unit)
    if feature.kind == FeatureKind.CATEGORY:
        spellings = {code_key(value): value for value in reversed(values)}
        common = Counter(map(code_key, values)).most_common(MOST_CATEGORIES)
        options = tuple(spellings[key] for key, _ in common)
        return replace(block, options=options, partial=len(spellings) > MOST_CATEGORIES)
    low = float(min(values))
    high = float(max(values))
    if low >= 0 and high <= 1:
        low = 0.0
        high = 1.0
    low = low if feature.minimum is None else feature.minimum
    return replace(
        block, low=low, high=max(low, high if feature.maximum is None else feature.maximum)
    )


def space_of(plant: PlantData, profiles: Sequence[Profile], on: str | None = None) -> Space:
    """`on` is routing, features or both; None takes whatever the plant has."""
    blocks = []
    for feature in plant.features:
        if on == ROUTING or feature.weight <= 0:
            continue
        values = [p.features[feature.code] for p in profiles if feature.code in p.features]
        if values:
            blocks.append(_feature_block(feature, values))
    visited = {machine for profile in profiles for machine in profile.machines}
    if on in ("features", "both") and not blocks:
        raise InputError("No part has a feature. Add features, or group on routing.")
    if on in (ROUTING, "both") and not visited:
        raise InputError("No part has a routing. Import routings, or group on features.")
    if visited and on != "features":
        # The routing as a whole weighs as much as the features would with a weight of 1 each.
        lengths = [len(set(profile.machines)) for profile in profiles if profile.machines]
        weight = len(blocks) / float(np.mean(lengths)) if blocks else 1.0
        machines = tuple(machine.code for machine in plant.machines if machine.code in visited)
        blocks.insert(0, Block("Routing", ROUTING, weight, machines))
    if not blocks:
        raise InputError("The parts have no routings and no features. Import some first.")
    return Space(tuple(blocks))
