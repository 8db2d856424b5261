"""Parts as the paper's vectors of values from 0 to 1.

There is a column for each machine or type, each number, each yes/no and each category's value.
The scaling is kept, so that a later part is measured as the first ones were.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cells.families.routing import SHARED_ONLY, routing_columns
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
    """A part's values in one block, by column, and its machines or category that have no column.

    A routing's values are in the order of the first visits.
    """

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
    # For the routing: what `weight` is multiplied by for each option (all 1 if empty), the option
    # of each machine that has a type, and the machines that are passed over.
    option_weights: tuple[float, ...] = ()
    types: dict[str, str] = field(default_factory=dict)
    shared: tuple[str, ...] = ()

    @cached_property
    def offsets(self) -> dict[str, int]:
        return {code_key(option): offset for offset, option in enumerate(self.options)}

    @property
    def width(self) -> int:
        return len(self.options) or 1

    @cached_property
    def column_weights(self) -> np.ndarray:
        return self.weight * np.array(self.option_weights or [1.0] * self.width)

    @property
    def discounted(self) -> list[str]:
        """The options that count for less, because most parts have them."""
        weighed = zip(self.options, self.option_weights, strict=False)
        return [option for option, weight in weighed if weight < 1]

    @cached_property
    def _counts_as(self) -> dict[str, str | None]:
        types = {code_key(machine): name for machine, name in self.types.items()}
        return {**types, **dict.fromkeys(map(code_key, self.shared))}

    def _telling(self, machines: Sequence[str]) -> Sequence[str]:
        """The route with types for machines, and without those that are shared."""
        if not machines or not self._counts_as:
            return machines
        names = (self._counts_as.get(code_key(machine), machine) for machine in machines)
        return [name for name in names if name] or [SHARED_ONLY]

    def read(self, profile: Profile) -> Reading | None:
        """None if the part's value is missing."""
        if self.kind == ROUTING:
            return self._read_names(self._telling(profile.machines))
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
    `route` holds the routing's columns in the order of the first visits.
    """

    values: np.ndarray
    weights: np.ndarray
    unmatched: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    route: Sequence[int] = ()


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
        return np.concatenate([block.column_weights for block in self.blocks])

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

    @property
    def routing(self) -> Block | None:
        """It comes first, so its offsets are columns of the space."""
        return self.blocks[0] if self.blocks[0].kind == ROUTING else None

    def route(self, profile: Profile) -> list[int]:
        """The routing's columns in the order of the part's first visits."""
        reading = self.routing.read(profile) if self.routing else None
        return list(reading.values) if reading else []

    def vector(self, profile: Profile) -> Vector:
        values = np.zeros(self.starts[-1])
        weights = self.weights.copy()
        unmatched: dict[str, float] = {}
        notes = []
        missing = []
        route = []
        for block, span in self.spans():
            read = block.read(profile)
            if read is None:
                weights[span] = 0
                missing.append(block.name)
                continue
            if block.kind == ROUTING:
                route = list(read.values)
            for offset, value in read.values.items():
                values[span.start + offset] = value
            for name in read.unmatched:
                unmatched[f"{block.name}: {code_key(name)}"] = block.weight
                if name == SHARED_ONLY:
                    notes.append(
                        "It visits only shared machines, unlike any part that was grouped."
                    )
                else:
                    notes.append(f"{name} is new since grouping, so it counts as a difference.")
            if block.is_out_of_range(profile):
                edge = block.in_own_units(read.values[0])
                notes.append(f"{block.name} is out of range, so it counts as {edge}.")
        if missing and weights.any():
            notes.append(f"Not given, so left out of the comparison: {listed(missing)}.")
        return Vector(values, weights, unmatched, notes, route)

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

    def evened(self, rows: csr_array) -> csr_array:
        """The rows with every route scaled to the same length, for clustering.

        Otherwise all short routes lie close together, however little they have in common.
        """
        if not self.routing:
            return rows
        width = self.routing.width
        lengths = np.sqrt(rows[:, :width].power(2) @ self.routing.column_weights)
        scales = np.repeat(lengths.mean() / lengths, np.diff(rows.indptr))
        values = np.where(rows.indices < width, rows.data * scales, rows.data)
        return csr_array((values, rows.indices.copy(), rows.indptr.copy()), rows.shape)

    def remarks(self, profiles: Sequence[Profile]) -> list[str]:
        """Where the rules for machines, and for missing and out-of-range values, came into play."""
        remarks = []
        for block in self.blocks:
            if block.shared:
                remarks.append(f"Shared, so left out: {listed(block.shared)}.")
            if block.discounted:
                remarks.append(
                    f"Visited by most parts, so given less weight: {listed(block.discounted)}."
                )
            if block.types:
                remarks.append("Machines of one type count as alike.")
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
        return cls(tuple(_stored_block(block) for block in stored))


def _stored_block(stored: dict[str, Any]) -> Block:
    """JSON has turned the tuples into lists."""
    tuples: dict[str, Any] = {
        name: tuple(value) for name, value in stored.items() if isinstance(value, list)
    }
    return Block(**(stored | tuples))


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


def _routing_block(
    plant: PlantData, routes: list[Sequence[str]], feature_count: int, discount_common: bool
) -> Block:
    columns = routing_columns(plant.machines, routes, discount_common)
    return Block(
        name="Routing",
        kind=ROUTING,
        # The routing as a whole weighs as much as the features would with a weight of 1 each.
        # Where it is all common machines, their discount must not be undone.
        weight=feature_count / max(1.0, columns.route_weight) if feature_count else 1.0,
        options=columns.names,
        option_weights=columns.weights,
        types=columns.types,
        shared=columns.shared,
    )


def space_of(
    plant: PlantData,
    profiles: Sequence[Profile],
    on: str | None = None,
    discount_common: bool = True,
) -> Space:
    """`on` is routing, features or both; None takes whatever the plant has.

    With `discount_common`, a machine that most parts visit weighs less.
    """
    blocks = []
    for feature in plant.features:
        if on == ROUTING or feature.weight <= 0:
            continue
        values = [p.features[feature.code] for p in profiles if feature.code in p.features]
        if values:
            blocks.append(_feature_block(feature, values))
    routes = [profile.machines for profile in profiles if profile.machines]
    if on in ("features", "both") and not blocks:
        raise InputError("No part has a feature. Add features, or group on routing.")
    if on in (ROUTING, "both") and not routes:
        raise InputError("No part has a routing. Import routings, or group on features.")
    if routes and on != "features":
        blocks.insert(0, _routing_block(plant, routes, len(blocks), discount_common))
    if not blocks:
        raise InputError("The parts have no routings and no features. Import some first.")
    return Space(tuple(blocks))
