"""Tables laid over a plant: records match by code, and a part's new routing replaces its old."""

from collections.abc import Iterator
from dataclasses import MISSING, fields, replace
from datetime import time, timedelta
from typing import Any

from plant.data import RECORD_TYPES, REFERENCES, Feature, FeatureValue, PlantData, RoutingStep
from plant.errors import InputError
from plant.files.columns import CLOSURES, FEATURES, FORMATS, PARTS, ROUTINGS, SHIFTS
from plant.files.merging.rows import Row
from plant.files.merging.tables import Table
from plant.files.parsing.features import (
    infer_feature,
    odd_one_out,
    parse_feature_value,
    without_unit,
)
from plant.files.parsing.values import quoted
from plant.files.report import Place, Report
from plant.text import code_key, counted, listed, tidy

# Other records, and stored results, depend on the rest.
_REPLACEABLE = ("routings", "skills", "orders", "shifts", "closures")
_RANGES = (
    ("min_operators", "max_operators"),
    ("min_machines", "max_machines"),
    ("minimum", "maximum"),
)
_IDENTITY_FIELDS = {name: list(map(t.field, t.identity)) for name, t in FORMATS.items()}
_DEFAULTS = {
    name: {field.name: field.default for field in fields(record) if field.default is not MISSING}
    for name, record in RECORD_TYPES.items()
}


def identity(table_name: str, record: Any) -> tuple:
    return _keyed([getattr(record, field) for field in _IDENTITY_FIELDS[table_name]])


def _keyed(values: list[Any]) -> tuple:
    return tuple([code_key(value) if isinstance(value, str) else value or "" for value in values])


def merge(plant: PlantData, tables: list[Table], report: Report, replacing: bool) -> PlantData:
    """A column that a file lacks is left alone. Only replaced routings and shifts are removed,
    unless `replacing`: then so are the routings, skills, orders and closures that the tables lack.
    """
    merger = _Merger(plant, report)
    for name in FORMATS:
        given = [table for table in tables if table.format.name == name]
        for table in given:
            merger.add(table)
        if given and replacing and name in _REPLACEABLE:
            merger.keep_only_what_was_given(name)
    return merger.result()


class _Merger:
    def __init__(self, plant: PlantData, report: Report) -> None:
        self.report = report
        self.records: dict[str, dict[tuple, Any]] = {
            name: {identity(name, record): record for record in getattr(plant, name)}
            for name in FORMATS
            if name != ROUTINGS.name
        }
        self.routings = dict(plant.rows_by_part)
        self.new_routings: dict[str, list[RoutingStep]] = {}
        self.first_seen: dict[tuple, tuple[Table, Row]] = {}
        self.demand_lines: dict[str, tuple[float, int]] = {}

    def result(self) -> PlantData:
        self._convert_features()
        tables = {name: tuple(records.values()) for name, records in self.records.items()}
        routings = self.routings | self.new_routings
        rows = (row for part in tables["parts"] for row in routings.get(part.code, ()))
        return PlantData(**tables, routings=tuple(rows))

    def keep_only_what_was_given(self, name: str) -> None:
        if name == ROUTINGS.name:
            self.routings = {}
        else:
            records = self.records[name].items()
            self.records[name] = {key: r for key, r in records if (name, key) in self.first_seen}

    def add(self, table: Table) -> None:
        if table.format is ROUTINGS:
            self._add_routings(table)
            return
        if table.format is SHIFTS:
            named = {code_key(row.values.get("machine") or "") for row in table.rows}
            shifts = self.records[SHIFTS.name].items()
            self.records[SHIFTS.name] = {
                k: s for k, s in shifts if k[0] not in named or (SHIFTS.name, k) in self.first_seen
            }
        features = self._features_of(table)
        for row in table.rows if table.format is CLOSURES else ():
            # A holiday is often written with the same date at both ends.
            if (start := row.values["start"]) == row.values["end"] and start.time() == time(0):
                row.values["end"] += timedelta(days=1)
        for key, row in self._distinct_rows(table):
            try:
                self._add_record(table, key, row, features)
            except InputError as error:
                self.report.record(Place(table.source, row.line), error)

    def _distinct_rows(self, table: Table) -> Iterator[tuple[tuple, Row]]:
        repeated, name, identifying = [], table.format.name, table.format.identity
        for row in table.rows:
            key = _keyed([row.values.get(column) for column in identifying])
            other, first = self.first_seen.setdefault((name, key), (table, row))
            if first is row:
                yield key, row
                continue
            given, earlier = row.values | row.extra, first.values | first.extra
            columns = [c for c in given if c in earlier and c not in identifying]
            if clash := next((c for c in columns if given[c] != earlier[c]), None):
                where = f"line {first.line}" + ("" if other is table else f" of {other.source}")
                self.report.fault(table.place(row.line, clash), f"It contradicts {where}.")
            elif other is table or table.format is ROUTINGS:
                repeated.append(row.line)
            else:
                yield key, row
        if repeated:
            self.report.warnings.append(
                f"{table.source}: {counted(len(repeated), 'repeated row')} read once "
                f"(line {listed(repeated)})."
            )

    def _fields(self, table: Table, row: Row) -> dict[str, Any]:
        defaults, field = _DEFAULTS[table.format.name], table.format.field
        return {
            field(column): defaults.get(column) if value is None else value
            for column, value in row.values.items()
        }

    def _add_record(self, table: Table, key: tuple, row: Row, features: dict[str, Feature]) -> None:
        name, given = table.format.name, self._fields(table, row)
        for column, target in REFERENCES.items():
            if given.get(column) is not None:
                known = self.records[target].get((code_key(given[column]),))
                if not known:
                    message = f"The plant has no {column} '{given[column]}'. Import it first."
                    self.report.fault(table.place(row.line, column), message)
                    return
                given[column] = known.code
        old = self.records[name].get(key)
        if old and "code" in given:
            del given["code"]
        if features:
            given["features"] = self._feature_values(table, row, features, old)
        record = replace(old, **given) if old else RECORD_TYPES[name](**given)
        for low, high in _RANGES:
            lower, upper = getattr(record, low, None), getattr(record, high, None)
            if lower is not None and upper is not None and lower > upper:
                self.report.fault(table.place(row.line, high), f"It is below {low}.")
        if table.format is CLOSURES and record.end <= record.start:
            self.report.fault(table.place(row.line, "end"), "It is not after the start.")
        if table.format is FEATURES and PARTS.reserves(record.code):
            self.report.fault(table.place(row.line, "feature"), "Every part has that already.")
        self.records[name][key] = record

    def _features_of(self, table: Table) -> dict[str, Feature]:
        features = {}
        for header in table.rows[0].extra if table.format is PARTS and table.rows else ():
            try:
                inferred = infer_feature(header, cells := [row.extra[header] for row in table.rows])
            except InputError as error:
                self.report.record(Place(table.source), error)
                continue
            features[header] = self.records["features"].setdefault((code_key(header),), inferred)
            if features[header] is inferred and (odd := odd_one_out(cells)) is not None:
                self.report.warnings.append(
                    f"{Place(table.source, table.rows[cells.index(odd)].line, header)}: "
                    f"{quoted(odd)} is not a number, so the whole column is read as categories."
                )
        return features

    def _feature_values(
        self, table: Table, row: Row, features: dict[str, Feature], old: Any
    ) -> dict[str, FeatureValue]:
        given = dict(old.features) if old else {}
        for header, feature in features.items():
            try:
                cell = without_unit(feature, row.extra[header])
                given[feature.code] = parse_feature_value(feature.kind, cell, table.options.decimal)
            except InputError as error:
                self.report.record(Place(table.source, row.line, header), error)
        return {name: value for name, value in given.items() if value is not None}

    def _convert_features(self) -> None:
        """A features table may have changed the kind of values that the plant already holds."""
        kinds = {feature.code: feature.kind for feature in self.records["features"].values()}
        changed = {key: seen for (name, key), seen in self.first_seen.items() if name == "features"}
        for key, (table, row) in changed.items():
            name = self.records["features"][key].code
            for part_key, part in self.records["parts"].items():
                if name not in part.features:
                    continue
                try:
                    value = parse_feature_value(kinds[name], part.features[name], "point")
                except InputError as error:
                    self.report.fault(table.place(row.line, "kind"), f"Part {part.code}: {error}")
                    break
                converted = {
                    k: v for k, v in {**part.features, name: value}.items() if v is not None
                }
                self.records["parts"][part_key] = replace(part, features=converted)

    def _named(self, table_name: str, key: str, code: str) -> Any:
        """A routing brings the parts and machines that it names into being."""
        records = self.records[table_name]
        if (key,) not in records:
            records[key,] = RECORD_TYPES[table_name](code)
        return records[key,]

    def _add_routings(self, table: Table) -> None:
        plan_spellings: dict[tuple, str] = {}
        steps, waiting = set(), []
        for (part_key, plan_key, step, machine_key), row in self._distinct_rows(table):
            given = {name: value for name, value in row.values.items() if value is not None}
            part = given["part"] = self._named("parts", part_key, given["part"]).code
            given["machine"] = self._named("machines", machine_key, given["machine"]).code
            given["plan"] = plan_spellings.setdefault((part, plan_key), given.get("plan", ""))
            if (demand := given.pop("demand", None)) is not None:
                self._set_demand(table, row, part_key, demand)
            record = RoutingStep(**given)
            self.new_routings.setdefault(part, []).append(record)
            steps.add((part, record.plan, step or 0))
            if record.after not in ("", "none"):
                waiting.append((row, record))
        for row, record in waiting:
            for awaited in map(float, record.after.split()):
                if awaited == record.step or (record.part, record.plan, awaited) not in steps:
                    message = f"Part {record.part} has no other step {tidy(awaited)} in this plan."
                    self.report.fault(table.place(row.line, "after"), message)

    def _set_demand(self, table: Table, row: Row, part_key: str, demand: float) -> None:
        first, line = self.demand_lines.setdefault(part_key, (demand, row.line))
        if first != demand:
            self.report.fault(table.place(row.line, "demand"), f"It contradicts line {line}.")
        parts = self.records["parts"]
        if parts[part_key,].demand != demand:
            parts[part_key,] = replace(parts[part_key,], demand=demand)
