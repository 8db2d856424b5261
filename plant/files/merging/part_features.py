"""The further columns of a parts file, as features and their values."""

from collections.abc import Mapping
from dataclasses import replace

from plant.data import Feature, FeatureValue, Part
from plant.errors import InputError
from plant.files.columns import PARTS
from plant.files.merging.draft import Draft
from plant.files.merging.rows import Row
from plant.files.merging.tables import Table
from plant.files.parsing.features import (
    infer_feature,
    odd_one_out,
    parse_feature_value,
    without_unit,
)
from plant.files.parsing.values import quoted
from plant.files.report import Place
from plant.text import code_key


def features_of(draft: Draft, table: Table) -> dict[str, Feature]:
    """The feature under each further heading. Those that the plant lacks are added to it."""
    if table.format is not PARTS or not table.rows:
        return {}
    features = {}
    for heading in table.rows[0].extra:
        cells = [row.extra[heading] for row in table.rows]
        try:
            inferred = infer_feature(heading, cells)
        except InputError as error:
            draft.report.record(Place(table.source), error)
            continue
        features[heading] = draft.records["features"].setdefault((code_key(heading),), inferred)
        is_new = features[heading] is inferred
        odd_cell = odd_one_out(cells) if is_new else None
        if odd_cell is not None:
            line = table.rows[cells.index(odd_cell)].line
            draft.report.warnings.append(
                f"{Place(table.source, line, heading)}: "
                f"{quoted(odd_cell)} is not a number, so the whole column is read as categories."
            )
    return features


def feature_values(
    draft: Draft, table: Table, row: Row, features: dict[str, Feature], old: Part | None
) -> dict[str, FeatureValue]:
    """The part's old values with the row's laid over them. A blank cell removes one."""
    values: dict[str, FeatureValue | None] = dict(old.features) if old else {}
    for heading, feature in features.items():
        try:
            cell = without_unit(feature, row.extra[heading])
            values[feature.code] = parse_feature_value(feature.kind, cell, table.options.decimal)
        except InputError as error:
            draft.report.record(Place(table.source, row.line, heading), error)
    return _without_blanks(values)


def convert_feature_values(draft: Draft) -> None:
    """A features table may have changed the kind of values that the plant already holds."""
    parts = draft.records["parts"]
    for key, (table, row) in draft.given["features"].items():
        feature = draft.records["features"][key]
        for part_key, part in parts.items():
            if feature.code not in part.features:
                continue
            try:
                value = parse_feature_value(feature.kind, part.features[feature.code], "point")
            except InputError as error:
                draft.report.fault(table.place(row.line, "kind"), f"Part {part.code}: {error}")
                break
            converted = _without_blanks({**part.features, feature.code: value})
            parts[part_key] = replace(part, features=converted)


def _without_blanks(values: Mapping[str, FeatureValue | None]) -> dict[str, FeatureValue]:
    return {name: value for name, value in values.items() if value is not None}
