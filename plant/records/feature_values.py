"""Keep the values in `Part.features` in step with the plant's features."""

from collections.abc import Mapping
from typing import Any

from plant.data import FeatureValue
from plant.errors import InputError
from plant.files.parsing.features import parse_feature_value
from plant.models import Feature, Part, Plant
from plant.text import code_key, listed

_PARTS_AT_ONCE = 200


def rewrite_feature_values(old: Feature, new: Feature | None) -> None:
    """Carry the parts' values over to a feature's new name or kind, or drop them with it."""
    if new and new.code == old.code and new.kind == old.kind:
        return
    parts = [part for part in old.plant.parts.only("code", "features") if old.code in part.features]
    for part in parts:
        value = part.features.pop(old.code)
        if new is None:
            continue
        try:
            value = parse_feature_value(new.kind, value, "point")
        except InputError as error:
            raise InputError(f"The kind cannot change, because of part {part}: {error}") from None
        if value is not None:
            part.features[new.code] = value
    Part.objects.bulk_update(parts, ["features"], batch_size=_PARTS_AT_ONCE)


def clean_features(plant: Plant, given: Mapping[str, Any]) -> dict[str, FeatureValue]:
    """Values from outside, under the names and in the kinds of the plant's features."""
    features = {feature.key: feature for feature in plant.features.all()}
    cleaned = {}
    for name, raw in given.items():
        feature = features.get(code_key(name))
        if feature is None:
            known = listed(features.values(), most=12) or "none"
            raise InputError(f"The plant has no feature '{name}'. It has: {known}.")
        try:
            if not isinstance(raw, str | int | float | None):
                raise InputError("Give one number, text, or true or false.")
            value = parse_feature_value(feature.kind, raw, "point")
        except InputError as error:
            raise InputError(f"{feature}: {error}") from None
        if value is not None:
            cleaned[feature.code] = value
    return cleaned
