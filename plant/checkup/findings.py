"""What a check finds, and the changes that would mend it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

MOST_LISTED = 100


@dataclass(frozen=True)
class Item:
    """One record at fault: the one at `position` in its finding's table, as `Facts` has it.

    The remedy gives it the `values`, and merges the records at `duplicates` into it.
    """

    subject: str
    found: str
    proposed: str = ""
    position: int = 0
    values: Mapping[str, Any] = field(default_factory=dict)
    duplicates: tuple[int, ...] = ()


@dataclass(frozen=True)
class Finding:
    """`remedy` is blank where only the user can supply what is missing.

    There may be a hundred thousand `cases`, so each is put into words only when it is wanted.
    """

    kind: str
    table: str
    title: str
    explanation: str
    remedy: str
    cases: Sequence[Any]
    describe: Callable[[Any], Item]
    # Whether it is a guess, which the user confirms item by item.
    needs_review: bool = True
    # The field whose proposed value the user may change.
    editable: str = ""

    @property
    def count(self) -> int:
        return len(self.cases)

    def items(self) -> Iterator[Item]:
        return map(self.describe, self.cases)

    def first_items(self, most: int = MOST_LISTED) -> list[Item]:
        return [self.describe(case) for case in self.cases[:most]]

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "title": self.title,
            "explanation": self.explanation,
            "remedy": self.remedy,
            "count": self.count,
            "items": [
                {"subject": item.subject, "found": item.found, "proposed": item.proposed}
                for item in self.first_items()
            ],
        }
