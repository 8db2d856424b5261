"""Headings of routings that mean something only in one ERP system's exports."""

import re
from dataclasses import dataclass
from functools import cached_property

from plant.files.columns import header_key

# Odoo and ERPNext name the columns of a bill of materials' operations after that child table.
_CHILD_TABLE = re.compile(
    r"^(operation_ids|operations) ?/ ?| ?\((operations|bom operation)\)$", re.I
)


@dataclass(frozen=True)
class Dialect:
    """`sign` is found in some heading. `meanings` are 'heading=column', the surest first.

    Where `rows_are_in_order`, equal or missing step numbers do not mean alternative machines.
    """

    sign: str
    meanings: str
    rows_are_in_order: bool = False

    @cached_property
    def by_key(self) -> dict[str, tuple[int, str]]:
        pairs = (pair.split("=") for pair in self.meanings.split(", "))
        return {header_key(text): (n, meaning) for n, (text, meaning) in enumerate(pairs)}

    def meaning(self, heading: str) -> tuple[int, str] | None:
        found = self.by_key.get(header_key(heading))
        in_child = self.by_key.get(header_key(without_child_table(heading)))
        # A step's own id is not its bill's.
        return found or (None if in_child and in_child[1] == "revision" else in_child)


DIALECTS = {
    "SAP": Dialect(
        r"^(vgw0\d|vornr|arbpl)$",
        "vgw01=setup_minutes, vge01=setup_unit, vgw02=run_minutes, vge02=run_unit",
    ),
    "Business Central": Dialect(
        r"^routing[ _]?no\.?$",
        "item no=part, routing no=part, no=machine, description=operation, lot size=base_quantity",
    ),
    "Odoo": Dialect(
        r"^(operation_ids/|operations/|workcenter_id|time_cycle)",
        "product tmpl id=part, product=part, bom id=part, bill of material=part, "
        "reference=revision, code=revision, "
        "operation ids name=operation, time cycle manual=run_minutes:minutes, "
        "manual duration=run_minutes:minutes, time cycle=run_minutes:minutes, "
        "default duration=run_minutes:minutes, duration=run_minutes:minutes",
        rows_are_in_order=True,
    ),
    "ERPNext": Dialect(
        r"\((operations|bom operation)\)$|^time_in_mins$|^sequence[ _]id$",
        "item=part, parent=part, sequence id=step, idx=step, workstation=machine, "
        "workstation type=machine, operation time=run_minutes:minutes, batch size=batch_quantity, "
        "quantity=base_quantity, id=revision",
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
