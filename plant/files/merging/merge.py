"""Tables laid over a plant: records match by code, and a part's new routing replaces its old."""

from dataclasses import replace
from datetime import time, timedelta
from typing import Any

from plant.data import RECORD_TYPES, REFERENCES, PlantData
from plant.errors import InputError
from plant.files.columns import CLOSURES, FEATURES, FORMATS, ORDERS, PARTS, ROUTINGS, SHIFTS
from plant.files.merging.assemblies import settle_assemblies
from plant.files.merging.draft import Draft
from plant.files.merging.identities import key_of
from plant.files.merging.order_lines import code_lines, names_in_file
from plant.files.merging.part_features import convert_feature_values, feature_values, features_of
from plant.files.merging.routings import RoutingMerger
from plant.files.merging.rows import Row
from plant.files.merging.tables import Table
from plant.files.report import Place, Report
from plant.schema import defaults_of
from plant.text import code_key, listed


def merge(plant: PlantData, tables: list[Table], report: Report, replacing: bool) -> PlantData:
    """The plant with the tables laid over it. A column that a file lacks is left alone.

    Only replaced routings and shifts are removed. If `replacing`, so are the records that a
    replaceable table lacks.
    """
    draft = Draft(plant, report)
    routings = RoutingMerger(draft)
    for name, table_format in FORMATS.items():
        given = [table for table in tables if table.format is table_format]
        for table in given:
            if table_format is ROUTINGS:
                routings.add(table)
            else:
                _RecordMerger(draft, table).add_rows()
        if given and replacing and table_format.replaceable:
            draft.keep_only_what_was_given(name)
    convert_feature_values(draft)
    settle_assemblies(draft)
    return draft.as_plant()


class _RecordMerger:
    """Lays one table, other than routings, over the draft."""

    def __init__(self, draft: Draft, table: Table) -> None:
        self.draft = draft
        self.table = table
        self.records = draft.records[table.format.name]
        self.record_type = RECORD_TYPES[table.format.name]
        self.defaults = defaults_of(self.record_type)
        self.features = features_of(draft, table)
        self.upper_ends = [column for column in table.format.columns if column.not_below]

    def add_rows(self) -> None:
        if self.table.format in (SHIFTS, CLOSURES):
            self._leave_to_machines()
        if self.table.format is SHIFTS:
            self._drop_replaced_shifts()
        if self.table.format is CLOSURES:
            self._lengthen_one_day_closures()
        if self.table.format is ORDERS:
            self._code_order_lines()
        for key, row in self.draft.distinct_rows(self.table):
            try:
                self._add_row(key, row)
            except InputError as error:
                self.draft.report.record(Place(self.table.source, row.line), error)

    def _leave_to_machines(self) -> None:
        """Beside a machine, an operator is who runs it or who reported the breakdown."""
        rows = self.table.rows
        both = [row for row in rows if row.values.get("machine") and row.values.get("operator")]
        for row in both:
            row.values["operator"] = None
        if both:
            self.draft.report.warnings.append(
                f"{self.table.source}: a row with both a machine and an operator was read as the "
                f"machine's (line {listed(row.line for row in both)}). For a person's own row, "
                "leave the machine blank."
            )

    def _drop_replaced_shifts(self) -> None:
        """Whatever is given new shifts loses those that it had before the import."""
        owner_columns = [column for column in SHIFTS.identity if column in REFERENCES]
        owners = {
            key_of([row.values.get(column) for column in owner_columns]) for row in self.table.rows
        }
        for key, shift in list(self.records.items()):
            owner = key_of([getattr(shift, column) for column in owner_columns])
            if owner in owners and key not in self.draft.given[SHIFTS.name]:
                del self.records[key]

    def _code_order_lines(self) -> None:
        rows = self.table.rows
        as_given = [row.values["order"] for row in rows]
        codes = code_lines(rows, self.records.values())
        self.draft.order_aliases |= names_in_file(rows, as_given)
        if codes:
            self.draft.report.warnings.append(
                f"{self.table.source}: each line of an order is an order of its own: "
                f"{listed(codes)}."
            )

    def _lengthen_one_day_closures(self) -> None:
        """A holiday is often written with the same date at both ends."""
        for row in self.table.rows:
            start = row.values["start"]
            if start == row.values["end"] and start.time() == time(0):
                row.values["end"] += timedelta(days=1)

    def _add_row(self, key: tuple, row: Row) -> None:
        values = {}
        for column, value in row.values.items():
            field = self.table.format.field(column)
            values[field] = self.defaults.get(field) if value is None else value
        if not self._resolve_references(row, values):
            return
        old = self.records.get(key)
        if self.features:
            values["features"] = feature_values(self.draft, self.table, row, self.features, old)
        if old:
            # The plant keeps its own spelling of the code.
            values.pop("code", None)
            record = replace(old, **values)
        else:
            record = self.record_type(**values)
        self._check(row, record)
        self.records[key] = record

    def _resolve_references(self, row: Row, values: dict[str, Any]) -> bool:
        """Spell the records that the row names as the plant does. False if it lacks one."""
        for column, target in REFERENCES.items():
            code = values.get(column)
            if code is None:
                continue
            known = self.draft.records[target].get((code_key(code),))
            if not known:
                self._fault(row, column, f"The plant has no {column} '{code}'. Import it first.")
                return False
            values[column] = known.code
        return True

    def _check(self, row: Row, record: Any) -> None:
        for column in self.upper_ends:
            lower = getattr(record, column.not_below)
            upper = getattr(record, column.field)
            if lower is not None and upper is not None and upper < lower:
                self._fault(row, column.name, f"It is below {column.not_below}.")
        if self.table.format is CLOSURES and record.end <= record.start:
            self._fault(row, "end", "It is not after the start.")
        if self.table.format is FEATURES and PARTS.reserves(record.code):
            self._fault(row, "feature", "Every part has that already.")

    def _fault(self, row: Row, column: str, message: str) -> None:
        self.draft.report.fault(self.table.place(row.line, column), message)
