"""Which table a sheet holds, where its header is, and what each of its columns means."""

import re
from dataclasses import dataclass

from plant.errors import InputError
from plant.files.columns import FORMATS, PARTS, Column, Kind, TableFormat, header_key
from plant.files.sheets import Sheet
from plant.files.values import as_text
from plant.text import listed

_ROWS_SEARCHED = 30
_UNIT_WORDS = {
    "minutes": ("min", "mins", "minute", "minutes"),
    "hours": ("h", "hr", "hrs", "hour", "hours"),
    "seconds": ("s", "sec", "secs", "second", "seconds"),
}
_UNIT_OF_WORD = {word: unit for unit, words in _UNIT_WORDS.items() for word in words}


@dataclass(frozen=True)
class Heading:
    """One column of a sheet. `column` is None where it means nothing in the table's format."""

    index: int
    text: str
    column: Column | None = None
    unit: str = ""


@dataclass(frozen=True)
class Header:
    format: TableFormat
    row: int
    headings: tuple[Heading, ...]

    @property
    def mapped(self) -> dict[str, Heading]:
        return {heading.column.name: heading for heading in self.headings if heading.column}

    @property
    def missing(self) -> list[str]:
        mapped = self.mapped
        return [c.name for c in self.format.columns if c.required and c.name not in mapped]


def _heading(table: TableFormat, index: int, text: str) -> Heading:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())
    unit = next((_UNIT_OF_WORD[word] for word in words if word in _UNIT_OF_WORD), "")
    column = table.column_named(text)
    if not column and unit:
        column = table.column_named("".join(word for word in words if word not in _UNIT_OF_WORD))
        column = column if column and column.kind is Kind.MINUTES else None
    return Heading(index, text, column, unit)


def _header(table: TableFormat, row: int, texts: list[str]) -> Header:
    headings = [_heading(table, index, text) for index, text in enumerate(texts)]

    def doubt(heading: Heading) -> int:
        keys, key = heading.column.keys if heading.column else (), header_key(heading.text)
        return keys.index(key) if key in keys else len(keys)

    taken: dict[Column, Heading] = {}
    for heading in sorted(headings, key=doubt):
        if heading.column and taken.setdefault(heading.column, heading) is not heading:
            if header_key(heading.text) == header_key(taken[heading.column].text):
                raise InputError(f"Two columns are headed '{heading.text}'. Remove one of them.")
            headings[heading.index] = Heading(heading.index, heading.text)
    return Header(table, row, tuple(headings))


def named_table(sheet: Sheet) -> TableFormat | None:
    words = re.findall(r"[a-z]+", sheet.name.casefold())
    named = [table for name, table in FORMATS.items() if name in words or name[:-1] in words]
    return named[0] if len(named) == 1 else None


def find_header(sheet: Sheet) -> Header:
    """The row and table that fit best. The sheet's name breaks ties and directs the complaint."""
    named = named_table(sheet)
    candidates = [
        _header(table, row, [as_text(cell) for cell in cells])
        for row, (_, cells) in enumerate(sheet.rows[:_ROWS_SEARCHED])
        for table in FORMATS.values()
    ]

    def fit(header: Header) -> tuple[int, bool, bool]:
        # Any further column of a parts file is a feature, whatever it is called.
        bonus = 2 if header.format is named is PARTS and not header.missing else 0
        return len(header.mapped) + bonus, header.format is named, not header.missing

    best = max(candidates, key=fit)
    if not best.mapped:
        best = _header(named or FORMATS["routings"], 0, [as_text(c) for c in sheet.rows[0][1]])
    if best.missing:
        found = listed([f"'{h.text[:30]}'" for h in best.headings if h.text], most=10)
        raise InputError(
            f"A table of {best.format.name} needs a column headed {listed(best.missing)}. "
            f"Line {sheet.rows[best.row][0]} has {found}."
        )
    return best
