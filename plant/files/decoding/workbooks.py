"""xlsx, xls and ods files as grids of cells."""

import os
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path

from plant.errors import InputError
from plant.files.decoding.shown_in_xlsx import column_number, pieces_of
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
_FOLDER_OF_PACKAGE = Path(__file__).parents[3]
_LONGEST_SECONDS = 120
# In a sheet's XML: the column's letters and the row's number of a cell that is not empty.
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,7})(\d{1,10})"[^<>/]*>')


def _check_xlsx(content: bytes) -> None:
    """The reader makes room for a sheet's whole rectangle, however few cells are in it."""
    with opened_zip(content) as archive:
        if any(name.startswith(("word/", "ppt/")) for name in archive.namelist()):
            raise InputError("This is a Word or PowerPoint file. Copy its table and paste it.")
        for name in archive.namelist():
            column_letters = {b"A"}
            rows = 0
            for piece in pieces_of(archive, name):
                cells = _FILLED_CELL.findall(piece)
                column_letters.update(map(itemgetter(0), cells))
                rows = max([rows, *map(int, set(map(itemgetter(1), cells)))])
            columns = max(column_number(letters.decode()) for letters in column_letters)
            check_extent(rows, rows * columns)


def workbook_grids(
    content: bytes, warn: Callable[[str], None] | None = None
) -> dict[str, list[list[Cell]] | None]:
    """Each sheet's grid by its name, and None for a hidden sheet."""
    if content.startswith(ZIP_SIGNATURE):
        _check_xlsx(content)
    command = [sys.executable, "-P", str(_PROGRAM), str(MOST_CELLS)]
    folders = filter(None, [str(_FOLDER_OF_PACKAGE), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    try:
        done = subprocess.run(
            command,
            input=content,
            capture_output=True,
            timeout=_LONGEST_SECONDS,
            check=True,
            env=environment,
        )
    except subprocess.SubprocessError:
        raise InputError(CANNOT_OPEN) from None
    sheets, is_checked = pickle.loads(done.stdout)
    if warn and not is_checked:
        warn(
            "Its number formats and failed formulas could not be read, so a cell such as #N/A "
            "counts as blank. Save it again as xlsx to have it checked."
        )
    check_extent(
        rows=max((rows for rows, _, _ in sheets.values()), default=0),
        cells=sum(cells for _, cells, _ in sheets.values()),
    )
    return {name: grid for name, (_, _, grid) in sheets.items()}
