"""Meanings for the columns that no known heading explains, from their words and their values."""

from collections.abc import Mapping
from dataclasses import dataclass

from plant.files.columns import CLOSURES, ORDERS, ROUTINGS, SHIFTS, Kind, TableFormat
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import Cell
from plant.files.recognising.column_values import (
    are_counts_or_lists,
    repeat,
    sample_of,
    suit,
)
from plant.files.recognising.heading_words import ideas_in, is_plural, spaced
from plant.files.recognising.wordings import LONGEST_HEADING, Match, matches_of

# With this much evidence, a table that lacks one column is still surely that table. A known heading
# counts twice, and one that is matched by its words once.
_ENOUGH_EVIDENCE = 5
# What a sheet of another shape takes from a header, however little else that has.
_USED_BY_SHAPES = ("part", "demand", "route")
_OF_WORK_DONE = {"part", "material", "order", "job", "operation", "step", "quantity"}


@dataclass(frozen=True)
class Unexplained:
    """A header after its known headings have been read.

    `free` has the index of each of its `texts` that may yet get a meaning, and `found` that of
    each column that it already gives.
    """

    sheet: Sheet
    row: int
    table: TableFormat
    texts: list[str]
    free: list[int]
    found: Mapping[str, int]

    def sample(self, index: int) -> list[Cell]:
        return sample_of(self.sheet, self.row + 1, index)

    def missing(self, matches: dict[int, Match]) -> set[str]:
        required = {column.name for column in self.table.columns if column.required}
        return required - {*self.found, *(match.column.name for match in matches.values())}


def _values_agree(header: Unexplained, index: int, match: Match) -> bool:
    cells = header.sample(index)
    # A list of machines names each once, where a log names them again and again.
    is_list = header.table.identity == (match.column.name,) and header.table is not ORDERS
    if is_list and repeat(cells):
        return False
    names_one = match.column.kind in (Kind.CODE, Kind.STEP)
    # 'Operators' beside a machine is how many it has, or a list of them.
    if names_one and is_plural(spaced(header.texts[index])) and are_counts_or_lists(cells):
        return False
    return suit(cells, match.column)


def _matches_by_words(header: Unexplained) -> dict[int, Match]:
    """Each heading takes its likeliest column that no other heading fits better."""
    offers = [
        (index, match)
        for index in header.free
        for match in matches_of(header.table.name, header.texts[index])
        if match.column.name not in header.found and _values_agree(header, index, match)
    ]
    matches: dict[int, Match] = {}
    for name in header.table.by_name:
        rivals = {i: match for i, match in offers if match.column.name == name and i not in matches}
        best = min((match.rank for match in rivals.values()), default=0)
        matches |= {index: match for index, match in rivals.items() if match.rank == best}
    return matches


def _may_be_calendar(header: Unexplained) -> bool:
    """A log of work done has a start and an end too, and so has any list of dates."""
    texts = [text for text in (header.sheet.name, *header.texts) if len(text) <= LONGEST_HEADING]
    name_ideas, *heading_ideas = [ideas_in(spaced(text)) for text in texts] or [frozenset()]
    ideas = frozenset().union(*heading_ideas)
    if ideas & _OF_WORK_DONE:
        return False
    return header.table is SHIFTS or bool((ideas | name_ideas) & {"closure", "reason"})


def _may_be_routings(header: Unexplained, matches: dict[int, Match]) -> bool:
    """With no steps, no times and a row for each part, a machine may be a mere feature of it."""
    columns = {**header.found, **{match.column.name: index for index, match in matches.items()}}
    if header.missing(matches) != {"step"} or {"part", "machine"} <= header.found.keys():
        return True
    return "run_minutes" in columns or repeat(header.sample(columns["part"]))


def meanings_by_words(header: Unexplained) -> dict[int, Match]:
    """By each heading's index. Two headings that fit a column equally both get it."""
    matches = _matches_by_words(header)
    if matches and header.table in (SHIFTS, CLOSURES) and not _may_be_calendar(header):
        return {}
    if header.table is ROUTINGS and not _may_be_routings(header, matches):
        return {}
    missing = header.missing(matches)
    evidence = 2 * len(header.found) + len(matches)
    is_nearly_whole = len(missing) == 1 and evidence >= _ENOUGH_EVIDENCE
    if not missing - {"step"} or is_nearly_whole:
        return matches
    # Stray words must not make a list of parts and their features look like another table.
    return {i: match for i, match in matches.items() if match.column.name in _USED_BY_SHAPES}
