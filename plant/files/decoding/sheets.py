"""Files as sheets of cells, before anything is known about what the cells mean."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath

from plant.data import PlantData
from plant.errors import InputError
from plant.files.decoding.delimited import split_text
from plant.files.decoding.encodings import UnsureEncoding, decode, first_accented_word
from plant.files.decoding.sources import File, check_extent, unzipped
from plant.files.decoding.workbooks import SIGNATURES, workbook_grids
from plant.files.literature.fuzzy import is_fuzzy_input, read_fuzzy_input
from plant.files.literature.job_shop import is_job_shop, job_shop_tables
from plant.files.literature.matrix import matrix_tables
from plant.files.options import ReadOptions
from plant.files.parsing.error_values import FailedFormula
from plant.files.parsing.values import Cell, Rows
from plant.files.report import Place, Report
from plant.text import clean_text, listed

_OTHER_KINDS = {
    b"%PDF": "This is a PDF. Export the list as CSV or Excel, or copy its table and paste it.",
    b"<": "This is a web page or XML. Open it in Excel and save it as xlsx.",
    b"{": "This is JSON or rich text. Export the list as CSV or Excel.",
}
_RULE = re.compile(r"[-=_:+|]{3,}")
_BYTES_SEARCHED_FOR_KIND = 200


@dataclass(frozen=True)
class Sheet:
    """A grid of cells from a text file, or from one sheet of a workbook.

    `rows` pairs each non-empty row with its line number. `source` names the sheet in messages.
    A sheet that is `derived` was made from another form, in the columns of the plant format.
    """

    name: str
    source: str
    rows: Rows
    separator: str = ""
    derived: bool = False


def read_sheets(
    file: File, options: ReadOptions, report: Report, onto: PlantData | None = None
) -> list[Sheet]:
    """The sheets that have rows. None at all if the file, or one in its zip, has a fault.

    The codes of the plant `onto` help to tell a code page.
    """
    sheets: list[Sheet] = []
    being_read = file.name
    try:
        for member in unzipped(file):
            being_read = member.name
            report.progress(f"Opening {member.name}")
            if member.content.startswith(SIGNATURES):
                found = _workbook_sheets(member, report)
            else:
                found = _text_sheets(member, options, report, onto or PlantData())
            if not any(sheet.rows for sheet in found):
                raise InputError("The file is empty.")
            sheets += [sheet for sheet in found if sheet.rows]
            _check_extent_together(sheets)
    except InputError as error:
        report.record(Place(being_read), error)
        return []
    return sheets


def _check_extent_together(sheets: list[Sheet]) -> None:
    """The limits hold for all of a file's sheets, as if they stood under one header."""
    rows_under_headers = sum(len(sheet.rows) - 1 for sheet in sheets)
    cells = sum(len(row) for sheet in sheets for _, row in sheet.rows)
    check_extent(rows=rows_under_headers + 1, cells=cells)


def _filled_rows(rows: Iterable[tuple[int, list]]) -> Rows:
    """The rows that hold anything, with their texts cleaned."""
    # Large files repeat the same few texts, which then share their memory too.
    cleaned = cache(clean_text)
    filled: Rows = []
    for line, row in rows:
        cells: list[Cell] = [cleaned(cell) if type(cell) is str else cell for cell in row]
        if cells.count("") < len(cells):
            filled.append((line, cells))
    return filled


def _without_failed_rows(rows: Rows, source: str, report: Report) -> Rows:
    """Lookups are often filled down beyond the table, where they find nothing."""
    failed = {
        line
        for line, cells in rows
        if (cells[0] == "" or isinstance(cells[0], FailedFormula))
        and all(cell == "" or isinstance(cell, FailedFormula) for cell in cells)
    }
    if not failed:
        return rows
    report.warnings.append(
        f"{source}: rows with nothing but failed formulas were left out "
        f"(line {listed(sorted(failed))})."
    )
    return [(line, cells) for line, cells in rows if line not in failed]


def _workbook_sheets(file: File, report: Report) -> list[Sheet]:
    grids = workbook_grids(
        file.content, lambda text: report.warnings.append(f"{file.name}: {text}")
    )
    sheets = []
    for name, grid in grids.items():
        source = f"{file.name}, sheet {clean_text(name)}"
        if grid is None:
            report.warnings.append(f"{source} is hidden and was left out.")
            continue
        # A lone sheet is often just 'Sheet1', and the file's name says what it holds.
        known_as = name if len(grids) > 1 else f"{name} {PurePath(file.name).stem}"
        rows = _without_failed_rows(_filled_rows(enumerate(grid, start=1)), source, report)
        sheets.append(Sheet(known_as, source, rows))
    return sheets


def _refuse_other_kinds(file: File) -> None:
    start = file.content[:_BYTES_SEARCHED_FOR_KIND].removeprefix(codecs.BOM_UTF8).lstrip()
    for signature, advice in _OTHER_KINDS.items():
        if start.startswith(signature):
            raise InputError(advice)


def _text_of(file: File, options: ReadOptions, report: Report, onto: PlantData) -> str:
    tables = (onto.parts, onto.machines, onto.operators, onto.orders, onto.features)
    codes = [record.code for records in tables for record in records]
    try:
        text, guessed = decode(file.content, options.encoding, codes)
    except UnsureEncoding:
        report.encoding_in_doubt = True
        raise
    if guessed:
        report.encoding_in_doubt = True
        report.warnings.append(
            f"{file.name} does not say how its letters are encoded and was read as {guessed}. "
            f"If '{first_accented_word(text)}' looks wrong, "
            "choose the encoding or save it as UTF-8 CSV."
        )
    return text


def _literature_tables(name: str, text: str, report: Report) -> dict[str, Rows] | None:
    """None if the text is in none of the papers' formats."""
    if is_fuzzy_input(name):
        return {"parts": read_fuzzy_input(text).rows()}
    if is_job_shop(name):
        return job_shop_tables(text, name)
    return matrix_tables(text, name, report)


def _text_sheets(file: File, options: ReadOptions, report: Report, onto: PlantData) -> list[Sheet]:
    _refuse_other_kinds(file)
    text = _text_of(file, options, report, onto)
    if tables := _literature_tables(file.name, text, report):
        return [Sheet(name, file.name, rows, derived=True) for name, rows in tables.items()]
    all_rows, separator = split_text(text)
    rows = _filled_rows(all_rows)
    if separator != ",":
        rows = [(line, row) for line, row in rows if not _is_rule(row)]
    return [Sheet(PurePath(file.name).stem, file.name, rows, separator)]


def _is_rule(row: list[Cell]) -> bool:
    """A line of dashes, as printed lists have under their header."""
    return all(cell == "" or _RULE.fullmatch(str(cell)) for cell in row)
