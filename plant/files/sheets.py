"""Files as sheets of cells, before anything is known about what the cells mean."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path, PurePath

from python_calamine import CalamineError, CalamineWorkbook

from plant.errors import InputError
from plant.files.encodings import decode
from plant.files.fuzzy import is_fuzzy_input, read_fuzzy_input
from plant.files.job_shop import is_job_shop, job_shop_tables
from plant.files.matrix import matrix_tables
from plant.files.report import Place, ReadOptions, Report
from plant.files.values import Cell

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SEPARATORS = "\t;,|"
_INVISIBLE = str.maketrans("\u00a0", " ", "\ufeff\u200b\x1a")
_LINES_SNIFFED = 60


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


@dataclass(frozen=True)
class Sheet:
    """`rows` pairs each non-empty row with its line number. `source` names it in messages."""

    name: str
    source: str
    rows: list[tuple[int, list[Cell]]]
    separator: str = ""


def files_at(path: Path) -> list[File]:
    """The file at `path`, or the spreadsheets in the folder there."""
    try:
        paths = [path]
        if path.is_dir():
            paths = [
                child
                for child in sorted(path.iterdir())
                if child.suffix.lower() in SUFFIXES and not child.name.startswith((".", "~$"))
            ]
        if not paths:
            raise InputError(f"{path} holds no CSV or Excel file.")
        return [File(child.name, child.read_bytes()) for child in paths]
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}.") from None


def read_sheets(file: File, options: ReadOptions, report: Report) -> list[Sheet]:
    try:
        if file.content.startswith(_WORKBOOK_SIGNATURES):
            sheets = _workbook_sheets(file)
        else:
            sheets = _text_sheets(file, options, report)
        if not any(sheet.rows for sheet in sheets):
            raise InputError("The file is empty.")
    except InputError as error:
        report.record(Place(file.name), error)
        return []
    return [sheet for sheet in sheets if sheet.rows]


def _cleaned(row: list) -> list[Cell]:
    return [cell.translate(_INVISIBLE).strip() if isinstance(cell, str) else cell for cell in row]


def _filled(rows: list[tuple[int, list]]) -> list[tuple[int, list[Cell]]]:
    cleaned = ((line, _cleaned(row)) for line, row in rows)
    return [(line, row) for line, row in cleaned if any(cell != "" for cell in row)]


def _workbook_sheets(file: File) -> list[Sheet]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        grids = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except CalamineError:
        raise InputError(
            "The workbook cannot be opened. It may be damaged or protected by a password."
        ) from None
    return [
        Sheet(
            name if len(grids) > 1 else f"{name} {PurePath(file.name).stem}",
            f"{file.name}, sheet {name}",
            _filled(list(enumerate(grid, start=1))),
        )
        for name, grid in grids.items()
    ]


def _text_sheets(file: File, options: ReadOptions, report: Report) -> list[Sheet]:
    text, guessed = decode(file.content, options.encoding)
    if guessed:
        sample = re.search(r"[^\s,;\"]*[^\x00-\x7f][^\s,;\"]*", text)
        report.warnings.append(
            f"{file.name} does not say how its letters are encoded and was read as {guessed}. "
            f"If '{sample[0][:40] if sample else ''}' looks wrong, save it as UTF-8 CSV."
        )
    if is_fuzzy_input(file.name):
        return [Sheet("parts", file.name, read_fuzzy_input(text).rows())]
    read_numbers = job_shop_tables if is_job_shop(file.name) else matrix_tables
    if tables := read_numbers(text, file.name, report):
        return [Sheet(name, file.name, rows) for name, rows in tables.items()]
    declared = re.match(r"\"?sep=(.)\"?(?=[\r\n])", text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _likeliest_separator(text)
    return [Sheet(PurePath(file.name).stem, file.name, _split(text, separator), separator)]


def _split(text: str, separator: str) -> list[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            if reader.line_num > line and row[-1].endswith("\n"):
                raise csv.Error
            rows.append((line, row))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {line} opens a quotation mark that is never closed.") from None
    return _filled(rows)


def _likeliest_separator(text: str) -> str:
    """The one that cuts the most lines into the same number of cells."""
    lines = text[:100_000].splitlines()[:_LINES_SNIFFED]

    def evenness(separator: str) -> tuple[int, int]:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return sum(widths.values()), max(widths, default=0)

    return max(_SEPARATORS, key=evenness) if any(map(text.__contains__, _SEPARATORS)) else ","
