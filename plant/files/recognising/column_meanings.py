"""What each cell of one header row means, if the sheet holds a given table."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from plant.files.columns import (
    MACHINES,
    PARTS,
    ROUTINGS,
    TABLES,
    WAIT,
    Column,
    Kind,
    TableFormat,
    header_key,
)
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.unit_names import Unit, is_days, split_unit, unit_in, without_days
from plant.files.parsing.values import Cell, as_text, is_number
from plant.files.recognising.by_words import Unexplained, meanings_by_words
from plant.files.recognising.column_values import ROWS_SAMPLED as ROWS_SAMPLED
from plant.files.recognising.column_values import belie, mostly_numbers
from plant.files.recognising.column_values import sample_of as sample_of
from plant.files.recognising.dialects import Dialect, dialect_of, without_child_table
from plant.files.recognising.doubtful import drop_doubtful
from plant.files.recognising.exports import is_export_of
from plant.files.recognising.floor_columns import (
    add_length_units,
    drop_doubtful_floor,
    length_column,
)
from plant.files.recognising.header import A_FEATURE as A_FEATURE
from plant.files.recognising.header import BY_DIALECT, BY_UNIT, BY_WORDS, CHOSEN
from plant.files.recognising.header import Header as Header
from plant.files.recognising.header import Heading as Heading
from plant.files.recognising.header import labels_of as labels_of
from plant.files.recognising.wordings import LONGEST_HEADING, matches_of
from plant.text import code_key

# Headings of a column of units that do not say whose units they are.
_BARE_UNIT = ("unit", "units", "uom", "un", "unitofmeasure", "einheit")


class Guess(NamedTuple):
    doubt: int
    column: Column | None
    unit: Unit


@lru_cache(maxsize=4096)
def _known(table_name: str, text: str) -> Guess:
    """What a heading means as a column's name or alias, with or without a unit."""
    table = TABLES[table_name]
    doubt, column = table.by_key.get(header_key(text), (0, None))
    if not column and len(text) <= LONGEST_HEADING:
        doubt, column = length_column(table, text)
    if table is not ROUTINGS or len(text) > LONGEST_HEADING:
        return Guess(doubt, column, Unit())
    wait = table.by_name[WAIT]
    if header_key(without_days(text) or "") in wait.keys:
        return Guess(doubt, wait, Unit("days"))
    rest, unit = split_unit(text)
    if column or unit == Unit():
        return Guess(doubt, column, unit)

    # With a unit it can only be a time. 'Minutes' alone and 'Machine (min)' are the run time.
    key = header_key(rest)
    doubt, column = table.by_key.get(key or "run", (0, None))
    if column and column.name == "machine":
        column = table.by_name["run_minutes"]
    if column and column.kind is not Kind.MINUTES:
        column = None
    if not key:
        doubt += BY_UNIT
    return Guess(doubt, column, unit)


def guess(table_name: str, text: str) -> Guess:
    """What a heading suggests by itself."""
    known = _known(table_name, text)
    if known.column or not (matches := matches_of(table_name, text)):
        return known
    return Guess(BY_WORDS + matches[0].rank, matches[0].column, matches[0].unit)


def _with_meaning(heading: Heading, table: TableFormat, meaning: str, doubt: int) -> Heading:
    name, _, unit_name = meaning.partition(":")
    unit = replace(heading.unit, name=unit_name or heading.unit.name)
    return replace(heading, column=table.by_name.get(name), unit=unit, doubt=doubt)


def _guessed(
    table: TableFormat, index: int, text: str, label: str, dialect: Dialect | None
) -> Heading:
    doubt, column, unit = _known(table.name, without_child_table(text) if dialect else text)
    heading = Heading(index=index, text=text, label=label, column=column, unit=unit, doubt=doubt)
    if dialect and (known := dialect.meaning(text)):
        doubt_in_dialect, meaning = known
        return _with_meaning(heading, table, meaning, doubt=BY_DIALECT + doubt_in_dialect)
    return heading


def _give(headings: list[Heading], heading: Heading, name: str) -> None:
    if not heading.is_chosen:
        headings[heading.index] = _with_meaning(heading, ROUTINGS, name, doubt=0)


def _unit_columns(headings: list[Heading], sheet: Sheet, first_row: int) -> list[Heading]:
    return [
        heading
        for heading in headings
        if not heading.column
        and header_key(heading.text) in _BARE_UNIT
        and any(unit_in(cell) for cell in sample_of(sheet, first_row, heading.index))
    ]


def _settle_by_content(headings: list[Heading], sheet: Sheet, first_row: int) -> None:
    """Settle the headings of routings that only their neighbours and values can explain."""

    def named(name: str) -> list[Heading]:
        return [heading for heading in headings if heading.column and heading.column.name == name]

    def sample(heading: Heading) -> list[Cell]:
        return sample_of(sheet, first_row, heading.index)

    units = _unit_columns(headings, sheet, first_row)

    # In SAP, Operation is the step's number.
    operations = named("operation")
    if operations and not named("step") and mostly_numbers(sample(operations[0])):
        _give(headings, operations[0], "step")

    # In SAP, Machine beside Work center is a time.
    machines = named("machine")
    if len(machines) > 1:
        for heading in machines:
            is_before_units = any(unit.index == heading.index + 1 for unit in units)
            may_be_time = is_before_units or named("base_quantity")
            if may_be_time and header_key(heading.text) in ("machine", "maschine"):
                _give(
                    headings,
                    heading,
                    "run_minutes" if mostly_numbers(sample(heading)) else "machine",
                )


def _settle_unit_columns(headings: list[Heading], sheet: Sheet, first_row: int) -> None:
    """One column of units is for both times. Of several, each is for the time before it."""
    for wait, following in pairwise(headings):
        is_bare = header_key(following.text) in _BARE_UNIT and not following.column
        is_after_wait = is_bare and wait.column and wait.column.name == WAIT
        if is_after_wait and any(map(is_days, sample_of(sheet, first_row, following.index))):
            _give(headings, following, "wait_unit")
    units = _unit_columns(headings, sheet, first_row)
    for heading in units:
        if len(units) == 1:
            _give(headings, heading, "time_unit")
        elif heading.index > 0:
            before = headings[heading.index - 1]
            if before.column and before.is_time:
                _give(headings, heading, before.column.name.replace("minutes", "unit"))


def _drop_belied(headings: list[Heading], sheet: Sheet, first_row: int) -> None:
    """Take its meaning from a known heading whose values are plainly of another kind."""
    for heading in headings:
        if not heading.column or heading.is_chosen:
            continue
        # A unit, or our own name for a time, leaves no doubt: other values there are faults.
        may_be_wrong = heading.is_time and not heading.unit.name
        if may_be_wrong or heading.column.kind is Kind.STEP:
            cells = sample_of(sheet, first_row, heading.index)
            if belie(cells, heading.column):
                headings[heading.index] = replace(heading, column=None, doubt=0)


def _add_by_words(headings: list[Heading], sheet: Sheet, row: int, table: TableFormat) -> None:
    """Give the columns that no known heading gives to headings whose words and values fit them."""
    unexplained = Unexplained(
        sheet=sheet,
        row=row,
        table=table,
        texts=[heading.text for heading in headings],
        free=[
            heading.index
            for heading in headings
            if not (heading.column or heading.is_chosen or heading.is_known_feature)
        ],
        found={
            heading.column.name: heading.index
            for heading in headings
            if heading.column and not heading.column.of_floor
        },
    )
    for index, match in meanings_by_words(unexplained).items():
        headings[index] = replace(
            headings[index], column=match.column, unit=match.unit, doubt=BY_WORDS + match.rank
        )


def _cells_at(sheet: Sheet, row: int) -> list[Cell]:
    """No cells at all for a row outside the sheet."""
    if not 0 <= row < len(sheet.rows):
        return []
    _, cells = sheet.rows[row]
    return cells


def _add_units_around(headings: list[Heading], sheet: Sheet, row: int) -> int:
    """Give times their units from a row under the header, or from a heading that spans them above.

    Returns the row where the data begins.
    """
    below = _cells_at(sheet, row + 1)
    above = _cells_at(sheet, row - 1)
    times = [heading for heading in headings if heading.is_time]
    units_below = {
        heading.index: unit_in(below[heading.index])
        for heading in times
        if heading.index < len(below)
    }
    has_units_row = any(units_below.values()) and not any(is_number(cell) for cell in below)
    spanning = Unit()
    for heading in times:
        if heading.index < len(above) and above[heading.index] != "":
            _, spanning = split_unit(as_text(above[heading.index]))
        unit_below = units_below.get(heading.index) if has_units_row else None
        unit = unit_below or spanning
        if unit.name and not heading.unit.name:
            headings[heading.index] = replace(heading, unit=unit)
    return row + 2 if has_units_row else row + 1


def _keep_surest(headings: list[Heading]) -> str:
    """Leave each column to its surest heading. Returns the complaint, if that is not clear."""
    surest_for: dict[Column, Heading] = {}
    complaint = ""
    for heading in sorted(headings, key=lambda heading: heading.doubt):
        if not heading.column:
            continue
        surest = surest_for.setdefault(heading.column, heading)
        if surest is heading:
            continue
        if heading.is_chosen or (heading.doubt == surest.doubt and not surest.is_chosen):
            complaint = (
                f"'{surest.label}' and '{heading.label}' both give the {heading.column.name}."
            )
        headings[heading.index] = replace(heading, column=None, doubt=0)
    return complaint


def _is_step_number(heading: Heading) -> bool:
    return bool(heading.column and heading.column.kind is Kind.STEP and is_number(heading.text))


def _applies_to(table: TableFormat, meaning: str) -> bool:
    """A meaning that only another table has says nothing here. A blank one leaves the column out."""
    name, _, _ = meaning.partition(":")
    return name == "" or name in table.by_name


def header_at(
    sheet: Sheet,
    row: int,
    table: TableFormat,
    chosen: Mapping[str, str],
    features: Collection[str] = (),
) -> Header:
    """`chosen` has the meanings that the user gave, and `features` the keys of the plant's features."""
    _, cells = sheet.rows[row]
    texts = [as_text(cell) for cell in cells]
    meanings = {code_key(label): meaning for label, meaning in chosen.items()}
    dialect = dialect_of(texts) if table is ROUTINGS else None
    headings = []
    for index, (text, label) in enumerate(zip(texts, labels_of(cells), strict=True)):
        heading = _guessed(table, index, text, label, dialect)
        meaning = meanings.get(code_key(label))
        if table is PARTS and meaning == A_FEATURE:
            heading = replace(heading, column=None, doubt=CHOSEN, is_feature=True)
        elif meaning is not None and _applies_to(table, meaning):
            heading = _with_meaning(heading, table, meaning, doubt=CHOSEN)
        elif table is PARTS and code_key(text) in features:
            heading = replace(heading, column=None, is_known_feature=True)
        headings.append(heading)

    first_row = row + 1
    if table is ROUTINGS:
        if not sheet.derived:
            _drop_belied(headings, sheet, first_row)
        _settle_by_content(headings, sheet, first_row)
    if not is_export_of(table, texts):
        _add_by_words(headings, sheet, row, table)
    if table is ROUTINGS:
        _settle_unit_columns(headings, sheet, first_row)
        first_row = _add_units_around(headings, sheet, row)
    else:
        first_row = add_length_units(headings, sheet, first_row)
    if table is MACHINES and not is_export_of(table, texts):
        drop_doubtful_floor(headings, sheet, first_row)
    drop_doubtful(headings, sheet, first_row, table)
    repeated = _keep_surest(headings)
    if any(_is_step_number(heading) for heading in headings):
        # The user has mapped a table that has no header.
        first_row = row
    return Header(
        format=table,
        row=row,
        first_row=first_row,
        headings=tuple(headings),
        rows_are_in_order=bool(dialect and dialect.rows_are_in_order),
        repeated=repeated,
    )
