"""A plant while tables are being laid over it."""

from collections.abc import Iterator
from typing import Any

from plant.data import PlantData, RoutingStep
from plant.files.columns import FORMATS, ROUTINGS
from plant.files.merging.identities import identity, key_of
from plant.files.merging.rows import Row
from plant.files.merging.tables import Table
from plant.files.report import Report
from plant.text import counted, listed


class Draft:
    def __init__(self, plant: PlantData, report: Report) -> None:
        self.report = report
        # Each table's records by their identity. Routings are kept apart, by part.
        self.records: dict[str, dict[tuple, Any]] = {
            name: {identity(name, record): record for record in getattr(plant, name)}
            for name in FORMATS
            if name != ROUTINGS.name
        }
        self.old_routings = dict(plant.rows_by_part)
        self.new_routings: dict[str, list[RoutingStep]] = {}
        # By their keys, the names that files give to lines of orders, and the orders meant.
        self.order_aliases: dict[str, list[str]] = {}
        # For each table, where the files first give each identity.
        self.given: dict[str, dict[tuple, tuple[Table, Row]]] = {name: {} for name in FORMATS}

    def as_plant(self) -> PlantData:
        tables: dict[str, Any] = {
            name: tuple(records.values()) for name, records in self.records.items()
        }
        routings = self.old_routings | self.new_routings
        rows = (row for part in tables["parts"] for row in routings.get(part.code, ()))
        return PlantData(**tables, routings=tuple(rows))

    def keep_only_what_was_given(self, name: str) -> None:
        if name == ROUTINGS.name:
            self.old_routings = {}
            return
        self.records[name] = {
            key: record for key, record in self.records[name].items() if key in self.given[name]
        }

    def distinct_rows(self, table: Table) -> Iterator[tuple[tuple, Row]]:
        """The rows with their identities. Those that repeat or contradict another are reported."""
        given = self.given[table.format.name]
        identifying = table.format.identity
        repeated_lines = []
        for row in table.rows:
            key = key_of([row.values.get(column) for column in identifying])
            first_table, first_row = given.setdefault(key, (table, row))
            if first_row is row:
                yield key, row
                continue
            clash = _first_clash(row, first_row, identifying)
            if clash:
                where = f"line {first_row.line}"
                if first_table is not table:
                    where += f" of {first_table.source}"
                self.report.fault(table.place(row.line, clash), f"It contradicts {where}.")
            elif first_table is table or table.format is ROUTINGS:
                repeated_lines.append(row.line)
            else:
                # Another sheet may add further columns to the same record.
                yield key, row
        if repeated_lines:
            self.report.warnings.append(
                f"{table.source}: {counted(len(repeated_lines), 'repeated row')} read once "
                f"(line {listed(repeated_lines)})."
            )


def _first_clash(row: Row, earlier_row: Row, identifying: tuple[str, ...]) -> str | None:
    """The first column in which two rows for one record differ."""
    earlier = earlier_row.values | earlier_row.extra
    for column, value in (row.values | row.extra).items():
        if column in earlier and column not in identifying and value != earlier[column]:
            return column
    return None
