"""Whether a header is that of one of Cellwright's own exports, from any release."""

from plant.files.columns import TableFormat

# What every export has had since release 0.1.0. Money is not among it, as only some users get it.
# A column that is added later must not be listed, or older exports would no longer be known.
_ALWAYS_EXPORTED = {
    "settings": "time_zone currency setup_saving transfer_minutes",
    "features": "feature kind unit minimum maximum weight",
    "parts": "part name demand lot_size",
    "machines": "machine name copies shared cell hours min_operators max_operators",
    "routings": "part step machine plan operation after run_minutes setup_minutes",
    "operators": "operator name employed min_machines max_machines hours",
    "skills": "operator machine qualified",
    "orders": "order part quantity release due priority",
    "shifts": "machine days start end",
    "closures": "machine start end reason",
}


def is_export_of(table: TableFormat, headings: list[str]) -> bool:
    """Whether the headings begin with the table's own names, in their order.

    Only columns that some export lacks may be absent. In a table that is newer than 0.1.0, that
    may be any optional one.
    """
    always_exported = _ALWAYS_EXPORTED.get(table.name, "").split()
    matched = 0
    for name in table.stored:
        if matched < len(headings) and headings[matched] == name:
            matched += 1
        elif name in always_exported or table.by_name[name].required:
            return False
    return matched > 0
