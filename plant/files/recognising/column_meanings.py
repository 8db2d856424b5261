"""What each cell of one header row means, if the sheet holds a given table."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from plant.files.columns import PARTS, ROUTINGS, TABLES, Column, Kind, TableFormat, header_key
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import Unit, split_unit, unit_in
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.dialects import Dialect, dialect_of, without_child_table
from plant.text import code_key

ROWS_SAMPLED = 50
# The meaning of a column of a parts file that is to be a feature, whatever it is called.
A_FEATURE = "feature"
_CHOSEN, _BY_DIALECT, _BY_UNIT = -2000, -1000, 1000
_BARE_UNIT = ("unit", "units", "uom", "un", "unitofmeasure", "einheit")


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

    @property
    def is_chosen(self) -> bool:
        return self.doubt == _CHOSEN

    @property
    def is_left_out(self) -> bool:
        return self.is_chosen and not self.column and not self.is_feature

    @property
    def is_time(self) -> bool:
        return bool(self.column and self.column.kind is Kind.MINUTES)

    @property
    def meaning(self) -> str:
        name = self.column.name if self.column else A_FEATURE * self.is_feature
        return f"{name}:{self.unit.name}" if self.is_time and self.unit.name else name


@dataclass(frozen=True)
class Header:
    """`row` and `first_row`, where the data begins, count the sheet's non-empty rows from 0."""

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
    def missing(self) -> list[str]:
        return [c.name for c in self.format.columns if c.required and c.name not in self.mapped]

    @property
    def is_as_exported(self) -> bool:
        stored = self.format.stored
        return tuple(heading.text for heading in self.headings[: len(stored)]) == stored


def labels_of(cells: list[Cell]) -> list[str]:
    """A second 'Unit' is 'Unit (2)', and a blank fourth heading is 'Column 4'."""
    seen: Counter[str] = Counter()
    labels = []
    for number, cell in enumerate(cells, start=1):
        text = as_text(cell) or f"Column {number}"
        seen[code_key(text)] += 1
        labels.append(text if (count := seen[code_key(text)]) == 1 else f"{text} ({count})")
    return labels


def sample_of(sheet: Sheet, first_row: int, index: int) -> list[Cell]:
    """The first few values in a column."""
    rows = sheet.rows[first_row : first_row + ROWS_SAMPLED]
    return [row[index] for _, row in rows if index < len(row) and row[index] != ""]


@lru_cache(maxsize=4096)
def guess(table_name: str, text: str) -> tuple[int, Column | None, Unit]:
    """The doubt, the column and the unit that a heading suggests by itself."""
    table = TABLES[table_name]
    doubt, column = table.by_key.get(header_key(text), (0, None))
    if table is not ROUTINGS or len(text) > 100:
        return doubt, column, Unit()
    rest, unit = split_unit(text)
    if not column and unit != Unit():
        doubt, column = table.by_key.get(header_key(rest) or "run", (0, None))
        if column and column.name == "machine":
            column = table.by_name["run_minutes"]
        if column and column.kind is not Kind.MINUTES:
            column = None
        doubt += 0 if header_key(rest) else _BY_UNIT
    return doubt, column, unit


def _with_meaning(heading: Heading, table: TableFormat, meaning: str, doubt: int) -> Heading:
    name, _, unit = meaning.partition(":")
    unit_named = replace(heading.unit, name=unit or heading.unit.name)
    return replace(heading, column=table.by_name.get(name), unit=unit_named, doubt=doubt)


def _guessed(
    table: TableFormat, index: int, text: str, label: str, dialect: Dialect | None
) -> Heading:
    doubt, column, unit = guess(table.name, without_child_table(text) if dialect else text)
    heading = Heading(index, text, label, column, unit, doubt)
    if dialect and (known := dialect.meaning(text)):
        return _with_meaning(heading, table, known[1], _BY_DIALECT + known[0])
    return heading


def _mostly_numbers(cells: list[Cell]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def _by_content(headings: list[Heading], sheet: Sheet, first_row: int) -> list[Heading]:
    """Settle the headings of routings that only their neighbours and values can explain."""

    def named(name: str) -> list[Heading]:
        return [h for h in headings if h.column and h.column.name == name]

    def sample(heading: Heading) -> list[Cell]:
        return sample_of(sheet, first_row, heading.index)

    def give(heading: Heading, name: str) -> None:
        if not heading.is_chosen:
            headings[heading.index] = _with_meaning(heading, ROUTINGS, name, 0)

    units = [
        h
        for h in headings
        if not h.column and header_key(h.text) in _BARE_UNIT and any(map(unit_in, sample(h)))
    ]
    # In SAP, Operation is the step's number, and Machine beside Work center is a time.
    for heading in named("operation")[:1] if not named("step") else ():
        if _mostly_numbers(sample(heading)):
            give(heading, "step")
    for heading in named("machine") if len(named("machine")) > 1 else ():
        timed = named("base_quantity") or heading.index + 1 in (unit.index for unit in units)
        if timed and header_key(heading.text) in ("machine", "maschine"):
            give(heading, "run_minutes" if _mostly_numbers(sample(heading)) else "machine")
    for heading in units:
        before = headings[heading.index - 1]
        if len(units) == 1:
            give(heading, "time_unit")
        elif heading.index and before.is_time and before.column:
            give(heading, before.column.name.replace("minutes", "unit"))
    return headings


def _units_around(headings: list[Heading], sheet: Sheet, row: int) -> tuple[list[Heading], int]:
    """Units from a row of them under the header, or from a heading that spans the times above it."""
    below = sheet.rows[row + 1][1] if row + 1 < len(sheet.rows) else []
    above = sheet.rows[row - 1][1] if row else []
    times = [heading for heading in headings if heading.is_time]
    units = {h.index: unit_in(below[h.index]) for h in times if h.index < len(below)}
    has_units_row = any(units.values()) and not any(map(is_number, below))
    spanning = Unit()
    for heading in times:
        if heading.index < len(above) and above[heading.index] != "":
            spanning = split_unit(as_text(above[heading.index]))[1]
        unit = (has_units_row and units.get(heading.index)) or spanning
        if unit.name and not heading.unit.name:
            headings[heading.index] = replace(heading, unit=unit)
    return headings, row + 1 + has_units_row


def header_at(
    sheet: Sheet,
    row: int,
    table: TableFormat,
    chosen: Mapping[str, str],
    features: Collection[str] = (),
) -> Header:
    """`chosen` has the meanings that the user gave, and `features` the keys of the plant's features."""
    cells, first_row = sheet.rows[row][1], row + 1
    texts, meanings = list(map(as_text, cells)), {code_key(k): v for k, v in chosen.items()}
    dialect = dialect_of(texts) if table is ROUTINGS else None
    headings = []
    for index, (text, label) in enumerate(zip(texts, labels_of(cells), strict=True)):
        heading = _guessed(table, index, text, label, dialect)
        meaning = meanings.get(code_key(label))
        if table is PARTS and meaning == A_FEATURE:
            heading = replace(heading, column=None, doubt=_CHOSEN, is_feature=True)
        # A meaning that only another table has says nothing here.
        elif meaning is not None and meaning.partition(":")[0] in ("", *table.by_name):
            heading = _with_meaning(heading, table, meaning, _CHOSEN)
        elif table is PARTS and code_key(text) in features:
            heading = replace(heading, column=None)
        headings.append(heading)
    if table is ROUTINGS:
        headings, first_row = _units_around(_by_content(headings, sheet, first_row), sheet, row)

    taken: dict[Column, Heading] = {}
    repeated = ""
    for heading in sorted(headings, key=lambda heading: heading.doubt):
        if heading.column and (first := taken.setdefault(heading.column, heading)) is not heading:
            if heading.is_chosen or (heading.doubt == first.doubt and not first.is_chosen):
                repeated = (
                    f"'{first.label}' and '{heading.label}' both give the {heading.column.name}."
                )
            headings[heading.index] = replace(heading, column=None, doubt=0)
    if any(c.kind is Kind.STEP and is_number(heading.text) for c, heading in taken.items()):
        first_row = row  # The user has mapped a table that has no header.
    in_order = bool(dialect and dialect.rows_are_in_order)
    return Header(table, row, first_row, tuple(headings), in_order, repeated)
