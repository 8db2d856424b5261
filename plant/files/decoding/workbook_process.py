"""A program that takes a workbook on standard input and gives its pickled grids on standard output.

A damaged workbook can make the native reader abort or hang, which must not take the server along.
"""

import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _grid(sheet: CalamineSheet) -> list[list[Any]]:
    """A cell merged over several rows counts in each of them."""
    grid = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = grid[top][left]
    return grid


def _size(sheet: CalamineSheet) -> tuple[int, int]:
    """The rows and columns from A1 to the last filled cell."""
    if sheet.end is None:
        return 0, 0
    last_row, last_column = sheet.end
    return last_row + 1, last_column + 1


def main(most_cells: int) -> None:
    """Write each sheet's (rows, cells, grid). The grid is None if it is hidden or too large."""
    cells_left = most_cells
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets: dict[str, tuple[int, int, Any]] = {}
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            sheets[about.name] = 0, 0, None
        elif about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            rows, columns = _size(sheet)
            cells = rows * columns
            cells_left -= cells
            grid = _grid(sheet) if cells_left >= 0 else None
            sheets[about.name] = rows, cells, grid
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main(int(sys.argv[1]))
