"""A layout's routing changes as one table, for an ERP to take in."""

from cells.models import Layout
from plant.files.write import OutTable
from plant.storage.snapshots import snapshot_data
from plant.text import tidy


def swaps_table(layout: Layout) -> OutTable:
    routings = snapshot_data(layout.snapshot_id, "routings").routings
    operations = {(row.part, row.plan, row.step, row.machine): row.operation for row in routings}
    rows = [
        [
            swap.part,
            swap.plan,
            tidy(swap.step),
            operations.get((swap.part, swap.plan, swap.step, swap.from_machine), ""),
            swap.from_machine,
            swap.to_machine,
        ]
        for swap in layout.data.swaps
    ]
    header = ["part", "plan", "step", "operation", "from_machine", "to_machine"]
    codes = ["part", "plan", "from_machine", "to_machine"]
    return OutTable("routing changes", header, rows, text_columns=codes)
