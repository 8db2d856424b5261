"""What an import would add, change and remove."""

from dataclasses import dataclass, field
from typing import Any

from plant.data import PlantData
from plant.files.columns import FORMATS
from plant.files.merging.identities import identity
from plant.text import tidy

_EXAMPLES = 3


@dataclass
class TableChanges:
    name: str
    added: list[Any] = field(default_factory=list)
    changed: list[Any] = field(default_factory=list)
    removed: list[Any] = field(default_factory=list)
    unchanged: int = 0
    # The records in `changed`, as they were.
    before: list[Any] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)

    def counts(self) -> dict[str, int]:
        return {
            "added": len(self.added),
            "changed": len(self.changed),
            "removed": len(self.removed),
            "unchanged": self.unchanged,
        }

    def summary(self) -> list[tuple[int, list[str]]]:
        """For the added, the changed and the removed: how many, and the first few."""
        groups = (self.added, self.changed, self.removed)
        return [
            (len(group), [self.label(record) for record in group[:_EXAMPLES]]) for group in groups
        ]

    def label(self, record: Any) -> str:
        table = FORMATS[self.name]
        words = []
        for column in table.identity:
            value = getattr(record, table.field(column))
            if isinstance(value, float):
                value = tidy(value)
            if value not in ("", None):
                words.append(str(value))
        return " · ".join(words)


def changes_between(old: PlantData, new: PlantData) -> dict[str, TableChanges]:
    changes = {}
    for name in FORMATS:
        table = TableChanges(name)
        before = {identity(name, record): record for record in getattr(old, name)}
        for record in getattr(new, name):
            # Identities take long to work out, and a first import needs none.
            previous = before.pop(identity(name, record), None) if before else None
            if previous is None:
                table.added.append(record)
            elif previous != record or (name == "routings" and _reordered(old, new, record.part)):
                table.changed.append(record)
                table.before.append(previous)
            else:
                table.unchanged += 1
        table.removed = list(before.values())
        changes[name] = table
    return changes


def _reordered(old: PlantData, new: PlantData, part: str) -> bool:
    """The same rows in another order can make another plan or machine the usual one."""
    before = old.rows_by_part[part]
    after = new.rows_by_part[part]
    if before == after:
        return False
    return set(before) == set(after) and old.usual_routes[part] != new.usual_routes[part]
