"""Which of a sheet's readings wins, and what the user is shown where none does."""

from itertools import dropwhile

from plant.errors import InputError
from plant.files.columns import ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.parsing.values import as_text
from plant.files.recognising.by_codes import LISTS
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.column_meanings import Header
from plant.files.recognising.find_table import find_header
from plant.files.recognising.sense import doubts_about
from plant.files.report import Ambiguous, Report

PLAIN = "list"
# Enough to tell two readings apart at a glance.
_ROWS_SHOWN = 3
_COLUMNS_SHOWN = 6
_LONGEST_SHOWN = 30


def first_rows(tables: list[tuple[Sheet, Header]]) -> list[str]:
    """Such as 'Routings: part K1, step 10, machine Saw'. Routings say most, or else the last."""
    routings = [(sheet, header) for sheet, header in tables if header.format is ROUTINGS]
    lines = []
    for sheet, header in (routings or tables)[-1:]:
        for _, cells in sheet.rows[header.first_row : header.first_row + _ROWS_SHOWN]:
            values = [
                f"{heading.column.name if heading.column else heading.label} "
                f"{as_text(cell)[:_LONGEST_SHOWN]}"
                for heading, cell in zip(header.headings, cells, strict=False)
                if cell != ""
            ]
            lines.append(f"{header.format.name.capitalize()}: {', '.join(values[:_COLUMNS_SHOWN])}")
    return lines


def _tables_of(candidate: Candidate, context: Context) -> list[tuple[Sheet, Header]]:
    sheets = candidate.build(Report()).sheets
    return [(sheet, find_header(sheet, context.options)) for sheet in sheets]


def _example(sheet: Sheet, context: Context, candidate: Candidate | None) -> list[str]:
    if not candidate:
        return first_rows([(sheet, context.header)])
    try:
        return first_rows(_tables_of(candidate, context))
    except InputError as error:
        return [str(error)]


def _makes_no_sense(candidate: Candidate, context: Context) -> bool:
    if candidate.name == context.options.shape:
        return False
    try:
        return bool(doubts_about(_tables_of(candidate, context), context))
    except InputError:
        return False


def sensible(candidates: list[Candidate], context: Context) -> list[Candidate]:
    """Among rivals, those whose result makes no sense drop out, unless that is all of them."""
    if len(candidates) < 2:
        return candidates
    by_strength = sorted(candidates, key=lambda candidate: candidate.strength, reverse=True)
    left = list(dropwhile(lambda candidate: _makes_no_sense(candidate, context), by_strength))
    return left or candidates


def _plain_strength(header: Header) -> Strength | None:
    if header.missing:
        return None
    # These need only a code, so almost any sheet can pass for them.
    if header.format.name in LISTS:
        return Strength.POSSIBLE
    return Strength.CLEAR


def winner(sheet: Sheet, context: Context, candidates: list[Candidate]) -> Candidate | None:
    """None stands for the plain table. Raises `Ambiguous` where two readings are equally strong."""
    readings: dict[str, Candidate | None] = {}
    strengths = {}
    if plain := _plain_strength(context.header):
        readings[PLAIN] = None
        strengths[PLAIN] = plain
    for candidate in sorted(candidates, key=lambda candidate: candidate.strength):
        readings[candidate.name] = candidate
        strengths[candidate.name] = candidate.strength
    if not readings:
        return None
    strongest = [name for name in readings if strengths[name] == max(strengths.values())]
    # An answer reaches every sheet, and must not overturn one that it was not meant for.
    if context.options.shape in (strongest if context.others else readings):
        return readings[context.options.shape]
    if len(strongest) > 1:
        examples = {name: _example(sheet, context, readings[name]) for name in strongest}
        raise Ambiguous("shape", "This can be read in more than one way. What is it?", examples)
    return readings[strongest[0]]
