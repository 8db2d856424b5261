"""Headings of routings that mean something only in one ERP system's exports."""

import re
from dataclasses import dataclass
from functools import cached_property

from plant.files.columns import header_key

# Odoo and ERPNext name the columns of a bill of materials' operations after that child table.
_CHILD_TABLE = re.compile(
    r"^(operation_ids|operations) ?/ ?| ?\((operations|bom operation)\)$", re.IGNORECASE
)


@dataclass(frozen=True)
class Dialect:
    """One ERP system's headings.

    `sign` is a pattern that some heading of its exports has. `meanings` gives each heading's
    column, or `column:unit` for a time, the surest first. Where `rows_are_in_order`, equal or
    missing step numbers do not mean alternative machines.
    """

    sign: str
    meanings: dict[str, str]
    rows_are_in_order: bool = False

    @cached_property
    def by_key(self) -> dict[str, tuple[int, str]]:
        return {
            header_key(heading): (doubt, meaning)
            for doubt, (heading, meaning) in enumerate(self.meanings.items())
        }

    def meaning(self, heading: str) -> tuple[int, str] | None:
        """The doubt about a heading and what it means, if the dialect has it."""
        if found := self.by_key.get(header_key(heading)):
            return found
        in_child_table = self.by_key.get(header_key(without_child_table(heading)))
        if not in_child_table:
            return None
        _, meaning = in_child_table
        # A step's own id is not its bill's.
        return None if meaning == "revision" else in_child_table


DIALECTS = {
    "SAP": Dialect(
        sign=r"^(vgw0\d|vornr|arbpl)$",
        meanings={
            "vgw01": "setup_minutes",
            "vge01": "setup_unit",
            "vgw02": "run_minutes",
            "vge02": "run_unit",
        },
    ),
    "Business Central": Dialect(
        sign=r"^routing[ _]?no\.?$",
        meanings={
            "item no": "part",
            "routing no": "part",
            "no": "machine",
            "description": "operation",
            "lot size": "base_quantity",
        },
    ),
    "Odoo": Dialect(
        sign=r"^(operation_ids/|operations/|workcenter_id|time_cycle)",
        meanings={
            "product tmpl id": "part",
            "product": "part",
            "bom id": "part",
            "bill of material": "part",
            "reference": "revision",
            "code": "revision",
            "operation ids name": "operation",
            "time cycle manual": "run_minutes:minutes",
            "manual duration": "run_minutes:minutes",
            "time cycle": "run_minutes:minutes",
            "default duration": "run_minutes:minutes",
            "duration": "run_minutes:minutes",
        },
        rows_are_in_order=True,
    ),
    "ERPNext": Dialect(
        sign=r"\((operations|bom operation)\)$|^time_in_mins$|^sequence[ _]id$",
        meanings={
            "item": "part",
            "parent": "part",
            "sequence id": "step",
            "idx": "step",
            "workstation": "machine",
            "workstation type": "machine",
            "operation time": "run_minutes:minutes",
            "batch size": "batch_quantity",
            "quantity": "base_quantity",
            "id": "revision",
        },
        rows_are_in_order=True,
    ),
}


def without_child_table(heading: str) -> str:
    return _CHILD_TABLE.sub("", heading)


def dialect_of(headings: list[str]) -> Dialect | None:
    for dialect in DIALECTS.values():
        if any(re.search(dialect.sign, heading, re.IGNORECASE) for heading in headings):
            return dialect
    return None
