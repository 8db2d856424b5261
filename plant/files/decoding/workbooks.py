"""xlsx, xls and ods files as grids of cells."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

from plant.errors import InputError
from plant.files.decoding.sources import (
    CANNOT_OPEN,
    MOST_CELLS,
    ZIP_SIGNATURE,
    check_extent,
    opened_zip,
)
from plant.files.parsing.values import Cell

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
SIGNATURES = (ZIP_SIGNATURE, _XLS_SIGNATURE)
_PROGRAM = Path(__file__).with_name("workbook_process.py")
_LONGEST_SECONDS = 120
# In a sheet's XML: the column's letters and the row's number of a cell that is not empty.
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,7})(\d{1,10})"[^<>/]*>')


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_xlsx(content: bytes) -> None:
    """The reader makes room for a sheet's whole rectangle, however few cells are in it."""
    with opened_zip(content) as archive:
        if any(name.startswith(("word/", "ppt/")) for name in archive.namelist()):
            raise InputError("This is a Word or PowerPoint file. Copy its table and paste it.")
        for name in archive.namelist():
            column_letters = {b"A"}
            rows = 0
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                column_letters.add(cell[1])
                rows = max(rows, int(cell[2]))
            columns = max(_column_number(letters) for letters in column_letters)
            check_extent(rows, rows * columns)


def workbook_grids(content: bytes) -> dict[str, list[list[Cell]] | None]:
    """Each sheet's grid by its name, and None for a hidden sheet."""
    if content.startswith(ZIP_SIGNATURE):
        _check_xlsx(content)
    command = [sys.executable, "-P", str(_PROGRAM), str(MOST_CELLS)]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_LONGEST_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        raise InputError(CANNOT_OPEN) from None
    sheets = pickle.loads(done.stdout)
    check_extent(
        rows=max((rows for rows, _, _ in sheets.values()), default=0),
        cells=sum(cells for _, cells, _ in sheets.values()),
    )
    return {name: grid for name, (_, _, grid) in sheets.items()}
