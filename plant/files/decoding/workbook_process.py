"""A program that takes a workbook on standard input and gives its pickled grids on standard output.

A damaged workbook can make the native reader abort or hang, which must not take the server along.
"""

import io
import pickle
import sys
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from plant.files.decoding.shown import Shown
from plant.files.decoding.shown_in_ods import shown_in_ods
from plant.files.decoding.shown_in_xlsx import shown_in_xlsx


def _shown_in(content: bytes) -> dict[str, Shown]:
    if not content.startswith(b"PK"):
        # Only xls files pay for loading their second reader.
        from plant.files.decoding.shown_in_xls import shown_in_xls

        return shown_in_xls(content)
    with ZipFile(io.BytesIO(content)) as archive:
        is_ods = "content.xml" in archive.namelist()
        return shown_in_ods(archive) if is_ods else shown_in_xlsx(archive)


def _grid(sheet: CalamineSheet, shown: Shown) -> list[list[Any]]:
    grid = sheet.to_python(skip_empty_area=False)
    shown.merged += sheet.merged_cell_ranges or ()
    shown.lay_over(grid)
    return grid


def _size(sheet: CalamineSheet) -> tuple[int, int]:
    """The rows and columns from A1 to the last filled cell."""
    if sheet.end is None:
        return 0, 0
    last_row, last_column = sheet.end
    return last_row + 1, last_column + 1


def main(most_cells: int) -> None:
    """Write each sheet's (rows, cells, grid), and whether errors and formats could be read.

    The grid is None if it is hidden or too large.
    """
    cells_left = most_cells
    content = sys.stdin.buffer.read()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    try:
        shown = _shown_in(content)
        is_checked = True
    except Exception:
        # The second readers are stricter than the first, and fail in many ways.
        shown = {}
        is_checked = False
    del content
    sheets: dict[str, tuple[int, int, Any]] = {}
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            sheets[about.name] = 0, 0, None
        elif about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            rows, columns = _size(sheet)
            cells = rows * columns
            cells_left -= cells
            grid = _grid(sheet, shown.pop(about.name, Shown())) if cells_left >= 0 else None
            sheets[about.name] = rows, cells, grid
    pickle.dump((sheets, is_checked), sys.stdout.buffer)


if __name__ == "__main__":
    main(int(sys.argv[1]))
