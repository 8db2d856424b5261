"""A header row and its headings, each with its meaning and the doubt about that."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from plant.files.columns import SETTINGS, Column, Kind, TableFormat
from plant.files.parsing.unit_names import Unit
from plant.files.parsing.values import Cell, as_text
from plant.files.recognising.exports import is_export_of
from plant.text import code_key

# The meaning of a column of a parts file that is to be a feature, whatever it is called.
A_FEATURE = "feature"
# Doubts. An alias's doubt is its place in its column's list, so these lie well outside any list:
# the user's choice beats a dialect, a dialect beats an alias, an alias beats a bare unit, and
# all of them beat a heading that is only matched by its words.
CHOSEN = -2000
BY_DIALECT = -1000
BY_UNIT = 1000
BY_WORDS = 2000


@dataclass(frozen=True)
class Heading:
    """One column of a sheet. `column` is None where it means nothing in the table's format.

    `label` tells it from every other. Of two headings for one column, the lower `doubt` wins.
    """

    index: int
    text: str
    label: str
    column: Column | None = None
    unit: Unit = field(default_factory=Unit)
    doubt: int = 0
    is_feature: bool = False
    # Whether the plant already has a feature of this name.
    is_known_feature: bool = False
    # The metres in the unit of a length, if the sheet names one.
    metres: float | None = None

    @property
    def is_chosen(self) -> bool:
        return self.doubt == CHOSEN

    @property
    def is_left_out(self) -> bool:
        return self.is_chosen and not self.column and not self.is_feature

    @property
    def is_time(self) -> bool:
        return bool(self.column and self.column.kind is Kind.MINUTES)

    @property
    def meaning(self) -> str:
        """As `SheetMapping.columns` spells it."""
        if not self.column:
            return A_FEATURE if self.is_feature else ""
        if self.is_time and self.unit.name:
            return f"{self.column.name}:{self.unit.name}"
        return self.column.name


@dataclass(frozen=True)
class Header:
    """A row of a sheet, read as the headings of one table.

    `row` and `first_row`, where the data begins, count the sheet's non-empty rows from 0.
    `repeated` is the complaint, if two headings give one column equally well.
    """

    format: TableFormat
    row: int
    first_row: int
    headings: tuple[Heading, ...]
    rows_are_in_order: bool = False
    repeated: str = ""

    @cached_property
    def mapped(self) -> dict[str, Heading]:
        return {heading.column.name: heading for heading in self.headings if heading.column}

    @property
    def telling(self) -> dict[str, Heading]:
        """The columns that show which table it is. Many things have a size or a place."""
        return {
            name: heading
            for name, heading in self.mapped.items()
            if not self.format.by_name[name].of_floor
        }

    @property
    def missing(self) -> list[str]:
        if self._gives_a_hall:
            return []
        required = [column.name for column in self.format.columns if column.required]
        return [name for name in required if name not in self.mapped]

    @property
    def _gives_a_hall(self) -> bool:
        """Settings are known by their time zone, or else by a hall and no strange heading."""
        has_hall = self.format is SETTINGS and len(self.telling) < len(self.mapped)
        return has_hall and all(each.column or not each.text for each in self.headings)

    @property
    def is_as_exported(self) -> bool:
        return is_export_of(self.format, [heading.text for heading in self.headings])


def labels_of(cells: list[Cell]) -> list[str]:
    """A second 'Unit' is 'Unit (2)', and a blank fourth heading is 'Column 4'."""
    seen: Counter[str] = Counter()
    labels = []
    for number, cell in enumerate(cells, start=1):
        text = as_text(cell) or f"Column {number}"
        seen[code_key(text)] += 1
        count = seen[code_key(text)]
        labels.append(text if count == 1 else f"{text} ({count})")
    return labels
