"""Files as sheets of cells, before anything is known about what the cells mean."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

from plant.errors import InputError
from plant.files.decoding.delimited import split_text
from plant.files.decoding.encodings import MixedEncoding, decode
from plant.files.decoding.sources import File, check_extent, unzipped
from plant.files.decoding.workbooks import SIGNATURES, workbook_grids
from plant.files.literature.fuzzy import is_fuzzy_input, read_fuzzy_input
from plant.files.literature.job_shop import is_job_shop, job_shop_tables
from plant.files.literature.matrix import matrix_tables
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, Rows
from plant.files.report import Place, Report
from plant.text import clean_text

_OTHER_KINDS = {
    b"%PDF": "This is a PDF. Export the list as CSV or Excel, or copy its table and paste it.",
    b"<": "This is a web page or XML. Open it in Excel and save it as xlsx.",
    b"{": "This is JSON or rich text. Export the list as CSV or Excel.",
}
_RULE = re.compile(r"[-=_:+|]{3,}")


@dataclass(frozen=True)
class Sheet:
    """`rows` pairs each non-empty row with its line number. `source` names it in messages.

    A sheet that is `derived` was made from another form, in the columns of the plant format.
    """

    name: str
    source: str
    rows: Rows
    separator: str = ""
    derived: bool = False


def read_sheets(file: File, options: ReadOptions, report: Report) -> list[Sheet]:
    sheets: list[Sheet] = []
    name = file.name
    try:
        for member in unzipped(file):
            name = member.name
            report.progress(f"Opening {name}")
            is_workbook = member.content.startswith(SIGNATURES)
            found = _workbook(member, report) if is_workbook else _text(member, options, report)
            if not any(sheet.rows for sheet in found):
                raise InputError("The file is empty.")
            sheets += [sheet for sheet in found if sheet.rows]
            check_extent(
                sum(len(sheet.rows) - 1 for sheet in sheets) + 1,
                sum(len(row) for sheet in sheets for _, row in sheet.rows),
            )
    except InputError as error:
        report.record(Place(name), error)
        return []
    return sheets


def _filled(rows: Iterable[tuple[int, list]]) -> Rows:
    cleaned: dict[str, str] = {}
    filled: Rows = []
    for line, row in rows:
        # Large files repeat the same few texts, which then share their memory too.
        cells: list[Cell] = [
            cleaned.get(cell) or cleaned.setdefault(cell, clean_text(cell))
            if cell and isinstance(cell, str)
            else cell
            for cell in row
        ]
        if cells.count("") < len(cells):
            filled.append((line, cells))
    return filled


def _workbook(file: File, report: Report) -> list[Sheet]:
    grids, sheets = workbook_grids(file.content), []
    for name, grid in grids.items():
        source = f"{file.name}, sheet {clean_text(name)}"
        if grid is None:
            report.warnings.append(f"{source} is hidden and was left out.")
        else:
            known_as = name if len(grids) > 1 else f"{name} {PurePath(file.name).stem}"
            sheets.append(Sheet(known_as, source, _filled(enumerate(grid, start=1))))
    return sheets


def _text(file: File, options: ReadOptions, report: Report) -> list[Sheet]:
    start = file.content[:200].removeprefix(b"\xef\xbb\xbf").lstrip()
    for signature, advice in _OTHER_KINDS.items():
        if start.startswith(signature):
            raise InputError(advice)
    try:
        text, guessed = decode(file.content, options.encoding)
    except MixedEncoding:
        report.encoding_in_doubt = True
        raise
    if guessed:
        word = next(
            (word for word in re.split(r'[\s,;"]', text[:2_000_000]) if not word.isascii()), ""
        )
        report.encoding_in_doubt = True
        report.warnings.append(
            f"{file.name} does not say how its letters are encoded and was read as {guessed}. "
            f"If '{clean_text(word[:40])}' looks wrong, choose the encoding or save it as UTF-8 CSV."
        )
    if is_fuzzy_input(file.name):
        return [Sheet("parts", file.name, read_fuzzy_input(text).rows(), derived=True)]
    read_numbers = job_shop_tables if is_job_shop(file.name) else matrix_tables
    if tables := read_numbers(text, file.name, report):
        return [Sheet(name, file.name, rows, derived=True) for name, rows in tables.items()]
    split, separator = split_text(text)
    rows = _filled(split)
    if separator != ",":
        rows = [(line, row) for line, row in rows if not _is_rule(row)]
    return [Sheet(PurePath(file.name).stem, file.name, rows, separator)]


def _is_rule(row: list[Cell]) -> bool:
    """A line of dashes, as printed lists have under their header."""
    return all(cell == "" or _RULE.fullmatch(str(cell)) for cell in row)
